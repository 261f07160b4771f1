"""The call that gives recorded settings: those of a run, or of any study of release 0.1.0."""

from collections.abc import Mapping
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.experiment.resuming import misrun_axes
from shad_abm.parameters.declare import ALL
from shad_abm.river.river import River
from shad_abm.scenario.layers import restore
from shad_abm.scenario.request import prepare

_STANDARDS = ("upstream", "downstream", "hours")


def call_of(saved: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments, but for the seed.

    Raises:
        InputError: If the manifest does not hold all that they need.
    """
    kind, asked = saved["kind"], saved["asked"]
    if kind in _COMPANIONS:
        return _COMPANIONS[kind](saved, asked)
    if kind == "reproduce":
        return {"runs": asked["runs"]}
    river = River(saved["river"])
    study = {"river": river, "scenario": restore(river, saved["parameters"])}
    return study | {"replicates": saved["replicates"]} | _STUDIES[kind](saved, asked)


def _cannot(why: str, mend: str = "Give its command again, with the same seed.") -> InputError:
    return InputError(
        f"cannot be repeated: it was made by release 0.1.0, which {why}.", remedy=mend
    )


def _varied(saved: Mapping[str, Any]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for axis in saved["asked"]["axes"]:
        name, place, values = axis["name"], axis["place"], axis["values"]
        value = f"{values[0]!r}:{values[1]!r}" if axis["continuous"] else values
        if place is None:
            given[name] = value
        else:
            given.setdefault(name, {})[place] = value
    for name, by_place in given.items():
        # A value for all dams replaces their own, so those that were left are given beside it.
        if isinstance(by_place, dict) and ALL in by_place:
            by_place |= {k: v for k, v in saved["parameters"][name].items() if k not in by_place}
    return given


def _run(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    return {"track": bool(saved.get("track"))}


def _sweep(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    if left_out := [name for name in misrun_axes(saved) if name != "remove"]:
        raise _cannot(
            f"ran the points that have no {left_out[0]} with the first value of its list",
            "Those results are wrong. Give the sweep's command again to correct them.",
        )
    return {"samples": asked["samples"], "paired": asked["paired"], **_varied(saved)}


def _sensitivity(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    given = _varied(saved)
    for name in _STANDARDS:  # One that is not given would be varied.
        if ALL not in given.get(name, ()):
            given[name] = saved["parameters"][name] | given.get(name, {})
    return {"method": asked["method"], "goal": asked["unit"], "replicates": asked["runs"], **given}


def _standard(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    given = {key: asked[key] for key in ("solve", "dam", "goal", "target", "probability")}
    one_year = asked["first_year"] == asked["last_year"] > 1
    return given | {
        "frontier": asked["frontier"],
        "by_year": asked["last_year"] if one_year else None,
    }


def _rank(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    return {key: asked[key] for key in ("action", "improve", "goal")}


def _compare(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    scenarios: dict[str, Any] = {}
    for name, values in asked["scenarios"].items():
        river = River(asked["other_rivers"].get(name, saved["river"]))
        scenarios[name] = settings = restore(river, values)
        if asked["other_rivers"]:  # Only a scenario file can name a river of its own.
            file = {"river": river, **values}
            if prepare(None, file).settings != settings:
                raise _cannot("did not record the scenario files that named its several rivers")
            scenarios[name] = {"scenario": file}
    own_rivers = {"river": None} if asked["other_rivers"] else {}
    return {"scenarios": scenarios, "scenario": None, **own_rivers}


def _stocking(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in saved["parameters"].items() if k not in asked["solved"]}


def _coast(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    if name := asked["habitat"]["file"]:
        raise _cannot(f"kept no copy of its habitat table, {name}")
    given = {k: v for k, v in saved["parameters"].items() if v not in (None, {}, [])}
    return given | {"river": asked["rivers"], "replicates": saved["replicates"]}


def _salmon(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    if len(asked["cases"]) > 1 or saved["varied"]:
        raise _cannot("did not record which values were given, and which its analysis set")
    given = {k: v for k, v in saved["parameters"].items() if v not in (None, {}, [])}
    how = {"scenario": asked["scenario"], "watershed": asked["watershed"]}
    return given | how | {"replicates": saved["replicates"]}


def _larvae(saved: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    if any(asked["gauges"].values()):
        raise _cannot("kept only the seasons of its gauge records, and not the records")
    given = {key: asked[key] for key in ("river", "drift", "dams", "map_year")}
    channels = {each["name"]: each["id"] for each in asked["river"]["channels"]}
    given["channel"] = channels[asked["channel"]]
    index = asked["juvenile_index"] and {int(y): v for y, v in asked["juvenile_index"].items()}
    values = {k: v for k, v in saved["parameters"].items() if v is not None}
    return values | given | {"years": len(asked["years"]), "juvenile_index": index}


_STUDIES = {
    "run": _run,
    "sweep": _sweep,
    "sensitivity": _sensitivity,
    "standard": _standard,
    "rank": _rank,
    "compare": _compare,
}
_COMPANIONS = {"stocking": _stocking, "coast": _coast, "salmon": _salmon, "larvae": _larvae}
