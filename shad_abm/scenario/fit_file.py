"""`fit.json`: the fitted river from which `--fit` starts."""

import itertools
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.files.reading import read_json
from shad_abm.river.river import River
from shad_abm.scenario.layers import Layer, named, restore
from shad_abm.scenario.settings import Settings

FIT = "fit.json"
FORMAT_VERSION = 1
_FORMAT = "shad-abm fit"
_NEEDED = {"river": dict, "parameters": dict}
# Parts of a river file that can be edited without making it another river.
_WORDS = {"format_version", "sources", "assumptions", "validation", "scenarios", "defaults"}


@dataclass(frozen=True, eq=False)
class FittedRiver:
    """`settings` are complete, and hold the draws. `scenario` names the river's, if any."""

    river: River
    settings: Settings
    scenario: str | None

    def text(self) -> str:
        document = {
            "format": _FORMAT,
            "format_version": FORMAT_VERSION,
            "scenario": self.scenario,
            "parameters": self.settings.model_dump(mode="json"),
            "river": self.river.document(),
        }
        return json.dumps(document, indent=2, allow_nan=False) + "\n"

    def beneath(self, river: River, layers: Iterable[Layer]) -> Settings:
        """Its settings, to lie under these layers on this river."""
        self._check_is_of(river)
        for layer, name in itertools.product(layers, ("species", "region", "first_year")):
            own = getattr(self.settings, name)
            if layer.get(name, own) != own and not self.was_under(layer):
                raise InputError(f"{name}: the fit has its own. Leave it out, or fit again.")
        return self.settings

    def was_under(self, layer: Layer) -> bool:
        """Whether this is the layer of the river's scenario with which it was made."""
        return self.scenario is not None and layer == named(self.river, self.scenario)

    def _check_is_of(self, river: River) -> None:
        if river is self.river:
            return
        then, now = (json.loads(json.dumps(each.document())) for each in (self.river, river))
        if then["name"] != now["name"]:
            raise InputError(
                f"fit: it is of the {self.river.name}, not the {river.name}. Leave the river out, "
                "or fit this one."
            )
        if changed := [
            key for key in then | now if key not in _WORDS and then.get(key) != now.get(key)
        ]:
            raise InputError(
                f"fit: the river file has changed since the fit, under {', '.join(changed)}. Fit "
                "again, or leave the river out to run it as it was."
            )


def read_fit(source: Any, folder: Path = Path()) -> FittedRiver:
    """From a fit's folder, its `fit.json`, or what `shad_abm.fit` returned."""
    source = getattr(source, "fitted_river", source)
    if isinstance(source, FittedRiver):
        return source
    if not isinstance(source, str | os.PathLike) or not os.fspath(source).strip():
        raise InputError("fit: give the folder of a fit, or what shad_abm.fit returned.")
    path = folder / Path(source).expanduser()
    if not os.path.isfile(path) and not os.path.isfile(path / FIT):  # noqa: PTH113 (never raises)
        raise InputError(f"fit: {path} holds no fit. Name the folder that `shad-abm fit` wrote.")
    path = path / FIT if path.is_dir() else path
    wrong = f"is not a fit. Name the folder of a fit, or its {FIT}."
    saved = read_json(path, _FORMAT, FORMAT_VERSION, _NEEDED, wrong)
    with located(path):
        river = River(saved["river"])
        settings = restore(river, saved["parameters"])
        if settings.fit is None:
            raise InputError("holds no draws. Restore the original.")
    return FittedRiver(river, settings, saved.get("scenario") and str(saved["scenario"]))
