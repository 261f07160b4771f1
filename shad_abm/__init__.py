"""An agent-based model of American shad passage at dams (after Stich, Sheehan & Zydlewski 2019).

The names in `__all__`, here and in `shad_abm.visualization`, are the public interface. They load
on first use, so that the command's help need not wait for Mesa and numba.
"""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING, Any

from shad_abm.common.version import __version__ as __version__

if TYPE_CHECKING:
    from shad_abm.agents import Spawner
    from shad_abm.common.errors import InputError, InputWarning, WorkError
    from shad_abm.common.progress import watched
    from shad_abm.companions.coast.question import coast
    from shad_abm.companions.larvae.question import larvae
    from shad_abm.companions.salmon.question import salmon
    from shad_abm.companions.stocking.question import stocking
    from shad_abm.environment.gauges.gauge import Gauge
    from shad_abm.environment.gauges.read import read_gauge
    from shad_abm.findings.findings import Findings
    from shad_abm.findings.report.writing import report
    from shad_abm.model import ShadModel
    from shad_abm.questions.compare import compare
    from shad_abm.questions.counts import counts
    from shad_abm.questions.fit.question import fit
    from shad_abm.questions.plan.question import plan
    from shad_abm.questions.rank import rank
    from shad_abm.questions.reproduce.question import reproduce
    from shad_abm.questions.run.projection import Projection
    from shad_abm.questions.run.question import run
    from shad_abm.questions.score import score
    from shad_abm.questions.sensitivity.question import sensitivity
    from shad_abm.questions.standard.question import standard
    from shad_abm.questions.sweep import sweep
    from shad_abm.questions.tags.question import tags
    from shad_abm.questions.turbine import turbine
    from shad_abm.repeating.repeat import repeat
    from shad_abm.river.river import River, built_in_rivers, load_river
    from shad_abm.scenario.own_river import import_river, review_import
    from shad_abm.scenario.request import prepare
    from shad_abm.scenario.species import Species, built_in_species, load_species

_HOMES = {
    "Findings": "findings.findings",
    "Gauge": "environment.gauges.gauge",
    "InputError": "common.errors",
    "InputWarning": "common.errors",
    "Projection": "questions.run.projection",
    "River": "river.river",
    "ShadModel": "model",
    "Spawner": "agents",
    "Species": "scenario.species",
    "WorkError": "common.errors",
    "built_in_rivers": "river.river",
    "built_in_species": "scenario.species",
    "coast": "companions.coast.question",
    "compare": "questions.compare",
    "counts": "questions.counts",
    "fit": "questions.fit.question",
    "import_river": "scenario.own_river",
    "larvae": "companions.larvae.question",
    "load_river": "river.river",
    "load_species": "scenario.species",
    "plan": "questions.plan.question",
    "prepare": "scenario.request",
    "rank": "questions.rank",
    "read_gauge": "environment.gauges.read",
    "repeat": "repeating.repeat",
    "report": "findings.report.writing",
    "reproduce": "questions.reproduce.question",
    "review_import": "scenario.own_river",
    "run": "questions.run.question",
    "salmon": "companions.salmon.question",
    "score": "questions.score",
    "sensitivity": "questions.sensitivity.question",
    "standard": "questions.standard.question",
    "stocking": "companions.stocking.question",
    "sweep": "questions.sweep",
    "tags": "questions.tags.question",
    "turbine": "questions.turbine",
    "watched": "common.progress",
}
__all__ = [
    "Findings",
    "Gauge",
    "InputError",
    "InputWarning",
    "Projection",
    "River",
    "ShadModel",
    "Spawner",
    "Species",
    "WorkError",
    "built_in_rivers",
    "built_in_species",
    "coast",
    "compare",
    "counts",
    "fit",
    "import_river",
    "larvae",
    "load_river",
    "load_species",
    "plan",
    "prepare",
    "rank",
    "read_gauge",
    "repeat",
    "report",
    "reproduce",
    "review_import",
    "run",
    "salmon",
    "score",
    "sensitivity",
    "standard",
    "stocking",
    "sweep",
    "tags",
    "turbine",
    "watched",
]

# Python started in a checkout imports this folder rather than the installed copy, and there
# rivers/, species/ and visualization/ lie beside the package instead of inside it.
if not _Path(__file__).with_name("rivers").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'shad_abm' has no attribute {name!r}")
    return getattr(_import_module(f"shad_abm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
