"""What a run records, year by year, and the tidy tables made from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.lifecycle.ascent import COUNTED, DEATHS, TALLY
from shad_abm.lifecycle.descent import CAUSES
from shad_abm.lifecycle.hatchery import HATCHERY_YEAR
from shad_abm.lifecycle.nutrients import Flows, Nutrients, biomass_flows, by_substance
from shad_abm.lifecycle.ocean import FIRST_TIME, OCEAN_YEAR, REPEAT
from shad_abm.lifecycle.spawning import UNIT_CARGO, UNIT_YEAR
from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings
from shad_abm.works.descent import ENERGY, PASSED, ROUTES, STAGES

LAST_YEARS = 10  # Results describe this many years at the end of a run.
REPEAT_AGES = slice(4, 7)  # The paper's ages for the share of repeat spawners: 5 to 7.
_UNIT_DEATHS = ("prespawn", "inriver_harvest", "postspawn", "removed")
_DEATHS_GOING_UP = (
    "upstream_mortality",
    "delay_mortality",
    "fallback_mortality",
    "truck_mortality",
)
# `start_year` is 0 until the trigger has fired.
_TRIGGER_YEAR = np.dtype(
    [("counted", float), ("years_running", np.int64), ("start_year", np.int64)]
)
_NUTRIENTS = tuple(Nutrients.model_fields)
_NUTRIENT_YEAR = np.dtype([(name, float) for name in _NUTRIENTS])


class History(NamedTuple):
    """Arrays with a row a year, which the stages of the life cycle fill in."""

    year: np.ndarray  # as results call it: from 1, or by the calendar
    spawners: np.ndarray
    run: np.ndarray  # year, spawning history, age
    fish_per_agent: np.ndarray
    tallies: np.ndarray  # year, barrier
    units: np.ndarray  # year, unit
    adult_deaths: np.ndarray  # year, barrier, cause
    juvenile_deaths: np.ndarray  # year, barrier, cause
    ocean: np.ndarray
    hatchery: np.ndarray
    nutrients: np.ndarray  # those parameters, so that tables need nothing but the history
    sites: np.ndarray  # year, dam with works: its record's year and its energy
    passed: np.ndarray  # year, stage, dam with works: its fish by route
    triggers: np.ndarray  # year, trigger

    @classmethod
    def blank(cls, river: River, settings: Settings, sites: np.ndarray) -> "History":
        years, n_ages = settings.years, len(settings.maturity)
        deaths = (years, len(river.barriers), len(CAUSES))
        return cls(
            year=np.arange(years) + settings.first_year,
            spawners=np.zeros(years),
            run=np.zeros((years, 2, n_ages)),
            fish_per_agent=np.zeros(years),
            tallies=np.zeros((years, len(river.barriers)), TALLY),
            units=np.zeros((years, len(river.units)), UNIT_YEAR),
            adult_deaths=np.zeros(deaths),
            juvenile_deaths=np.zeros(deaths),
            ocean=np.zeros(years, OCEAN_YEAR),
            hatchery=np.zeros(years, HATCHERY_YEAR),
            nutrients=np.zeros(years, _NUTRIENT_YEAR),
            sites=sites,
            passed=np.zeros((years, len(STAGES), sites.shape[1]), PASSED),
            triggers=np.zeros((years, len(settings.triggers)), _TRIGGER_YEAR),
        )

    def note_nutrients(self, nutrients: Nutrients) -> None:
        self.nutrients[:] = tuple(getattr(nutrients, name) for name in _NUTRIENTS)

    @classmethod
    def joined(cls, histories: Sequence["History"]) -> "History":
        """Several runs, one after another."""
        return cls(*(np.concatenate(arrays) for arrays in zip(*histories, strict=True)))

    def rows(self, which: slice | np.ndarray) -> "History":
        return History(*(array[which] for array in self))

    def fish_at_dams(self, tally: str) -> np.ndarray:
        """A count of agents by year and barrier, as fish."""
        return self.tallies[tally] * self.fish_per_agent[:, None]

    def counted(self, years: int | slice = slice(None)) -> np.ndarray:
        """By year and barrier, what its counter sees: every ascent, and every fish trucked."""
        agents = sum(self.tallies[name][years] for name in COUNTED)
        return agents * self.fish_per_agent[years, None]

    def fates_at_dams(self) -> dict[str, np.ndarray]:
        """What became of the fish that arrived, by year and barrier. Each has one fate."""
        tallies = self.tallies
        agents = {
            "passed_in_time": tallies["above_in_time"],
            "passed_late": tallies["above"] - tallies["above_in_time"],
            "trucked": tallies["trucked"] - tallies["died_in_truck"],
            "gave_up": tallies["gave_up"],
            "stopped_to_spawn": 0,
            "fell_back": tallies["fell_back"],
            "died": sum(tallies[name] for name in DEATHS),
            "removed": tallies["removed"],
        }
        agents["stopped_to_spawn"] = tallies["arrived"] - sum(agents.values())
        return {fate: count * self.fish_per_agent[:, None] for fate, count in agents.items()}

    def flows_kg(self) -> dict[str, Flows]:
        """Of each substance, by year and unit."""
        nutrients: Any = self.nutrients[:, None].view(np.recarray)
        biomass = biomass_flows(
            nutrients,
            arriving=self.units["arriving_g"],
            surviving_females=self.units["surviving_females_g"],
            surviving_males=self.units["surviving_males_g"],
            juveniles=self.units["juveniles_to_sea"],
            harvested=self.units["harvested_g"],
            grams_per_unit=1e3,
        )
        return by_substance(nutrients, biomass)


def ratio(part: Any, whole: Any) -> np.ndarray:
    """`part / whole`, and zero where there were no fish."""
    part, whole = np.asarray(part, float), np.asarray(whole, float)
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)


def _long(
    history: History, labels: Mapping[str, Sequence[Any]], values: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """A row for each year and label, from arrays by year and label."""
    size = len(next(iter(labels.values())))
    columns: dict[str, Any] = {"year": np.repeat(history.year, size)}
    for name, label in labels.items():
        columns[name] = pd.Index(label).take(np.tile(np.arange(size), history.year.size))
    return pd.DataFrame(columns | {name: array.ravel() for name, array in values.items()})


def _years(history: History, river: River) -> pd.DataFrame:
    mid_ages = history.run[:, :, REPEAT_AGES].sum(axis=2)
    columns = {
        "year": history.year,
        "spawners": history.spawners,
        "repeat_share": ratio(mid_ages[:, REPEAT], mid_ages.sum(axis=1)),
    }
    for name in ("eggs_laid", "eggs_kept", "juveniles"):
        columns[name] = history.units[name].sum(axis=1)
    columns |= {name: history.ocean[name] for name in OCEAN_YEAR.names or ()}
    columns["stocked_larvae"] = history.units["stocked_larvae"].sum(axis=1)
    columns["hatchery_spawners"] = history.hatchery["spawners"]
    columns["hatchery_share"] = ratio(history.hatchery["spawners"], history.spawners)
    return pd.DataFrame(columns)


def _ages(history: History, river: River) -> pd.DataFrame:
    first_time, repeat = history.run[:, FIRST_TIME], history.run[:, REPEAT]
    values = {"spawners": first_time + repeat, "first_time": first_time, "repeat": repeat}
    values["repeat_share"] = ratio(repeat, first_time + repeat)
    return _long(history, {"age": range(1, history.run.shape[2] + 1)}, values)


def _units(history: History, river: River) -> pd.DataFrame:
    names = [name for name in UNIT_YEAR.names or () if name not in (*_UNIT_DEATHS, *UNIT_CARGO)]
    return _long(history, {"unit": list(river.units)}, {n: history.units[n] for n in names})


def _dams(history: History, river: River) -> pd.DataFrame:
    fates = history.fates_at_dams()
    values = {
        "arrived": history.fish_at_dams("arrived"),
        "passed": history.fish_at_dams("passed"),
        "within_standard": history.fish_at_dams("in_time"),
        "delay_days": ratio(history.tallies["delay_days"], history.tallies["arrived"]),
        "deaths_going_up": fates["died"],
        "adult_deaths_going_down": history.adult_deaths.sum(axis=2),
        "juvenile_deaths_going_down": history.juvenile_deaths.sum(axis=2),
        "counted": history.counted(),
        **fates,
    }
    return _long(history, {"dam": list(river.barriers)}, values)


def _ledger(history: History, river: River) -> pd.DataFrame:
    entries: list[tuple[str, Iterable[str], np.ndarray]]
    entries = [
        (fate, river.barriers, history.fish_at_dams(tally))
        for fate, tally in zip(_DEATHS_GOING_UP, DEATHS, strict=True)
    ]
    entries += [(fate, river.units, history.units[fate]) for fate in _UNIT_DEATHS]
    for i, cause in enumerate(CAUSES):
        entries.append((f"downstream_{cause}", river.barriers, history.adult_deaths[:, :, i]))
    entries.append(("back_at_sea", ["sea"], history.ocean["adults_to_sea"][:, None]))
    labels = {
        "fate": [fate for fate, places, _ in entries for _ in places],
        "place": [place for _, places, _ in entries for place in places],
    }
    return _long(history, labels, {"fish": np.hstack([fish for _, _, fish in entries])})


def _nutrients(history: History, river: River) -> pd.DataFrame:
    values = {
        f"{substance}_{flow}_kg": kg
        for substance, flows in history.flows_kg().items()
        for flow, kg in flows._asdict().items()
    }
    return _long(history, {"unit": list(river.units)}, values)


def by_route(passed: np.ndarray) -> dict[str, np.ndarray]:
    """From PASSED with the stage first: fish, and shares that are NaN where there were none."""
    values = {}
    for stage, fish in zip(STAGES, passed, strict=True):
        routed = sum(fish[route] for route in ROUTES)  # None are, where a rate stands in.
        with np.errstate(invalid="ignore"):
            values[f"{stage}_arrived"] = fish["arrived"]
            values[f"{stage}_survival"] = fish["survived"] / fish["arrived"]
            values |= {f"{stage}_{route}": fish[route] / routed for route in ROUTES}
    return values


def _works(history: History, river: River) -> pd.DataFrame:
    ids = list(river.barriers)
    dams = [ids[number] for number in history.sites["barrier"][:1].ravel()]
    values = {name: history.sites[name] for name in ("flow_year", *ENERGY)}
    return _long(history, {"dam": dams}, values | by_route(history.passed.swapaxes(0, 1)))


def _triggers(history: History, river: River) -> pd.DataFrame:
    records = history.triggers
    values = {name: records[name] for name in ("counted", "years_running")}
    start = records["start_year"]
    values |= {"fired": start > 0, "in_force": (start > 0) & (start <= history.year[:, None])}
    return _long(history, {"trigger": range(1, records.shape[1] + 1)}, values)


TABLES: dict[str, Callable[[History, River], pd.DataFrame]] = {
    "years": _years,
    "ages": _ages,
    "units": _units,
    "dams": _dams,
    "ledger": _ledger,
    "nutrients": _nutrients,
    "works": _works,
    "triggers": _triggers,
}


def tidy(
    name: str, history: History, river: River, replicates: Sequence[int] | None = None
) -> pd.DataFrame:
    """One of TABLES. With `replicates`, the history holds those runs one after another."""
    table = TABLES[name](history, river)
    if replicates is not None:
        table.insert(0, "replicate", np.repeat(replicates, len(table) // len(replicates)))
    if name == "ledger":  # Most fates never happen at most places.
        table = table[(table["fish"] > 0) | (table["fate"] == "back_at_sea")].reset_index(drop=True)
    return table
