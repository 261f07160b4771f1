"""The units in which habitat is measured, and the adults that each can produce."""

from shad_abm.common.names import folded, unknown
from shad_abm.common.units import AREA, per
from shad_abm.common.units import unit_spelt as any_unit_spelt

FISH = "fish"
FISH_WORDS = ("fish", "adult", "adults", "shad", "spawners")
# The densities of shadia 2.1.0. Each is a round figure, so acres and hectares differ by 1%.
FISH_PER = {FISH: 1.0, "hectares": 250.0, "acres": 100.0, "km2": 25_000.0, "m2": 0.025}
# An import states this one, so that a table gives the same river in either unit.
METRIC_FISH_PER_ACRE = round(FISH_PER["hectares"] * per("hectares", "acres"), 8)
ACRES_PER_KM2 = 247.105
KM2_PER = {
    "km2": 1.0,
    "hectares": 0.01,
    "acres": 1 / ACRES_PER_KM2,
    "m2": 1e-6,
    FISH: 1 / FISH_PER["km2"],
}


def unit_spelt(text: str) -> str:
    """The member of FISH_PER that `text` spells."""
    area = any_unit_spelt(text, AREA)
    if folded(text) not in FISH_WORDS and not (area and area.symbol in FISH_PER):
        raise unknown("habitat unit", text, FISH_PER)
    return area.symbol if area else FISH
