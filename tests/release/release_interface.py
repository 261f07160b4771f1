"""The public interface, as data."""

import importlib
import inspect

import mesa
from release_cases import among_inputs

import shad_abm

MODULES = (
    "shad_abm",
    "shad_abm.agents",
    "shad_abm.model",
    "shad_abm.visualization",
    "shad_abm.visualization.components",
)
# The arguments of `shad-abm parameters` for each model.
MODELS = {"shad": [], **{name: [name] for name in ("coast", "larvae", "salmon", "stocking")}}
# Only the package makes these, from arguments of private types.
_NOT_CONSTRUCTED = ("Findings", "Projection")


def find(path):
    """The object at `module:name` or `module:name.method`."""
    module, _, names = path.partition(":")
    found = importlib.import_module(module)
    for name in names.split("."):
        found = getattr(found, name)
    return found


def arguments_of(function):
    """[name, kind] for each argument, and its default if it has one."""
    return [
        [p.name, p.kind.name] + [_written(p.default)] * (p.default is not p.empty)
        for p in inspect.signature(function).parameters.values()
    ]


def _written(default):
    return default.__name__ if inspect.isclass(default) else repr(default)


def callables():
    """The path of every public function, constructor and method, once each."""
    seen = []
    for module in MODULES:
        for name in importlib.import_module(module).__all__:
            found = find(path := f"{module}:{name}")
            if found in seen or (inspect.isclass(found) and issubclass(found, Exception)):
                continue
            seen.append(found)
            if name not in _NOT_CONSTRUCTED:
                yield path
            for key, member in vars(found).items() if inspect.isclass(found) else ():
                if inspect.isfunction(member) and not key.startswith("_"):
                    yield f"{path}.{key}"


def specimens(release):
    """One of each kind of object that a program is handed."""
    with among_inputs(release):
        river = shad_abm.load_river("river.toml")
        model = shad_abm.ShadModel(river, years=1, n_agents=5, rng=1)
        model.step()
        first = {
            "River": river,
            "Barrier": river.barriers["weir"],
            "Channel": river.channels["canal"],
            "Unit": river.units["pool"],
            "ShadModel": model,
            "Spawner": next(iter(model.agents)),
            "Projection": shad_abm.run(river, years=1, n_agents=5, replicates=1, workers=1),
            "Findings": shad_abm.stocking(years=5),
            "Gauge": shad_abm.read_gauge("gauge.csv"),
        }
        if release == "0.1.0":
            return first
        return first | {
            "Species": shad_abm.load_species("species.toml"),
            "Request": shad_abm.prepare(river),
            "ImportReview": shad_abm.review_import("dams.csv"),
            "Counts": shad_abm.counts("counts.csv"),
        }


def attributes_of(specimen):
    """Without those that Mesa and pydantic give, which change with their versions."""
    if hasattr(type(specimen), "model_fields"):
        return sorted(type(specimen).model_fields)
    plain = mesa.Model(rng=1)
    theirs = {mesa.Model: plain, mesa.Agent: mesa.Agent(plain)}
    inherited = [n for kind, one in theirs.items() if isinstance(specimen, kind) for n in dir(one)]
    return sorted(name for name in dir(specimen) if name[0] != "_" and name not in inherited)


def graph_of(river):
    """The river's graph, in a form that JSON keeps."""
    graph = river.graph
    return {
        "graph": {key: str(value) for key, value in graph.graph.items()},
        "nodes": {f"{c}:{km}": data for (c, km), data in graph.nodes(data=True)},
        "edges": {f"{a}:{i}>{b}:{j}": data for (a, i), (b, j), data in graph.edges(data=True)},
    }
