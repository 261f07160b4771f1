"""What a reader must be told of results that start from a fit."""

from collections.abc import Iterator

from shad_abm.common.plain import listed
from shad_abm.findings import labels
from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings


def fit_notes(river: River, settings: Settings) -> Iterator[str]:
    if (fit := settings.fit) is None:
        return
    drawn = [labels.varied_noun(river, settings, label) for label in fit.names]
    which = f"draw {settings.fit_draw} of the" if settings.fit_draw else "one of the"
    said = (
        f"The run starts in {settings.first_year}, from the fit to {fit.name}. Each replicate "
        f"takes {which} fit's {len(fit):,} draws of {listed([*drawn, 'the fish at sea'])}."
    )
    if any("." in label for label in fit.names):
        said += " Where a fitted passage is shown, it is the median of the draws."
    yield said
    if settings.start_run is not None:
        yield "The starting run that was given replaces the fitted one, in every draw."
    yield from (f"The fit gave a warning. {caution}" for caution in fit.cautions)
