"""What became of each fish going up: when its clock started, and how and when it stopped."""

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.sheets.reading import rows_named
from shad_abm.tagging.incidence import CENSORED, FAILED, PASSED
from shad_abm.tagging.layout import (
    ABOVE,
    APPROACH,
    BELOW,
    ENTRANCE,
    EXIT,
    FELL_BACK,
    OF_A_STATION,
    PAST_THE_DAM,
    RETURNED,
    SHORT_OF_THE_DAM,
)
from shad_abm.tagging.stations import LONGEST_SEASON_S, Period, in_period, role_in
from shad_abm.tagging.study import HOUR_S, Study, as_times, in_words

# How a fish is used. Only one that is TIMED counts in the shares that passed.
TIMED, NEVER_APPROACHED, MISSED_APPROACH = "timed", "never_approached", "missed_approach"
IN_OUTAGE, BEFORE_START = "arrived_in_outage", "arrived_before_start"
AFTER_END = "arrived_after_end"
FLAGS = (
    *("missed_entrance", "missed_exit", "clock_from_entrance", "censored_by_outage"),
    *("censored_at_end", "fell_back", "never_returned", "went_down_later"),
)
_OUTCOMES = {"passed": PASSED, "left": FAILED, "died": FAILED, "censored": CENSORED}


def ascents_of(study: Study, period: Period, fallback_hours: float) -> pd.DataFrame:
    """A row for each fish.

    `hours` and `entry_hours` run from its approach to its `outcome` and its `entry` (each PASSED,
    FAILED or CENSORED). A passage seen only from above came after `earliest_hours`.
    """
    whole, fish = study, study.fish
    if study.roles:
        _check_stations(study)
    if study.stated:
        _check_events(study)
    study = in_period(study, period)
    table = fish[["tag", "row", "year", "group", "release_km"]].assign(
        **dict.fromkeys(FLAGS, False)
    )
    table = table.assign(released=study.fish["released"], approached=np.nan, falls=0)
    if study.roles:
        table = _from_times(table, study, period, _end(whole, period), fallback_hours)
        if period.end is not None:
            came = whole.first(whole.at([APPROACH, ENTRANCE, *PAST_THE_DAM]))
            late = (table["use"] == NEVER_APPROACHED) & np.isfinite(came) & (came > period.end)
            table.loc[late, "use"], table.loc[late, "approached"] = AFTER_END, came[late]
    else:
        timed = fish["fate"] != NEVER_APPROACHED
        outcome = fish["fate"].map(_OUTCOMES)
        # A failure at no stated time stays among the waiting fish throughout, which is as good.
        hours = fish["hours"].fillna(np.nan_to_num(fish["hours"].max())).where(timed)
        use = np.where(timed, TIMED, NEVER_APPROACHED)
        table = table.assign(use=use, outcome=outcome, hours=hours, earliest_hours=hours)
        table = table.assign(entry=None, entry_hours=np.nan)
    years = (pd.Series(as_times(table[name]).year) for name in ("approached", "released"))
    year = table["year"].fillna(next(years))
    # A fish that was tagged as a juvenile belongs to the year in which the others came.
    own = next(years).where(lambda released: released.isin(year.dropna()))
    year = year.fillna(own).fillna(year.mode().get(0, own.max()))
    return table.assign(year=year.fillna(pd.Series(as_times(table["released"]).year)))


def _check_stations(study: Study) -> None:
    if not study.stations(APPROACH):
        raise InputError(
            "no station or column shows when fish approached, which starts their clock.",
            remedy=Phrase(
                "Give {}. If that must be the fishway's entrance, the study says nothing of the "
                "fish that never found it.",
                Setting("station", "NAME=approach"),
            ),
        )
    if not study.stations(EXIT, ABOVE):
        raise InputError(
            "no station or column shows when fish passed.",
            remedy=Phrase(
                "Give {} or {}.", *(Setting("station", f"NAME={r}") for r in (EXIT, ABOVE))
            ),
        )
    if (untimed := study.seen["time"].isna() & study.at(OF_A_STATION)).any():
        raise InputError(
            f"row {study.seen['row'][untimed].min()} gives no time for a detection, and passage "
            "going up is judged by time.",
            remedy="Give the date and time of each.",
        )


