"""Reading a tagging study: a row for each fish, a row for each detection, or capture histories."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, unknown
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.files.dates.calendar import Calendar, calendar_of
from shad_abm.files.reading import decode, read_bytes
from shad_abm.files.sheets.cells import BLANK, DATE, NUMBER, is_total
from shad_abm.files.sheets.frame import Source, name_of
from shad_abm.files.sheets.header import NoHeaderError
from shad_abm.files.sheets.reading import Reading, open_sheets, open_table, quoted, rows_named
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.told import IGNORE, Roles, Told, as_told, column_named, role_named
from shad_abm.tagging import cells
from shad_abm.tagging.clock_columns import with_clocks
from shad_abm.tagging.histories import History, from_histories, is_mark, read_mark
from shad_abm.tagging.layout import APPROACH, ATLAS, OF_A_STATION, RELEASED, ROUTE, TAGS
from shad_abm.tagging.stations import no_roles, station_roles, with_roles
from shad_abm.tagging.study import Study, new_fish, new_seen, own_words
from shad_abm.tagging.survival import MISSED, REMOVED

MOST_BYTES = 500_000_000
_OF_DETECTIONS = ("station", "time", "clock", "event", "detected")
_OF_EVENTS = (*OF_A_STATION, "ended", "hours", "days", "fate")
_RELEASE_EVENTS = ("mark", "release", "released", "tagging", "tagged")


def read_study(
    source: Source,
    role: Roles | Told = None,
    station: Roles = None,
    species: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
) -> Study:
    origin, stations = name_of(source, "tags"), station_roles(station)
    study = _of_mark(source, origin)
    told = as_told(role)
    # A station is a column in one layout and a cell in another, so `role` may name either.
    either = {h: r for h, r in told.roles.items() if role_named(TAGS, r) in OF_A_STATION}
    shared, met = told.met, set[str]()  # Other tables may have been given the same roles.
    told = replace(told, loose=told.loose | set(either), met=met)
    if study is None:
        reading = _opened(source, told, sheet)
        with located(origin):
            study = _of_table(reading, origin, stations, calendar_of(date_order))
    elif other := set(told.roles) - told.loose:
        raise InputError(f"{origin}: has no columns, so {min(other)!r} can have no role.")
    with located(origin):
        unmet = station_roles({h: r for h, r in either.items() if h not in met})
        shared.update(met, unmet)
        return with_roles(study, stations | unmet).of_species(species)


def _of_mark(source: Source, origin: str) -> Study | None:
    if isinstance(source, pd.DataFrame):
        return None
    path = Path(source).expanduser()
    if path.suffix.lower() not in (".inp", ".txt"):
        return None
    with located(origin):
        text = decode(read_bytes(path, MOST_BYTES), path)
        return read_mark(text, origin) if path.suffix.lower() == ".inp" or is_mark(text) else None


def _opened(source: Source, told: Told, sheet: str | None) -> Reading:
    how = (source, TAGS.is_header, told, MOST_BYTES, sheet)
    try:
        tables = open_sheets(*how, record=True)
    except NoHeaderError:
        tables = []
        with suppress(InputError):
            tables = list(filter(_is_atlas, open_sheets(*how, record=True, by_place=True)))
    if len(tables) != 1:  # The shared reader says what is wrong.
        return open_table(source, TAGS, told, MOST_BYTES, sheet, record=True)
    with located(name_of(source, "tags")):
        reading = Reading(TAGS, tables[0], told)
    if _is_atlas(reading.sheet):
        for heading, role in zip(reading.sheet.cells, ATLAS, strict=True):
            if role and not reading.all(role):
                reading.give(role, heading)
    return reading


def _is_atlas(sheet: Sheet) -> bool:
    headings = list(sheet.cells)
    if sheet.header_row or len(headings) != len(ATLAS):
        return False
    dated = sheet.holds(headings[4]) == sheet.holds(headings[7]) == DATE
    return dated and all(re.fullmatch(r"[012](\.0)?", cell) for cell in sheet.sample(headings[6]))


def _of_table(reading: Reading, origin: str, stations: dict[str, str], calendar: Calendar) -> Study:
    reading.recognise(but=_OF_DETECTIONS)
    _without_totals(reading)
    fits = TAGS.candidates(reading.sheet, [*reading.roles, *reading.aside])
    has = {role for role in _OF_DETECTIONS if role in fits or reading.all(role)}
    if reading.one("history"):
        study, each = _of_histories(reading, origin), "one capture history each"
    elif "station" in has and not any(map(reading.all, OF_A_STATION)) and _repeats(reading, has):
        reading.recognise().need("fish", "time")
        reading.set_aside(
            "not needed", *(h for r in (*_OF_EVENTS, "count") for h in reading.all(r))
        )
        study, each = _of_detections(reading, origin, calendar), "one detection each"
        each = "one fish at one station each" if study.in_order else each
    else:
        study, each = _of_fish(reading, origin, stations, calendar), "one fish each"
    if with_roles(study, stations, lenient=True).goes_up:
        reading.set_aside("not needed", *reading.all(ROUTE))
    said, columns = reading.account(each, f"{study.fish['count'].sum():,} fish")
    reading.notes += own_words(" ".join(reading.sheet.above))
    return replace(study, said=said, columns=columns, notes=list(dict.fromkeys(reading.notes)))


def _without_totals(reading: Reading) -> None:
    """A row that is no fish would count as one that was never seen."""
    if heading := reading.one("fish"):
        codes, tags = cells.names(reading.sheet, heading)
        others = np.array([not any(map(str.isdigit, t)) and is_total(t) for t in tags])[codes]
        if others.any() and not others.all():
            rows = rows_named(reading.sheet.cells.index[others])
            reading.notes.append(Note(f"The totals in {rows} were left out."))
            reading.sheet = reading.sheet.only(~others)


def _repeats(reading: Reading, has: set[str]) -> bool:
    """Whether rows are detections. A table of fish may have a site and a date of tagging."""
    heading = reading.one("fish")
    if heading is None or reading.one("station"):
        return True
    dated = sum(reading.sheet.holds(h) == DATE for h in reading.unexplained)
    once_each = len(cells.names(reading.sheet, heading).spellings) == len(reading.sheet.cells)
    return not once_each or ("time" in has and dated == 1)


def _of_histories(reading: Reading, origin: str) -> Study:
    sheet, count, group = reading.sheet, reading.one("count"), reading.one("group")
    if not count and (numbers := [h for h in reading.unexplained if sheet.holds(h) == NUMBER]):
        fact = f"{quoted(numbers)} may give how many fish have each history."
        raise reading.ask(fact, dict.fromkeys(numbers, ("count", IGNORE)))
    if heading := reading.one("fish"):
        _check_once_each(sheet, cells.tags(sheet, heading), reading)
    rows = sheet.cells.index
    fish = cells.numbers(sheet, count).fillna(0) if count else np.ones(len(rows))
    digits, groups = (_by_row(sheet, heading) for heading in (reading.one("history"), group))
    study = from_histories(list(map(History, rows, digits, fish, groups)), origin)
    traits = _traits(reading, np.arange(len(rows)))[np.asarray(fish) != 0]
    return replace(study, fish=study.fish.assign(**traits.reset_index(drop=True)))


def _by_row(sheet: Sheet, heading: str | None) -> np.ndarray:
    if heading is None:
        return np.full(len(sheet.cells), "", object)
    codes, spellings = cells.names(sheet, heading)
    return np.asarray(spellings[codes])


def _traits(reading: Reading, fish: np.ndarray) -> pd.DataFrame:
    """What each fish has only one of. `fish` gives each row's, and a blank cell says nothing."""
    sheet, traits = reading.sheet, pd.DataFrame(index=range(fish.max() + 1))
    for role in ("group", "species", ROUTE, "year", "release_km"):
        if heading := reading.one(role):
            if role in ("year", "release_km"):
                values = cells.numbers(sheet, heading).to_numpy()
                traits[role] = pd.Series(values).groupby(fish).first()
            else:
                codes, spellings = cells.names(sheet, heading)
                filled = pd.Series(codes).where((spellings != "")[codes]).groupby(fish).first()
                traits[role] = np.append(spellings, "")[filled.fillna(-1).astype(int)]
    return traits


