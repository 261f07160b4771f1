"""What the columns of a table of dams mean.

A heading is recognised only if every word in it is known. "Km to next dam" and "Fish per ha"
are near misses that would give wrong numbers, so they are left for the user to settle.
"""

import re

from shad_abm.common.names import folded
from shad_abm.common.units import AREA, LENGTH, unit_spelt, words_for
from shad_abm.files.sheets.cells import NUMBER, TEXT
from shad_abm.files.sheets.headings import Named, joined, worded, words_and_units
from shad_abm.files.sheets.layout import Layout, Role
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.habitat import FISH, FISH_WORDS

RATE_WORDS = {
    "upstream": "upstream passage",
    "downstream": "downstream survival",
    "juvenile_downstream": "juvenile survival",
}
IN_TIME = "in on time timely"  # as a heading tells passage in time from eventual passage
LENGTHS = ("km", "miles", "m", "ft")
_AREAS = set(words_for(AREA).split())
OUTLETS = frozenset({"mouth", "rivermouth", "estuary", "sea", "ocean", "sink"})
_NO_BARRIER = {*OUTLETS, "", "na", "none", "null", "nan", "0", "outlet", "coast", "root"}
_JUNCTIONS = {"junction", "confluence", "source", "headwater", "topo", "topological"}

# As OptiPass and SARP run their words together. OptiPass numbers its target species T1, T2.
_SHORT = {
    "barid|sarpid|damid|barrierid|nodeid": "barrier_id",
    "dsid|downid": "downstream_id",
    r"ushab(_\d+)?|hab_t\d+": "upstream_hab",
    r"prepass(_\d+)?|pre_pass|pre_t\d+": "passability",
}
_LENGTHS = " ".join(LENGTHS)
_RATE = "percent passage pass passability rate probability share"
_A_BARRIER = "barrier dam node structure site or flag"
_DOWN = "downstream down ds below parent"
_SEA = "mouth sea ocean outlet coast"


def words(heading: str) -> set[str]:
    """A heading's words, with those that these tables often run together or abbreviate."""
    text = re.sub(r"(?<![^_])(up|down)_stream", r"\1stream", joined(heading))
    text = re.sub(r"^(river|dam)(km|miles?|name)$", r"\1_\2", text)
    return words_and_units(next((v for k, v in _SHORT.items() if re.fullmatch(k, text)), text))


def in_percent(heading: str) -> bool:
    return "%" in heading or "percent" in words(heading)


def habitat_units(text: str) -> set[str]:
    """The units that a heading names. Beside an area, "shad" only says whose habitat it is."""
    found = words(text)
    counts = found & ({*FISH_WORDS, "production", "capacity"} - {"shad"})
    return (found & _AREAS) or ({FISH} if counts else set())


def is_junction(cell: str) -> bool:
    return bool(words(cell) & _JUNCTIONS)


def is_outlet(cell: str) -> bool:
    """Whether a cell that should name the next barrier down says that there is none."""
    return folded(cell) in _NO_BARRIER or cell.strip() in ("-1", "-9999")


def _worded(*needs: str, allows: str = "") -> Named:
    return worded(*needs, allows=allows, words=words)


def _any(*tests: Named) -> Named:
    return lambda heading: "%" not in heading and any(test(heading) for test in tests)


_AMOUNT = _worded(
    "habitat hab production potential capacity area hectares acres",
    allows=" ".join([*FISH_WORDS, *_AREAS])
    + " above upstream us up to next it dam barrier spawning available accessible carrying"
    + " total cumulative quantity amount",
)
_ABOUT_A_LENGTH = f"{_LENGTHS} length river stream total cumulative to next dam barrier spawning"
_HABITAT_LENGTH = _worded(
    "habitat hab upstream above opened", f"{_LENGTHS} length", allows=_ABOUT_A_LENGTH
)


def _habitat_amount(heading: str) -> bool:
    found = words(heading)
    # On their own, these are as likely a reservoir's or a turbine's as the fish's.
    if found & {"area", "capacity"} and not found & {"habitat", "spawning", "above", "carrying"}:
        return False
    is_density = "/" in heading and found & _AREAS
    return bool(_AMOUNT(heading)) and not is_density


