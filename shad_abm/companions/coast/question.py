"""`coast`: what dams have cost the fish of the whole coast (after Zydlewski et al. 2021)."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.progress import progress_bar
from shad_abm.companions.coast import download as _download
from shad_abm.companions.coast import words
from shad_abm.companions.coast.built_in import built_in_systems, habitat_notes
from shad_abm.companions.coast.life_history import parameters_for
from shad_abm.companions.coast.outcomes import FLOWS, Outcomes, check_size, simulate
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.passage import Passage
from shad_abm.companions.coast.systems import System, chosen
from shad_abm.companions.coast.table import read_habitat
from shad_abm.experiment.call import recorded
from shad_abm.experiment.manifest import companion_manifest
from shad_abm.files.sheets.told import Roles
from shad_abm.findings.findings import Drawings, Findings, saving
from shad_abm.lifecycle.nutrients import SUBSTANCES
from shad_abm.parameters.declare import field_name, whole_in
from shad_abm.parameters.luck import as_seed
from shad_abm.questions.setup import Out
from shad_abm.scenario.file import MOST_REPLICATES
from shad_abm.scenario.species import Species, SpeciesLike, load_species

_REPLICATES = 1000
_FIGURES = ("habitat", "regions", "rivers", "coast", "nutrients")
_FILES = (*(f"{name}.csv" for name in Outcomes._fields), *(f"{name}.png" for name in _FIGURES))
_TABLE, _DOWNLOAD = Setting("habitat", "FILE"), Setting("download", True)


@recorded
def coast(
    *,
    species: SpeciesLike | None = None,
    habitat: str | os.PathLike[str] | None = None,
    role: Roles = None,
    download: bool = False,
    river: str | Iterable[str] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    out: Out = None,
    overwrite: bool = False,
    progress: bool = False,
    **parameters: Any,
) -> Findings:
    """Project each river's run with no dams, with impassable dams, and with current passage.

    Args:
        species: A built-in species or a species file. By default, American shad. One region's
            shad cover the rivers of that region.
        habitat: A table of habitat: the R package anadrofish's, or your own. With neither this
            nor `download`, the built-in rivers are used.
        role: What the table's columns hold, by heading or number: `{"Fluss": "river"}`.
        download: Fetch the published table of shad habitat, or use the copy fetched before.
        river: The name of a river, or a list of names. By default, all.
        replicates: Runs of each river under each scenario. By default 1,000.
        seed: By default a new one, which is reported.
        out: A folder for the tables, the figures and a record of the inputs.
        **parameters: Any of `shad-abm parameters coast`. Giving `upstream`, `downstream`,
            `juvenile_downstream` or `remove` adds the scenario "custom".

    Raises:
        InputError: If the table, a name or a value is at fault.
        WorkError: If the download fails.
    """
    fish = load_species() if species is None else load_species(species)
    given = parameters_for(fish).parse(
        {k: v for k, v in parameters.items() if field_name(Parameters, k) and v is not None}
    )
    asked_for = _REPLICATES if replicates is None else replicates
    count = whole_in("replicates", asked_for, (1, MOST_REPLICATES))
    count, seed = 1 if given.draws == "means" else count, as_seed(seed)
    if download and habitat is not None:
        raise InputError(
            Phrase("{} and {} each give the table.", Setting("habitat"), Setting("download")),
            remedy="Keep one.",
        )
    if download and not fish.is_usual_fish:
        raise InputError(
            Phrase("{} fetches the habitat of {}.", Setting("download"), load_species().name),
            remedy=Phrase(
                "For {}, give a table with {}; docs/coast.md says where to find one.",
                fish.name,
                _TABLE,
            ),
        )
    if role and habitat is None and not download:
        raise InputError("role: there is no table to read.", remedy=Phrase("Give {}.", _TABLE))
    if not isinstance(habitat, str | os.PathLike | None):
        raise InputError(f"habitat: expected a file's path, not {type(habitat).__name__}.")
    names = list(river) if isinstance(river, Iterable) and not isinstance(river, str) else [river]

    with saving("coast", out, overwrite, _FILES) as keep:
        path = _download.download_habitat() if download else habitat
        systems, source = _rivers(path, [str(n) for n in names if n is not None], given, fish, role)
        passage = Passage(given, systems)
        check_size(len(systems) * len(passage.scenarios) * count, given.years)
        with progress_bar("Rivers", len(systems), progress) as advance:
            outcomes = simulate(given, systems, passage, count, seed, advance)
        findings = _findings(given, outcomes, source, count, seed)
        asked: dict[str, Any] = {
            "habitat": source.about(),
            "rivers": [system.name for system in systems],
        }
        asked["species"] = fish.id if fish.built_in else fish.document()
        manifest = companion_manifest("coast", given, seed, asked, words.limits(fish))
        return keep(findings, manifest | {"replicates": count})


def _rivers(
    path: str | os.PathLike[str] | None,
    names: list[str],
    given: Parameters,
    species: Species,
    role: Roles,
) -> tuple[list[System], words.Source]:
    if path is None:
        all_ = built_in_systems(given.regions_from)
        source = words.Source(species, "built-in", None, None, len(all_), [])
        hint: str = Phrase("For other rivers, give {} or {}.", _TABLE, _DOWNLOAD)
    else:
        file = Path(path).expanduser()
        all_, sha256, notes, account = read_habitat(file, given, role)
        kind = "published" if sha256 == _download.SHA256 else "table"
        source = words.Source(species, kind, file.name, sha256, len(all_), notes, account=account)
        hint = f"Name one that is in {file}."
    systems = _in_its_regions(chosen(all_, names, hint), species, named=bool(names))
    if path is None:
        source.notes.extend(habitat_notes(systems, species))
    return systems, source._replace(systems=systems)


def _in_its_regions(systems: list[System], species: Species, named: bool) -> list[System]:
    """Those rivers in which the species lives."""
    inside = [s for s in systems if s.region in species.regions or not species.regions]
    regions = " or ".join(species.regions)
    if named and (outside := [system for system in systems if system not in inside]):
        raise InputError(
            f"the {outside[0].name} is in region {outside[0].region}, and {species.name} live in "
            f"{regions}.",
            remedy=Phrase("Leave it out, or leave out {}.", Setting("species")),
        )
    if not inside:
        raise InputError(
            f"{species.name}: none of these rivers is in region {regions}.",
            remedy=Phrase("Give a table that has some, with {} or {}.", _TABLE, _DOWNLOAD),
        )
    return inside


def _by_scenario(rows: pd.DataFrame) -> dict[str, Any]:
    """A place's part of the summary, from its row for each scenario."""
    records = {row["scenario"]: row for row in rows.to_dict("records")}

    def column(name: str) -> dict[str, float]:
        return {scenario: row[name] for scenario, row in records.items()}

    plain = ["spawners", "spawners_low", "spawners_high", "juveniles"]
    return {name: column(name) for name in [*plain, "habitat_km2", "habitat_lost_km2"]} | {
        f"{substance}_t": {flow: column(f"{substance}_{flow}_t") for flow in FLOWS}
        for substance in SUBSTANCES
    }


def _findings(
    given: Parameters, outcomes: Outcomes, source: words.Source, replicates: int, seed: int
) -> Findings:
    story = words.story(given, outcomes, source, replicates, seed)
    summary = _by_scenario(outcomes.coast) | {
        "species": source.species.id,
        "habitat": source.about(),
        "columns": source.account.columns if source.account else {},
        "year": given.years,
        "replicates": replicates,
        "seed": seed,
        "regions": {
            region: _by_scenario(rows)
            for region, rows in outcomes.regions.groupby("region", sort=False)
        },
        "rivers": {
            name: {"region": rows["region"].iloc[0]} | _by_scenario(rows)
            for name, rows in outcomes.rivers.groupby("river", sort=False)
        },
    }

    def draw() -> Drawings:
        from shad_abm.companions.coast.figures import Subject, drawings

        scope = words.scope(outcomes, source)
        return drawings(
            outcomes, Subject(source.species.name, scope, words.region_labels(given)), given.years
        )

    return Findings(story, summary, outcomes._asdict, draw)