def _check_once_each(sheet: Sheet, tags: cells.Coded, reading: Reading) -> None:
    if len(tags.spellings) < len(tags.codes):
        second = int(pd.Series(tags.codes).duplicated().argmax())
        rows = sheet.cells.index[tags.codes == tags.codes[second]]
        tag = tags.spellings[tags.codes[second]]
        fact = f"row {rows[1]} repeats the tag {tag!r} of row {rows[0]}."
        remedy = Phrase("Give each fish one row, and a tag of its own.")
        if 2 * len(tags.spellings) < len(tags.codes) and reading.unexplained:
            free = Setting("role", f"{reading.unexplained[0]}=station")
            remedy += Phrase(" If a row is a detection, name the stations' column, as in {}.", free)
        raise InputError(fact, remedy=remedy)


def _of_fish(reading: Reading, origin: str, stations: dict[str, str], calendar: Calendar) -> Study:
    sheet = reading.sheet
    stated = any(h not in reading.given for h in reading.all(APPROACH))
    for name, role in list(stations.items()):
        if (heading := column_named(name, sheet)) is None:
            raise unknown("station", name, [h for h in sheet.cells if sheet.holds(h) == DATE])
        reading.given[heading] = reading.roles[heading] = role
        if role == IGNORE:
            reading.aside[heading] = "as asked"
            del reading.roles[heading]
        del stations[name]
    reading.set_aside("not needed", *reading.all("count"))
    if reading.all(APPROACH):
        reading.set_aside("the times are used", *reading.all("hours"), *reading.all("days"))
    waited = reading.one("hours") or reading.one("days")
    reading.need("fish", *["fate"] * bool(waited))
    tags = cells.tags(sheet, str(reading.one("fish")))
    _check_once_each(sheet, tags, reading)
    free = [h for h in reading.unexplained if sheet.holds(h) == DATE]
    # Routes may be a column of names, or a column of times for each.
    routes = [h for h in reading.all(ROUTE) if sheet.holds(h) == DATE]
    roles = {h: reading.roles[h] for h in sheet.cells if reading.roles.get(h, "") in OF_A_STATION}
    roles |= dict.fromkeys(routes, ROUTE)
    if waited:
        roles = {}
    elif not roles:
        numbers = [h for h in reading.unexplained if sheet.holds(h) == NUMBER]
        if numbers and reading.one("fate") and not free:
            fact = f"{quoted(numbers)} may give the time from approach to fate, in hours or days."
            raise reading.ask(fact, dict.fromkeys(numbers, ("hours", "days")))
        raise no_roles(free or list(reading.unexplained))
    reading.set_aside("times with no role", *free)
    fish = new_fish(tags.spellings, sheet.cells.index).assign(**_traits(reading, tags.codes))
    everyone = np.arange(len(fish))
    ticked = [h for h in roles if sheet.holds(h) == NUMBER and max(map(len, sheet.sample(h))) < 4]
    timed = [h for h in (*roles, *reading.all("ended")) if h not in ticked]
    with_clocks(reading, [*timed, *reading.all(RELEASED)])
    times = _times(reading, dict.fromkeys(timed, everyone), everyone, calendar)
    parts = [new_seen([], [], [], [], False)]
    for place, heading in enumerate(roles):
        codes = cells.detection_codes(sheet, heading) if heading in ticked else None
        time = times.get(heading, np.full(len(fish), np.nan))
        at = np.flatnonzero(np.isfinite(time) if codes is None else codes)
        removed = codes is not None and codes[at] == REMOVED
        parts.append(new_seen(at, place, time[at], sheet.cells.index[at], removed))
    for role in (RELEASED, "ended"):
        fish[role] = times.get(str(reading.one(role)), np.nan)
    if heading := reading.one("fate"):
        codes, fates = cells.fates(sheet, heading)
        fish["fate"] = fates[codes]
    if waited:
        fish["hours"] = cells.numbers(sheet, waited).to_numpy() * (
            1 if reading.one("hours") else 24
        )
    if routes:
        fish[ROUTE] = ""
    stated = stated or bool(waited or (reading.one("fate") and reading.all(APPROACH)))
    bare = ((sheet.cells != "").sum(axis="columns") == 1).to_numpy()
    if bare.any() and (stated or reading.one(RELEASED)):
        fact = f"There is only a tag in {rows_named(sheet.cells.index[bare])}."
        reading.notes.append(Note(fact, "It counts as a fish that was released and never seen."))
    lists_unseen = not waited or "never_approached" in set(fish["fate"])
    seen = pd.concat(parts, ignore_index=True)
    return Study(origin, fish, seen, roles, lists_unseen, stated=stated)