def _check_events(study: Study) -> None:
    """A row that contradicts itself is a slip, and nothing shows which of its cells is right."""
    fish, fate = study.fish, study.fish["fate"].to_numpy()

    def when(*roles: str) -> np.ndarray:
        times = study.first(study.at(roles))
        return np.where(np.isfinite(times), times, np.nan)

    approached, entered, passed = when(APPROACH), when(ENTRANCE), when(EXIT, ABOVE)
    fell, again = when(FELL_BACK), when(RETURNED)
    released, ended, hours = (fish[name].to_numpy() for name in ("released", "ended", "hours"))
    came = np.fmin(approached, np.fmin(entered, passed))
    slips = {
        "passes before it approaches": passed < approached,
        "enters before it approaches": entered < approached,
        "passes before it enters": passed < entered,
        "is at the dam before it is released": came < released,
        "falls back before it has passed": np.isfinite(fell) & ~(passed <= fell),
        "returns before it has fallen back": np.isfinite(again) & ~(fell <= again),
        "ends before its last event": ended < np.fmax(approached, np.fmax(entered, passed)),
        "has a time at the dam, but never approached": (fate == NEVER_APPROACHED)
        & np.isfinite(np.fmin(came, hours)),
        "has passed, but at no time": (fate == "passed") & np.isnan(np.fmin(passed, hours)),
        "has a time of passing, but another fate": np.isin(fate, ["left", "died", "censored"])
        & np.isfinite(passed)
        & ~(np.fmin(ended, fell) >= passed),
        "ends with no fate, so it may have left or been censored": (fate == "")
        & (np.isfinite(ended) & np.isfinite(came) & np.isnan(passed) | (not study.roles)),
        "is censored at no time": (fate == "censored") & np.isnan(hours) & (not study.roles),
        "has a negative time": hours < 0,
    }
    for slip, which in slips.items():
        if which.any():
            rows, tag = fish["row"][which].tolist(), fish["tag"][which].iloc[0]
            more = f" So does the fish in {rows_named(rows[1:])}." if rows[1:] else ""
            fact = f"row {rows[0]}: fish {tag!r} {slip}.{more}"
            raise InputError(fact, remedy="Correct the row's times or its fate.")


def _end(study: Study, period: Period) -> float:
    times = np.concatenate([study.seen["time"], study.fish["ended"]])
    return float(np.nanmax(times, initial=0)) if period.end is None else period.end


def _from_times(
    table: pd.DataFrame, study: Study, period: Period, end: float, fallback_hours: float
) -> pd.DataFrame:
    approached, entered, exited, above = (
        study.first(study.at([role])) for role in (APPROACH, ENTRANCE, EXIT, ABOVE)
    )
    passed = np.minimum(exited, above)
    start = np.minimum(approached, np.minimum(entered, passed))
    use = np.where(np.isfinite(approached) & (approached <= passed), TIMED, MISSED_APPROACH)
    use = np.where(np.isfinite(start), use, NEVER_APPROACHED).astype(object)
    blind = np.full(len(start), np.inf)
    for outage in period.outages:
        if (role := role_in(outage, study)) in (APPROACH, *PAST_THE_DAM):
            use[(outage.start <= start) & (start <= outage.end)] = IN_OUTAGE
        if role in PAST_THE_DAM:
            blind = np.where(start < outage.start, np.minimum(blind, outage.start), blind)
    if period.start is not None:
        use[start < period.start] = BEFORE_START
    timed, fate = use == TIMED, study.fish["fate"].to_numpy()

    # It has left for good if it is next seen below, and never again at the dam.
    last_at_dam = study.last(study.at([APPROACH, ENTRANCE]))
    left = study.first(study.at([BELOW]) & ~study.before(last_at_dam + 1))
    ended = np.nan_to_num(study.fish["ended"], nan=np.inf, posinf=np.inf)
    failed = np.isin(fate, ["left", "died"])
    left = np.where(failed, np.where(np.isfinite(ended), ended, np.minimum(left, end)), left)
    lost = np.minimum(study.first(study.seen["removed"].to_numpy(bool)), ended)
    stop = np.minimum(np.where(failed, np.inf, lost), np.minimum(blind, end))
    left[np.isfinite(passed)] = np.inf
    outcome = np.select([passed <= stop, left <= stop], [PASSED, FAILED], CENSORED)
    until = np.minimum(np.minimum(passed, left), stop)
    went_in = np.minimum(entered, passed)
    short_of_it = study.last(study.at(SHORT_OF_THE_DAM) & study.before(passed))
    bounded = timed & (outcome == PASSED) & (above < exited) & bool(study.stations(EXIT))

    def hours(times: np.ndarray) -> np.ndarray:
        return np.where(timed, times - np.where(timed, start, 0), np.nan) / HOUR_S

    table = table.assign(
        approached=np.where(np.isfinite(start), start, np.nan),
        use=use,
        outcome=pd.Series(outcome).where(timed),
        hours=hours(until),
        earliest_hours=hours(np.where(bounded, np.maximum(short_of_it, start), until)),
        entry=pd.Series(np.where(went_in <= until, PASSED, outcome)).where(timed),
        entry_hours=hours(np.minimum(went_in, until)),
        missed_entrance=timed & (outcome == PASSED) & (passed < entered),
        missed_exit=bounded,
        clock_from_entrance=timed & (entered < approached),
        censored_by_outage=timed & (outcome == CENSORED) & (until == blind),
        censored_at_end=timed & (outcome == CENSORED) & (until == end) & (lost != end),
    )
    if not study.stations(ENTRANCE):
        table = table.assign(entry=None, entry_hours=np.nan, missed_entrance=False)
    counted = timed & (outcome == PASSED)
    descents = {name: n * counted for name, n in _descents(study, fallback_hours).items()}
    table = table.assign(**{name: n > 0 for name, n in descents.items()})
    table["falls"] = descents["fell_back"]
    study.notes.extend(_doubts(table, study, period, end, np.isfinite(approached)))
    return table


