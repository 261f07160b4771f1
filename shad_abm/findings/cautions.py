"""The notes of a whole study: each once, with the cases that it is true of."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from shad_abm.common.plain import counted, listed
from shad_abm.experiment.controls import FEWEST_REPLICATES
from shad_abm.experiment.replicates import Study
from shad_abm.findings import labels
from shad_abm.findings.notes import notes, replaced_rates
from shad_abm.scenario.layers import replaced_in

_MOST_ALIKE = 3


class Cautions(NamedTuple):
    lead: list[str]  # what goes above the result
    notes: list[str]


def cautions_of(
    cases: Iterable[Study], which: Callable[[Sequence[int]], str] = lambda _: "In some cases"
) -> Cautions:
    """What `run` would say of each case. `which` words the numbers of those that a note is for."""
    lead, told, count = defaultdict(list), defaultdict(list), 0
    for count, study in enumerate(cases, 1):
        for sentence in replaced_rates(study.request):
            lead[sentence].append(count - 1)
        for sentence in dict.fromkeys(notes(study.river, study.settings)):
            if not sentence.startswith("Removed: "):  # The case's own label says so.
                told[sentence].append(count - 1)
    return Cautions(*(_each_once(said, count, which) for said in (lead, told)))


def _each_once(
    said: dict[str, list[int]], count: int, which: Callable[[Sequence[int]], str]
) -> list[str]:
    alike = defaultdict(list)
    for sentence in said:
        alike[re.sub(r"\d[\d.,e+-]*", "#", sentence)].append(sentence)
    found = []
    for group in alike.values():
        if len(group) > _MOST_ALIKE:  # They differ only in their figures.
            found.append(f"{which(said[group[0]])}: {group[0]}")
            found.append(f"{which(said[group[-1]])}: {group[-1]} The like holds at other values.")
            continue
        found += [s if len(said[s]) == count else f"{which(said[s])}: {s}" for s in group]
    return found


def held_fixed(study: Study, varied: Collection[str] = ()) -> list[str]:
    """What every case shares, and what ends the varying early."""
    fixed = labels.described(study.river, study.settings, varied)
    found = [f"Held fixed: {fixed}. All else is at the river's defaults. Seed {study.seed}."]
    for label in varied:
        what = labels.capitalized(labels.varied_noun(study.river, study.settings, label))
        name, _, place = label.partition(".")
        if year := replaced_in(study.settings, label):
            year = study.settings.calendar(year)
            found.append(f"{what} is varied only until year {year}, when a change replaces it.")
        if name == "remove":
            found.append("Where a dam is removed, nothing that was set for it applies.")
        values = getattr(study.settings, name)
        if (
            name in labels.STANDARDS
            and not place
            and (own := set(values) & {*study.river.barriers})
        ):
            dams = listed(study.river.barriers[id_].name for id_ in values if id_ in own)
            found.append(f"{what} is varied for all dams but those that are set by name: {dams}.")
    return found


CORRECTED_NOTE = (
    "Means are corrected for how far the replicates' years were better or worse than average "
    "(control variates), so they differ a little from the plain means of a single projection."
)


def paired_note(study: Study, alike: bool = True, corrected: bool = True) -> str:
    """`alike` is whether every case had all of the study's replicates."""
    same = f"the same {counted(study.replicates, 'replicate')} of" if alike else "the same"
    adjusted = f" {CORRECTED_NOTE}" * (corrected and study.replicates >= FEWEST_REPLICATES)
    left_out = "error in the model and its parameters."
    if study.settings.fit is not None:
        left_out = "error in the model. A mean is over the fit's draws, which may differ widely."
    return (
        f"Every case was run on {same} random numbers, so good and bad years fall alike in each."
        f"{adjusted} Intervals are 95% confidence intervals for the simulation's own noise. They "
        f"leave out {left_out}"
    )
