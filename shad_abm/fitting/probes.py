"""Measuring the agent model, to make the reduced form. No biology is restated here.

Where fish spawn and which dams they pass depend on a few of the unknowns. The agent model is run on
a grid of those, and the reduced form reads between the grid's nodes. Under the timing rule `once`,
everything is linear in each dam's passage, so two nodes a dam are exact.
"""

import itertools
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from shad_abm.common import phrases
from shad_abm.common.errors import InputError
from shad_abm.fitting.cohorts import SPILL, Setting
from shad_abm.fitting.fishways import real_flows, responds_to_flow, without_limits
from shad_abm.fitting.tagging import EVENTUAL, PASSAGE, as_parameters, parts_of
from shad_abm.fitting.unknowns import Unknown
from shad_abm.lifecycle.ocean import FIRST_TIME, REPEAT
from shad_abm.parameters.luck import replicate_key
from shad_abm.river.network import Network
from shad_abm.river.river import River
from shad_abm.scenario.fishway_settings import CLOSURES
from shad_abm.scenario.layers import dams_with, periods
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.relative import parted
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.water import DRAWN
from shad_abm.simulation.history import History, ratio
from shad_abm.simulation.larval_index import live, live_through
from shad_abm.simulation.year import live_all_years, new_world

MOST_NODES = 6_000
_RUNS = 400  # shared among the nodes, of which each has at least one
_MOST_RUNS_A_NODE = 12
_YEARS = 8  # Few enough that a run with no recruits has not died out.
_FEWEST_REACHING = 0.001  # A unit that a smaller share of the run gets to is unreached.
MULTIPLIERS = ("productivity_multiplier", "habitat_multiplier", "unreached_habitat_multiplier")
_SEA_RUNS, _SEA_YEARS = 60, 50
_SCORES = {
    "swim_multiplier": (-3.7, -2.5, -1.8, -1.2, -0.6, 0, 0.5, 1, 1.6, 2.4, 3.7),
    "arrival_shift_c": (-3.7, -1.6, -0.7, 0, 1.2, 3.7),
}
# Under a daily rule, the share that passes rises steeply at first. More dams get fewer nodes.
_DAILY_PASSAGE = ((0, 0.02, 0.05, 0.1, 0.18, 0.3, 0.55, 1), (0, 0.05, 0.15, 0.4, 1), (0, 0.15, 1))
# Fish that would nearly all pass seldom give up, so there a closure costs much less.
_KEPT_WAITING = ((0, 0.3, 0.55, 0.75, 0.9, 1), (0, 0.5, 0.8, 1), (0, 0.7, 1))
_FEWEST_RUNS_OF_FLOWS = 4  # to take in enough of the record's years
_MOST_RUNS_OF_REAL_YEARS = 60_000


class Axis(NamedTuple):
    unknown: Unknown
    values: np.ndarray

    def place(self, values: np.ndarray) -> np.ndarray:
        """How far along the nodes these values lie."""
        scale = np.log if self.unknown.name == "swim_multiplier" else np.asarray
        return np.interp(scale(values), scale(self.values), np.arange(self.values.size))


class Ascent(NamedTuple):
    """What becomes of one fish of the run, by walker and period."""

    eggs: np.ndarray  # and by unit
    back_to_sea: np.ndarray
    passed: np.ndarray  # and by count
    mean_day: np.ndarray  # and by count


