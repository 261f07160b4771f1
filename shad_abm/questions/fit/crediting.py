"""Crediting each tagging study to its dam as it was in the study's year."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import listed, percent, significant
from shad_abm.experiment.replicates import Study
from shad_abm.fitting.swimming import Journey, swim_of
from shad_abm.fitting.tagging import (
    EVENTUAL,
    ON_TIME,
    PASSAGE,
    Swim,
    Tagged,
    Tagging,
    as_parameters,
)
from shad_abm.fitting.unknowns import passage_prior
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import Distribution, as_written, mean_of
from shad_abm.questions.fit.tagged import CONFIDENCE, Measured
from shad_abm.questions.tags.doubts import silence_notes
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import periods
from shad_abm.scenario.relative import parted
from shad_abm.scenario.settings import Settings
from shad_abm.tagging.ascents import NEVER_APPROACHED
from shad_abm.tagging.downstream import Downstream
from shad_abm.tagging.estimates import Estimate
from shad_abm.tagging.upstream import Upstream

_FAR_FUTURE = 10_000  # A study may come after the fit's last year, and so may a change.
_GOING_UP = ("upstream", "eventual_passage")


def credit(
    study: Study, measured: Sequence[Measured], swims: bool, fitted_dams: Iterable[str] = ()
) -> tuple[Tagging, list[Note]]:
    """`swims` says whether the fit estimates how far fish swim.

    Args:
        fitted_dams: Those whose passage is an unknown even without a study.
    """
    books = _Books(study, swims)
    for each in measured:
        books.enter(each)
    for id_ in dict.fromkeys(fitted_dams):
        books.unstudied(study.river.barriers[id_])
    fitted = as_parameters(dict.fromkeys(books.priors, 1.0))
    stated = {name: value for name, value in books.settings.items() if name not in fitted}
    tagging = Tagging(tuple(books.tallies), tuple(books.swims), books.priors, stated)
    return tagging, books.notes


@dataclass
class _Books:
    study: Study
    fits_swimming: bool
    tallies: list[Tagged] = field(default_factory=list)
    swims: list[Swim] = field(default_factory=list)
    priors: dict[str, Distribution | float] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def __post_init__(self) -> None:
        settings = self.study.settings
        self._always = settings.model_copy(update={"years": _FAR_FUTURE})
        self._periods = [
            (settings.calendar(y), s) for y, s in periods(self.study.river, self._always)
        ]

    def _in(self, year: int | None) -> Settings:
        """With no year, the settings beneath every change."""
        begun = (then for first, then in reversed(self._periods) if first <= (year or 0))
        return next(begun, self._always)

    def _changes(self, dam: Barrier, names: Sequence[str]) -> dict[int, set[str]]:
        """The years in which a change sets any of these at the dam, and which it sets."""
        found = {}
        for year, values in self._always.changes:
            then = self._in(self._always.calendar(year))
            hit = {
                name
                for name in names
                if dam.id in values.get(name, ())
                or (ALL in values.get(name, ()) and then.covers(name, dam))
            }
            if hit:
                found[self._always.calendar(year)] = hit
        return found

    def enter(self, each: Measured) -> None:
        dam, result = each.dam, each.result
        of_survival = ("downstream", each.survival, "turbines")
        if dam.id in self._in(each.year).remove and each.year is not None:
            raise InputError(
                f"the study of {each.year} is of {dam.name}, which this fit has removed by then.",
                remedy="Check the study's dam and year.",
            )
        if isinstance(result, Downstream):
            self._survival(each, result, self._changes(dam, of_survival))
            return
        then = self._in(each.year)
        daily = then.timing_rule != "once"
        has_eventual = then.value_at("eventual_passage", dam) is not None
        if isinstance(result, tuple) and daily and not has_eventual:
            raise InputError(
                f"tagged: the share that passed {dam.name} is of a whole season, and passage here "
                "is a daily chance.",
                remedy=Phrase(
                    "Add {}, or give {}.",
                    Setting("timing_rule", "once"),
                    Setting(f"eventual_passage.{dam.id}"),
                ),
            )
        timed = daily or has_eventual
        changes = self._changes(dam, (*_GOING_UP, *["hours"] * timed))
        self._passage(each, changes, timed)
        if isinstance(result, Upstream):
            self._journeys(each, result)

    def unstudied(self, dam: Barrier) -> None:
        """Counts tell how many fish pass, and next to nothing of how soon."""
        first, changes = self._always, self._changes(dam, _GOING_UP)
        if EVENTUAL + dam.id in self.priors:
            return
        if (eventual := first.fishway_at(dam).get("eventual_passage")) is None:
            self._check_keeps_its_rule(dam, changes)
            return
        for year, values in first.changes:
            moved = parted(Settings, values)[1]
            if any({dam.id, ALL} & set(moved.get(name, ())) for name in _GOING_UP):
                raise InputError(
                    f"changes: in {first.calendar(year)}, passage at {dam.name} is multiplied, "
                    "which a fit cannot follow at a dam with an eventual passage.",
                    remedy="Give the new shares as numbers.",
                )
        on_time = min(mean_of(first.value_at("upstream", dam)) / (mean_of(eventual) or 1), 1.0)
        self.priors |= {EVENTUAL + dam.id: passage_prior(eventual), ON_TIME + dam.id: on_time}
        self._ends_with(dam, None, _GOING_UP, changes)
        self.notes.append(
            Note(
                f"Counts inform the share of fish that ever pass {dam.name}, but not how soon. "
                f"Unless you fix it otherwise, {percent(on_time)} of those are on time, as given.",
                remedy=Phrase("To fit delay too, give a study with {}.", Setting("tags")),
            )
        )

    def _check_keeps_its_rule(self, dam: Barrier, changes: dict[int, set[str]]) -> None:
        year = min(changes, default=None)
        if (
            year
            and "upstream" not in changes[year]
            and self._in(year).fishway_at(dam).get("eventual_passage")
        ):
            raise InputError(
                f"changes: {dam.name} gains an eventual passage in {year}, and the passage that "
                "is fitted before then would mean something else beside it.",
                remedy=Phrase("Give {} in that change too.", Setting(f"upstream.{dam.id}")),
            )

    def _era(self, each: Measured, changes: dict[int, set[str]]) -> tuple[str, str] | None:
        """What names the dam as it was then, in an unknown's name and in words."""
        dam, year, first = each.dam, each.year, self.study.settings.first_year
        since = max((y for y in changes if y <= (year or 0)), default=None)
        until = min((y for y in changes if y > (since or 0)), default=None)
        if year is None and changes:
            dated = "tags_option.year" if each.source else f"tagged.{dam.id}"
            example = "YEAR" if each.source else "{}/{}@YEAR".format(*each.result)  # type: ignore[misc]
            self.notes.append(
                Note(
                    f"The tagging study at {dam.name} has no year, and that dam changed in "
                    f"{listed(map(str, changes))}. It was credited to the dam as it was before "
                    f"{until}.",
                    "If the study came later, the earlier dam has been given the later one's rate, "
                    "and the effect of the change is lost.",
                    Phrase("Give its year, as in {}.", Setting(dated, example)),
                    Gravity.GRAVE,
                )
            )
        elif year is not None and year < first:
            fact = f"The study of {year} at {dam.name} comes before the fit's first year, {first}."
            if until == first:
                self.notes.append(Note(fact, "The dam changes in that year, so it was not used."))
                return None
            self.notes.append(Note(fact, "It was used as if the dam had not changed between."))
        words = [f"from {since}"] * bool(since) + [f"before {until}"] * bool(until)
        return dam.id + f"@{since}" * bool(since), f"{dam.name} {' and '.join(words)}".strip()

    def _tally(self, each: Measured, name: str, tally: tuple[float, float], given: Any) -> None:
        self.priors.setdefault(name, passage_prior(given))
        self.tallies.append(Tagged(name, *tally, each.year))

    def _ends_with(
        self, dam: Barrier, since: int | None, names: Sequence[str], changes: dict[int, set[str]]
    ) -> None:
        """After the dam's next change, what that change does not set is as the user has it."""
        for year, hit in changes.items():
            for name in (name for name in names if year > (since or 0) and name not in hit):
                value = self._in(year).value_at(name, dam)
                if "turbines" not in hit:
                    written = "none" if value is None else as_written(value)
                    self.settings[f"{name}.{dam.id}@{year}"] = written

    def _passage(self, each: Measured, changes: dict[int, set[str]], timed: bool) -> None:
        if (era := self._era(each, changes)) is None:
            return
        (place, the_dam), dam, then, result = era, each.dam, self._in(each.year), each.result
        in_time, eventual = (then.value_at(name, dam) for name in _GOING_UP)
        when = f"In {each.year}, " if each.year else ""
        if isinstance(result, Upstream):
            result = replace(result, hours=mean_of(then.value_at("hours", dam)))
            ever, soon = (f(each.net_of_fallback) for f in (result.eventual, result.in_time))
            passed, fish = _worth(ever)
            said = (
                f"{when}{percent(ever.share)} of the {len(result.timed):,} tagged fish in "
                f"{each.source} passed {dam.name}, and {percent(soon.share)} within "
                f"{result.hours:g} hours."
            )
            for note in silence_notes(result):
                self.notes.append(
                    note.renamed({"outage": "tags_option.outage"}).led_by(each.source)
                )
            self.notes += self._unheld(each, result, then, timed)
        else:
            assert isinstance(result, tuple)
            passed, fish = result
            said = f"{when}{passed} of {fish} tagged fish passed {dam.name}."
        self.notes.append(Note(said + f" That informs {the_dam}." * bool(changes and each.year)))
        if not timed:
            self._tally(each, PASSAGE + place, (passed, fish), in_time)
            return
        self._tally(each, EVENTUAL + place, (passed, fish), 1.0 if eventual is None else eventual)
        ratio = min(mean_of(in_time) / (mean_of(eventual) or 1), 1) if eventual is not None else 1.0
        self.priors.setdefault(ON_TIME + place, passage_prior(ratio))
        if isinstance(result, Upstream) and passed:
            self._tally(each, ON_TIME + place, (passed * soon.share / ever.share, passed), ratio)
        self._ends_with(dam, each.year, _GOING_UP, changes)

    def _unheld(self, each: Measured, result: Upstream, then: Settings, timed: bool) -> list[Note]:
        """What the study shows, and this fit takes otherwise or not at all."""
        dam, notes = each.dam, []
        eventual = Setting(f"eventual_passage.{dam.id}")
        if not timed:
            fact = (
                f"Under the timing rule “once”, every fish that passes {dam.name} is on time. So "
                "the fit uses the share that ever passed, and not the study's delays."
            )
            notes.append(
                Note(fact, remedy=Phrase("To fit both, give a first guess as {}.", eventual))
            )
        elif then.value_at("eventual_passage", dam) is None:
            fact = (
                f"As studied, {dam.name} does not follow the river's timing rule. It has the "
                "study's passage in time and its eventual passage, and the other fish give up."
            )
            notes.append(Note(fact))
        if any(name.startswith(("fishway_", "attraction_")) for name in then.fishway_at(dam)):
            notes.append(
                Note(
                    f"A study includes its season's closures, but was taken to be of the days on "
                    f"which {dam.name} is open.",
                    "If the fishway was shut or crowded while tagged fish waited, that loss is "
                    "counted twice.",
                )
            )
        if (fell := result.counts()["never_returned"]) and not each.net_of_fallback:
            fact = f"{fell:,} tagged fish fell back from {dam.name} for good, and count as passed."
            remedy = Phrase(
                "Give {} to count them as failures.", Setting("tags_option.net_of_fallback", "yes")
            )
            notes.append(Note(fact, remedy=remedy))
        return notes

    def _survival(self, each: Measured, result: Downstream, changes: dict[int, set[str]]) -> None:
        dam, then, survival = each.dam, self._in(each.year), result.dam()
        if survival is None or then.has_works(dam):
            why = "its works decide that" if survival else "that year's fish give no estimate"
            fact = f"{each.source} was not used for survival at {dam.name}, because {why}."
            self.notes.append(Note(fact, gravity=Gravity.CAUTION))
        elif era := self._era(each, changes):
            given = then.value_at(each.survival, dam)
            self._tally(each, f"{each.survival}.{era[0]}", _worth(survival), given)
            self._ends_with(dam, each.year, [each.survival], changes)
            whose = "juveniles" if each.survival != "downstream" else "adults"
            if whose == "adults" and not then.applies("juvenile_downstream", dam):
                whose += " and juveniles"
            self.notes.append(
                Note(
                    f"{f'In {each.year}, ' if each.year else ''}{percent(survival.share)} of the "
                    f"{result.fish:,} tagged fish in {each.source} survived going down. That is "
                    f"taken as the survival of {whose} at {era[1]}.",
                    "" if result.control else "With no control, it includes deaths in the river.",
                    Phrase(
                        "For juveniles alone, give {}.", Setting("tags_option.stage", "juveniles")
                    )
                    * (whose != "juveniles"),
                )
            )

    def _journeys(self, each: Measured, result: Upstream) -> None:
        dam, then, travel = each.dam, self._in(each.year), result.travel_hours()
        places = result.fish.groupby("release_km")
        for km, fish in places:
            between = [
                other.name
                for other in self.study.river.barriers.values()
                if km <= other.km < dam.km
                and other.channel == dam.channel
                and then.holds_fish(other)
            ]
            why = None
            if not self.fits_swimming:
                why = "this fit does not estimate it"
            elif km >= dam.km - 1:
                why = f"that is not a swim below {dam.name}, at km {dam.km}"
            elif between:
                why = f"they had to pass {listed(between)}"
            released = f"The fish that were released at km {km:g}"
            if why:
                self.notes.append(
                    Note(f"{released} say nothing of how far fish swim, since {why}.")
                )
                continue
            hours = travel[travel.index.isin(fish.index)].to_numpy()
            reached = int((fish["use"] != NEVER_APPROACHED).sum())
            count = len(fish) + result.unlisted * (len(places) == 1)
            journey = Journey(km, dam.km, count, reached, hours)
            self.swims.append(swim_of(self.study.river, then, journey, each.year))
            took = f", in a median of {significant(np.median(hours))} hours" if hours.size else ""
            said = f"Of {count:,} fish released at km {km:g}, {reached:,} reached {dam.name}{took}."
            self.notes.append(Note(f"{said} That informs how far fish swim."))


def _worth(estimate: Estimate) -> tuple[float, float]:
    """So many of so many fish, each with a known fate, which would tell as much."""
    fish = estimate.worth_in_fish(CONFIDENCE)
    return min(estimate.share, 1) * fish, fish
