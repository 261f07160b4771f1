"""What people who know Mesa do with any model. Mesa 3.3 and 3.5 differ, and both are served."""

import inspect
import multiprocessing
import warnings

import mesa
import pytest
from tiny import finished

from shad_abm import InputWarning, ShadModel, run

SMALL = {"years": 3, "n_agents": 30}
SEEDED = SMALL | {"scenario": [{"seed": 42}]}
TAKES_SEEDS = "rng" in inspect.signature(mesa.batch_run).parameters


def batch(parameters, **how):
    return mesa.batch_run(ShadModel, parameters, display_progress=False, **how)


def twice(parameters):
    return batch(parameters, **{"rng": [None, None]} if TAKES_SEEDS else {"iterations": 2})


@pytest.mark.parametrize(("time_step", "steps"), [("year", 3), ("day", 3 * 365)])
def test_a_collector_of_ones_own_collects_every_step(time_step, steps):
    model = ShadModel(rng=1, time_step=time_step, **SMALL)
    model.datacollector = mesa.DataCollector({"year": "year"}, {"km": "km"})
    model.run_model()
    years = model.datacollector.get_model_vars_dataframe()["year"]
    assert (len(years), years.iloc[-1]) == (steps, 3)
    last_km = model.datacollector.get_agent_vars_dataframe().loc[steps, "km"]
    assert list(last_km) == model.agents.get("km")
    assert model.table("years").equals(finished(rng=1, **SMALL).table("years"))


@pytest.mark.parametrize("daily", [False, True])
def test_the_recipe_gives_the_replicates_of_run(daily):
    parameters = SEEDED | {"replicate": range(3), "time_step": "day" if daily else "year"}
    rows = batch(parameters, max_steps=365 * 3)
    wanted = run(seed=42, replicates=3, **SMALL).years.query("year == 3")["spawners"]
    assert [row["spawners"] for row in rows] == list(wanted)
    assert wanted.nunique() == 3
    assert {(row["seed"], row["year"]) for row in rows} == {(42, 3)}


@pytest.mark.parametrize("seed", [{"rng": 42}, {"scenario": [{"seed": 42}]}], ids=str)
def test_a_seed_that_is_dropped_or_repeated_is_warned_of(seed):
    with pytest.warns(InputWarning, match="For a seeded batch") as told:
        first, second = twice(SMALL | seed)
    dropped = 'ignores "rng"' in str(told[0].message)
    assert dropped == (first["seed"] != 42) == (first["spawners"] != second["spawners"])


def test_unseeded_iterations_differ_and_need_no_warning():
    first, second = twice(SMALL)
    assert first["spawners"] != second["spawners"]


def test_daily_steps_that_mesa_cuts_short_are_warned_of():
    with pytest.warns(InputWarning, match="Give max_steps=1095"):
        (row,) = batch(SEEDED | {"time_step": "day"})
    assert row["year"] == 2


@pytest.mark.parametrize(
    ("time_step", "period"), [("year", 1), ("year", 2), ("year", 3), ("day", 365), ("day", 547)]
)
def test_a_period_is_warned_of_just_when_it_loses_the_last_year(time_step, period):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        parameters = SEEDED | {"time_step": time_step}
        rows = batch(parameters, max_steps=3 * 365, data_collection_period=period)
    assert bool(told) == (rows[-1]["year"] < 3)


def last_runs(workers):
    return list(run(seed=1, replicates=2, workers=workers, **SMALL).years["spawners"])


def test_a_run_inside_a_pool_stays_in_that_process():
    alone = last_runs(1)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(last_runs, [2]) == alone
