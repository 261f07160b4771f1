"""What a heading says of the fish under it: their species, place, time and unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from shad_abm.common.names import folded
from shad_abm.files.sheets.cells import month_number
from shad_abm.files.sheets.headings import words
from shad_abm.observations.names import split_species

_FISH = r"counts?|counted|fish|passed|passage|passing|lifted|returns?|escapement|catch|caught|tally"
_COUNT = re.compile(
    rf"{_FISH}|n|no|num|numbers?|of|totals?|run|size|returning|abundance|estimated?|est|value"
    r"|adults?|spawners|annual|yearly|daily|weekly|monthly|season|observed|seen|net|upstream|up"
    r"|per|day|week|year|at|in|the|all|sum|qty|quantity|individuals|freq|frequency|grand|to|date"
    r"|x|x?1|000|x?1000s?|000s|thousands?|millions?|cum|cumul|cumulative|running|ytd|accumulated"
    r"|todays?|anzahl|nombre|effectif|a?antal|cantidad|numero"
)
_PART = re.compile(
    r"day(time)?|night(time)?|[ap]m|morning|afternoon|evening|east|west|north|south|left|right"
    r"|(fe)?males?|wild|hatchery|ladder|lift|bank|shore|side|unknown|unsexed|video|photo|visual|sonar"
    r"|electronic|camera|counter|tube|channel|period|shift|pass|\d\d?|[a-d]|raw|expanded|adjusted"
    r"|corrected|samples?|spring|summer|fall|autumn|q[1-4]|[iv]{2,4}"
)
_RUNNING = re.compile(r"\b(cum|cumul|cumulative|running totals?|ytd|accumulated|to date)\b")
_PERIOD = re.compile(r"\b(todays?|daily|weekly|monthly|per (day|week|month))\b")
_OTHER = re.compile(
    r"^(x|index|row|objectid|unnamed \d+|size|fish (no|id))$|\b\d+ ?(yr|year)s?\b|"
    r"\b(\w*temp(erature)?[cf]?|flow|outflow|discharge|cfs|kcfs|spill|turbidity|secchi|elevation|ph"
    r"|oxygen|percent|percentage|pct|proportion|ratio|rate|share|efficiency|avg|average|mean|median"
    r"|min|max|sd|se|cv|ci|[lu]c[il]|variance|error|bound|limit|goal|target|effort|hours?|hr|minutes"
    r"|days|lifts|cpue|length|weight|mass|id|source|url|reference|method|units?|lat|latitude|lon"
    r"|longitude|km|rkm|miles?|state|dates?|juveniles?|mortality|mortalities|harvest|depth|[cm]m"
    r"|downstream|down|outmigrants?|emigrants?|column \d+|sampled|aged|tagged|[tf]l|wt"
    r"|per (lift|haul|net|set|tow|trap|trip|angler|minute)|peak (day|daily|count)|eggs|fry|larvae"
    r"|fingerlings|yoy)\b"
)
DATE = re.compile(r"\d+[-/]\d+([-/]\d+)?|\d\d?[- ][A-Za-z]{3,9}([- ]\d+)?|[A-Za-z]{3} \d\d?")
_NUMBERED = {
    "time": re.compile(r"(?i)(?:(?:hour|hr|h)\W?_?(?=\d)|(?=\d\d?(?::00| ?[ap]m)))(\d\d?).*"),
    "week": re.compile(r"(?i)(?:week|wk|w)\W?_?(\d\d?)"),
    "day": re.compile(r"(?i)day\W?_?(\d\d?)"),
    "number": re.compile(r"(?i)(?:x|period ?)?(\d\d?)(?:\.0)?"),
}


class Heading(NamedTuple):
    """What the heading of a column of fish says about them."""

    species: str | None
    running: bool | None
    """Whether they are running totals, or None if it does not say."""
    rest: str
    """The words that are left, which may name a dam."""
    times: dict[str, str]
    """Its year, month, week, day, date or time of day by that role, or else a bare `number`."""


def year_in(text: str) -> int | None:
    """The year that a text names, if it names just one."""
    years = {word for word in words(text) if re.fullmatch(r"(18|19|20)\d\d", word)}
    return int(years.pop()) if len(years) == 1 else None


def says(pattern: str, text: str) -> bool:
    """Whether a text has these words, however they are joined."""
    return re.search(rf"\b({pattern})\b", " ".join(words(text))) is not None


def says_running(text: str) -> bool | None:
    said = " ".join(words(text))
    return True if _RUNNING.search(said) else False if _PERIOD.search(said) else None


def says_fish(heading: str) -> bool:
    return says(_FISH, heading) or read_heading(heading).species is not None


def is_part(heading: str) -> bool:
    """Whether it names no dam but a part of a count, such as the night's, or a way of counting."""
    rest = words(read_heading(heading).rest) or ("day",) * says("^day", heading)
    return bool(rest) and all(map(_PART.fullmatch, rest))


