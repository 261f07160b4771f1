"""What a fit made of its fishways, in words, and whether a daily limit has spoilt it."""

from collections.abc import Iterator

import numpy as np

from shad_abm.common.notes import Note, grave
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import percent
from shad_abm.findings.labels import dam_names
from shad_abm.fitting.checks import cost_of_limits
from shad_abm.fitting.fishways import LIMITS, real_flows, responds_to_flow
from shad_abm.observations.seasons import spans
from shad_abm.questions.fit.results import Results
from shad_abm.scenario.layers import dams_with, periods
from shad_abm.scenario.water import DRAWN

_BINDS = 0.05  # of a year's count, which is well under a count's usual error


def fishway_notes(results: Results) -> list[Note]:
    """The grave ones are among the fit's warnings."""
    return [*_flows(results), *_limits(results), *_counting(results)]


def _flows(results: Results) -> Iterator[Note]:
    river, settings = results.study.river, results.draws.problem.form.settings
    if not any(responds_to_flow(river, then) for _, then in periods(river, settings)):
        return
    years = results.inputs.evidence.years
    real = real_flows(river, settings, years.size) != DRAWN
    if real.any():
        yield Note(
            f"In {spans(years[real].tolist())} the fishways were run on that year's own flows.",
            "The forecast takes the mean over the record's years, so a flood may put a count "
            "below its interval.",
        )
    if not real.all():
        yield Note(
            f"In {spans(years[~real].tolist())} the fit does not follow that year's own flows, and "
            "takes the mean over the record's years.",
            "A count that high water lowered then is read as counting error, or as a small run.",
            Phrase("Give a {} that holds the whole of those years.", Setting("discharge")),
        )


def _limits(results: Results) -> Iterator[Note]:
    river, settings = results.study.river, results.draws.problem.form.settings
    if not (dams := dams_with(river, settings, LIMITS)):
        return
    cost = cost_of_limits(river, results.draws, dams, results.study.replicates)
    said = f"The fit cannot hold the daily limit at {dam_names(river, dams)}, and leaves it out."
    if not (binding := np.flatnonzero(cost > _BINDS)).size:
        yield Note(
            f"{said} In the agent model it changes no fitted year's count by more than "
            f"{percent(_BINDS)}. Runs from the fit keep it, but the forecast here does not."
        )
        return
    yield grave(
        f"{said} In the agent model it binds in "
        f"{spans(results.inputs.evidence.years[binding].tolist())}, where it changes a count by up "
        f"to {percent(cost.max())}.",
        "The fit has taken that for poor passage or little habitat, so runs from it charge the "
        "limit twice, and understate what more capacity would gain.",
        Phrase("Drop those years with {}, or check the limit.", Setting("leave_out")),
    )


def _counting(results: Results) -> Iterator[Note]:
    river, settings = results.study.river, results.draws.problem.form.settings
    counted = {id_ for ids in results.inputs.evidence.barriers.values() for id_ in ids}
    for name, also in (
        ("fallback", "every repeated ascent"),
        ("truck_share", "trucked fish, and its dates are not used"),
    ):
        if dams := counted.intersection(dams_with(river, settings, [name])):
            yield Note(
                f"The count at {dam_names(river, dams)} is taken to include {also}.",
                "If yours leaves those out, the fit's run is too small.",
            )
