"""All that a person has chosen and found. It never changes in place, so any step can be undone."""

import base64
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import shad_abm
from shad_abm import InputError, River
from shad_abm.common.names import match
from shad_abm.common.plain import counted
from shad_abm.findings import labels
from shad_abm.parameters.declare import ALL, whole_in
from shad_abm.scenario.management import BY_DAM, RAISING
from shad_abm.scenario.settings import Settings
from shad_abm.visualization.app.state.answers import Answer

AT_DAMS = ("upstream", "hours", "downstream", "juvenile_downstream")
_OF_A_LIFT = ("eventual_passage", "fishway_capacity_per_day")  # A lesson sets these, at one dam.
_BY_DAM = (*AT_DAMS, *_OF_A_LIFT)
# The size of a job is the app's to set, whatever an uploaded river asks for.
SIZES = {"years": 50, "n_agents": 1000, "replicates": 50, "seed": 1}
LIMITS = {"years": (1, 200), "n_agents": (1, 5000), "replicates": (1, 500), "seed": (0, 2**31)}
SHARED = (*SIZES, "species", "target")  # All options have these in common.
_FISHING = ("inriver_harvest", "commercial_harvest", "bycatch")
_OTHERS = ("scenario", "remove", "warming", "timing_rule", "habitat_multiplier")
# None of these can name a file, so they may come from a link.
SETTABLE = (*AT_DAMS, *SHARED, *_FISHING, *_OTHERS)
MOST_OPTIONS = 8
# Perfect fishways would leave a newcomer no queue to see.
EXAMPLE = {"upstream": 0.5, "downstream": 0.95}

Value = int | float | bool | str | list[str]
Values = dict[str, Value]  # by label, such as "upstream" or "upstream.milford"


@dataclass(frozen=True)
class Upload:
    name: str
    data: str  # in base 64

    @property
    def content(self) -> bytes:
        try:
            return base64.b64decode(self.data)
        except ValueError:
            raise InputError(f"the copy of {self.name} is damaged. Upload it again.") from None


