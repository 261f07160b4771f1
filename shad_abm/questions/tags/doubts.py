"""What a reader must be told of a study of fish going up."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.questions.tags.words import Asked
from shad_abm.tagging.ascents import NEVER_APPROACHED
from shad_abm.tagging.estimates import mean_of
from shad_abm.tagging.evaluation import Evaluated
from shad_abm.tagging.incidence import CENSORED
from shad_abm.tagging.study import as_times, in_words
from shad_abm.tagging.upstream import Upstream
from shad_abm.tagging.verdict import MET


def knows_released(found: Evaluated, up: Upstream) -> bool:
    """A file in which every fish approached, with no release, may well leave the others out."""
    shows_others = (up.fish["use"] == NEVER_APPROACHED).any() or up.fish["released"].notna().any()
    return found.released_given or (all(s.lists_unseen for s in found.studies) and shows_others)


def silence_notes(up: Upstream) -> list[Note]:
    if not (silence := up.silence()):
        return []
    dates = " to ".join(f"{time:%Y-%m-%d}" for time in as_times(pd.Series(silence[:2])))
    return [
        Note(
            f"No fish was seen to pass from {in_words(silence.start)} to {in_words(silence.end)}, "
            f"though {silence.fish:,} arrived. That is too many for chance.",
            "If a receiver was dead then, passage is understated. If the fishway was shut or "
            "failing, the result stands.",
            Phrase("For a dead receiver, give its dates, as in {}.", Setting("outage", dates)),
            Gravity.GRAVE,
        )
    ]


def _about_censoring(
    up: Upstream, asked: Asked, counts: Mapping[str, int], parts: Sequence[Upstream]
) -> Iterator[Note]:
    if not (lost := counts["censored_in_time"]):
        return
    fact = f"{lost:,} of the {counts['timed']:,} fish were censored before the time allowed was up."
    longest = up.timed[up.timed["hours"] == up.timed["hours"].max()]
    if ((longest["hours"] < up.hours) & (longest["outcome"] == CENSORED)).any():
        yield Note(
            f"{fact} No fish was watched for all of that time, so the last of them are credited "
            "with no passage.",
            "The estimate is only the share that had passed when the watch ended.",
            Phrase("Give each fish's fate, or the study's true end as {}.", Setting("end", "DATE")),
            Gravity.GRAVE,
        )
        return
    net, rule = asked.net_of_fallback, asked.rule
    worst = [part.in_time_if_lost_fish_failed(net) for part in parts]
    met = rule and rule.judge([part.in_time(net) for part in parts]).verdict == MET
    turns = bool(rule and met and rule.judge(worst).verdict != MET)
    if turns or lost > counts["timed"] / 10:
        yield Note(
            f"{fact} They are taken to have passed as the others did.",
            f"If they had in fact left or died, {asked.share(mean_of(worst).share)} passed in time"
            + (", and the study would not show that the standard was met." if turns else "."),
            gravity=Gravity.GRAVE if turns and lost > counts["timed"] / 10 else Gravity.CAUTION,
        )


def passage_notes(
    found: Evaluated, up: Upstream, asked: Asked, parts: Sequence[Upstream]
) -> Iterator[Note]:
    counts = up.counts()
    yield from silence_notes(up)
    yield from _about_censoring(up, asked, counts, parts)
    if not asked.hours_given:
        remedy = Phrase("Give another with {}.", Setting("hours"))
        yield Note(f"The time allowed was taken to be {up.hours:g} hours.", remedy=remedy)
    if counts["perhaps_in_time"]:
        best = mean_of([part.in_time_at_best(asked.net_of_fallback) for part in parts])
        yield Note(
            f"{counts['perhaps_in_time']:,} fish that were missed at the exit count as late, but "
            "may have passed in time.",
            f"If all of them did, {asked.share(best.share)} passed in time.",
        )
    if counts["missed_approach"]:
        many = counts["missed_approach"] > counts["timed"] / 4
        yield Note(
            f"{counts['missed_approach']:,} fish reached the fishway or passed without being seen "
            "to approach. They are left out, since any that were missed and failed are unknown.",
            "If the approach station misses the quickest fish, passage is understated." * many,
        )
    passed = counts["passed_in_time"] + counts["passed_late"]
    if up.eventual().share > passed / counts["timed"] + 0.15:
        yield Note(
            f"Only {passed:,} of the {counts['timed']:,} fish were seen to pass. The share that "
            "ever passed is higher, since censored fish are credited with what later ones did.",
            "It may rest on a few late fish.",
        )
    if not knows_released(found, up):
        yield Note(
            "The file seems to list only fish that were detected, or that approached.",
            "The share that approached is of those, and may overstate that of the fish released.",
            Phrase("Give {}, the number that were released.", Setting("released", "N")),
        )
