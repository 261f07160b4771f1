"""What a reader must be told of results that start from a fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from shad_abm.common.notes import Gravity, Note, as_note, caution, grave
from shad_abm.common.phrases import Command, Phrase, Setting
from shad_abm.common.plain import fish, listed, percent
from shad_abm.findings import labels
from shad_abm.lifecycle.adjustments import Adjustments
from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.parameters.declare import label_of
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings

_LONG_TAIL = 1.2  # A mean that is so many times the median misleads.


def undone_by_scenario(request: Request) -> list[Note]:
    """The scenario that centred a fit's priors would, if given again, quietly undo the fit."""
    fitted, under = request.beneath[0], request.beneath[-1]
    if fitted.fit is None or under.fit is None:
        return []
    lost = [
        labels.varied_noun(request.river, fitted, label)
        for label in fitted.fit.names
        if label not in under.fit.names and label.partition(".")[2] not in under.remove
    ]
    lost += ["starting run"] * (under.start_run != fitted.start_run)
    return [grave(f"The scenario replaces what the fit found for {listed(lost)}.")] if lost else []


def changed_since_fit(request: Request) -> list[Note]:
    """A sea that worsens now, and one that was always worse, give very different runs."""
    fitted, now = request.beneath[0], request.settings
    if fitted.fit is None or now.fit is None:
        return []
    undrawn = {*fitted.fit.names} - {*now.fit.names}
    changed = [
        label_of(Settings, name)
        for name in LifeHistory.model_fields
        if name in undrawn or getattr(now, name) != getattr(fitted, name)
    ]
    said = Note(
        f"What was given for {listed(changed)} is a change from {now.first_year} on. The fit was "
        "made with another value, and its other values and its fish at sea stay as it found them.",
        "If the new value is a different belief about how the river has always been, this answer "
        "is not the one wanted: that needs a new fit.",
        Phrase("To ask that, give the value to {}.", Command("fit")),
    )
    return [said] if changed else []


def long_tail(runs: np.ndarray) -> list[Note]:
    """Lest the mean of these runs, by replicate and year, be quoted as the likely one."""
    mean, median = runs.mean(), float(np.median(runs))
    said = Note(
        f"A few large runs lift the mean to {fish(mean)}, and {percent((runs < mean).mean())} of "
        "years fall short of it.",
        f"So the mean is not the likely run. The median, {fish(median)}, is the better guide.",
    )
    return [said] if mean > _LONG_TAIL * median else []


def unlike_rivers(options: Sequence[Request]) -> list[str]:
    """A fitted scenario beside a plain one differs in far more than its dams."""
    differing = [
        label_of(Settings, name)
        for name in (*Adjustments.model_fields, "added_habitat")
        if all(
            any(getattr(each, name) != getattr(first, name) for each in rest)
            for first, *rest in ([o.beneath[-1] for o in options], [o.settings for o in options])
        )
    ]
    said = grave(
        f"The scenarios also differ in {listed(differing)}.",
        "So the difference between their runs is not the effect of management alone.",
        Phrase(
            "To see that, give one of them as {}, and the options as settings, such "
            'as "remove=all".',
            Setting("scenario"),
        ),
    )
    return [said] if differing else []


def fit_notes(river: River, settings: Settings) -> Iterator[str]:
    if settings.fit is None:
        return
    fit = periods(river, settings)[0][1].fit or settings.fit  # less what year 1's change replaces
    drawn = [labels.varied_noun(river, settings, label) for label in fit.names]
    which = f"draw {settings.fit_draw} of the" if settings.fit_draw else "one of the"
    said = (
        f"The run starts in {settings.first_year}, from the fit to {fit.name}. Each replicate "
        f"takes {which} fit's {len(fit):,} draws of {listed([*drawn, 'the fish at sea'])}."
    )
    yield Note(
        f"{said} Where one of these is shown, it is the median of the draws.", about=f"fit {drawn}"
    )
    if settings.start_run is not None:
        yield caution("The starting run that was given replaces the fitted one, in every draw.")
    yield from map(caution, fit.limits)
    for warning in map(as_note, fit.cautions):
        yield warning.but(fact="The fit gave a warning. " + warning.fact, gravity=Gravity.GRAVE)
