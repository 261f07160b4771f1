"""The report's section on a river, which shows it as the results ran it."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.plain import counted, listed, significant
from shad_abm.findings import labels
from shad_abm.findings.findings import Shown
from shad_abm.findings.report.document import Document
from shad_abm.findings.report.species import as_its_river
from shad_abm.river.habitat import FISH
from shad_abm.river.report import amount, habitat_in_words
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.river.schematic import unit_starts
from shad_abm.scenario.layers import defaults_beneath, periods
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species_layer import potentials, potentials_as_run

_OF_HABITAT = {"habitat_multiplier", "added_habitat", "adults_per_acre"}
_OF_HABITAT |= {"unreached_habitat_multiplier", "unreached_units"}


@dataclass
class Uses:
    """A river, with every case that the results ran on it, by species, and what they varied."""

    river: River
    cases: dict[str, list[Settings]] = field(default_factory=dict)
    varied: set[str] = field(default_factory=set)

    def in_force(self, species: str) -> list[Settings]:
        return [then for case in self.cases[species] for _, then in periods(self.river, case)]


def add_river(document: Document, uses: Uses) -> None:
    river = uses.river
    dams = counted(sum(barrier.kind == "dam" for barrier in river.barriers.values()), "dam")
    document.add(
        "text",
        f"{river.name} is modelled as {len(river.graph):,} km of river with {dams}. "
        f"Its habitat is divided into {counted(len(river.units), 'production unit')}, each a "
        "stretch of river that can produce a stated number of adults.",
    )
    usual = {name: defaults_beneath(river, cases[0]) for name, cases in uses.cases.items()}
    seen = {name: as_its_river(river, settings) for name, settings in usual.items()}
    starts = {unit: km for (_, km), unit in unit_starts(river.graph).items()}
    columns = {"Starts at km": [f"{starts[id_]:,}" for id_ in river.units]}
    drawn: dict[tuple[int, str, str], tuple[River, dict[str, Any], list[str]]] = {}
    for name, own in seen.items():
        if own.file.habitat_unit != FISH:
            heading = f"Habitat of {name}, {habitat_in_words(own)}"
            columns[heading] = [amount(unit.habitat) for unit in own.units.values()]
        adults = potentials(river, usual[name])
        columns[f"Adults that it can produce: {name}"] = [f"{n:,.0f}" for n in adults]
        as_run, remark = _habitat_as_run(uses, name, adults)
        if as_run is not None:
            columns[f"Adults, as it was run: {name}"] = [significant(n) for n in as_run]
        shares = _shares_as_run(uses, name)
        key = (id(own), repr(shares), remark + _removals(uses, name))
        drawn.setdefault(key, (own, shares, []))[2].append(name)
    figures = []
    for (*_, remark), (own, shares, whose) in drawn.items():
        caption = (
            f"{river.name}: its barriers and its habitat for {listed(whose)}, from the mouth up."
        )
        with suppress(InputError):  # A river too large to draw still has its tables.
            figures.append((caption + remark, _picture(own, shares)))
    units = list(zip((unit.name for unit in river.units.values()), *columns.values(), strict=True))
    habitat = Shown(f"{river.name}: habitat", ["Production unit", *columns], units)
    document.exhibits(figures, [*_tables_of_dams(river, usual), habitat])


def _picture(river: River, shares: dict[str, Any]) -> bytes:
    from shad_abm.visualization.figures.river import schematic_figure  # matplotlib is slow to load.

    png = io.BytesIO()
    schematic_figure(river, shares, ids=False).savefig(png, format="png", dpi=150)
    return png.getvalue()


def _shares_as_run(uses: Uses, species: str) -> dict[str, Any]:
    """At each fork where every case, in every year, sent the same share of fish up the branch."""
    found = {}
    for id_, own in uses.river.shares("upstream_share").items():
        first, *rest = (each.upstream_share.get(id_, own) for each in uses.in_force(species))
        varied = uses.varied & {"upstream_share", f"upstream_share.{id_}"}
        if not varied and all(each == first for each in rest):
            found[id_] = first
    return found


def _habitat_as_run(uses: Uses, species: str, usual: np.ndarray) -> tuple[np.ndarray | None, str]:
    """Each unit's adults, if all cases changed them alike, and what the caption must say."""
    river, cases = uses.river, uses.in_force(species)
    first, *rest = (potentials_as_run(river, each) for each in cases)
    said = " The habitat that is drawn is the river file's."
    varied = any(label.partition(".")[0] in _OF_HABITAT for label in uses.varied)
    if varied or not all(np.allclose(first, each) for each in rest):
        return None, f"{said} The results fitted or varied how many adults it can produce."
    if np.allclose(first, usual):
        return None, ""
    fitted = any(each.fit and "habitat_multiplier" in each.fit.names for each in cases)
    whose = "the median of the fit's draws" if fitted else "what was run"
    return first, f"{said} The table of habitat also gives {whose}."


def _removals(uses: Uses, species: str) -> str:
    gone = set.intersection(*(set(each.remove) for each in uses.in_force(species)))
    return f" Removed in every result: {labels.dam_names(uses.river, gone)}." if gone else ""


def _tables_of_dams(river: River, usual: dict[str, Settings]) -> Sequence[Shown]:
    tables = {name: _dams(river, settings) for name, settings in usual.items()}
    first, *rest = tables.values()
    if all(table.rows == first.rows for table in rest):
        return [first]
    return [replace(table, caption=f"{table.caption} ({name})") for name, table in tables.items()]


def _dams(river: River, usual: Settings) -> Shown:
    perfect = Settings()
    names = ("upstream", "downstream", "juvenile_downstream")
    at = {name: labels.rates(river, usual, name) for name in names}
    # Where a river gives no rates, its dams are not perfect: each study states its own.
    if at == {name: labels.rates(river, perfect, name) for name in names}:
        at = {}

    def rate(name: str, dam: Barrier) -> str:
        ever = usual.fishway_at(dam).get("eventual_passage") if name == "upstream" else None
        if ever is None:
            return labels.amount(name, at[name][dam.id])
        hours = usual.value_at("hours", dam)
        return labels.passage(at[name][dam.id], hours, usual.timing_rule, ever)

    rows = [
        [barrier.name, labels.capitalized(barrier.kind), f"{barrier.km:,}"]
        + [rate(name, barrier) if id_ in by else "-" for name, by in at.items()]
        for id_, barrier in river.barriers.items()
    ]
    rates = [labels.capitalized(labels.label_of(Settings, name)) for name in at]
    own = ", with the rates that they have unless a result states others" * bool(at)
    return Shown(f"{river.name}: barriers{own}", ["Name", "Kind", "River km", *rates], rows, 2)
