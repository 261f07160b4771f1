"""The headings that people give to a fishway's settings, in a table of dams or of measures."""

import re

from shad_abm.files.sheets.headings import Named, worded

_FISHWAY = "fishway lift ladder elevator fishlift"
_TRUCK = "truck trucks trucking trucked haul transport"
_A_DAY = "daily per a day fish shad"
_SHARE = "share percent rate fish of"
_MOST, _LEAST = "max maximum greatest highest upper", "min minimum least lowest lower"
# Without one of these, a minimum flow is what a dam must release.
_RUNNING = f"{_FISHWAY} operating operation"
_FLOW = "flow discharge"

# A heading is known only if every word in it is, so that "Turbine capacity" is not a lift's.
HEADINGS: dict[str, Named] = {
    "eventual_passage": worded(
        "eventual eventually ever",
        "passage pass passed passing efficiency",
        allows=f"{_SHARE} upstream that",
    ),
    "fishway_dates": worded(_RUNNING, "season dates period", allows="open of"),
    "fishway_min_temperature_c": worded(
        _RUNNING, f"{_LEAST} start starting", "temperature temp", allows="water for the"
    ),
    "fishway_min_flow_m3_s": worded(_RUNNING, _LEAST, _FLOW, allows="river for the"),
    "fishway_max_flow_m3_s": worded(_RUNNING, _MOST, _FLOW, allows="river for the"),
    "fishway_capacity_per_day": worded(_FISHWAY, "capacity limit", allows=_A_DAY),
    "fallback": worded("fallback fallbacks", allows=_SHARE),
    "delay_mortality": worded("delay", "mortality", allows=f"{_A_DAY} {_SHARE}"),
    "truck_share": worded(_TRUCK, "share percent trucked", allows="fish of trap and"),
    "truck_to": worded(f"{_TRUCK} release", "to destination unit", allows="the of"),
    "truck_capacity_per_day": worded(_TRUCK, "capacity limit", allows=_A_DAY),
    "truck_mortality": worded(_TRUCK, "mortality", allows=_SHARE),
}
_FISH_A_DAY = re.compile(r"(?i)(fish|shad)?\s*(/|per|a)?\s*(day|d)|fish|daily")


def is_fish_a_day(unit: str) -> bool:
    return bool(_FISH_A_DAY.fullmatch(unit.strip()))
