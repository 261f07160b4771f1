"""What was asked of the salmon model, and the words that its answers share."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from shad_abm.common.notes import Note, caution
from shad_abm.common.plain import counted, listed, percent
from shad_abm.common.progress import progress_bar
from shad_abm.companions.salmon.cases import Case, covers, default_case
from shad_abm.companions.salmon.parameters import BY_DAM, BY_UNIT
from shad_abm.companions.salmon.projection import BUDGET_SMOLTS, Projected, project
from shad_abm.companions.salmon.watershed import EXISTING, NO_STOCKING, Watershed
from shad_abm.findings.findings import Shown
from shad_abm.findings.labels import capitalized
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import mean_of
from shad_abm.parameters.words import departures

_RELATIVE = (
    "The model's authors meant it for comparing scenarios, and not for predicting numbers of fish."
)
LIMITS = (
    "These are projections of a model, not observations. The model is the Dam Impact Analysis of "
    "Nieland & Sheehan (2020), Northeast Fisheries Science Center Reference Document 19-16. On "
    "the Penobscot it was checked against that report's results, and not against counts of fish.",
    _RELATIVE,
    "Every salmon leaves as a two-year-old smolt and spawns once, after two winters at sea. Delay "
    "at dams and temperature have no effect.",
    "Fish are rounded to whole numbers at each step, so a group of only a few can vanish.",
    "Ranges reflect the randomness that the parameters and the watershed describe, and no other "
    "uncertainty.",
)
MODIFIED = ", modified"  # ends the label of a scenario that the user has changed
_WORTH_A_BAR = 30_000  # replicates in all


class Job(NamedTuple):
    scenario: str
    cases: Mapping[str, Case]
    seed: int
    replicates: int
    progress: bool

    @property
    def first(self) -> Case:
        return next(iter(self.cases.values()))

    @property
    def label(self) -> str:
        return next(iter(self.cases))

    @property
    def watershed(self) -> Watershed:
        return self.first.watershed

    @property
    def when(self) -> str:
        return f"generation {self.first.parameters.generations}"

    @property
    def watched(self) -> str:
        unit = self.watershed.watched
        return f"unit {unit.id}" + f" ({unit.name})" * (unit.name != unit.id)

    def named(self, label: str) -> str:
        """A case as people read it. Tables of data and JSON keys keep its label."""
        name = label.removesuffix(MODIFIED)
        if name != EXISTING and name not in self.watershed.file.scenarios:
            return label
        words = "existing dams" if name == EXISTING else _in_words(self.watershed, name)
        return capitalized(words) + label[len(name) :]

    def with_names(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(case=table["case"].map(self.named))

    def title(self, what: str) -> str:
        return f"{self.watershed.name} salmon: {what}"

    def about(self) -> dict[str, Any]:
        """The keys that start every summary."""
        return {
            "watershed": self.watershed.name,
            "scenario": self.scenario,
            "seed": self.seed,
            "replicates": self.replicates,
            "generations": self.first.parameters.generations,
            "watched_unit": self.watershed.watched.id,
        }

    def runs(self, cases: Iterable[Case]) -> Iterator[tuple[Case, Projected]]:
        """One at a time, so that only one case's replicates are in memory."""
        cases = list(cases)
        total = len(cases) * self.replicates
        with progress_bar("Salmon", total, self.progress and total > _WORTH_A_BAR) as advance:
            for case in cases:
                yield case, project(case, self.seed, self.replicates, advance)


def share(value: float | None) -> str:
    return "-" if value is None else percent(value)


def _in_words(watershed: Watershed, name: str) -> str:
    """A scenario's or a stocking plan's name: "below-milford" is "below Milford"."""
    dams = watershed.dams
    return " ".join(dams[word].name if word in dams else word for word in re.split("[-_]", name))


