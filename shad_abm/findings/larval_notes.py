"""What a reader must be told when the larval model sets the survival of eggs."""

from collections.abc import Iterator

from shad_abm.common.notes import Note, caution
from shad_abm.common.phrases import Mention, Phrase, Setting, joined, naming
from shad_abm.lifecycle.larval.options import PRESENT_YEARS, LarvalOptions
from shad_abm.scenario.settings import Settings


def larval_notes(settings: Settings) -> Iterator[str]:
    if settings.larval_survival == "off":
        if idle := [name for name, usual in LarvalOptions() if getattr(settings, name) != usual]:
            names = joined(", ", map(Mention, idle))
            yield caution(naming("{larval_survival} is off, so this has no effect: {}.", names))
        return
    constants = settings.constants_of_larvae()
    yield Note(
        naming(
            "{larval_survival} is on: {egg_survival} is multiplied by an index of where and when "
            "each female spawns, from the larval model of Marschall et al. (2020), with no drift "
            "and with pools of {} km above standing dams. The index averages 1 under {} with no "
            "warming, when every dam stands and passes all fish at once.",
            constants.pool_km,
            _present(settings),
        ),
        "No published result checks this link.",
        Phrase(
            "If those temperatures are not the present, give {}.",
            Setting("larval_present", "normals"),
        )
        * _is_recorded(settings),
        about="larval link",
    )
    yield constants.standing("larval_")
    yield Note(
        f"The index assumes water {constants.temperature_drop_c:g} °C cooler at the top of the "
        f"river than at the mouth, and a discharge of {constants.hydrograph_in_words()}. Delay "
        "changes where a female spawns, not when, yet it can raise the index. Early fish swim "
        "farthest, so delay changes whose eggs the cap on eggs discards, and those that are kept "
        "can be from better dates. The cooler water and the pools add to that or take from it.",
        "Such a rise is no evidence that delay helps.",
        about="larval water",
    )


def _is_recorded(settings: Settings) -> bool:
    return settings.temperature is not None and settings.larval_present != "normals"


def _present(settings: Settings) -> str:
    if settings.temperature is None or settings.larval_present == "normals":
        return "the river's normal temperatures"
    first = f"the first {PRESENT_YEARS} whole years of " * (settings.temperature_use == "sequence")
    return f"the temperatures of {first}{settings.temperature.name}"
