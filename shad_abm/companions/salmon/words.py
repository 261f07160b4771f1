"""What was asked of the salmon model, and the words that its answers share."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from shad_abm.common.plain import counted, percent, setting
from shad_abm.common.progress import progress_bar
from shad_abm.companions.salmon.cases import Case, default_case
from shad_abm.companions.salmon.projection import BUDGET_SMOLTS, Projected, project
from shad_abm.companions.salmon.watershed import Watershed
from shad_abm.findings.findings import Shown
from shad_abm.parameters.values import mean_of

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


def area_name(area: str) -> str:
    return area[:1].upper() + area[1:]


def departures(case: Case, usual: Case | None = None) -> list[str]:
    """The parameters that are not the watershed's own, in words."""
    own = (usual or default_case(case.watershed)).parameters.model_dump(mode="json")
    values = case.parameters.model_dump(mode="json")
    if not isinstance(values["stocking"], str):
        values["stocking"] = " and ".join(
            f"{smolts:,} in unit {unit}" + f" in generations {span}" * (span != "1-")
            for span, by_unit in values["stocking"].items()
            for unit, smolts in by_unit.items()
        )
    return [f"{name} = {setting(v) or 'none'}" for name, v in values.items() if v != own[name]]


def settings_table(job: Job) -> Shown:
    rows = [[label, "; ".join(departures(case)) or "none"] for label, case in job.cases.items()]
    return Shown("The cases", ["Case", "Departures from the watershed's defaults"], rows, 2)


def budget_table(job: Job, budgets: Mapping[str, Mapping[str, float]]) -> Shown:
    return Shown(
        f"Of {BUDGET_SMOLTS:,} smolts stocked in {job.watched}: deaths until they have left it. "
        "Each figure is a median, so a row need not sum exactly.",
        ["Case", "In the river", "In the impoundment", "At the dam", "Survive"],
        [[label, *(f"{n:,.0f}" for n in fates.values())] for label, fates in budgets.items()],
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
        f"Adults are spawning females, after broodstock is taken, times "
        f"{job.first.parameters.adults_per_female:g}. {_RELATIVE}",
        *assumed,
        *file.assumptions,
    ]
    watched = list(job.watershed.units).index(job.watershed.watched.id)
    if len(cases) > 1 and not any(case.stocked[:, watched].any() for case in cases):
        said.append(
            f"No smolts are stocked in {job.watched}, so few may start there. A small difference "
            "at its dam then shows that few fish meet the dam, and not that it is harmless."
        )
    if opened:
        said.append(
            f"Adults can pass {', '.join(opened)} here, which the watershed's own rates do not "
            "allow. The habitat above is then assumed to yield smolts, up to its cap."
        )
    if any(case.parameters.remove for case in cases):
        said.append("A removed dam also loses its impoundment and its latent mortality.")
    return list(filter(None, said))
