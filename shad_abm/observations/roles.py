"""The roles that a column can have in a table of counts, and in one of ages."""

import re
from collections.abc import Callable

from shad_abm.files.dates.roles import TIME_ROLES
from shad_abm.files.sheets.cells import DATE, kind_of, month_number
from shad_abm.files.sheets.headings import Named, spelt, worded
from shad_abm.files.sheets.layout import Layout, Role
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.observations.headings import is_share, says
from shad_abm.observations.names import split_species

DOWN = re.compile(r"(?i)d|dn|d/?s|down.*|descen.*|out(bound|going)?|emigra.*")
UP = re.compile(r"(?i)u|u/?s|up.*|ascen.*|in(bound|coming)?|immigra.*")
_OF_A_DATE = "count|obs|observation|passage|sample|survey|report|capture|collection|end|last"
_Holds = Callable[[Sheet, str], bool]


def _mostly(test: Callable[[str], object]) -> _Holds:
    def holds(sheet: Sheet, heading: str) -> bool:
        cells = sheet.sample(heading)
        return 2 * sum(bool(test(cell)) for cell in cells) >= max(len(cells), 1)

    return holds


def _named(role: str, more: str) -> Named:
    return lambda heading: TIME_ROLES[role].named(heading) or spelt(more)(heading)


def _is_date(cell: str) -> bool:
    """Whether it is a date, with or without its year, or a span of dates."""
    if kind_of(cell) == DATE or re.fullmatch(
        r"(18|19|20)\d{6}|\d\d?([-/]\d\d?\b|\.\d\d?\.).*", cell
    ):
        return True
    named = any(map(month_number, re.findall(r"[^\W\d_]{3,}", cell)))
    return named and len(cell) < 45 and re.search(r"(?<!\d)\d\d?(?!\d)", cell) is not None


def _holds_directions(sheet: Sheet, heading: str) -> bool:
    """By its values alone, a column must show both ways, and U and D could be any codes."""
    cells = set(sheet.cells[heading].unique()) - {""}
    down, up = ({cell for cell in cells if way.fullmatch(cell)} for way in (DOWN, UP))
    both = bool(down and up) and len(cells - down - up) < 2
    return both or says("direction|dir", heading)


def _names_species(cell: str) -> bool:
    species, rest = split_species(cell)
    return species is not None and len(rest) < 2


holds_dates = _mostly(_is_date)
_days = _mostly(re.compile(r"\d{1,3}([.,]0+)?").fullmatch)
_clocks = _mostly(re.compile(r"(?i)\d{1,4}|\d\d?([:h.]\d\d| ?[ap]\.?m).*").fullmatch)
_species = spelt("(fish)?(species|spp?|taxon)(name|code)?|(common|scientific)name|parameter")
_SHARED = {
    "year": Role(
        "the year",
        _named(
            "year",
            "(run|return|calendar|count|sample|passage|survey|capture|collection|obs)?(year|yr)s?"
            "|year(cap|captured?|collected|sampled|caught|counted)|season",
        ),
        lambda sheet, h: not says("season", h) or _mostly(re.compile(r"\d").search)(sheet, h),
        prefer=(lambda heading: not says("season", heading),),
    ),
    "date": Role(
        "the date",
        spelt(
            rf"((week|wk|period)(end|ending|ended)?|{_OF_A_DATE})?dates?(time|counted|collected)?"
            "|(week|wk|period)(end|ending|ended)?|asof|through|timestamp|day|time|mmdd|monthday"
            "|datum|fecha|to|end"
        ),
        holds_dates,
        firm=True,
        prefer=(spelt("dates?"), lambda heading: says("dates?|end(ing|ed)?", heading)),
    ),
    "river": Role(
        "the river",
        spelt("(river|stream|watershed|basin|system|waterbody|tributary)(name|system)?"),
    ),
    "species": Role(
        "the species",
        _species,
        lambda sheet, heading: bool(_species(heading)) or _mostly(_names_species)(sheet, heading),
        unnamed=True,
    ),
    "sex": Role("the sex", spelt("sex|gender")),
    "part": Role(
        "parts of one count",
        spelt("ladder|lift(no|number|id)?|lane|side|bank|origin|(life)?stage|group"),
        many=True,
        also="group",
    ),
    "label": Role("labels", many=True),
}
_DAM = "(dam|project|site|facility|fishway|location|station|barrier|trap|weir)(name|code|id)?"
_DURATION = "minutes|mins|duration|(effort|time) min|(sample|count) (length|interval)"
_WATCHED = "counted observed sampled watched monitored"
is_note = spelt("(foot)?notes?|comments?|remarks?|status|flags?|qualifier")

