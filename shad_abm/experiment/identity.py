"""What makes two sweeps the same sweep, so that the runs of one can stand in the other."""

from collections.abc import Collection, Mapping
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.environment.record import only_days
from shad_abm.experiment.replicates import Study
from shad_abm.files.documents import as_read
from shad_abm.files.hashes import content_hash, has_seal
from shad_abm.river.river import River, without_words
from shad_abm.scenario.fit_file import FittedRiver
from shad_abm.scenario.layers import restore
from shad_abm.scenario.settings import Settings

_PLAIN = ("seed", "replicates", "spawner_class", "runs")
_DECISIVE = (*_PLAIN, "runs_a_part", "asked", "parameters", "river", "layers")
_LONGEST = 1000
_LAYERS = "division of values between the scenario and the options"


def layers_of(study: Study) -> dict[str, Any]:
    """The scenarios' layers and the options, each by itself.

    The same settings can give other points, because a point may take back or clear an option but
    not a scenario's value. A long value, such as a gauge record, is written as its hash.
    """

    def written(settings: Settings, **which: Any) -> dict[str, Any]:
        values = as_read(settings.model_dump(mode="json", **which)).items()
        return {k: v if len(repr(v)) < _LONGEST else content_hash(v) for k, v in values}

    def layer(values: Mapping[str, Any]) -> dict[str, Any]:
        fit = values.get("fit")
        if isinstance(fit, FittedRiver):  # It holds settings of its own, as well as draws.
            rest = {name: value for name, value in values.items() if name != "fit"}
            return layer(rest) | {"fit": content_hash(written(fit.settings, exclude_defaults=True))}
        typed = {**values, "remove": tuple(values.get("remove", ()))}  # A layer has a list.
        return written(Settings().model_copy(update=typed), include=set(values))

    below = study.request.scenarios
    if isinstance(below, Settings):
        scenarios = [written(below, exclude_defaults=True)]
    else:
        scenarios = [layer(values) for values in below if values]
    return {"scenarios": scenarios, "options": layer(study.request.options)}


def identity_of(manifest: Mapping[str, Any]) -> str:
    code = (manifest.get("spawner") or {}).get("code")
    return content_hash([code, *(manifest.get(key) for key in _DECISIVE)])


def differences(saved: Mapping[str, Any], wanted: Mapping[str, Any]) -> list[str]:
    """In words, how the sweep that is wanted differs from the one that a folder holds."""
    found = [key for key in _PLAIN if saved.get(key) != wanted[key]]
    found += [name for name in wanted["asked"] if saved["asked"].get(name) != wanted["asked"][name]]
    if has_seal(saved) and not found and _code(saved) != _code(wanted):
        found.append(f"code in the class {wanted['spawner_class']}, or version of Python")
    # Opening them gives the defaults of whatever a later release has added.
    try:
        river = River(saved["river"])
        parameters = as_read(restore(river, saved["parameters"]).model_dump(mode="json"))
    except InputError:
        return [*found, "river or parameters"]
    others = {
        name: value for name, value in wanted["parameters"].items() if parameters[name] != value
    }
    found += [
        name for name, value in others.items() if only_days(parameters[name]) != only_days(value)
    ]
    # Release 0.1.0 had one species, so there the parameters settle all that a river's defaults say.
    idle = () if has_seal(saved) else ("defaults", "species")
    then, now = without_words(as_read(river.document())), without_words(wanted["river"])
    found += ["river"] * any(then.get(k) != now.get(k) for k in {*then, *now} - {*idle})
    if (
        has_seal(saved)
        and not found
        and _but(saved.get("layers"), others) != _but(wanted["layers"], others)
    ):
        found.append(_LAYERS)
    return found


def _but(layers: Any, reworded: Collection[str]) -> Any:
    """Without the hashes of gauge records that were only told of in other words."""
    if isinstance(layers, dict):
        return {k: None if k in reworded else _but(v, reworded) for k, v in layers.items()}
    return [_but(each, reworded) for each in layers] if isinstance(layers, list) else layers


def _code(manifest: Mapping[str, Any]) -> object:
    return (manifest.get("spawner") or {}).get("code")
