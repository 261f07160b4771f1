"""The columns of a tagging study, the roles of its stations, and the words for a fish's fate."""

import re

from shad_abm.common.names import folded
from shad_abm.files.dates.roles import holds_long_numbers
from shad_abm.files.sheets.cells import BLANK, CLOCK, DATE, NUMBER
from shad_abm.files.sheets.headings import spelt
from shad_abm.files.sheets.layout import Layout, Role
from shad_abm.files.sheets.sheet import Sheet

APPROACH, ENTRANCE, EXIT, ABOVE, BELOW = "approach", "entrance", "exit", "above", "below"
FELL_BACK, RETURNED, ROUTE, RELEASED = "fell_back", "returned", "route", "released"
GOING_UP = (APPROACH, ENTRANCE, EXIT, FELL_BACK, RETURNED)
OF_A_STATION = (*GOING_UP, ABOVE, BELOW)
PAST_THE_DAM = (EXIT, ABOVE, RETURNED)
SHORT_OF_THE_DAM = (APPROACH, ENTRANCE, BELOW, FELL_BACK)

_FATES = {
    "passed": "passed pass passage success successful ascended fellback fallback",
    "left": "left departed leftthearea abandoned gaveup failed fail",
    "died": "died dead death mortality",
    "censored": "censored censor tagfailed tagfailure studyended endofstudy stillwaiting",
    "never_approached": "neverapproached notapproached didnotapproach noapproach neverarrived",
}
FATE_OF = {word: fate for fate, words in _FATES.items() for word in words.split()}
FATES = tuple(_FATES)
_WHEN = "(at|on|date|time|datetime|timestamp){0,2}(value|utc|local)?"


def _holds_times(sheet: Sheet, heading: str) -> bool:
    kind = sheet.holds(heading)
    return kind in (DATE, BLANK) or (kind == NUMBER and holds_long_numbers(sheet, heading))


def _holds_fates(sheet: Sheet, heading: str) -> bool:
    cells = sheet.sample(heading)
    return 10 * sum(folded(cell) in FATE_OF for cell in cells) >= 9 * len(cells)


def _event(meaning: str, pattern: str, also: str = "") -> Role:
    """Several antennas may do one job. An odd cell is refused, not the column passed over."""
    named = spelt(f"(time|date|datetime)?(first)?({pattern}){_WHEN}")
    return Role(meaning, named, _holds_times, firm=True, many=True, also=also)


def _waited(unit: str, spellings: str) -> Role:
    what = "(delay|time|wait|waited|elapsed|duration|passagetime|timetopass)"
    pattern = re.compile(f"{what}?(in)?({spellings})({what}|topass|topassage|toevent|tofate)?")
    meaning = f"the {unit} from approach to fate"
    return Role(meaning, lambda heading: pattern.fullmatch(folded(heading)), NUMBER, firm=True)


TAGS = Layout(
    {
        "fish": Role(
            "the tags",
            spelt(
                "(fish|(pit|radio|acoustic)?tag|pit|transmitter|animal|individual)"
                "(id|code|no|num|number)?|(freq)?code|id"
            ),
            prefer=(spelt("(?!id$|code$).*"), spelt("fish.*")),
            also="tag",
        ),
        "station": Role(
            "the stations",
            spelt(
                "(event|obs|detection)?(station|site|receiver|antenna|array|location)"
                "(id|code|name|no|number)?(value)?"
            ),
            prefer=(spelt(".*(station|site).*"),),
            also="site",
        ),
        "time": Role(
            "the times of detection",
            spelt(f"(?=.)(first)?(obs|observation|observed|detection|detected|event)?{_WHEN}"),
            _holds_times,
            also="date",
        ),
        "clock": Role(
            "the times of day", spelt("(obs|detection|event)?time(ofday)?"), CLOCK, many=True
        ),
        "event": Role("the kinds of event", spelt("eventtype(name)?")),
        "detected": Role("the codes of detection", spelt("detected|detectioncode"), NUMBER),
        "history": Role("the capture histories", spelt("ch|(capture|detection)?history")),
        "count": Role("the numbers of fish", spelt("count|freq|frequency|n|number"), NUMBER),
        RELEASED: _event("the releases", "(event)?released?", "release")._replace(many=False),
        "release_km": Role("the places of release", spelt("released?(at)?(river|r)?km"), NUMBER),
        APPROACH: _event("the approaches", "approach|approached|arrived|arrival", "approached"),
        ENTRANCE: _event("the entries", "entered|entrance|entry", "entered"),
        EXIT: _event("the passages", "passed|pass|passage|exit|exited", "passed"),
        ABOVE: _event("detections above the dam", "above(dam)?|upstream"),
        BELOW: _event("detections below the dam", "below(dam)?|downstream"),
        FELL_BACK: _event("the fallbacks", "fellback|fallback", "fallback"),
        RETURNED: _event("the second passages", "returned|reascended|passedagain"),
        "ended": _event("the times of other fates", "ended|end|fate(?=.)")._replace(many=False),
        "hours": _waited("hours", "hours|hrs?|h"),
        "days": _waited("days", "days"),
        "fate": Role(
            "the fates", spelt("(final)?(fate|outcome)"), _holds_fates, unnamed=True, firm=True
        ),
        ROUTE: Role("the routes", spelt("(passage)?route(ofpassage)?")),
        "group": Role("the groups", spelt("(release|treatment)?group|treatment|release")),
        "species": Role("the species", spelt("(mark)?species(name)?|commonname")),
        "year": Role("the years", spelt("(study)?year"), NUMBER),
    }
)
ATLAS = ("group", None, "fish", None, RELEASED, "station", "detected", "time")
"""The columns of a file for ATLAS, which has no headings. Lot and activation are not needed."""
