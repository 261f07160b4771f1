"""`fit.json`: the fitted river from which later runs start."""

import itertools
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.phrases import Command, Phrase, Setting
from shad_abm.common.plain import percent
from shad_abm.files.documents import as_json
from shad_abm.files.folder import mend
from shad_abm.files.hashes import seal_is_broken, sealed
from shad_abm.files.inputs import is_file, reads_the_disk
from shad_abm.files.reading import read_json
from shad_abm.parameters.values import extremes
from shad_abm.river.river import River, without_words
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import Layer, named, periods, restore, with_triggers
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
            if layer.get(name, own) != own and not self.was_under(layer, river):
                raise InputError(f"{name}: the fit has its own. Leave it out, or fit again.")
        return self.settings

    def check_rule_of(self, settings: Settings) -> None:
        """A share of the season's fish is no daily chance, nor is one daily rule's another's."""
        fitted = periods(self.river, self.settings)[0][1]
        for _, then in periods(self.river, with_triggers(settings)):
            labels = then.fit.names if then.fit else ()
            for column, (name, _, id_) in enumerate(label.partition(".") for label in labels):
                if name == "upstream" and id_:
                    _check_fitted_passage(fitted, then, self.river.barriers[id_], column)
                elif name == "eventual_passage" and f"upstream.{id_}" not in labels:
                    _check_fitted_eventual(then, self.river.barriers[id_], column)

    def was_under(self, layer: Layer, river: River) -> bool:
        """Whether this is the layer of the river's scenario with which it was made.

        `river` is the one in use, whose scenario of that name may since have been remade.
        """
        if self.scenario is None:
            return False
        remade = self.scenario in river.file.scenarios and layer == named(river, self.scenario)
        return remade or layer == named(self.river, self.scenario)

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


def _check_fitted_passage(fitted: Settings, now: Settings, dam: Barrier, column: int) -> None:
    """`column` of the draws holds the dam's upstream passage."""
    was, ever = (each.fishway_at(dam).get("eventual_passage") for each in (fitted, now))
    then_rule, rule = (
        f"under `{each.timing_rule}`" if eventual is None else "beside an eventual passage"
        for each, eventual in ((fitted, was), (now, ever))
    )
    own = Setting(f"upstream.{dam.id}")
    if then_rule != rule:
        raise InputError(
            f"{'timing_rule' if was is ever is None else 'eventual_passage'}: the fit found "
            f"upstream.{dam.id} {then_rule}, and that would mean something else {rule}.",
            remedy=Phrase("Leave that out, give {} yourself, or fit again.", own),
        )
    assert now.fit is not None
    if ever is None or now.low_eventual_passage != "refused":
        return
    in_time = now.fit.table[:, column]
    if (label := f"eventual_passage.{dam.id}") in now.fit.names:
        above = in_time > now.fit.table[:, now.fit.names.index(label)] + 1e-6
        if above.any():
            raise InputError(
                f"changes: in {percent(above.mean())} of the fit's draws, more fish would pass "
                f"{dam.name} in time than ever pass.",
                remedy=Phrase(
                    "Change {} in the same way, or give {}.",
                    Setting(label),
                    Setting("low_eventual_passage", "raised"),
                ),
            )
    elif (most := in_time.max()) > extremes(ever)[1] + 1e-6:
        raise InputError(
            f"eventual_passage: the fit's draws of upstream.{dam.id} reach {percent(most)}, and "
            "more fish cannot pass in time than ever pass.",
            remedy=Phrase("Raise it, or give {} yourself.", own),
        )


def _check_fitted_eventual(now: Settings, dam: Barrier, column: int) -> None:
    assert now.fit is not None
    least = now.fit.table[:, column].min()
    too_low = least < extremes(now.value_at("upstream", dam))[1] - 1e-6
    if too_low and now.low_eventual_passage == "refused":
        raise InputError(
            f"upstream: the fit's draws of eventual passage at {dam.name} go down to "
            f"{percent(least)}, and more fish cannot pass in time than ever pass.",
            remedy=Phrase(
                "Give {} too, or {}.",
                Setting(f"eventual_passage.{dam.id}"),
                Setting("low_eventual_passage", "raised"),
            ),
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
    if reads_the_disk():
        mend(path.parent if path.name == FIT else path)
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
