"""A species, and how to open one."""

import copy
import json
import os
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from shad_abm.common.errors import InputError, located, warn
from shad_abm.common.names import folded, match, slug, unknown
from shad_abm.common.notes import grave
from shad_abm.files.inputs import is_file
from shad_abm.files.reading import read_toml, versioned
from shad_abm.lifecycle.life_history import USED_BY_FECUNDITY
from shad_abm.lifecycle.sea import EFFECTS
from shad_abm.parameters.declare import field_name
from shad_abm.scenario.species_file import (
    FORMAT_VERSION,
    IN_ALL_OR_NONE,
    NEEDED,
    NEEDED_FOR_EGGS,
    Biology,
    Group,
    Region,
    SpeciesFile,
)

# The species that the parameters' defaults describe, and that a river file is written for.
USUAL_SPECIES = "shad"


class Sourced(NamedTuple):
    value: Any
    basis: str
    source: str


class Species:
    """A checked species. Get one from `load_species`; it never changes.

    Attributes:
        id: A built-in species' name for `species=`, or else its `name` as an id.
        name: What sentences call it.
        fish: The name under which river files give its habitat and its rates at dams.
        regions: Its regions, by code.
        cautions: What a reader of its results must be told.

    Its other attributes serve this package, and may change between releases.
    """

    def __init__(self, document: Mapping[str, Any], origin: str, built_in: bool = False) -> None:
        self.origin, self.built_in = origin, built_in
        with located(origin):
            file = SpeciesFile.parse(versioned(copy.deepcopy(document), FORMAT_VERSION))
            self.file = file = _with_base(_spelt(file))
            self.name: str = file.name
            self.id: str = origin if built_in else slug(file.name)
            self.fish: str = file.fish or slug(file.name)
            self.regions: dict[str, Region] = file.regions
            self.cautions: tuple[str, ...] = file.cautions
            self._text = json.dumps(self.document(), default=str)
            if not built_in:  # Those are checked by the tests, which spares every run the time.
                self.check()

    def __repr__(self) -> str:
        return f"<Species {self.name!r}>"

    def __str__(self) -> str:
        return self.id

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Species) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    @property
    def is_usual_fish(self) -> bool:
        """Whether a river file's target, habitat and life history are meant for it."""
        return self.fish == USUAL_SPECIES

    @property
    def varies_by_region(self) -> bool:
        return any(group.region for group in self.file.values)

    def region_spelt(self, text: object) -> str:
        """The code of the region that `text` spells."""
        return _region_spelt(self.regions, text)

    def is_region(self, text: object, code: str) -> bool:
        region = self.regions[code]
        return folded(text) in map(folded, (code, region.name, *region.also))

    def region_at(self, latitude_deg: float) -> str:
        """The region in which this latitude lies deepest, or to which it is nearest."""

        def depth(code: str) -> float:
            south, north = self.regions[code].latitudes
            return min(latitude_deg - south, north - latitude_deg)

        return max(self.regions, key=depth)

    def sourced(self, region: str | None, part: str = "values") -> dict[str, Sourced]:
        """What holds in a region. Its own values win over those for all regions."""
        groups: Iterable[Group] = getattr(self.file, part)
        return {
            name: Sourced(value, group.basis, group.source)
            for group in sorted(groups, key=lambda group: group.region is not None)
            if group.region in (None, region)
            for name, value in group.values.items()
        }

    def values(self, region: str | None = None) -> dict[str, Any]:
        """Its parameters in a region, in the form that `run` accepts."""
        # The defaults of these are one fish's, and say nothing of another's.
        unlinked = {} if self.is_usual_fish else dict.fromkeys(EFFECTS, 0.0)
        return unlinked | {name: entry.value for name, entry in self.sourced(region).items()}

    def check(self) -> None:
        for group in self.file.values:
            with located(f"region {group.region}" if group.region else "values"):
                Biology.parse(group.values)
        for region in self.regions if self.varies_by_region else [None]:
            with located(f"region {region}" if region else "values"):
                values = self.values(region)
                biology = Biology.parse(values)
                eggs = set(USED_BY_FECUNDITY[biology.fecundity]) & set(NEEDED_FOR_EGGS)
                _check_whole([*NEEDED, *sorted(eggs)], values)
                biology.check_life_history()
                biology.check_likely_slips()
                # Without these the model would run, on another meaning of the values beside them.
                anywhere = {name for group in self.file.values for name in group.values}
                _check_whole([name for name in IN_ALL_OR_NONE if name in anywhere], values)

    def document(self) -> dict[str, Any]:
        """The species as plain data that needs no other file."""
        about = self.file.model_dump(mode="json", exclude={"values", "coast"}, exclude_none=True)
        groups = {p: [g.document() for g in getattr(self.file, p)] for p in ("values", "coast")}
        return {"format_version": FORMAT_VERSION, **about, **groups}


def _check_whole(needed: Iterable[str], values: Mapping[str, Any]) -> None:
    if missing := [name for name in needed if name not in values]:
        meaning = f" ({Biology.model_fields[missing[0]].description})" * (len(missing) == 1)
        raise InputError(
            f"no value is given for {', '.join(missing)}{meaning}. Add each under a [[values]] "
            "heading, or take what is lacking from a built-in species with based_on."
        )