def _times(
    reading: Reading,
    wanted: Mapping[str, np.ndarray],
    releases: np.ndarray,
    calendar: Calendar,
    clock: str | None = None,
) -> dict[str, np.ndarray]:
    """The times of events, and those of release from the rows at the places `releases`."""
    sheet, notes = reading.sheet, reading.notes
    heading = reading.one(RELEASED)
    own = {heading: releases} if heading and sheet.holds(heading) != BLANK else {}
    has_clock = [sheet.clocks is None or h in sheet.clocks for h in (*wanted, *own)]
    if own and all(has_clock) and not clock:
        # A release may come from another source, and so be written in another form.
        with suppress(InputError):
            times = cells.seconds(sheet, {**wanted, **own}, calendar, said := list[str]())
            notes += said
            return times
    times = cells.seconds(sheet, wanted, calendar, notes, clock)
    try:
        return times | cells.seconds(sheet, own, calendar, notes)
    except InputError:
        # The other dates may show the order of day and month.
        return times | {h: cells.seconds(sheet, {**own, **wanted}, calendar, [])[h] for h in own}


def _of_detections(reading: Reading, origin: str, calendar: Calendar) -> Study:
    sheet, heading, rows = reading.sheet, reading.headings, reading.sheet.cells.index.to_numpy()
    tags, sites = cells.tags(sheet, heading["fish"]), cells.names(sheet, heading["station"])
    _, firsts = np.unique(tags.codes, return_index=True)
    fish = new_fish(tags.spellings, rows[firsts]).assign(**_traits(reading, tags.codes))
    releases = firsts
    if RELEASED in heading:
        filled = np.flatnonzero(sheet.cells[heading[RELEASED]] != "")
        releases = np.sort(filled[np.unique(tags.codes[filled], return_index=True)[1]])
    if len(clocks := reading.all("clock")) > 1:
        raise reading.ask_which("clock", clocks)
    every_row = {heading["time"]: np.arange(len(rows))}
    times = _times(reading, every_row, releases, calendar, reading.one("clock"))
    time = times[heading["time"]]
    marked = np.zeros(len(rows), bool)
    if "event" in heading:
        codes, kinds = cells.names(sheet, heading["event"])
        marked = np.array([folded(kind) in _RELEASE_EVENTS for kind in kinds])[codes]
        fish[RELEASED] = pd.Series(time[marked]).groupby(tags.codes[marked]).min()
        if marked.any():
            said = f"{counted(int(marked.sum()), 'row')} of marking gave releases, not detections."
            reading.notes.append(Note(said))
    if (given := times.get(heading.get(RELEASED, ""))) is not None:
        released = pd.Series(given, tags.codes[releases]).reindex(fish.index)
        fish[RELEASED] = released.fillna(fish[RELEASED])
    nowhere = (sites.spellings == "")[sites.codes]
    codes = np.ones(len(rows), int)
    if "detected" in heading:
        codes = cells.detection_codes(sheet, heading["detected"])
        again = pd.DataFrame({"fish": tags.codes, "station": sites.codes}).duplicated()
        if again.any():
            raise InputError(
                f"row {rows[again.argmax()]} repeats the tag "
                f"{tags.spellings[tags.codes[again.argmax()]]!r} at one station.",
                remedy="Give each fish one row for each station.",
            )
        rows_at = np.bincount(sites.codes)
        if (stray := (rows_at < rows_at.max() / 5)[sites.codes]).any():
            raise InputError(
                f"row {rows[stray.argmax()]}: few fish have a row for the station "
                f"{sites.spellings[sites.codes[stray.argmax()]]!r}.",
                remedy="Correct its name, or give each fish a row for it.",
            )
    elif (halves := ~marked & (nowhere != np.isnan(time))).any():
        lacking = "station" if nowhere[halves.argmax()] else "time"
        fact = f"row {rows[halves.argmax()]} is a detection with no {lacking}."
        raise InputError(fact, remedy="Fill it in, or delete the row.")
    at = np.flatnonzero(~marked & ~nowhere & (codes != MISSED))
    heard = np.unique(sites.codes[~marked & ~nowhere])
    place = np.searchsorted(heard, sites.codes[at])
    seen = new_seen(tags.codes[at], place, time[at], rows[at], codes[at] == REMOVED)
    roles = {name: TAGS.role_of(name) or "" for name in sites.spellings[heard]}
    roles = {name: role * (role in (*OF_A_STATION, RELEASED)) for name, role in roles.items()}
    coded = "detected" in heading
    lists_unseen = coded or seen["fish"].nunique() < len(fish) or marked.sum() >= len(fish)
    return Study(origin, fish, seen, roles, bool(lists_unseen), in_order=coded)
