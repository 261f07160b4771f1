"""Survival against flow at dams with works, and the figures that are drawn of works."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.plain import listed
from shad_abm.findings import labels
from shad_abm.findings.findings import Drawings
from shad_abm.findings.works_tables import measures
from shad_abm.lifecycle.ocean import IMMATURE
from shad_abm.lifecycle.routes import RULE, fate
from shad_abm.river.river import River
from shad_abm.scenario.plants import stages_by_works
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.works_plan import rule_at, schedule
from shad_abm.simulation.year import new_world
from shad_abm.works.dates import on_days
from shad_abm.works.descent import ROUTES, STAGES
from shad_abm.works.plant import Plant, route_table, shifts

FIGURES = ("works_by_flow.png", "works_by_year.png")
MOST_DAMS_DRAWN = 6
_COLUMNS = ["dam", "stage", "operation", "length_mm", "flow_m3_s", *ROUTES, "survival"]
_BEYOND_CAPACITY = 3
_USUAL = "No shutdown or added spill"


def by_flow(river: River, settings: Settings) -> pd.DataFrame:
    """The last year's works, run in each way that their dates allow. Shares are by route.

    A dam's rows end with the way that has the most measures in force.
    """
    _, then, plants = schedule(river, settings)[-1]
    lengths_mm = (_usual_adult_mm(river, settings) if plants else 0, settings.juvenile_length_mm)
    rows = []
    for id_, plant in plants.items():
        dam = river.barriers[id_]
        most_m3_s = _BEYOND_CAPACITY * (plant.capacity_m3_s + plant.minimum_flow_m3_s)
        flows = np.linspace(0, most_m3_s, 365)  # `shifts` takes a year of flows.
        for operation, day in _operations(plant).items():
            held = plant.as_on(day)
            for stage in np.flatnonzero(stages_by_works(then, dam)).tolist():
                rule = np.array((0, *rule_at(then, dam, stage, None)), RULE)[()]
                case = (id_, STAGES[stage], operation, lengths_mm[stage])
                table = route_table(held, shifts(held, flows), stage)
                rows += [
                    (*case, flow, *fate(row, rule, lengths_mm[stage] / 1000))
                    for flow, row in zip(flows, table, strict=True)
                ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _operations(plant: Plant) -> dict[str, int]:
    """Each set of measures that is in force on some day, in words, with one such day."""
    dated = {what: on_days(dates) for what, dates in measures(plant).items()}
    sets = {tuple(what for what, on in dated.items() if on[day]): day for day in range(365)}
    return {
        labels.capitalized(listed(each) or _USUAL): sets[each] for each in sorted(sets, key=len)
    }


def _usual_adult_mm(river: River, settings: Settings) -> float:
    """The mean total length of the starting run, to the nearest 10 mm."""
    world = new_world(river, settings, 0)
    by_age = world.cohorts[:IMMATURE].sum(axis=0)
    fork_mm = world.conditions.length_mm.mean(axis=(0, 1))
    mean_mm = np.average(fork_mm, weights=by_age if by_age.any() else None)
    return round(float(mean_mm) * settings.total_length_ratio, -1)


def by_year(dams: Mapping[str, Mapping[str, Any]], first_year: int) -> pd.DataFrame:
    """A row for each dam and year, from each dam's figures by year."""
    frames = [
        pd.DataFrame(dict(figures), dtype=float).rename(lambda row: row + first_year)
        for figures in dams.values()
    ]
    return pd.concat(frames, keys=list(dams), names=["dam", "year"]).reset_index()


def drawings(
    names: Mapping[str, str], flows: pd.DataFrame, years: pd.DataFrame, title: str
) -> Drawings:
    """`names` are the dams' by id. Both tables have a column `case` that names each line."""
    from shad_abm.visualization.figures.works import plot_by_flow, plot_by_year

    shown = dict(list(names.items())[:MOST_DAMS_DRAWN])
    told, found = captions(len(names)), {}
    if flows["dam"].isin(shown).any():
        heading = f"{title}: survival by flow"
        if (flows["operation"] != _USUAL).any():
            heading += ", on the dates of any shutdown or added spill"
        found["works_by_flow"] = plot_by_flow(flows, shown, heading)
    found["works_by_year"] = plot_by_year(years, shown, f"{title}: survival by year")
    return {name: (told[name], figure) for name, figure in found.items()}


def captions(n_dams: int) -> dict[str, str]:
    some = f" Only the first {MOST_DAMS_DRAWN} dams are drawn." * (n_dams > MOST_DAMS_DRAWN)
    return {
        "works_by_flow": "Downstream survival against the flow at the dam, for an adult of the "
        "usual length and for a juvenile, with the works of the last year. Where there is a "
        f"shutdown or added spill, the line holds on its dates only.{some}",
        "works_by_year": f"Downstream survival by year, of all the fish of all replicates.{some}",
    }