def _region_spelt(regions: Mapping[str, Region], text: object) -> str:
    for spellings in (lambda code, _: [code], lambda _, region: [region.name, *region.also]):
        for code, region in regions.items():
            if folded(text) in map(folded, spellings(code, region)):
                return code
    choices = ", ".join(f"{code} ({region.name})" for code, region in regions.items())
    mend = f"Choose from: {choices}." if choices else "The species file lists no [regions]."
    raise InputError(f"there is no region {text!r}. {mend}")


def _base(file: SpeciesFile) -> SpeciesFile | None:
    if file.based_on is None:
        return None
    with located("based_on"):
        return _built_in(match("built-in species", file.based_on, built_in_species())).file


def _spelt(file: SpeciesFile) -> SpeciesFile:
    """The file with its regions and parameters under their own names, each given once."""
    base = _base(file)
    regions = file.regions or (base.regions if base else {})
    update: dict[str, Any] = {"regions": regions}
    for part in ("values", "coast"):
        seen, groups = set(), []
        for number, group in enumerate(getattr(file, part), 1):
            with located(f"{part} entry {number}"):
                region = _region_spelt(regions, group.region) if group.region else None
                values = {}
                for key, value in group.values.items():
                    name = field_name(Biology, key) if part == "values" else slug(key)
                    if (region, name) in seen:
                        raise InputError(f"{name} is given twice. Keep one.")
                    seen.add((region, name))
                    values[name] = value
            groups.append(group.model_copy(update={"region": region, "values": values}))
        update[part] = tuple(groups)
    return file.model_copy(update=update)


def _with_base(file: SpeciesFile) -> SpeciesFile:
    """The file, with whatever it leaves to the species that it is based on."""
    base = _base(file)
    if base is None:
        return file
    update: dict[str, Any] = {"based_on": None, "fish": file.fish or base.fish}
    update["cautions"] = tuple(dict.fromkeys((*base.cautions, *file.cautions)))
    for part in ("values", "coast"):
        own = getattr(file, part)
        given = {(group.region, name) for group in own for name in group.values}
        kept = []
        for group in getattr(base, part):
            values = {
                name: value
                for name, value in group.values.items()
                if not {(None, name), (group.region, name)} & given
            }
            if values and group.region in (None, *file.regions):
                kept.append(group.model_copy(update={"values": values}))
        update[part] = (*own, *kept)
    return file.model_copy(update=update)


@cache
def built_in_species() -> dict[str, Path]:
    """Their files by name, with the usual species first."""
    paths = Path(str(resources.files("shad_abm.species"))).glob("*.toml")
    order = sorted(paths, key=lambda path: (not path.stem.startswith(USUAL_SPECIES), path.stem))
    return {path.stem: path for path in order}


@cache
def _built_in(name: str) -> Species:
    return Species(read_toml(built_in_species()[name]), name, built_in=True)


def built_in_named(text: str) -> str | None:
    """The built-in species whose id or full name `text` spells."""
    if any(mark in text for mark in "./\\"):
        return None
    for spelling in (lambda name: name, lambda name: _built_in(name).name):
        for name in built_in_species():
            if folded(spelling(name)) == folded(text):
                return name
    return None


SpeciesLike = Species | str | os.PathLike[str] | Mapping[str, Any]


def load_species(species: SpeciesLike = USUAL_SPECIES) -> Species:
    """Open a built-in species by name, a species file by path, or a dict with such a file's keys.

    Raises:
        InputError: If there is no such species, or a value is wrong or missing.
    """
    if isinstance(species, Species):
        return species
    if isinstance(species, Mapping):
        return Species(species, "species")
    if not isinstance(species, str | os.PathLike):
        raise InputError(f"expected the name of a species or a file's path, not {species!r}.")
    if isinstance(species, str):
        if name := built_in_named(species):
            return _built_in(name)
        if not any(mark in species for mark in "./\\") and not is_file(species):
            if any(mark in species for mark in ",;"):
                raise InputError(
                    "give one species here. Only `standard` and `sweep` take several, and "
                    "`compare` takes one for each option."
                )
            hint = "Or give a species file."
            raise unknown("built-in species", species, built_in_species(), hint)
    with located(species):
        document = read_toml(Path(species).expanduser())
        if any(folded(key) == "channels" for key in document):
            raise InputError("this is a river file. Give it as the river, not as the species.")
    return Species(document, str(species))


def species_beside(species: Any, folder: Path) -> Any:
    """A species file is looked for beside the file that names it."""
    if not isinstance(species, str):
        return species
    path = folder / Path(species).expanduser()
    if built_in_named(species) is None:
        return path if path.suffix or is_file(path) else species
    if is_file(path):
        fact = f"The built-in {species} was used, and not the file of that name."
        warn(grave(fact, remedy=f"For your file, write ./{species}."))
    return species


def _as_setting(given: Any) -> str | Species:
    if isinstance(given, str) and given in built_in_species():
        return given
    species = load_species(given)
    return species.id if species.built_in else species


# A built-in species is kept by name. Any other is kept whole, so that neither a worker nor a
# stored run needs its file.
SpeciesSetting = Annotated[
    Any,
    PlainValidator(_as_setting),
    PlainSerializer(lambda kept: kept.document() if isinstance(kept, Species) else kept),
]
