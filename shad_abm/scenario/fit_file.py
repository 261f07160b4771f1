"""`fit.json`: the fitted river from which later runs start."""

import itertools
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.phrases import Command, Phrase
from shad_abm.common.plain import listed
from shad_abm.files.documents import as_json
from shad_abm.files.hashes import seal_is_broken, sealed
from shad_abm.files.inputs import is_file
from shad_abm.files.reading import read_json
from shad_abm.river.river import River, without_words
from shad_abm.scenario.layers import Layer, named, restore
from shad_abm.scenario.settings import Settings

FIT = "fit.json"
FORMAT_VERSION = 1
_FORMAT = "shad-abm fit"
_NEEDED = {"river": dict, "parameters": dict, "seal": str}


@dataclass(frozen=True, eq=False)
class FittedRiver:
    """`settings` are complete, and hold the draws. `scenario` names the river's, if any."""

    river: River
    settings: Settings
    scenario: str | None

    def text(self) -> str:
        return as_json(self.stored())

    def stored(self) -> dict[str, Any]:
        document = {
            "format": _FORMAT,
            "format_version": FORMAT_VERSION,
            "scenario": self.scenario,
            "parameters": self.settings.model_dump(mode="json"),
            "river": self.river.document(),
        }
        return sealed(document)

    def beneath(self, river: River, layers: Iterable[Layer]) -> Settings:
        """Its settings, to lie under these layers on this river."""
        self._check_is_of(river)
        for layer, name in itertools.product(layers, ("species", "region", "first_year")):
            own = getattr(self.settings, name)
            if layer.get(name, own) != own and not self.was_under(layer):
                raise InputError(f"{name}: the fit has its own. Leave it out, or fit again.")
        return self.settings

    def check_rule_of(self, settings: Settings) -> None:
        """A share of the season's fish is no daily chance, nor is one daily rule's another's."""
        rule, drawn = self.settings.timing_rule, settings.fit.names if settings.fit else ()
        if settings.timing_rule != rule and (dams := [name for name in drawn if "." in name]):
            raise InputError(
                f"timing_rule: the fit found {listed(dams)} under `{rule}`, and that would mean "
                f"something else under `{settings.timing_rule}`. Leave the rule out, give that "
                "passage yourself, or fit again."
            )

    def was_under(self, layer: Layer) -> bool:
        """Whether this is the layer of the river's scenario with which it was made."""
        return self.scenario is not None and layer == named(self.river, self.scenario)

    def _check_is_of(self, river: River) -> None:
        if river is self.river:
            return
        then, now = (
            json.loads(json.dumps(without_words(each.document()))) for each in (self.river, river)
        )
        if then["name"] != now["name"]:
            raise InputError(
                f"fit: it is of the {self.river.name}, not the {river.name}. Leave the river out, "
                "or fit this one."
            )
        if changed := [key for key in then | now if then.get(key) != now.get(key)]:
            raise InputError(
                f"fit: the river file has changed since the fit, under {', '.join(changed)}. Fit "
                "again, or leave the river out and give any new values as options."
            )


def read_fit(source: Any, folder: Path = Path()) -> FittedRiver:
    """From a fit's folder, its `fit.json`, or what `shad_abm.fit` returned."""
    source = getattr(source, "fitted_river", source)
    if isinstance(source, FittedRiver):
        return source
    if isinstance(source, Mapping) and source.get("format") == _FORMAT:  # as a manifest keeps it
        with located("fit"):
            return _opened(source)
    if not isinstance(source, str | os.PathLike) or not os.fspath(source).strip():
        raise InputError("fit: give the folder of a fit, or what shad_abm.fit returned.")
    path = folder / Path(source).expanduser()
    if not is_file(path) and not is_file(path / FIT):
        raise InputError(
            f"fit: {path} holds no fit.",
            remedy=Phrase("Name the folder that {} wrote.", Command("fit")),
        )
    path = path if is_file(path) else path / FIT
    wrong = f"is not a fit. Name the folder of a fit, or its {FIT}."
    saved = read_json(path, _FORMAT, FORMAT_VERSION, _NEEDED, wrong)
    with located(path):
        return _opened(saved)


def _opened(saved: Mapping[str, Any]) -> FittedRiver:
    if "seal" not in saved or seal_is_broken(saved):
        raise InputError(
            "was altered after the fit was made. Restore the original, or fit again. To run the "
            "fit with another value, give that value as an option."
        )
    river = River(saved.get("river", {}))
    settings = restore(river, saved.get("parameters", {}))
    if settings.fit is None:
        raise InputError("holds no draws. Restore the original.")
    return FittedRiver(river, settings, saved.get("scenario") and str(saved["scenario"]))
