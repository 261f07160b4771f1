"""What the columns of a table of measures mean."""

import re

from shad_abm.common.names import folded
from shad_abm.files.sheets.cells import (
    BLANK,
    NUMBER,
)
from shad_abm.files.sheets.layout import Layout, Named, Role, worded, words_in
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.parameters.declare import label_of
from shad_abm.river.importing.columns import RATE_WORDS, words
from shad_abm.scenario.management import BY_DAM
from shad_abm.scenario.settings import Settings

_AFTER = "new after post with measure project improved expected"
_RATE = f"{_AFTER} percent percentage pct rate share proportion fraction fish shad"
_UNIT_IN_NAME = re.compile(r"_(m|mm|km2|m3_s)$")
UNIT_IN_HEADING = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_SETTINGS = [name for name in BY_DAM if name not in RATE_WORDS]


def _worded(*needs: str, allows: str = "") -> Named:
    # OptiPass marks its one target species as T1.
    return worded(*needs, allows=allows, words=lambda heading: words(heading) - {"t1"})


def _is_cost(heading: str) -> bool:
    found = {word for word in words_in(heading) if not word.rstrip("s").isdigit()}
    allowed = "total capital estimated estimate construction project measure us usd cad eur gbp"
    allowed += " dollars euros pounds k m mm thousand thousands million millions present value net"
    costs = {"cost", "costs", "price", "capex"}
    return bool(found & costs) and found <= costs | set(allowed.split())


def _names_setting(name: str) -> Named:
    spelt = {folded(each) for each in (name, _UNIT_IN_NAME.sub("", name), label_of(Settings, name))}
    spelt |= {"upstreamhours", "hourstopass"} if name == "hours" else set()
    return lambda heading: folded(UNIT_IN_HEADING.sub("", heading)) in spelt


def _is_word(sheet: Sheet, heading: str) -> bool:
    return sheet.holds(heading) not in (NUMBER, BLANK)


LAYOUT = Layout(
    {
        "dam": Role(
            "each measure's dam",
            _worded("dam barrier site facility id", allows="name"),
            prefer=(lambda heading: words(heading) != {"id"}, lambda h: "id" in words(h)),
        ),
        "name": Role(
            "each measure's name",
            _worded(
                "measure option action project alternative fix improvement name", allows="type"
            ),
            _is_word,
            prefer=(lambda heading: "measure" in words(heading),),
        ),
        "cost": Role("each measure's cost", _is_cost),
        "upstream": Role(
            RATE_WORDS["upstream"],
            _worded(
                "upstream up passage efficiency passability post postpass",
                allows=f"{_RATE} pass adult fishway",
            ),
        ),
        "downstream": Role(
            RATE_WORDS["downstream"],
            _worded("downstream down survival", allows=f"{_RATE} passage adult adults"),
        ),
        "juvenile_downstream": Role(
            RATE_WORDS["juvenile_downstream"],
            _worded("juvenile juveniles", "downstream down survival", allows=f"{_RATE} passage"),
        ),
        "remove": Role(
            "which measures remove the dam", _worded("remove removal removed", allows="dam")
        ),
        "energy": Role(
            "the energy lost",
            _worded(
                "energy generation kwh mwh gwh",
                "lost loss foregone forgone",
                allows="a per year yr annual yearly",
            ),
        ),
        "settings": Role("further settings", _worded("settings works", allows="other further new")),
        **{name: Role(label_of(Settings, name), _names_setting(name)) for name in _SETTINGS},
    },
    telling=("dam", "name", "cost"),
)
is_a_remark = _worded("note notes comment comments remarks source sources description reference")
