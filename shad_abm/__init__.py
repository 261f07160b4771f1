"""An agent-based model of American shad passage at dams (after Stich, Sheehan & Zydlewski 2019).

The names in `__all__`, here and in `shad_abm.visualization`, are the public interface. They load
on first use, so that `shad-abm --help` need not wait for Mesa and numba.
"""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from shad_abm._errors import InputError, InputWarning, WorkError
    from shad_abm._river_import import import_river
    from shad_abm._run import repeat, run
    from shad_abm.agents import Spawner
    from shad_abm.environment.gauges._gauge import Gauge
    from shad_abm.environment.gauges._read import read_gauge
    from shad_abm.model import ShadModel
    from shad_abm.questions._coast import coast
    from shad_abm.questions._compare import compare
    from shad_abm.questions._findings import Findings
    from shad_abm.questions._larvae import larvae
    from shad_abm.questions._rank import rank
    from shad_abm.questions._report import report
    from shad_abm.questions._reproduce import reproduce
    from shad_abm.questions._salmon import salmon
    from shad_abm.questions._sensitivity import sensitivity
    from shad_abm.questions._standard import standard
    from shad_abm.questions._stocking import stocking
    from shad_abm.questions._sweep import sweep
    from shad_abm.river._river import River, load_river
    from shad_abm.studies._projection import Projection

_HOMES = {
    "Findings": "questions._findings",
    "Gauge": "environment.gauges._gauge",
    "InputError": "_errors",
    "InputWarning": "_errors",
    "Projection": "studies._projection",
    "River": "river._river",
    "ShadModel": "model",
    "Spawner": "agents",
    "WorkError": "_errors",
    "coast": "questions._coast",
    "compare": "questions._compare",
    "import_river": "_river_import",
    "larvae": "questions._larvae",
    "load_river": "river._river",
    "rank": "questions._rank",
    "read_gauge": "environment.gauges._read",
    "repeat": "_run",
    "report": "questions._report",
    "reproduce": "questions._reproduce",
    "run": "_run",
    "salmon": "questions._salmon",
    "sensitivity": "questions._sensitivity",
    "standard": "questions._standard",
    "stocking": "questions._stocking",
    "sweep": "questions._sweep",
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
    "WorkError",
    "coast",
    "compare",
    "import_river",
    "larvae",
    "load_river",
    "rank",
    "read_gauge",
    "repeat",
    "report",
    "reproduce",
    "run",
    "salmon",
    "sensitivity",
    "standard",
    "stocking",
    "sweep",
]

# Python started in a checkout imports this folder rather than the installed copy, and there
# rivers/ and visualization/ lie beside the package instead of inside it.
if not _Path(__file__).with_name("rivers").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'shad_abm' has no attribute {name!r}")
    return getattr(_import_module(f"shad_abm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
