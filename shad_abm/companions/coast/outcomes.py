"""Running every river under every scenario, and adding up by region and for the coast."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.companions.coast.draws import draw
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.passage import Passage
from shad_abm.companions.coast.population import Run, Stock
from shad_abm.companions.coast.systems import System
from shad_abm.lifecycle.nutrients import SUBSTANCES, by_substance

MOST_RIVER_YEARS = 2_500_000_000
FLOWS = ("carried_in", "kept", "out_in_adults", "out_in_juveniles")
TONNES = [f"{substance}_{flow}_t" for substance in SUBSTANCES for flow in FLOWS]
_ADDED_UP = ["habitat_km2", "habitat_lost_km2", "juveniles", *TONNES]
_SETTLED_CHANGE = 0.01  # of the run, from one year to the next


class Outcomes(NamedTuple):
    """Tables with a row for each place and scenario. `docs/coast.md` gives their columns."""

    rivers: pd.DataFrame
    regions: pd.DataFrame
    coast: pd.DataFrame
    replicates: pd.DataFrame
    segments: pd.DataFrame


def check_size(runs: int, years: int) -> None:
    if runs * years > MOST_RIVER_YEARS:
        raise InputError(
            f"rivers, scenarios, replicates and years multiply to {runs * years:,}, and the limit "
            f"is {MOST_RIVER_YEARS:,}. Ask for fewer replicates."
        )


def simulate(
    given: Parameters,
    systems: Sequence[System],
    passage: Passage,
    replicates: int,
    seed: int,
    advance: Callable[[int], None],
) -> Outcomes:
    rows = []
    # Only regions keep their replicates, so memory does not grow with the number of rivers.
    totals: dict[tuple[str, str], np.ndarray] = defaultdict(lambda: np.zeros(replicates))
    for system in systems:
        stock = Stock(given, system.region, system.latitude_deg)
        draws = draw(given, system.region, system.name, replicates, seed)
        accesses = {s: system.access(passage.rates(s, system)) for s in passage.scenarios}
        # Where no dam bears on a river, its scenarios are one and the same.
        runs = {access: stock.project(draws, access) for access in set(accesses.values())}
        whole_km2 = next(iter(accesses.values())).habitat_km2
        for scenario, access in accesses.items():
            run = runs[access]
            spawners = run.spawners_by_age.sum(axis=0)
            totals[system.region, scenario] += spawners
            rows.append(
                {"river": system.name, "region": system.region, "scenario": scenario}
                | {"latitude_deg": system.latitude_deg}
                | _spread(spawners)
                | {"settled": _is_settled(run), "juveniles": run.juveniles.mean()}
                | access._asdict()
                | {"habitat_lost_km2": max(whole_km2 - access.habitat_km2, 0.0)}
                | _tonnes(given, stock, run)
            )
        advance(1)
    rivers = pd.DataFrame(rows)
    by_replicate = pd.concat(
        pd.DataFrame({"region": r, "scenario": s, "replicate": range(replicates), "spawners": n})
        for (r, s), n in totals.items()
    ).reset_index(drop=True)
    regions, coast = (
        _added_up(rivers, by_replicate, by) for by in (["region", "scenario"], ["scenario"])
    )
    return Outcomes(rivers, regions, coast, by_replicate, _segments(systems, passage))


def _spread(spawners: Any) -> dict[str, Any]:
    low, high = np.quantile(spawners, [0.025, 0.975])
    return {"spawners": np.mean(spawners), "spawners_low": low, "spawners_high": high}


def _is_settled(run: Run) -> bool:
    now, before = run.spawners_by_age.sum(axis=0).mean(), run.spawners_before.mean()
    return bool(abs(now - before) <= max(_SETTLED_CHANGE * now, 1))


def _tonnes(given: Parameters, stock: Stock, run: Run) -> dict[str, Any]:
    flows = by_substance(given, stock.biomass_t(run))
    tonnes = (float(getattr(flows[substance], flow)) for substance in SUBSTANCES for flow in FLOWS)
    return dict(zip(TONNES, tonnes, strict=True))


def _added_up(rivers: pd.DataFrame, by_replicate: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A range is that of the replicates' totals, which the rivers' ranges do not add up to."""
    sums = rivers.groupby(by, sort=False)[_ADDED_UP].sum().reset_index()
    spreads = [
        _spread(rows.groupby("replicate")["spawners"].sum())
        for _, rows in by_replicate.groupby(by, sort=False)
    ]
    return pd.concat([sums[by], pd.DataFrame(spreads), sums[_ADDED_UP]], axis="columns")


def _segments(systems: Sequence[System], passage: Passage) -> pd.DataFrame:
    frames = [
        pd.DataFrame(
            {"river": system.name, **system.segments, "area_km2": system.area_km2}
            | {
                f"access_{scenario}": system.through_dams(
                    "upstream", passage.rates(scenario, system)
                )
                for scenario in passage.scenarios
            }
        )
        for system in systems
    ]
    return pd.concat(frames, ignore_index=True)
