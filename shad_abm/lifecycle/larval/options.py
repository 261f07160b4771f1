"""The main model's parameters for letting the larval model set the survival of eggs."""

from copy import copy
from typing import Any, Literal

from shad_abm.lifecycle.larval.constants import PAPER, LarvalConstants
from shad_abm.lifecycle.life_history import OURS
from shad_abm.parameters.declare import Declared, Number, Whole, declare

PRESENT_YEARS = 10


def _shared(name: str) -> Any:
    return copy(LarvalConstants.model_fields[name])


class LarvalOptions(Declared):
    """The constants that are tuned or assumed can be set here. The paper's own hold as printed."""

    larval_survival: Literal["off", "on"] = declare(
        "off",
        "Multiply egg_survival by an index of where and when each female spawns; see "
        "docs/larvae.md. The other larval parameters act only when this is on",
        source=f"{OURS}, with the larval model of {PAPER}",
    )
    larval_present: Literal["record", "normals"] = declare(
        "record",
        "The temperatures under which that index averages 1: those of the gauge record if there "
        f"is one (its first {PRESENT_YEARS} years, in a sequence), or always the river's normals",
        source=OURS,
    )
    larval_feeding_curve: Literal["q10", "alewife"] = _shared("feeding_curve")
    larval_feeding_q10: Number = _shared("feeding_q10")
    larval_feeding_reference_c: Number = _shared("feeding_reference_c")
    larval_prey_scale: Number = _shared("prey_scale")
    larval_growth_period_days: Number = _shared("growth_period_days")
    larval_mortality_form: Literal["instantaneous", "share"] = _shared("mortality_form")
    larval_temperature_drop_c: Number = _shared("temperature_drop_c")
    larval_discharge_drop: Number = _shared("discharge_drop")
    larval_base_flow_m3_s: Number = _shared("base_flow_m3_s")
    larval_freshet_m3_s: Number = _shared("freshet_m3_s")
    larval_freshet_day: Whole = _shared("freshet_day")
    larval_recession_days: Number = _shared("recession_days")
    larval_pool_km: Whole = _shared("pool_km")

    def constants_of_larvae(self) -> LarvalConstants:
        names = {name.removeprefix("larval_"): name for name in LarvalOptions.model_fields}
        shared = names.keys() & LarvalConstants.model_fields.keys()
        return LarvalConstants(**{short: getattr(self, names[short]) for short in shared})