def _names_dams(sheet: Sheet, heading: str) -> bool:
    cells = sheet.sample(heading)
    return sheet.holds(heading) == TEXT and 2 * len(set(cells)) > len(cells)


def _has_junctions(sheet: Sheet, heading: str) -> bool:
    return any(map(is_junction, sheet.cells[heading].unique()))


def _in_units_of_habitat(sheet: Sheet, heading: str) -> bool:
    return len(words(heading)) > 1 or all(map(habitat_units, sheet.sample(heading)))


def _in_lengths(sheet: Sheet, heading: str) -> bool:
    return len(words(heading)) > 1 or all(
        unit_spelt(cell, LENGTH) for cell in sheet.sample(heading)
    )


def _rate(role: str, named: Named) -> Role:
    return Role(RATE_WORDS[role], named, NUMBER, firm=True, prefer=(_says_which_way,))


def _says_which_way(heading: str) -> bool:
    return not words(heading) & {"passability", "permeability", "perm", "passable"}


_POSITION = "km miles distance dist position location"
LAYOUT = Layout(
    {
        "name": Role(
            "each dam's name",
            _any(
                _worded(
                    "name label dam dams barrier project site facility structure obstruction",
                    allows="or node flag",
                )
            ),
            _names_dams,
            unnamed=True,
            firm=True,
            prefer=(
                lambda heading: "label" not in words(heading),
                lambda heading: words(heading) & {"dam", "dams", "barrier"},
            ),
            also="dam barrier",
        ),
        "km": Role(
            "each dam's km",
            _any(
                _worded(_POSITION, allows=f"{_LENGTHS} river dam from {_SEA}"),
                _worded(_POSITION, _SEA, allows=f"{_LENGTHS} river to from above upstream"),
            ),
            NUMBER,
            prefer=(lambda heading: words(heading) & {"km", "miles"},),
        ),
        "habitat": Role(
            "each dam's habitat",
            _any(_habitat_amount, _HABITAT_LENGTH),
            NUMBER,
            firm=True,
            prefer=(_habitat_amount, lambda heading: "hab" not in words(heading)),
        ),
        "channel": Role(
            "each dam's channel",
            _worded("channel river stream tributary branch waterbody", allows="name"),
        ),
        "upstream": _rate(
            "upstream",
            _worded(
                "upstream up passage efficiency passability permeability perm passable",
                allows=f"{_RATE} shad fish adult fishway barrier dam us current existing {IN_TIME}",
            ),
        ),
        "downstream": _rate(
            "downstream",
            _worded("downstream down survival", allows=f"{_RATE} shad fish adult adults"),
        ),
        "juvenile_downstream": _rate(
            "juvenile_downstream",
            _worded("juvenile juveniles", "downstream down survival", allows=f"{_RATE} shad"),
        ),
        "id": Role("each barrier's id", _worded("id eid code identifier", allows=_A_BARRIER)),
        "below": Role(
            "the next barrier down",
            _any(
                _worded(_DOWN, allows=f"{_A_BARRIER} next label name id eid neighbor neighbour"),
                _worded("flows drains", "to into", allows=f"{_A_BARRIER} id"),
            ),
        ),
        "step": Role(
            "the distance to the next barrier down",
            _worded(
                f"{_LENGTHS} distance dist",
                f"{_DOWN} previous",
                "barrier dam node neigh neighbor neighbour next",
                allows="to from river",
            ),
            NUMBER,
        ),
        "kind": Role(
            "which rows are barriers", _worded("type kind", allows="node feature"), _has_junctions
        ),
        "habitat_unit": Role(
            "the unit of habitat",
            _worded("unit units", allows="hab habitat area quantity"),
            _in_units_of_habitat,
        ),
        "distance_unit": Role(
            "the unit of distance", _worded("unit units", allows="distance dist"), _in_lengths
        ),
    },
    telling=("name", "id", "km", "habitat", "below"),
)
