"""The fates of fish at dams and the years of triggers, for a run and for a comparison."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from shad_abm.common.plain import fish, percent
from shad_abm.findings.labels import trigger_in_words
from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings

_FATES = {
    "passed_in_time": "Passed\nin time",
    "passed_late": "Passed\nlate",
    "trucked": "Trucked",
    "gave_up": "Gave\nup",
    "stopped_to_spawn": "Stopped\nto spawn",
    "fell_back": "Fell\nback",
    "died": "Died",
    "removed": "Taken\nout",
}
TRIGGER_HEADINGS = [
    "Trigger",
    "Replicates in\nwhich it starts",
    "Median year\namong those",
    "95% of\nthose",
]
TRIGGERS_CAPTION = "When each trigger's change starts"


def fates_caption(years: str) -> str:
    return f"What became of the fish that reached each dam, {years}"


def fate_cells(dams: Collection[Mapping[str, Any]]) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for each dam, from its `name`, its `fates` and the fish `counted`."""
    fates = [f for f in _FATES if f != "removed" or any(dam["fates"][f] for dam in dams)]
    rows = [
        [dam["name"], *(percent(dam["fates"][fate]) for fate in fates), fish(dam["counted"])]
        for dam in dams
    ]
    return ["Dam", *(_FATES[fate] for fate in fates), "Count\na year"], rows


def trigger_cells(number: int, trigger: Mapping[str, Any], dam_name: str) -> list[str]:
    start = trigger["start_year"]
    years = [f"{start['median']}", f"{start['low']} to {start['high']}"] if start else "--"
    what = f"{number}. {trigger['count']:,.15g} at {dam_name}"
    return [what, percent(trigger["p_started"]), *years]


def trigger_years(river: River, settings: Settings, years: np.ndarray) -> list[dict[str, Any]]:
    """When each one's change starts, among the replicates in which that is within the run.

    Args:
        years: By replicate and trigger, the year in which it is to start, or 0.
    """
    found = []
    for trigger, starts in zip(settings.triggers, years.T, strict=True):
        within = starts[(starts > 0) & (starts <= settings.calendar(settings.years))]
        spread = None
        if within.size:
            ends = np.quantile(within, (0.025, 0.5, 0.975), method="inverted_cdf").tolist()
            spread = dict(zip(("low", "median", "high"), ends, strict=True))
        found.append(
            trigger.when._asdict()
            | {"change": trigger.values, "words": trigger_in_words(river, trigger.written())}
            | {"p_fired": float((starts > 0).mean()), "p_started": within.size / starts.size}
            | {"start_year": spread}
        )
    return found
