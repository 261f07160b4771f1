"""Routes, survival and energy at dams with works, as tables for people."""

from collections.abc import Mapping
from typing import Any

from shad_abm.common.plain import fish, listed
from shad_abm.findings import labels
from shad_abm.findings.findings import Shown
from shad_abm.river.river import River
from shad_abm.scenario.plants import given_at
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.works_plan import schedule
from shad_abm.works.dates import NONE, days_of
from shad_abm.works.descent import ROUTES, STAGES
from shad_abm.works.plant import Plant

ROUTE_HEADINGS = ["Spill", "Bypass", "Turbines", "Die on\nthe rack", "Survival"]
ENERGY_HEADINGS = ["Energy made,\nMWh a year", "Lost to shutdowns, added\nspill and bypass flow"]


def share(value: float | None) -> str:
    """To a tenth of a point, as survival standards are written, and never rounded up to all."""
    if value is None:
        return "-"
    return ">99.9%" if 0.9995 <= value < 1 - 1e-12 else f"{value:.1%}"


def mwh(value: float | None) -> str:
    return "-" if value is None else f"{round(value):,}"


def route_cells(figures: Mapping[str, Any], stage: str) -> list[str]:
    return [share(figures[f"{stage}_{name}"]) for name in (*ROUTES, "survival")]


def run_tables(summary: Mapping[str, Any]) -> list[Shown]:
    """From a run's summary. There are none if it had no works."""
    if not (works := summary.get("works")):
        return []
    when, dams = labels.late_years(summary), list(works["dams"].values())
    routes = [
        [dam["name"], f"{stage.title()}s", fish(dam[f"{stage}_arrived"]), *route_cells(dam, stage)]
        for dam in dams
        for stage in STAGES
    ]
    every = [*dams, *[{"name": "All", **works}] * (len(dams) > 1)]
    energy = [[dam["name"], mwh(dam["energy_mwh"]), mwh(dam["energy_lost_mwh"])] for dam in every]
    return [
        Shown(
            f"The works in year {summary['last_year']}"
            + " before any trigger" * bool(summary.get("triggers")),
            ["Dam", "Works"],
            [[dam["name"], dam["works"]] for dam in dams],
            2,
        ),
        Shown(
            f"Going down through the works, {when}, before indirect and latent mortality",
            ["Dam", "Stage", "Fish a year", *ROUTE_HEADINGS],
            routes,
            2,
        ),
        Shown(f"Energy, {when}", ["Dam", *ENERGY_HEADINGS], energy),
    ]


def works_in_words(river: River, settings: Settings, id_: str) -> str:
    """A dam's works and their operation in the last year."""
    _, then, plants = schedule(river, settings)[-1]
    if id_ not in plants:
        return "Removed" if id_ in then.remove else "None"
    dam, plant = river.barriers[id_], plants[id_]
    parts = [
        f"turbines {labels.amount('turbines', then.turbines[id_])}, which take up to "
        f"{plant.capacity_m3_s:,.5g} m³/s",
        *(
            f"{labels.noun(river, then, name)} {labels.amount(name, given_at(then, name, dam))}"
            for name in ("head_m", "minimum_flow_m3_s", "bypass_flow_m3_s", "rack_gap_mm")
            if given_at(then, name, dam)
        ),
        *(f"{what}, {dates}" for what, dates in measures(plant).items()),
    ]
    return labels.capitalized("; ".join(parts))


def measures(plant: Plant) -> dict[str, str]:
    """Each measure that holds between dates, in words, with its dates."""
    stopped = listed(str(number + 1) for number in plant.stopped)
    which = f" of turbine{'s' * (len(plant.stopped) > 1)} {stopped}"
    which *= len(plant.stopped) < len(plant.turbines)
    spill = [f"{plant.added_spill_m3_s:,.5g} m³/s"] * (plant.added_spill_m3_s > 0)
    spill += [f"{100 * plant.added_spill_share:.5g}% of the flow"] * (plant.added_spill_share > 0)
    found = {
        f"shutdown{which}": plant.shutdown_dates,
        f"shutdown{which} for {plant.night_shutdown_hours:g} hours a night": (
            plant.night_shutdown_dates if plant.night_shutdown_hours else NONE
        ),
        f"added spill of {listed(spill)}": plant.added_spill_dates if spill else NONE,
    }
    return {what: dates for what, dates in found.items() if days_of(dates)}
