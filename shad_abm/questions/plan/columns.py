"""What the columns of a table of measures mean.

Every parameter that is set dam by dam has a role of its own name, with nothing to declare here.
"""

from shad_abm.common.names import folded
from shad_abm.common.units import MONEY, MULTIPLES, words_for
from shad_abm.files.sheets.cells import BLANK, NUMBER
from shad_abm.files.sheets.headings import Named, has_word, worded
from shad_abm.files.sheets.layout import Layout, Role
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.importing.columns import IN_TIME, RATE_WORDS, words
from shad_abm.scenario.setting_columns import SETTING_ROLES

TODAY = {f"today_{name}": name for name in RATE_WORDS}
_AFTER = "new after post with measure project improved expected proposed future"
_BEFORE = "current existing today todays before pre present baseline without"
_RATE = "percent rate share fish shad"
_RATES = {
    "upstream": (
        "upstream up passage efficiency passability post postpass",
        f"pass adult fishway {IN_TIME}",
    ),
    "downstream": ("downstream down survival", "passage adult adults"),
    "juvenile_downstream": ("juvenile juveniles", "downstream down survival", "passage"),
}
_COSTS = {"cost", "costs", "price", "capex"}
_OF_A_WHOLE_COST = "total capital estimated estimate construction project measure us pounds present"
_OF_A_WHOLE_COST += f" value net {words_for(MONEY)} {' '.join(MULTIPLES)}"
_NOT_THE_COST = (
    r"per|annual\w*|year\w*|yr|unit|o_?m|maintenance|operat\w*|energy|power|generation|benefit\w*"
    r"|ratio|share|low\w*|high\w*|min\w*|max\w*|cumulative|effective\w*|rank|score|class|source"
    r"|notes?|comments?|basis|type"
)


def _worded(*needs: str, allows: str = "") -> Named:
    # OptiPass marks its one target species as T1.
    return worded(*needs, allows=allows, words=lambda heading: words(heading) - {"t1"})


def _is_cost(heading: str) -> bool:
    return bool(words(heading) & _COSTS) and not (
        has_word(_NOT_THE_COST, heading) or {*heading} & {*"%/"}
    )


def _is_plain_cost(heading: str) -> bool:
    found = {word for word in words(heading) if not word.rstrip("s").isdigit()}
    return found <= _COSTS | set(_OF_A_WHOLE_COST.split())


def _rate(name: str, today: bool) -> Role:
    *needs, allows = _RATES[name]
    if not today:
        return Role(RATE_WORDS[name], _worded(*needs, allows=f"{_AFTER} {_RATE} {allows}"))
    named = _worded(*needs, _BEFORE, allows=f"{_RATE} {allows} measure project")
    optipass = ("prepass", "pret1") * (name == "upstream")
    return Role(f"today's {RATE_WORDS[name]}", lambda h: named(h) or folded(h) in optipass)


def is_of_today(heading: str) -> bool:
    return not words(heading).isdisjoint(_BEFORE.split())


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
        "cost": Role("each measure's cost", _is_cost, prefer=(_is_plain_cost,)),
        **{role: _rate(name, today=True) for role, name in TODAY.items()},
        **{name: _rate(name, today=False) for name in RATE_WORDS},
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
        **SETTING_ROLES,
    },
    telling=("dam", "name", "cost"),
)
is_a_remark = _worded("note notes comment comments remarks source sources description reference")
