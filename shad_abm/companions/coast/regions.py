"""The three regions, each of which has its own life history."""

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded

REGIONS = {"NI": "northern iteroparous", "SI": "southern iteroparous", "SP": "semelparous"}
# The paper writes SM where its table of habitat writes SP.
_SPELLINGS = {folded(text): code for code, name in REGIONS.items() for text in (code, name)} | {
    "sm": "SP",
    "southernsemelparous": "SP",
}


def region_spelt(text: object) -> str:
    """The code of the region that `text` spells."""
    if folded(text) not in _SPELLINGS:
        choices = ", ".join(f"{code} ({name})" for code, name in REGIONS.items())
        raise InputError(f"there is no region {text!r}. Choose from: {choices}.")
    return _SPELLINGS[folded(text)]
