"""One fish going down through a dam's works, after spawning or when it falls back."""

from typing import Any

import numpy as np

from shad_abm.common.compiling import bare_kernel

# A row of a route table. First come the shares that head for each route, and the shares that would
# spill and take the bypass instead if a rack turned back all that head for the turbines. Then come
# the share struck and the worst turbine's chance of a strike, both per metre of fish. The rest is
# for fish so long that a strike there is certain: for each load at which turbines run, the share
# that heads there and its chance per metre.
SPILL, BYPASS, TURBINE, BACK_TO_SPILL, BACK_TO_BYPASS, STRUCK, WORST, FIRST_LOAD = range(8)
ROUTES = ("spill", "bypass", "turbine", "rack")  # `rack` is the fish that die there
# How one stage of life fares at one dam. `table` is NONE if a rate holds instead of the works,
# and `turbine_survival` is NaN if blade strike decides it.
_CHANCES = ("rack_mortality", "spill_survival", "bypass_survival", "turbine_survival")
RULE = np.dtype(
    [("table", np.int64), ("longest_m", float), *((name, float) for name in _CHANCES)], align=True
)


@bare_kernel
def fate(row: np.ndarray, rule: Any, length_m: float) -> tuple[float, float, float, float, float]:
    """The shares of fish of this length by ROUTES, and their survival, on one day at one dam."""
    spill, bypass, turbine, rack, struck = row[SPILL], row[BYPASS], row[TURBINE], 0.0, 0.0
    if length_m > rule["longest_m"]:
        escape = 1 - rule["rack_mortality"]
        spill += row[BACK_TO_SPILL] * escape
        bypass += row[BACK_TO_BYPASS] * escape
        # Where nothing but the turbines flows, those that are turned back have no way down.
        has_a_way = row[BACK_TO_SPILL] + row[BACK_TO_BYPASS]
        trapped = turbine - has_a_way if turbine - has_a_way > 1e-12 else 0.0
        rack, turbine = trapped + has_a_way * rule["rack_mortality"], 0.0
    elif not np.isnan(rule["turbine_survival"]):
        struck = turbine * (1 - rule["turbine_survival"])
    elif row[WORST] * length_m <= 1:
        struck = row[STRUCK] * length_m
    else:
        for load in range(FIRST_LOAD, row.size, 2):
            struck += row[load] * min(1.0, row[load + 1] * length_m)
    alive = spill * rule["spill_survival"] + bypass * rule["bypass_survival"] + (turbine - struck)
    return spill, bypass, turbine, rack, min(1.0, max(0.0, alive))