COUNTS = Layout(
    {
        "count": Role("fish", many=True, also="fish tally"),
        "dam_count": Role("fish at the dam in the heading", many=True),
        "running_total": Role("running totals of fish", many=True, also="cumulative"),
        "period_count": Role("each period's own fish", many=True),
        "daily_mean": Role("each period's mean fish a day", many=True),
        **{
            f"{unit}_count": Role(f"fish of the {unit} in the heading", many=True)
            for unit in ("hour", "day", "week", "month")
        },
        **_SHARED,
        "log_date": Role("the date of each entry"),
        "start": Role(
            "the first day",
            lambda heading: (
                says(r"start\w*|begin\w*|commenc\w*|first|from|week of|w c|monday", heading)
                and not says("first (fish|shad)", heading)
            ),
            holds_dates,
        ),
        "month": Role("the month", TIME_ROLES["month"].named),
        "day": Role("the day", TIME_ROLES["day"].named, _days),
        "day_of_year": Role("the day of the year", TIME_ROLES["day_of_year"].named),
        "week": Role(
            "the week", spelt("(stat|statistical|julian|iso)?(week|wk)(no|number|ofyear)?")
        ),
        "time": Role(
            "the time of day",
            spelt("hour|hr|(start|begin|count|passage)?time(start|started|in|ofday)?|start|from"),
            prefer=(lambda heading: says("start|time", heading),),
        ),
        "end_time": Role(
            "the time at which counting ended",
            spelt("(end|stop|finish)(time)?|time(end|ended|stop|stopped|out)|to"),
            _clocks,
        ),
        "share_counted": Role(
            "the share of the time that was counted",
            lambda h: (
                (is_share(h) or says("fraction|minutes per", h))
                and says(f"(day|hour|time) ({_WATCHED.replace(' ', '|')})|minutes per hour", h)
            ),
        ),
        "minutes": Role(
            "the minutes counted",
            lambda h: (
                says(_DURATION, h) and not says(r"\d+|fish|operat\w*|hours|h|hrs?|s|sec\w*|days", h)
            ),
            _mostly(re.compile(r"(?i)\d{1,4}([.,]\d+)? ?(min\w*)?").fullmatch),
        ),
        "hours": Role("the hours counted", worded("hours hrs h", f"{_WATCHED} count duration")),
        "dam": Role("the dam", spelt(_DAM), also="site"),
        "direction": Role(
            "the direction",
            lambda h: says("direction|dir", h) and not says("wind", h),
            _holds_directions,
            unnamed=True,
        ),
        "unit": Role("the unit", spelt("units?")),
        "note": Role("notes", is_note),
    }
)
FISH = tuple(name for name in COUNTS.roles if name.endswith(("count", "total", "mean")))

AGES = Layout(
    {
        "age": Role("the age"),
        "count": Role("the number of fish", many=True, also="fish tally"),
        "age_count": Role("fish of the age in the heading", many=True),
        "sample_size": Role("the size of each sample"),
        **_SHARED,
        "fish_id": Role("which fish it is"),
        "annulus": Role("the number of the annulus"),
        "back_calculated": Role("which rows are back-calculated", spelt("backcalc(ulated)?")),
    }
)
