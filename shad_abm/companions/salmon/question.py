"""`salmon`: the Dam Impact Analysis for Atlantic salmon."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.common.names import match
from shad_abm.companions.salmon import analyses
from shad_abm.companions.salmon.cases import Case, cases_of, default_case, spelt
from shad_abm.companions.salmon.parameters import MULTIPLIERS
from shad_abm.companions.salmon.runs import side_by_side, single
from shad_abm.companions.salmon.shad import plan_with_shad
from shad_abm.companions.salmon.watershed import EXISTING, WatershedLike, load_watershed
from shad_abm.companions.salmon.words import LIMITS, MODIFIED, Job
from shad_abm.experiment.call import recorded
from shad_abm.experiment.manifest import companion_manifest
from shad_abm.findings.findings import Findings, saving
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.luck import as_seed
from shad_abm.questions.setup import Out

_REPLICATES, _AT_EACH_GRID_POINT = 10_000, 1_600  # The report ran 10,000, and 40,000 to a grid.
_MOST_REPLICATES, _MOST_GENERATIONS_IN_ALL = 100_000, 2_000_000
_TABLES = ("generations", "areas", "units", "ledger", "smolts", "differences", "grid", "standards")
_FIGURES = ("adults", "areas", "watched", "smolts", "grid", "standards")
_FILES = [*(f"{name}.csv" for name in _TABLES), *(f"{name}.png" for name in _FIGURES)]


@recorded
def salmon(
    *,
    scenario: str = EXISTING,
    increased_survival: bool = False,
    watershed: WatershedLike = None,
    with_shad: bool = False,
    standards: Sequence[str | Mapping[str, Any]] | None = None,
    shad: Mapping[str, Any] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    out: Out = None,
    overwrite: bool = False,
    progress: bool = False,
    **parameters: Any,
) -> Findings:
    """Project Atlantic salmon through a watershed's dams (Nieland & Sheehan 2020).

    Args:
        scenario: The state of the dams, such as "existing" or "no-dams"; or one of the report's
            analyses, such as "weldon", which sets several side by side.
        increased_survival: Multiply mean egg-to-smolt survival by 2.2 and marine by 1.8.
        watershed: A watershed file, or a dict with its keys. By default, the Penobscot.
        with_shad: Show what standards at the dams that they share do for shad and salmon.
        standards: Those standards, each as "95%/96%/48" or a dict of `upstream`, `downstream`
            and `hours`. Giving these or `shad` implies `with_shad`.
        shad: Arguments of `compare` for the shad, such as `{"replicates": 200, "years": 40}`.
        replicates: Runs of each case. By default 10,000, or 1,600 at each point of a grid.
        **parameters: Any of `shad-abm parameters salmon`, such as `stocking="none"` or
            `downstream={"weldon": 0.96}`.
    """
    place, seed = load_watershed(watershed), as_seed(seed)
    name = match("scenario", scenario, [EXISTING, *place.file.scenarios, *place.file.analyses])
    given = spelt({**parameters, "increased_survival": increased_survival})
    analysis = place.file.analyses.get(name)
    if analysis:
        cases = cases_of(place, name, given)
    else:
        named = default_case(place).in_scenario(name)
        case = named.under(given).checked()
        # A scenario's bare name must not head figures that are not that scenario's.
        cases = {name if case.parameters == named.parameters else name + MODIFIED: case}
    first = next(iter(cases.values()))
    usual = _AT_EACH_GRID_POINT if analysis and analysis.multipliers else _REPLICATES
    job = Job(name, cases, seed, _replicates(replicates, usual, first), progress)

    asked: dict[str, Any] = {"scenario": name}
    work: Callable[[], Findings]
    varied: Sequence[str] = ()
    if with_shad or standards is not None or shad is not None:
        if analysis:
            raise InputError(f"{name} is several cases, and the table with shad starts from one.")
        work, asked["with_shad"] = plan_with_shad(job, standards, shad)
        varied = ("upstream", "downstream")
    elif analysis is None:
        work = partial(single, job)
    elif analysis.multipliers:
        work, varied = analyses.plan_grid(job, analysis), MULTIPLIERS
    else:
        work = partial(analyses.smolts if analysis.smolts_only else side_by_side, job, analysis)
    with saving("salmon", out, overwrite, _FILES) as keep:
        return keep(work(), _manifest(job, asked, varied))


def _replicates(given: int | None, usual: int, case: Case) -> int:
    count = whole_in("replicates", usual if given is None else given, (2, _MOST_REPLICATES))
    if (in_all := count * case.parameters.generations) > _MOST_GENERATIONS_IN_ALL:
        raise InputError(
            f"replicates times generations is {in_all:,}, and the limit is "
            f"{_MOST_GENERATIONS_IN_ALL:,}. Lower one of them."
        )
    return count


def _manifest(job: Job, asked: dict[str, Any], varied: Sequence[str]) -> dict[str, Any]:
    written = {label: case.parameters.model_dump(mode="json") for label, case in job.cases.items()}
    first = next(iter(written.values()))
    differing = {name for each in written.values() for name in each if each[name] != first[name]}
    asked = asked | {"cases": written, "watershed": job.watershed.document()}
    limits = [*LIMITS, *job.watershed.file.sources]
    manifest = companion_manifest("salmon", job.first.parameters, job.seed, asked, limits)
    return manifest | {"replicates": job.replicates, "varied": sorted({*varied, *differing})}