@dataclass(frozen=True)
class ReducedForm:
    settings: Settings
    setting: Setting
    sea_sd: float  # of the log of a year's survival at sea
    recruitment_sd: float  # what the agent model has even when its `recruitment_sd` is 0
    axes: tuple[Axis, ...]
    table: np.ndarray  # node, period, and the columns of an Ascent
    # For each of MULTIPLIERS, by period: 1 until a change puts another value in its place, then 0.
    in_force: dict[str, np.ndarray]
    # By year, its period on flows that are drawn. A year on its own flows is a later period.
    usual_period: np.ndarray

    def knowing(self, years: int) -> "ReducedForm":
        """As it would be had no flows been measured after so many years."""
        period = np.concatenate([self.setting.period[:years], self.usual_period[years:]])
        return replace(self, setting=self.setting._replace(period=period))

    def ascent(self, values: Mapping[str, np.ndarray], walkers: int) -> Ascent:
        """Multilinear interpolation. SciPy's is several times slower for so few points."""
        nodes, weights = np.zeros((walkers, 1), int), np.ones((walkers, 1))
        for axis in self.axes:
            place = axis.place(values[axis.unknown.name])[:, None]
            low = np.minimum(place.astype(int), axis.values.size - 2)
            nodes = nodes * axis.values.size + low
            nodes = np.hstack([nodes, nodes + 1])
            weights = np.hstack([weights * (1 - place + low), weights * (place - low)])
        columns = weights[:, None] @ self.table.reshape(len(self.table), -1)[nodes]
        columns = columns.reshape(walkers, *self.table.shape[1:])
        units = self.setting.unreached.size
        counts = (columns.shape[2] - units - 1) // 2
        passed, dates = columns[..., units + 1 :][..., :counts], columns[..., units + 1 + counts :]
        eggs, back_to_sea = columns[..., :units].copy(), columns[..., units].copy()
        return Ascent(eggs, back_to_sea, passed, dates / np.maximum(passed, 1e-300))


def _bending(river: River, settings: Settings) -> dict[str, list[str]]:
    """By kind of unknown, the dams at which results are not linear in it."""
    again = dams_with(river, settings, ["fallback"])
    waits = [*CLOSURES, "attraction_exponent", "attraction_spill_effect"]
    return {PASSAGE: again, EVENTUAL: [*again, *dams_with(river, settings, waits)]}


def axes_of(
    settings: Settings, unknowns: Sequence[Unknown], bending: Mapping[str, Sequence[str]]
) -> tuple[Axis, ...]:
    axes = [
        Axis(unknown, np.unique(unknown.value(np.array(_SCORES[unknown.name]))))
        for unknown in unknowns
        if unknown.name in _SCORES
    ]
    last = settings.calendar(settings.years)
    in_sight = [unknown for unknown in unknowns if (parts_of(unknown.name)[2] or last) <= last]
    dams = [unknown for unknown in in_sight if unknown.name.startswith(PASSAGE)]
    # With the share on time held, all is linear in eventual passage, unless fish are kept waiting.
    eventual = [unknown for unknown in in_sight if unknown.name.startswith(EVENTUAL)]
    waiting = [unknown for unknown in eventual if parts_of(unknown.name)[1] in bending[EVENTUAL]]
    finer = _KEPT_WAITING[min(len(waiting), len(_KEPT_WAITING)) - 1]
    axes += [Axis(u, np.array(finer if u in waiting else (0, 1), float)) for u in eventual]
    if (others := math.prod(axis.values.size for axis in axes)) > MOST_NODES:
        raise InputError(
            f"this fit cannot estimate eventual passage at {len(eventual)} dams at once.",
            remedy=phrases.Phrase(
                "Fix some, as in {}.", phrases.Setting(f"fix.{eventual[-1].name}", "0.5")
            ),
        )
    # A relative change stops at 0 or 1, and so bends the line between two nodes.
    bent = any("upstream" in parted(Settings, values)[1] for _, values in settings.changes)
    bent |= any(parts_of(dam.name)[1] in bending[PASSAGE] for dam in dams)
    choices = [(0, 1)] if settings.timing_rule == "once" and not bent else _DAILY_PASSAGE
    fewest = len(choices[-1])
    if others * fewest ** len(dams) > MOST_NODES:
        most = int(math.log(MOST_NODES / others, fewest))
        raise InputError(
            f"this fit can estimate passage at {most} dams at once, and there are {len(dams)}.",
            remedy=phrases.Phrase(
                "Fix the others, as in {}.", phrases.Setting(f"fix.{dams[-1].name}", "0.5")
            ),
        )
    shares = next((c for c in choices if others * len(c) ** len(dams) <= 1500), choices[-1])
    return (*axes, *(Axis(dam, np.array(shares, float)) for dam in dams))