def _descents(study: Study, fallback_hours: float) -> dict[str, np.ndarray]:
    """Counts by fish. One that goes down soon has fallen back, but later it may have spawned."""
    seen = study.seen.assign(above=study.at(PAST_THE_DAM), stated=study.at([FELL_BACK]))
    seen = seen.assign(rank=seen["above"] + 2 * seen["stated"] + 2 * study.at([RETURNED]))
    seen = seen[study.at(OF_A_STATION)].sort_values(["fish", "time", "rank"])
    same_fish = seen["fish"].diff() == 0
    crossings = seen[seen["above"] != (seen["above"].shift(fill_value=False) & same_fish)]
    soon = crossings["time"].diff() <= fallback_hours * HOUR_S
    down, fell = ~crossings["above"], ~crossings["above"] & (soon | crossings["stated"])
    last = ~crossings["fish"].duplicated(keep="last")
    kinds = {"fell_back": fell, "never_returned": fell & last, "went_down_later": down & ~fell}
    if (slow := fell & ~soon).any():
        rows = rows_named(sorted(set(crossings["row"][slow])))
        fact = (
            f"In {rows} a fish is said to fall back more than {fallback_hours:g} hours after it "
            "passed. That counts as fallback, because the file says so."
        )
        risk = "If it had spawned, fallback is overstated."
        study.notes.append(Note(fact, risk, "For such a fish, leave the cell blank."))
    return {
        name: np.bincount(crossings["fish"][which], minlength=len(study.fish))
        for name, which in kinds.items()
    }


def _doubts(
    table: pd.DataFrame, study: Study, period: Period, end: float, seen_below: np.ndarray
) -> list[Note]:
    notes = []
    first, last = study.seen["time"].min(), max(study.seen["time"].max(), end)
    for outage in period.outages:
        why = None
        if outage.end < first or outage.start > last:
            why = "it lies outside the times in the file"
        elif role_in(outage, study) not in (APPROACH, *PAST_THE_DAM):
            why = "its station shows neither approach nor passage"
        if why:
            fact = f"The outage from {in_words(outage.start)} changed nothing, since {why}."
            notes.append(Note(fact, "If its dates or station are wrong, passage may be too low."))
    if (backwards := (table["use"] == MISSED_APPROACH) & seen_below).any():
        notes.append(
            Note(
                f"In {rows_named(table['row'][backwards].tolist())} a fish is seen past the dam "
                "before it is seen to approach. It was taken to have been missed on its approach.",
                "If the stations' roles or clocks are wrong, so is the result.",
            )
        )
    if waiting := int(table["censored_at_end"].sum()):
        fact = (
            f"{waiting:,} fish had not been seen to pass or to leave when the study ended, on "
            f"{in_words(end)}. They count as waiting until then."
        )
        if period.end is None:
            fact += " That end is only the last time in the file."
        remedy = Phrase("If the receivers ran longer, give {}.", Setting("end", "DATE"))
        risk = "If the run was not over, more may have passed in the end."
        notes.append(Note(fact, risk, remedy if period.end is None else ""))
    late = (table["outcome"] == PASSED) & (table["hours"] * HOUR_S > LONGEST_SEASON_S)
    if late.any():
        notes.append(
            Note(
                f"In {rows_named(table['row'][late].tolist())} a fish passes more than 180 days "
                "after it first approached.",
                "Its detections may be of two migrations.",
                Phrase("Give {} and {}.", Setting("start", "DATE"), Setting("end", "DATE")),
            )
        )
    times = study.seen["time"][study.at([APPROACH, EXIT, ABOVE])]
    if len(times) > 1 and not (times % (24 * HOUR_S)).any():
        fact = "The file gives dates with no times of day."
        notes.append(Note(fact, "A fish that counts as in time may have been most of a day late."))
    return notes
