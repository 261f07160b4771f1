"""The coast model's results in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from shad_abm.common.notes import Note, as_caution, caution
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, fish, listed, percent
from shad_abm.companions.coast.outcomes import Outcomes
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.passage import CURRENT, CUSTOM, DAMMED, UNDAMMED, place_name
from shad_abm.companions.coast.systems import RATES, System
from shad_abm.files.sheets.reading import Account
from shad_abm.findings.findings import Shown, Story
from shad_abm.findings.labels import capitalized
from shad_abm.lifecycle.nutrients import SUBSTANCES
from shad_abm.parameters.words import departures
from shad_abm.river.habitat import KM2_PER
from shad_abm.scenario.species import USUAL_SPECIES, Species

_MODEL = "The model is that of Zydlewski et al. (2021), Frontiers in Marine Science 8:734213"
_LIMITS = [
    "Its runs are what the habitat could support. They are not estimates of today's runs.",
    "The scenario “current” gives every dam the same hopeful rates, whether or not it has a "
    "fishway. No dam's measured performance is used.",
    "Fish spread in proportion to the habitat that they can reach. Delay, temperature and flow "
    "play no part, and no year differs from another.",
    "Ranges come from juvenile survival and, where the species has doubt about them, from growth "
    "and batches of eggs. They leave out all doubt about habitat, passage and adult mortality.",
]
_MANY_RIVERS = 20
_CUSTOM = (*RATES, "remove")
_FLOWS = {
    "carried_in": "carried in by adults",
    "kept": "kept in the river",
    "out_in_adults": "carried out by adults",
    "out_in_juveniles": "carried out by juveniles",
}


class Source(NamedTuple):
    """Where the rivers came from, and whose habitat they hold."""

    species: Species
    kind: str  # built-in, published or table
    file: str | None
    sha256: str | None
    n_rivers: int
    notes: list[str]
    systems: Sequence[System] = ()  # those that are run
    account: Account | None = None

    def about(self) -> dict[str, Any]:
        return {"source": self.kind, "file": self.file, "sha256": self.sha256}


def limits(species: Species) -> list[str]:
    if species.is_usual_fish:
        values = (
            "the values of their R package anadrofish 2.3.2. It was checked against that paper's "
            "results, and not against counts of fish."
        )
    else:
        values = f"the life history of {species.name}. It was not checked against counts of fish."
    return [f"{_MODEL}, with {values}", *_LIMITS]


def region_labels(given: Parameters) -> dict[str, str]:
    return {code: capitalized(name) for code, name in given.region_names().items()}


def scope(outcomes: Outcomes, source: Source) -> str:
    """What the totals are of."""
    names = outcomes.rivers["river"].unique()
    if len(names) == 1:
        return f"the {names[0]}"
    some = "the" if len(names) == source.n_rivers else f"{len(names):,} of the"
    if source.file is None:
        return f"{some} {source.n_rivers} built-in rivers"
    where = "the coast" if source.kind == "published" else source.file
    return f"{some} {source.n_rivers:,} rivers of {where}"


def story(
    given: Parameters, outcomes: Outcomes, source: Source, replicates: int, seed: int
) -> Story:
    total = outcomes.coast.set_index("scenario")
    tables = [_totals(total, given.years, replicates)]
    if outcomes.regions["region"].nunique() > 1:
        regions = outcomes.regions["region"].map(region_labels(given))
        tables.append(_places(outcomes.regions.assign(region=regions), "region"))
    if outcomes.rivers["river"].nunique() > 1:
        tables.append(_places(outcomes.rivers, "river"))
    return Story(
        f"What dams have cost the {source.species.name} of {scope(outcomes, source)}",
        f"How many {source.species.name} could the habitat support with no dams (undammed), with "
        "dams that pass none (dammed), and with passage at every dam (current)?",
        list(_answer(total, source)),
        [*tables, _nutrients(total)],
        list(_notes(given, outcomes, source, replicates, seed)),
        reading=[f"{source.file}: {source.account.said}"] if source.account else [],
    )


def _amount(value: float) -> str:
    """Tonnes or km2, to three figures."""
    return fish(value) if value >= 99.95 else "<0.001" if 0 < value < 0.001 else f"{value:.3g}"


def _against(value: float, base: float, what: str) -> str:
    if base == 0:
        return ""
    if abs(value - base) <= 1e-9 * base:
        return f", the same as {what}"
    if value > 2 * base:
        return f", {_amount(value / base)} times as many as {what}"
    return f", {percent(abs(value / base - 1))} {'more' if value > base else 'fewer'} than {what}"


def _answer(total: pd.DataFrame, source: Source) -> Iterator[str]:
    run, habitat = total["spawners"], total["habitat_km2"]
    if source.file is None:
        yield Note(
            "No habitat table was given, so this covers built-in rivers only.",
            remedy="For the whole coast, give "
            + Phrase("{} or ", Setting("download", True)) * source.species.is_usual_fish
            + Phrase("{}.", Setting("habitat", "FILE")),
        )
    if habitat[UNDAMMED] == 0:
        yield "There is no habitat, so there are no fish."
        return
    lost = total["habitat_lost_km2"][DAMMED]
    yield (
        f"Undammed, {_amount(habitat[UNDAMMED])} km² of habitat could support "
        f"{fish(run[UNDAMMED])} spawners. Dams cut off {percent(lost / habitat[UNDAMMED])} of "
        f"that habitat. With no passage the run is {fish(run[DAMMED])}"
        f"{_against(run[DAMMED], run[UNDAMMED], 'undammed')}. With current passage it is "
        f"{fish(run[CURRENT])}{_against(run[CURRENT], run[UNDAMMED], 'undammed')}."
    )
    if CUSTOM in run:
        yield (
            f"With your passage (custom) it is {fish(run[CUSTOM])}"
            f"{_against(run[CUSTOM], run[CURRENT], 'with current passage')}."
        )


def _totals(total: pd.DataFrame, year: int, replicates: int) -> Shown:
    ranged = replicates > 1
    rows = [
        [
            str(scenario).capitalize(),
            fish(row["spawners"]),
            *[f"{fish(row['spawners_low'])} to {fish(row['spawners_high'])}"] * ranged,
            _amount(row["habitat_km2"]),
        ]
        for scenario, row in total.iterrows()
    ]
    headings = ["Scenario", "Spawners", *["95% of replicates"] * ranged, "Habitat in reach, km²"]
    return Shown(f"The run in year {year}", headings, rows)


def _places(table: pd.DataFrame, kind: str) -> Shown:
    places = [(name, rows.set_index("scenario")) for name, rows in table.groupby(kind, sort=False)]
    caption = f"Mean spawners by {kind}"
    if kind == "river":
        places.sort(key=lambda p: p[1]["spawners"][DAMMED] - p[1]["spawners"][UNDAMMED])
        caption += ", from the greatest loss to the least"
    cells = []
    for name, rows in places:
        whole, lost = rows["habitat_km2"][UNDAMMED], rows["habitat_lost_km2"][DAMMED]
        share = percent(lost / whole) if whole else "-"
        cells.append([str(name), *map(fish, rows["spawners"]), share])
    scenarios = [name.capitalize() for name in table["scenario"].unique()]
    return Shown(caption, [kind.capitalize(), *scenarios, "Habitat lost"], cells)


def _nutrients(total: pd.DataFrame) -> Shown:
    rows = [
        [f"{substance.capitalize()} {how}", *map(_amount, total[f"{substance}_{flow}_t"])]
        for substance in SUBSTANCES
        for flow, how in _FLOWS.items()
    ]
    return Shown("Tonnes a year", ["", *(name.capitalize() for name in total.index)], rows)


def _species_notes(species: Species) -> Iterator[str]:
    if not species.is_usual_fish:
        yield Note(
            "Current passage is the paper's scenario for shad.",
            "It may not suit this species, and juvenile survival counts for most.",
            Phrase("Try others with {}.", Setting("juvenile_survival", "VALUE")),
        )
        yield from map(as_caution, species.cautions)
    elif species.id != USUAL_SPECIES:
        yield caution(
            "This model has a published life history for the shad of each region, and uses it in "
            "place of the [[values]] of a species file."
        )


def _notes(
    given: Parameters, outcomes: Outcomes, source: Source, replicates: int, seed: int
) -> Iterator[str]:
    def where(name: str, place: str) -> str:
        if name in RATES:
            return f"at {place_name(place, source.systems)}"
        return f"for {given.region_names().get(place, place)}"

    changes = departures(given, type(given)(), where=where)
    if given.remove:
        gone = listed(place_name(place, source.systems) for place in given.remove)
        changes["remove"] = f"{gone} removed"
    yield caution(
        f"These are runs that the habitat could support, not counts. Current passage is "
        f"{given.current_upstream * 100:g}% going up, with {given.current_downstream * 100:g}% of "
        f"adults and {given.current_juvenile_downstream * 100:g}% of juveniles surviving on the "
        "way down, at every dam whether or not it has a fishway."
    )
    if own := "; ".join(changes.pop(name) for name in _CUSTOM if name in changes):
        follows = " Juveniles take the adults' rate where they have none of their own."
        yield f"Custom is current passage but for: {own}.{follows * bool(given.downstream)}"
    if changes:
        yield f"Changed from the defaults: {'; '.join(changes.values())}."
    habitat = outcomes.rivers.groupby("river")["habitat_km2"].max()
    if len(habitat) >= _MANY_RIVERS and habitat.max() > habitat.sum() / 2:
        yield caution(
            f"One river, the {habitat.idxmax()}, has {percent(habitat.max() / habitat.sum())} of "
            "the habitat, so the totals are mostly its own."
        )
    unsettled = outcomes.rivers[~outcomes.rivers["settled"]]
    if len(unsettled):
        river, scenario = unsettled[["river", "scenario"]].iloc[0]
        yield Note(
            f"In {counted(unsettled['river'].nunique(), 'river')}, such as the {river} "
            f"({scenario}), the run is still changing in year {given.years}.",
            "It therefore depends on the year and on the starting population.",
        )
    if source.file is None:
        yield Note(
            "Habitat is that of the river files, which differs from the paper's; where a file "
            f"gives it in shad, a km² is {1 / KM2_PER['fish']:,.0f} of them. Dams at which "
            "fish are trucked count like any other.",
            "This is not the model that projects a single river, and their runs should not be "
            "compared.",
        )
    elif source.kind == "published":
        yield "Habitat is the published table, from the R package anadrofish (GPL 3)."
    yield from source.notes
    yield from _species_notes(source.species)
    yield (
        "Kept is the mass of adults that die in the river, and what survivors spawn and burn. As "
        "in the paper, adults that dams kill on the way down are not added to it."
    )
    if given.draws != "means":
        luck = {
            "shared": "All rivers share a replicate's draws, so errors do not cancel in a total.",
            "independent": "Each river has its own draws, which narrows the range of a total.",
        }
        yield f"{counted(replicates, 'replicate')}, seed {seed}. {luck[given.draws]}"