@dataclass(frozen=True)
class Work:
    """
    Attributes:
        river_name: A built-in river, which is used unless there is a `river_file`.
        river_file: The text of the user's own river file.
        options: Named sets of values, to be compared.
        forms: By page, what has been entered there.
        before_fit: While a fit is in use, the values that it was made with and now holds.
        gauge: A record of temperatures, in its stored form.
        uploads: Tables of dams, counts, ages and measures, by those names.
        answers: Finished studies, for their pages and the report.
    """

    river_name: str = "penobscot"
    values: Values = field(default_factory=lambda: dict(EXAMPLE))
    options: dict[str, Values] = field(default_factory=dict)
    forms: dict[str, Values] = field(default_factory=dict)
    before_fit: Values | None = None
    river_file: str | None = None
    gauge: dict[str, Any] | None = None
    uploads: dict[str, Upload] = field(default_factory=dict)
    answers: dict[str, Answer] = field(default_factory=dict)

    @cached_property
    def river(self) -> River:
        if self.river_file is not None:
            return _own_river(self.river_file)
        # Matched to the list, so that what a browser sends is never taken for a path.
        return shad_abm.load_river(match("river", self.river_name, shad_abm.built_in_rivers()))

    def size(self, name: str) -> int:
        return whole_in(name, self.values.get(name, SIZES[name]), LIMITS[name])

    @property
    def removed(self) -> list[str]:
        given = self.values.get("remove", [])
        return given if isinstance(given, list) else str(given).split(",")

    @property
    def fit(self) -> Answer | None:
        return None if self.before_fit is None else self.answers.get("fit")

    @cached_property
    def unfitted(self) -> "Work":
        """Back with the values that the fit was made with, if one is in use."""
        if self.before_fit is None:
            return self
        return replace(self, values=self.before_fit | self.shared_values, before_fit=None)

    def fitted(self) -> "Work":
        """Starting from the fit. Any value left in place would replace what the fit found."""
        return replace(self, values=self.shared_values, before_fit=self.unfitted.own_values)

    def as_counted(self, changes: Mapping[str, Value | None]) -> "Work":
        """With these among the values that the next fit starts from."""
        changed = self.unfitted.set(changes).check()
        return changed if self.before_fit is None else replace(self, before_fit=changed.own_values)

    @property
    def shared_values(self) -> Values:
        return {label: value for label, value in self.values.items() if label in SHARED}

    @property
    def own_values(self) -> Values:
        return {label: value for label, value in self.values.items() if label not in SHARED}

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """The values as a scenario file has them. A removed dam's wait in case it is put back."""
        found: dict[str, Any] = {}
        for label, value in self.values.items():
            name, _, dam = label.partition(".")
            if name not in (_BY_DAM if dam else SETTABLE):
                raise InputError(f"The app has no setting called {label!r}.")
            if name == "species":
                found[name] = match(name, value, shad_abm.built_in_species())
            elif name == "scenario":
                found[name] = match(name, value, self.river.file.scenarios)
            elif name not in _BY_DAM:
                found[name] = self.removed if name == "remove" else value
            elif dam not in self.removed:
                found.setdefault(name, {})[dam or ALL] = value
        found |= {name: self.size(name) for name in SIZES}
        found |= {"temperature": self.gauge} if self.gauge else {}
        # No form sets a dam's eventual passage, so it must not stop a slider.
        return found | RAISING if "upstream" in found and self._is_refused(found) else found

    def _is_refused(self, parameters: dict[str, Any]) -> bool:
        try:
            shad_abm.prepare(self.river, self._with_fit(parameters))
        except InputError:
            return True
        return False

    def _with_fit(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return parameters | ({"fit": str(self.fit.results)} if self.fit else {})

    @cached_property
    def scenario(self) -> dict[str, Any]:
        """What any function of the package takes as its `scenario`."""
        return self._with_fit(self.parameters)

    @cached_property
    def settings(self) -> Settings:
        return shad_abm.prepare(self.river, self.scenario).settings

    @property
    def with_eventual_passage(self) -> list[str]:
        """The dams whose upstream passage is the share in time, whatever the timing rule."""
        dams = self.river.barriers.items()
        return [id_ for id_, dam in dams if "eventual_passage" in self.settings.fishway_at(dam)]

    def check(self) -> "Work":
        """Raise an InputError unless it can be run."""
        _ = self.settings
        return self

    def check_all(self) -> "Work":
        """The same of its options, and of what lies under its fit."""
        for other in (self.unfitted, *map(self.under, self.options)):
            other.check()
        return self.check()

    def set(self, changes: Mapping[str, Value | None]) -> "Work":
        """With these values. None takes one back."""
        return replace(self, values=_updated(self.values, changes))

    def without(self, names: Iterable[str]) -> "Work":
        """With nothing set for these parameters, at any dam."""
        names = {*names, *_OF_A_LIFT} if "upstream" in names else names
        return self.set({label: None for label in self.values if label.split(".")[0] in names})

    def entering(self, page: str, changes: Mapping[str, Value | None]) -> "Work":
        return replace(self, forms=self.forms | {page: _updated(self.forms.get(page, {}), changes)})

    def uploading(self, role: str, upload: Upload | None) -> "Work":
        return replace(self, uploads=_updated(self.uploads, {role: upload}))

    def answered(self, key: str, answer: Answer | None) -> "Work":
        """A new fit is put to use, and one that is deleted is not."""
        work = self.unfitted if key == "fit" else self
        work = replace(work, answers=_updated(self.answers, {key: answer}))
        return work.fitted() if key == "fit" and answer else work

    def on(self, river_name: str, river_file: str | None = None) -> "Work":
        """A fresh start on another river, with the values that belong to no place."""
        forms = {page: form for page, form in self.forms.items() if "/" in page}
        uploads = {role: file for role, file in self.uploads.items() if "/" in role}
        answers = {key: answer for key, answer in self.answers.items() if "/" in key}
        moved = Work(river_name, {}, {}, forms, None, river_file, None, uploads, answers)
        # A value for every dam would replace the rates that the river's file gives them.
        local = {
            "scenario",
            "remove",
            "target",
            *(AT_DAMS if river_file else own_rates(moved.river)),
        }
        kept = self.unfitted.values.items()
        return moved.set({k: v for k, v in kept if "." not in k and k not in local})

    def starting_from(self, scenario: str) -> "Work":
        """With one of the river's named scenarios, or none, and no rate that would replace its."""
        return self.unfitted.without((*AT_DAMS, "remove")).set({"scenario": scenario or None})

    def keeping(self, name: str) -> "Work":
        """With the present values as an option, in place of any of that name."""
        name = " ".join(name.split())[:60]
        if not name:
            raise InputError("Give the option a name, such as “New screen at Milford”.")
        if len(options := self.options | {name: self.own_values}) > MOST_OPTIONS:
            raise InputError(f"The app keeps {MOST_OPTIONS} options. Delete one on Compare.")
        return replace(self, options=options)

    def under(self, option: str) -> "Work":
        return replace(self, values=self.options[option] | self.shared_values)

    def in_words(self) -> str:
        return labels.described(self.river, self.settings)

    def as_sentences(self) -> str:
        """The same, with a caution while the rates are those that the app starts with."""
        as_it_began = all(self.values.get(name) == value for name, value in EXAMPLE.items())
        caution = " These rates are an example, and not the river's real ones." * as_it_began
        return f"{labels.capitalized(self.in_words())}.{caution}"

    def how_run(self) -> str:
        return f"{counted(self.size('replicates'), 'replicate')}, seed {self.size('seed')}"


def _updated(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in {**values, **changes}.items() if value is not None}


@lru_cache(maxsize=16)
def _own_river(text: str) -> River:
    try:
        return shad_abm.load_river(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"Its river is damaged ({error}).", remedy="Restore the original."
        ) from None


def own_rates(river: River, scenario: str | None = None) -> list[str]:
    """The parameters at dams that the river's file sets, by itself or in one of its scenarios."""
    usual, perfect = (
        shad_abm.prepare(river, {"scenario": scenario} if scenario else None).settings,
        Settings(),
    )
    return [name for name in BY_DAM if getattr(usual, name) != getattr(perfect, name)]
