"""The notes of a whole study: each once, with the cases that it is true of."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from shad_abm.common.notes import Gravity, Note, caution, gravest_first
from shad_abm.common.plain import counted, listed
from shad_abm.experiment.controls import FEWEST_REPLICATES
from shad_abm.experiment.replicates import Study
from shad_abm.findings import labels
from shad_abm.findings.fit_notes import changed_since_fit
from shad_abm.findings.multiplier_notes import multiplier_notes
from shad_abm.findings.notes import REMOVED, notes, replaced_rates
from shad_abm.scenario.layers import replaced_by_trigger, replaced_in
from shad_abm.scenario.relative import parted
from shad_abm.scenario.settings import Settings

_MOST_ALIKE = 3


class Cautions(NamedTuple):
    lead: list[str]  # what goes above the result
    notes: list[str]


def cautions_of(
    cases: Iterable[Study], which: Callable[[Sequence[int]], str] = lambda _: "In some cases"
) -> Cautions:
    """What `run` would say of each case. `which` words the numbers of those that a note is for."""
    told, count = defaultdict(list), 0
    for count, study in enumerate(cases, 1):
        for note in dict.fromkeys(
            [
                *replaced_rates(study.request),
                *changed_since_fit(study.request),
                *multiplier_notes(study.request),
                *notes(study.river, study.settings),
            ]
        ):
            if note.about != REMOVED:  # The case's own label says so.
                told[note].append(count - 1)
    found = gravest_first(_each_once(told, count, which))
    lead: list[str] = [note for note in found if note.gravity is Gravity.GRAVE]
    return Cautions(lead, [note for note in found if note not in lead])


def _each_once(
    said: dict[Note, list[int]], count: int, which: Callable[[Sequence[int]], str]
) -> Iterator[Note]:
    alike = defaultdict(list)
    for note in said:
        alike[note.about or note].append(note)
    for group in alike.values():
        # What is true of every case is said, however many notes are like it.
        yield from (note for note in group if len(said[note]) == count)
        some = [note.led_by(which(said[note])) for note in group if len(said[note]) < count]
        if len(some) > _MOST_ALIKE:
            last, part = some[-1], "risk" if some[-1].risk else "fact"
            like = getattr(last, part) + " The like holds at other values."
            some = [some[0], last.but(**{part: like})]
        yield from some


def held_fixed(study: Study, varied: Collection[str] = ()) -> list[str]:
    """What every case shares, and what ends the varying early."""
    fixed = labels.described(study.river, study.settings, varied)
    found = [f"Held fixed: {fixed}. All else is at the river's defaults. Seed {study.seed}."]
    for label in varied:
        what = labels.capitalized(labels.varied_noun(study.river, study.settings, label))
        name, _, place = label.partition(".")
        if year := replaced_in(study.settings, label):
            moved = name in parted(Settings, dict(study.settings.changes)[year])[1]
            year, verb = study.settings.calendar(year), "multiplies" if moved else "replaces"
            until = f"varied {'as it stands' if moved else 'only'} until year {year}"
            found.append(caution(f"{what} is {until}, when a change {verb} it."))
        if replaced_by_trigger(study.settings, label):
            found.append(caution(f"{what} is varied only until a trigger replaces it."))
        if name == "remove":
            found.append("Where a dam is removed, nothing that was set for it applies.")
        values = getattr(study.settings, name)
        if (
            name in labels.STANDARDS
            and not place
            and (own := set(values) & {*study.river.barriers})
        ):
            dams = listed(study.river.barriers[id_].name for id_ in values if id_ in own)
            found.append(
                caution(f"{what} is varied for all dams but those that are set by name: {dams}.")
            )
    return found


CORRECTED_NOTE = (
    "Means are corrected for how far the replicates' years were better or worse than average "
    "(control variates), so they differ a little from the plain means of a single projection."
)


def paired_note(study: Study, alike: bool = True, corrected: bool = True) -> Note:
    """`alike` is whether every case had all of the study's replicates."""
    same = f"the same {counted(study.replicates, 'replicate')} of" if alike else "the same"
    adjusted = f" {CORRECTED_NOTE}" * (corrected and study.replicates >= FEWEST_REPLICATES)
    left_out = "error in the model and its parameters."
    if study.settings.fit is not None:
        left_out = (
            "error in the model. A mean is over the fit's draws, which may differ widely. A few "
            "large runs can lift it far above the median, so it is not the likely run."
        )
    return Note(
        f"Every case was run on {same} random numbers, so good and bad years fall alike in each."
        f"{adjusted} Intervals are 95% confidence intervals for the simulation's own noise.",
        f"They leave out {left_out}",
    )