def _stocking(case: Case) -> str:
    plan = case.parameters.stocking
    if isinstance(plan, str):
        named = f"the stocking plan “{_in_words(case.watershed, plan)}”"
        return "no stocking" if plan == NO_STOCKING else named
    releases = (
        f"{smolts:,} smolts in unit {unit}" + f" in generations {span}" * (span != "1-")
        for span, by_unit in case.parameters.model_dump(mode="json")["stocking"].items()
        for unit, smolts in by_unit.items()
    )
    return f"stocking of {listed(releases) or 'no smolts'}"


def changes(case: Case) -> list[str]:
    """The parameters that are not the watershed's own, in words."""
    given, dams = case.parameters, case.watershed.dams

    def where(name: str, id_: str) -> str:
        return f"in unit {id_}" if name in BY_UNIT else f"at {dams[id_].name}"

    usual = default_case(case.watershed).parameters
    found = departures(given, usual, ("stocking",), where)
    for name in found.keys() & BY_DAM:
        own = getattr(given, name)
        beyond = [dam.name for dam in dams.values() if not covers(name, dam) and dam.id not in own]
        if ALL in own and beyond:
            found[name] += f" (not at {listed(beyond, 'or')})"
    if "generations" in found:
        found["generations"] = counted(given.generations, "generation")
    if "remove" in found:
        found["remove"] = f"{listed(dams[id_].name for id_ in given.remove) or 'no dam'} removed"
    return [*found.values(), *[_stocking(case)] * (given.stocking != usual.stocking)]


def settings_table(job: Job) -> Shown:
    rows = [[job.named(key), "; ".join(changes(case)) or "none"] for key, case in job.cases.items()]
    return Shown("The cases", ["Case", "Departures from the watershed's defaults"], rows, 2)


def budget_table(job: Job, budgets: Mapping[str, Mapping[str, float]]) -> Shown:
    return Shown(
        f"Of {BUDGET_SMOLTS:,} smolts stocked in {job.watched}: deaths until they have left it. "
        "Each figure is a median, so a row need not sum exactly.",
        ["Case", "In the river", "In the impoundment", "At the dam", "Survive"],
        [[job.named(key), *(f"{n:,.0f}" for n in own.values())] for key, own in budgets.items()],
    )


def notes(job: Job, projected: bool = True) -> list[str]:
    """The method, and each assumption that bears on these cases."""
    file, cases = job.watershed.file, job.cases.values()
    method = f"{counted(job.replicates, 'replicate')} of each case, seed {job.seed}."
    if len(cases) > 1:
        method += (
            " Cases share their luck. Your own settings hold wherever a case does not set its own."
        )
    if not projected:
        return [method]
    plans = {
        case.parameters.stocking for case in cases if isinstance(case.parameters.stocking, str)
    }
    assumed = [plan.assumption for name, plan in file.stocking.items() if name in plans]
    opened = [
        dam.name
        for dam in job.watershed.dams.values()
        if dam.upstream == 0 and any(mean_of(case.at_dam("upstream", dam)) for case in cases)
    ]
    said = [
        method,
        Note(
            f"Adults are spawning females, after broodstock is taken, times "
            f"{job.first.parameters.adults_per_female:g}.",
            _RELATIVE,
        ),
        *map(caution, filter(None, assumed)),
        *file.assumptions,
    ]
    watched = list(job.watershed.units).index(job.watershed.watched.id)
    if len(cases) > 1 and not any(case.stocked[:, watched].any() for case in cases):
        said.append(
            Note(
                f"No smolts are stocked in {job.watched}, so few may start there.",
                "A small difference at its dam then shows that few fish meet the dam, and not that "
                "it is harmless.",
            )
        )
    if opened:
        said.append(
            Note(
                f"Adults can pass {listed(opened)} here, which the watershed's own rates do not "
                "allow.",
                "The habitat above is then assumed to yield smolts, up to its cap.",
            )
        )
    if any(case.parameters.remove for case in cases):
        said.append("A removed dam also loses its impoundment and its latent mortality.")
    return list(filter(None, said))
