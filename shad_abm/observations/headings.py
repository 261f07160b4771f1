"""What the heading of a column says, in a table of counts or of ages."""

import re
from functools import lru_cache
from typing import NamedTuple

from shad_abm.common.names import folded
from shad_abm.observations.names import split_species, words

_ROLES = {
    "year": "(run|return|calendar|count|sample|passage|survey|capture|collection|obs)?(year|yr)s?"
    "|year(collected|sampled|caught|counted)|yyyy|season",
    "month": "month|mon|mo",
    "day": "day|dd|dayofmonth|mmdd|monthday",
    "day_of_year": "doy|yday|jday|dayofyear|julian|julianday|juliandate|ordinalday",
    "week": "(stat|statistical|julian|iso)?(week|wk)(no|number|ofyear)?",
    "date": "(week|period)(end|start|begin|beginn)(ing)?(date)?|weekof|asof|through|timestamp"
    "|(count|obs|observation|passage|sample|survey|report|capture|collection|end|last)?dates?"
    "(time|counted|collected)?",
    "start": "(start|begin|first)date",
    "river": "(river|stream|watershed|basin|system|waterbody|tributary)(name|system)?",
    "dam": "(dam|project|site|facility|fishway|location|station|barrier|trap|weir)(name|code|id)?",
    "species": "(fish)?(species|spp?|taxon)(name|code)?|commonname|scientificname|parameter",
    "note": "(foot)?notes?|comments?|remarks?|status|flags?|qualifier",
    "sex": "sex|gender",
    "part": "ladder|lift(no|number|id)?|lane|side|bank|time|hour|starttime|origin|(life)?stage"
    "|group",
    "direction": "(passage)?direction",
}
_COUNT = re.compile(
    r"counts?|counted|n|no|num|numbers?|of|fish|totals?|passed|passage|passing|lifted|run|size"
    r"|returns?|returning|escapement|abundance|estimated?|est|value|adults?|spawners|annual|yearly"
    r"|daily|weekly|monthly|season|observed|net|upstream|up|per|day|week|year|at|in|the|all|sum"
    r"|qty|quantity|individuals|freq|frequency|grand|to|date|x|x?1|000|x?1000s?|000s|thousands?"
    r"|millions?|cum|cumul|cumulative|running|ytd|accumulated"
)
_RUNNING = re.compile(r"\b(cum|cumul|cumulative|running totals?|ytd|accumulated|to date)\b")
_PERIOD = re.compile(r"\b(daily|weekly|monthly|per (day|week|month))\b")
_OTHER = re.compile(
    r"^(x|index|row|objectid|unnamed \d+)$|\b\d+ ?(yr|year)s?\b|"
    r"\b(\w*temp(erature)?[cf]?|flow|outflow|discharge|cfs|kcfs|spill|turbidity|secchi|elevation|ph"
    r"|oxygen|percent|percentage|pct|proportion|ratio|rate|share|efficiency|avg|average|mean|median"
    r"|min|max|sd|se|cv|ci|[lu]c[il]|variance|error|bound|limit|goal|target|effort|hours|minutes"
    r"|days|lifts|cpue|length|weight|mass|id|source|url|reference|method|units?|lat|latitude|lon"
    r"|longitude|km|rkm|miles?|state|dates?|juveniles?|mortality|mortalities|harvest"
    r"|downstream|outmigrants?|emigrants?|column \d+)\b"
)


class Heading(NamedTuple):
    """What the heading of a column of fish says about them."""

    species: str | None
    year: int | None
    running: bool | None
    """Whether they are running totals, or None if it does not say."""
    rest: str
    """The words that are left, which may name a dam."""


@lru_cache(maxsize=4096)
def role(heading: str) -> str | None:
    """The part that a column plays, if it says where, when or what was counted."""
    key = folded(re.split(r"[(\[]", heading)[0])
    return next((name for name, pattern in _ROLES.items() if re.fullmatch(pattern, key)), None)


def year_in(text: str) -> int | None:
    """The year that a text names, if it names just one."""
    years = {word for word in words(text) if re.fullmatch(r"(18|19|20)\d\d", word)}
    return int(years.pop()) if len(years) == 1 else None


def says_running(text: str) -> bool | None:
    said = " ".join(words(text))
    return True if _RUNNING.search(said) else False if _PERIOD.search(said) else None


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
    return "%" in heading or bool({"percent", "pct", "proportion", "share"} & set(words(heading)))


def is_other_quantity(heading: str) -> bool:
    """Whether a column holds something other than fish, such as a temperature or an average."""
    said = " ".join(words(heading)).replace("to date", "")
    return is_share(heading) or _OTHER.search(said) is not None


@lru_cache(maxsize=4096)
def read_heading(heading: str) -> Heading:
    species, others = split_species(heading)
    year = year_in(heading)
    left = [w for w in others if not _COUNT.fullmatch(w) and w != str(year)]
    # R and databases put a letter before a heading that starts with a digit.
    if coded := re.fullmatch(r"[XxYy]((18|19|20)\d\d)", heading):
        year, left = int(coded[1]), []
    return Heading(species, year, says_running(heading), _as_written(left, heading))


def _as_written(kept: list[str], heading: str) -> str:
    """The part of a heading from its first kept word to its last, in the file's own spelling."""
    if not kept:
        return ""
    found = re.search(rf"(?i)(the\W+)?{'.*?'.join(map(re.escape, kept))}\)?", heading)
    return (found[0] if found else heading).replace("_", " ")
