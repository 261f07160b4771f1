"""The constants of the larval model of Marschall et al. (2020), each with its standing."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Command, Mention, Phrase, joined, naming
from shad_abm.common.plain import setting
from shad_abm.parameters.declare import SHARE, Declared, Number, Numbers, Whole, declare

PAPER = "Marschall et al. 2020"
ASSUMED = "assumed"
TUNED = "tuned"
_WATER_C = (0.0, 40.0)
_LENGTH_MM = (1.0, 100.0)
_FLOW = (0.0, 1e6)
_LIST_LENGTHS = {
    "stage_days": 2,
    "viable_c": 2,
    "mass_g": 2,
    "stage_mm": 4,
    "daily_mortality": 4,
    "intake": 2,
    "respiration": 3,
    "zooplankton": 5,
}


class LarvalConstants(Declared):
    """What the companion and the main model's option share."""

    _noun: ClassVar[str] = "parameter"
    _hint: ClassVar[str] = Phrase("{} lists them all.", Command("parameters", "larvae"))

    feeding_curve: Literal["q10", "alewife"] = declare(
        "q10",
        "Tuned: how feeding follows temperature, which the paper omits. q10 rises without limit; "
        "alewife is the Thornton-Lessem curve of young alewife, which falls above 26 °C",
        source=f"q10: {TUNED}; alewife: Fish Bioenergetics 4.0",
    )
    feeding_q10: Number = declare(
        2.0, "Tuned: factor by which 10 °C raises feeding under q10", bounds=(1, 10), source=TUNED
    )
    feeding_reference_c: Number = declare(
        22.0, "Tuned: where the q10 curve is 1", unit="°C", bounds=_WATER_C, source=TUNED
    )
    prey_scale: Number = declare(
        10.0,
        "Tuned: turns a count of zooplankton into the prey density of the feeding response, a "
        "step that the paper omits",
        bounds=(1e-4, 1e4),
        source=TUNED,
    )
    growth_period_days: Number = declare(
        7.0,
        "Assumed: the time to which intake and respiration refer; 1 reads them as daily",
        unit="days",
        bounds=(1, 30),
        source=ASSUMED,
    )
    mortality_form: Literal["instantaneous", "share"] = declare(
        "instantaneous",
        "Assumed: a day's survival is exp(-z), or 1 - z; the paper says both",
        source=ASSUMED,
    )
    temperature_drop_c: Number = declare(
        2.0,
        "Assumed: how much cooler the water is at the top than at the bottom",
        unit="°C",
        bounds=(-10, 10),
        source=ASSUMED,
    )
    discharge_drop: Number = declare(
        0.35,
        "Assumed: share by which discharge is lower at the top than at the bottom",
        bounds=(0, 0.99),
        source=ASSUMED,
    )
    base_flow_m3_s: Number = declare(
        200.0, "Assumed: summer discharge at the bottom", unit="m³/s", bounds=_FLOW, source=ASSUMED
    )
    freshet_m3_s: Number = declare(
        1300.0, "Assumed: what the spring flood adds", unit="m³/s", bounds=_FLOW, source=ASSUMED
    )
    freshet_day: Whole = declare(
        105,
        "Assumed: the day on which the flood starts to recede",
        unit="day of year",
        bounds=(1, 365),
        source=ASSUMED,
    )
    recession_days: Number = declare(
        28.0,
        "Assumed: time in which the flood falls by a factor of e",
        unit="days",
        bounds=(1, 365),
        source=ASSUMED,
    )
    pool_km: Whole = declare(
        5, "Length of the pool above a dam", unit="km", bounds=(0, 100), source=PAPER
    )
    stage_days: Numbers = declare(
        (5356.84, -2.379),
        "a and b of the days as an egg, and again with a yolk sac = a * °C^b",
        bounds=(-10, 1e6),
        source=PAPER,
    )
    viable_c: Numbers = declare(
        (11, 27),
        "Eggs and yolk-sac larvae die outside this range",
        unit="°C",
        bounds=(1, 40),
        source=PAPER,
    )
    mass_g: Numbers = declare(
        (6.46e-6, 3.023), "a and b of mass in g = a * mm^b", bounds=(1e-9, 5), source=PAPER
    )
    stage_mm: Numbers = declare(
        (10, 14, 20, 25),
        "Lengths at which a larva is small, medium, large and a juvenile",
        unit="mm",
        bounds=_LENGTH_MM,
        source=PAPER,
    )
    daily_mortality: Numbers = declare(
        (0.30, 0.208, 0.094, 0.052),
        "z before feeding, and of small, medium and large larvae",
        unit="a day",
        bounds=SHARE,
        source=PAPER,
    )
    zooplankton: Numbers = declare(
        (-6.5986, 1.7915, -0.04966, -0.3306, 0.008482),
        "Terms of ln(zooplankton a m³): 1, °C, °C², ln D and (ln D)², with D in 1,000 m³/s",
        bounds=(-100, 100),
        source=f"{PAPER}; the form of the logarithms is {ASSUMED}",
    )
    ample_zooplankton_m3: Number = declare(
        10_000.0, "Prey that gives the full ration", unit="a m³", bounds=(1, 1e9), source=PAPER
    )
    prey_saturation: Number = declare(
        0.00148, "b of the feeding response q / (1 + b * q)", bounds=(0, 1), source=PAPER
    )
    full_ration: Number = declare(
        0.25, "Share of the greatest intake that ample prey gives", bounds=SHARE, source=PAPER
    )
    least_feeding_c: Number = declare(
        9.0, "Larvae do not feed in colder water", unit="°C", bounds=_WATER_C, source=PAPER
    )
    intake: Numbers = declare(
        (0.220, 0.2), "a and b of the greatest intake in g = a * g^b", bounds=(-2, 2), source=PAPER
    )
    respiration: Numbers = declare(
        (0.036, 0.776, 0.02),
        "a, b and c of respiration in g = a * g^b * exp(c * °C)",
        bounds=(-2, 2),
        source=PAPER,
    )
    starving_loss: Number = declare(
        0.1,
        "A larva starves once it has lost this share of its peak mass",
        bounds=(0, 0.99),
        source=f"{PAPER}; the peak is {ASSUMED}",
    )
    longest_days: Whole = declare(
        60,
        "A cohort that is not yet juvenile this long after spawning scores zero",
        unit="days",
        bounds=(1, 365),
        source=PAPER,
    )

    @model_validator(mode="after")
    def _lists_fit(self) -> Self:
        for name, length in _LIST_LENGTHS.items():
            if len(getattr(self, name)) != length:
                meaning = LarvalConstants.model_fields[name].description
                raise InputError(f"{name}: give {length} values. {meaning}.")
        for name in ("viable_c", "stage_mm"):
            if list(getattr(self, name)) != sorted(set(getattr(self, name))):
                raise InputError(f"{name}: the values must rise from first to last. Sort them.")
        for name in ("stage_days", "intake", "respiration"):
            if getattr(self, name)[0] <= 0:
                raise InputError(f"{name}: the first value must be above 0. Raise it.")
        if self.stage_days[1] > 10:
            raise InputError(
                naming("{stage_days}: the second value is a power."),
                remedy="Give one from -10 to 10.",
            )
        return self

    def standing(self, prefix: str = "") -> Note:
        """Which constants of the fish are tuned or assumed, for the notes beside any result."""

        def values(*names: str) -> str:
            return joined(
                ", ",
                (
                    Phrase("{} = {}", Mention(prefix + name), setting(getattr(self, name)))
                    for name in names
                ),
            )

        curve = ("feeding_q10", "feeding_reference_c") if self.feeding_curve == "q10" else ()
        return Note(
            Phrase(
                "Marschall et al. omit how feeding follows temperature and how a count of prey "
                "becomes food. Here {}. Assumed: {}, and the order of a day's events.",
                values("feeding_curve", *curve, "prey_scale"),
                values("growth_period_days", "mortality_form"),
            ),
            "The defaults were tuned to give their qualitative results, and other choices can "
            "reverse the effect of warmth.",
            about="larval constants",
        )

    def hydrograph_in_words(self) -> str:
        return (
            f"{self.base_flow_m3_s + self.freshet_m3_s:,g} m³/s until day {self.freshet_day} of "
            f"every year, receding towards {self.base_flow_m3_s:,g} by a factor of e in "
            f"{self.recession_days:g} days, and {100 * self.discharge_drop:g}% lower at the top"
        )
