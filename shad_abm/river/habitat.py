"""The units in which habitat is measured, and the adults that each can produce."""

from shad_abm.common.names import folded, unknown

FISH = "fish"
# The densities of shadia 2.1.0. Each is a round figure, so acres and hectares differ by 1%.
FISH_PER = {FISH: 1.0, "hectares": 250.0, "acres": 100.0, "km2": 25_000.0, "m2": 0.025}
ACRES_PER_KM2 = 247.105
KM2_PER = {
    "km2": 1.0,
    "hectares": 0.01,
    "acres": 1 / ACRES_PER_KM2,
    "m2": 1e-6,
    FISH: 1 / FISH_PER["km2"],
}


def _squares(*lengths: str) -> list[str]:
    return [form.format(n) for n in lengths for form in ("{}2", "sq {}", "square {}", "{} sq")]


SPELLINGS = {
    FISH: ["fish", "adult", "adults", "shad", "spawners"],
    "hectares": ["ha", "hectare", "hectares"],
    "acres": ["ac", "acre", "acres"],
    "km2": _squares("km", "kilometre", "kilometres", "kilometer", "kilometers"),
    "m2": _squares("m", "metre", "metres", "meter", "meters"),
}
_BY_SPELLING = {folded(spelt): unit for unit, all_ in SPELLINGS.items() for spelt in all_}


def unit_spelt(text: str) -> str:
    """The member of FISH_PER that `text` spells."""
    if folded(text) not in _BY_SPELLING:
        raise unknown("habitat unit", text, FISH_PER)
    return _BY_SPELLING[folded(text)]