def scale(text: str) -> int:
    """What one unit stands for, in a table of thousands or millions of fish."""
    if re.search(r"(?i)(\bin |\(|_)millions?\b|millions of fish\)", text):
        return 1_000_000
    thousands = r"(?i)(\bin |\(|_)(thousands?|'?000'?s|1,?000'?s)\b|[x\u00d7] ?1,?000\b(?!,)"
    return 1000 if re.search(thousands, text) else 1


def unread_unit(text: str) -> str | None:
    """A unit of weight, or a multiple that `scale` does not read, in a heading or a unit's cell."""
    weights = r"\b(?:lbs?|pounds|kg|kilograms|tons|tonnes|biomass)\b"
    multiples = r"\b(?:hundreds|thousands?|millions?)\b|(?<![a-z])[x\u00d7] ?10|\([km]\)"
    pattern = weights if scale(text) > 1 else f"{weights}|{multiples}"
    found = re.search(rf"(?i)(?:{pattern})[\d,]*", text.replace("_", " "))
    return found[0] if found else None


def is_whole(label: str) -> bool:
    """Whether a row's label, such as "Both ladders", covers the parts in other rows."""
    return bool(re.match(r"(?i)(both|all|combined|pooled|.* (totals?|combined))\b", label))


def is_share(heading: str) -> bool:
    return "%" in heading or says("percent|pct|proportion|share", heading)


def is_other_quantity(heading: str) -> bool:
    """Whether a column holds something other than fish, such as a temperature or an average."""
    if "time" in read_heading(heading).times:
        return False
    said = re.sub(r"to date|(\d+|ten) min\w*", "", " ".join(words(heading)))
    return is_share(heading) or _OTHER.search(said) is not None


@lru_cache(maxsize=4096)
def read_heading(heading: str) -> Heading:
    for unit, pattern in _NUMBERED.items():
        if found := pattern.fullmatch(heading):
            return Heading(None, None, "", {unit: heading if unit == "time" else found[1]})
    species, others = split_species(heading)
    year = year_in(heading.lstrip("XxYy"))  # R puts a letter before a heading that is a number.
    times = {"year": str(year)} if year else {}
    left = [w for w in others if not _COUNT.fullmatch(w) and w.lstrip("xy") != str(year)]
    if len(left) == 1 and month_number(left[0]) and not re.search(r"\b\d\d?\b", heading):
        times["month"], left = left[0], []
    elif DATE.fullmatch(heading):
        times, left = {"date": heading}, []
    elif re.fullmatch(r"(\d+|ten)min(ute)?s?", folded("".join(left))):
        left = []
    return Heading(species, says_running(heading), _as_written(left, heading), times)


def _as_written(kept: list[str], heading: str) -> str:
    """The part of a heading from its first kept word to its last, in the file's own spelling."""
    if not kept:
        return ""
    found = re.search(rf"(?i)(the\W+)?{'.*?'.join(map(re.escape, kept))}\)?", heading)
    return (found[0] if found else heading).replace("_", " ")