def reduce(
    river: River,
    settings: Settings,
    unknowns: Sequence[Unknown],
    counted: Sequence[Sequence[str]],
    advance: Callable[[float], None] = lambda _: None,
    held: Mapping[str, float] | None = None,
    observed: int | None = None,
) -> ReducedForm:
    """The reduced form for `settings.years` years. Its luck is fixed, so no seed changes it.

    Args:
        counted: For each count, the barriers whose passed fish add up to it.
        advance: Is told each further share of the work that is done.
        held: The values of a dam's unknowns that have no axis.
        observed: How many of the years are past, and so may have flows of their own.
    """
    plain: dict[str, Any] = dict.fromkeys(MULTIPLIERS, 1.0)
    plain |= {"recruitment_sd": 0.0, "habitat_drift_sd": 0.0, "start_run": 1e4}
    if any(unknown.name == "postspawn_survival" for unknown in unknowns):
        plain["postspawn_survival"] = 1.0
    if settings.temperature_use == "sequence":
        plain["temperature_use"] = "resample"
    base = with_values(without_limits(settings), plain)
    starts, managed = zip(*periods(river, base), strict=True)
    fecundity, axes = (
        _fecundity(river, managed[0]),
        axes_of(settings, unknowns, _bending(river, base)),
    )
    order, seas = _from_the_top(river.layout.network), [_sea(river, then) for then in managed]

    nodes = list(itertools.product(*(axis.values.tolist() for axis in axes)))
    runs = min(max(_RUNS // (len(nodes) * len(starts)), 1), _MOST_RUNS_A_NODE)
    usual = np.searchsorted(starts, np.arange(1, settings.years + 1), "right") - 1
    flow_rows = real_flows(river, base, settings.years if observed is None else observed)
    real = np.flatnonzero(flow_rows != DRAWN)
    _check_real_years(len(nodes), real.size)
    spells = [
        (period, DRAWN, max(runs, _FEWEST_RUNS_OF_FLOWS * responds_to_flow(river, then)))
        for period, then in enumerate(managed)
    ]
    spells += [(usual[year], flow_rows[year], max(runs // 4, 1)) for year in real]
    period_of, managed_as = usual.copy(), [period for period, _, _ in spells]
    period_of[real] = len(starts) + np.arange(real.size)
    seas = [seas[period] for period in managed_as]
    places = [[river.layout.barrier_numbers[id_] for id_ in ids] for ids in counted]
    table, reared = [], np.zeros((2, len(spells), order.size))
    for node in nodes:
        values = {axis.unknown.name: value for axis, value in zip(axes, node, strict=True)}
        values = as_parameters({**(held or {}), **values})
        briefly = [
            with_values(then, {"years": _YEARS, "n_agents": 1000})
            for _, then in periods(river, with_values(base, values))
        ]
        for period, (management, flow_row, times) in enumerate(spells):
            brief, keys = briefly[management], (replicate_key(0, run) for run in range(times))
            worlds = [
                live_through(river, brief, new_world(river, brief, k, flow_row)) for k in keys
            ]
            log = History.joined([world.log for world in worlds])
            egg_survival = np.concatenate([world.conditions.egg_survival for world in worlds])
            wild = log.units["juveniles"] - log.units["hatchery_juveniles"]
            reared[:, period] += wild.sum(axis=0), egg_survival @ log.units["eggs_kept"]
            days_before = worlds[0].timing.days_before
            table.append(_measured(log, fecundity, order, places, days_before))
        advance(1 / len(nodes))

    # Wild eggs may do better in one unit than in another, if the larval model is on.
    worth = np.where(reared[1] > 0, ratio(*reared), 1.0)
    setting = Setting(
        period=period_of,
        fecundity=fecundity,
        egg_capacity=np.array([sea.egg_capacity[order] for sea in seas]),
        unreached=np.isin(list(river.units), settings.unreached_units)[order].astype(np.int64),
        beverton_holt=settings.recruitment == "beverton_holt",
        stocked_eggs=np.array([sea.stocked_eggs[order] for sea in seas]),
        spill=_spill(river.layout.network, seas[0].shares, order, settings.capacity == "spill"),
        young_per_egg=np.array([sea.young_per_egg for sea in seas] * worth)[:, order].copy(),
        sea_survival=np.array([sea.survival for sea in seas]),
    )
    by_node = np.array(table).reshape(len(nodes), len(spells), -1)
    in_force = {
        name: _in_force(settings, name, np.array(starts)[managed_as]) for name in MULTIPLIERS
    }
    sea_sd, recruitment_sd = seas[0].sd, seas[0].recruitment_sd
    return ReducedForm(settings, setting, sea_sd, recruitment_sd, axes, by_node, in_force, usual)


def _check_real_years(nodes: int, years: int) -> None:
    if nodes * years > _MOST_RUNS_OF_REAL_YEARS:
        raise InputError(
            f"following the flows of {years} years would take {nodes * years:,} runs of the agent "
            f"model, and the limit is {_MOST_RUNS_OF_REAL_YEARS:,}.",
            remedy=phrases.Phrase(
                "Give {} for how far fish swim, or for a dam's passage.", phrases.Setting("fix")
            ),
        )


def _in_force(settings: Settings, name: str, starts: np.ndarray) -> np.ndarray:
    """A change's own value, and what a relative one multiplies by, are measured with the rest."""
    years = [year for year, values in settings.changes if name in parted(Settings, values)[0]]
    return (starts < min(years, default=np.inf)).astype(float)


def unreached_units(river: River, settings: Settings, fitted: Collection[str]) -> tuple[str, ...]:
    """Those that fish do not get to in year 1, however well they swim and pass `fitted` dams."""
    best: dict[str, Any] = {name: 1.0 for name in fitted if name.startswith((PASSAGE, EVENTUAL))}
    best |= {name.replace(EVENTUAL, PASSAGE): 1.0 for name in best}
    best |= {"swim_multiplier": 1e4, "years": 1, "start_run": 1.0, "n_agents": 2000}
    (_, first), *_ = periods(river, with_values(settings, best))
    logs = [live(river, first, replicate_key(0, run)).log for run in range(_MOST_RUNS_A_NODE)]
    stopping = np.mean([log.units["reached"][0] for log in logs], axis=0)
    network = river.layout.network
    reached = (stopping >= _FEWEST_REACHING)[network.stretches["unit"]]
    for link in network.links[::-1]:  # Fish have been through all that lies below them.
        reached[link["below"]] |= reached[link["above"]]
    seen = set(network.stretches["unit"][reached].tolist())
    return tuple(id_ for unit, id_ in enumerate(river.units) if unit not in seen)


def _measured(
    log: History, fecundity: np.ndarray, order: np.ndarray, places: list[list[int]], before: int
) -> np.ndarray:
    """A row of the table: means over the years that had a run."""
    log = log.rows(log.spawners > 0)
    layers = (log.run * fecundity).sum(axis=(1, 2))
    eggs = ratio(log.units["eggs_laid"], layers[:, None]).mean(axis=0)[order]
    passed, dates = (
        (log.fish_at_dams(name) / log.spawners[:, None]).mean(axis=0)
        for name in ("passed", "dates")
    )
    dates += (before + 1) * passed
    # A counter also sees repeated ascents, whose dates are taken to be like those of first ones.
    seen = (log.counted() / log.spawners[:, None]).mean(axis=0)
    dates *= ratio(seen, passed)
    sums = [values[place].sum() for values in (seen, dates) for place in places]
    return np.array([*eggs, (log.ocean["adults_to_sea"] / log.spawners).mean(), *sums])


def _fecundity(river: River, settings: Settings) -> np.ndarray:
    """From runs of one age and spawning history each, which share their luck."""
    once = with_values(settings, {"years": 1, "n_agents": 2000})
    eggs = np.zeros((2, len(settings.maturity)))
    for history, age in itertools.product((FIRST_TIME, REPEAT), range(eggs.shape[1])):
        world = new_world(river, once, 0)
        world.cohorts[:] = 0
        world.cohorts[history, age] = 1
        live_all_years(world)
        eggs[history, age] = world.log.units["eggs_laid"].sum()
    return ratio(eggs, eggs.mean())


class _Sea(NamedTuple):
    """What is the same wherever fish swim. Arrays are by unit, unless they say otherwise."""

    survival: np.ndarray  # by age
    sd: float
    recruitment_sd: float
    egg_capacity: np.ndarray
    stocked_eggs: np.ndarray
    young_per_egg: np.ndarray
    shares: np.ndarray  # by link, going down


def _sea(river: River, settings: Settings) -> _Sea:
    """From runs in which half of each age matures, so that the run shows every cohort."""
    long = with_values(settings, {"years": _SEA_YEARS, "n_agents": 8, "warming": 0.0})
    survival, recruits, stocked, shares = [], [], [], []
    capacity, reaching = np.zeros((2, len(river.units)))
    for run in range(_SEA_RUNS):
        world = new_world(river, long, replicate_key(0, run))
        potential = world.potential[0].copy()
        rules, planned = world.rates.stocking_rules, world.rates.planned_larvae
        stocked.append(rules["eggs_per_larva"] @ planned / _SEA_YEARS)
        shares.append(world.rates.downstream_share.mean(axis=0))
        # Every unit is given room and larvae, so that each sends juveniles down.
        world.potential[:], planned[:], world.maturity[:] = 1.0, 1.0, 0.5
        rules["eggs_per_larva"], rules["stop_run"] = 1.0, np.inf
        live_all_years(world)
        log, egg_survival = world.log, world.conditions.egg_survival
        first = log.run[:, FIRST_TIME]
        before = np.column_stack([log.ocean["juveniles_to_sea"], first[:, :-1]])
        survival.append(ratio(first[2:], before[1:-1] / 2))
        recruits.append(log.units["egg_capacity"][:, 0] * egg_survival)
        capacity += log.units["egg_capacity"].mean(axis=0) * potential
        to_sea = ratio(log.units["juveniles_to_sea"], log.units["juveniles"])
        reaching += egg_survival @ to_sea / _SEA_YEARS
    yearly = np.concatenate(survival)
    yearly = np.log(yearly[(yearly > 0).all(axis=1)])
    if not (yearly.size and np.all(recruits)):
        raise InputError(
            "with these settings no egg lives to return, so there is nothing to fit. Raise the "
            "survival of eggs and of fish at sea above 0."
        )
    # The spread is that of the years which the fish of a usual run have lived through.
    immature = np.cumprod([1.0, *(1 - np.array(settings.maturity[:-1]))])
    return _Sea(
        survival=np.exp(yearly.mean(axis=0)),
        sd=float(np.average(yearly.std(axis=0), weights=immature)),
        recruitment_sd=float(np.log(recruits).std()),
        egg_capacity=capacity / _SEA_RUNS,
        stocked_eggs=np.mean(stocked, axis=0),
        young_per_egg=reaching / _SEA_RUNS,
        shares=np.mean(shares, axis=0),
    )


def _from_the_top(network: Network) -> np.ndarray:
    """The units, each before those that lie below it."""
    _, lowest_stretch = np.unique(network.stretches["unit"], return_index=True)
    return np.argsort(-lowest_stretch)


def _spill(network: Network, shares: np.ndarray, order: np.ndarray, spills: bool) -> np.ndarray:
    """For each unit, the next units down, and the share of its surplus eggs that each gets."""
    place = np.argsort(order)[network.stretches["unit"]]  # by stretch
    found: dict[tuple[int, int], float] = {}
    for upper, unit in enumerate(order if spills else ()):
        adrift = np.zeros(place.size)
        adrift[network.units["top_stretch"][unit]] = 1.0
        for link, share in zip(network.links[::-1], shares[::-1], strict=True):
            moved, lower = adrift[link["above"]] * share, int(place[link["below"]])
            if lower <= upper:
                adrift[link["below"]] += moved
            elif moved > 0:
                found[upper, lower] = found.get((upper, lower), 0.0) + moved
    return np.array([(*pair, share) for pair, share in found.items()], SPILL)
