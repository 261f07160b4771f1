"""ShadModel as a Mesa model: stepping, agents, subclasses and batch_run."""

import gc
import inspect
import weakref

import mesa
import networkx as nx
import numpy as np
import pytest
from tiny import TABLES, assert_accounted_for, assert_same_tables, by, finished, solved, straight

from shad_abm import InputError, ShadModel, Spawner

HARD_RIVER = {
    "upstream": {"all": 0.6, "orono": 0.5},
    "hours": {"all": 48, "howland": 30},
    "downstream": 0.9,
    "upstream_mortality": {"milford": 0.1},
    "latent_mortality": 0.02,
    "remove": ["west_enfield"],
    "inriver_harvest": "uniform(0, 0.1)",
    "bycatch": 0.05,
}


class Plain(Spawner):
    """Overrides nothing, but has agents, and is stepped day by day."""


@pytest.mark.parametrize("rule", ["published", "exact", "once", "power"])
def test_every_way_of_stepping_gives_the_same_result(rule):
    common = HARD_RIVER | {"years": 3, "n_agents": 200, "timing_rule": rule}
    yearly = finished(**common)
    for way in ({"time_step": "day"}, {"spawner_class": Plain}, {"track": True}):
        other = finished(**common, **way)
        assert_same_tables(yearly, other)
        frames = (model.datacollector.get_model_vars_dataframe() for model in (yearly, other))
        assert next(frames).equals(next(frames))


def test_the_ledger_closes_every_year():
    assert_accounted_for(finished(**HARD_RIVER))


def test_seed_and_replicate_decide_the_run():
    def run(**parameters):
        return tuple(finished(years=8, **parameters).table("years")["spawners"])

    assert len({run(rng=1), run(rng=1), run(rng=2), run(rng=1, replicate=1)}) == 3
    unseeded = finished(years=8, rng=None)
    assert run(rng=unseeded.seed) == tuple(unseeded.table("years")["spawners"])


def test_a_longer_run_starts_as_a_shorter_one():
    short, long = (finished(years=years, **HARD_RIVER).table("years") for years in (5, 9))
    assert short.equals(long[:5])


@pytest.mark.parametrize(
    "doom", [{"marine_survival": 0}, {"start_run": 0}, {"inriver_harvest": 1}], ids=str
)
def test_a_run_that_dies_out_reports_zeros(doom):
    model = finished(years=15, track=True, n_agents=20, **doom)
    assert model.table("years")["spawners"].iloc[-1] == 0
    assert len(model.agents) == 0
    for name in (*TABLES, "agents", "tracks"):
        assert np.isfinite(model.table(name).select_dtypes("number")).all().all()
    assert not model.datacollector.get_model_vars_dataframe().isna().any().any()


def test_steps_years_and_days():
    model = ShadModel(years=2, rng=1, time_step="day")
    for _ in range(366):
        model.step()
    assert (model.year, model.day, model.running) == (2, 1, True)
    assert list(model.datacollector.get_model_vars_dataframe()["year"]) == [1]
    model.run_model()
    model.step()
    assert (model.year, model.day, model.running) == (2, 365, False)
    assert isinstance(model.river.graph, nx.DiGraph)


def test_agents_are_an_agent_set_over_the_run():
    model = ShadModel(rng=1, start_run=5000, n_agents=100)
    model.step()
    assert isinstance(model.agents, type(mesa.Model(rng=1).agents))
    assert model.agents.agg("fish", sum) == pytest.approx(5000)
    above = model.agents.select(lambda fish: fish.unit == "3A")
    assert len(above) * 50 == pytest.approx(by(model, "units", "reached")["3A"])
    kept = next(iter(model.agents))
    length_mm = kept.length_mm
    model.step()
    assert len(model.agents) == 100
    assert kept not in model.agents
    assert kept.length_mm == length_mm


def test_tracks_follow_the_graph_upstream():
    model = finished(years=1, n_agents=40, upstream=0.5, track=True)
    agents = model.table("agents").set_index("agent")
    for agent, track in model.table("tracks").groupby("agent"):
        fish = agents.loc[agent]
        assert list(track["day"]) == list(range(fish.arrival_day, fish.spawn_start_day + 1))
        reaches = list(zip(track["channel"], track["km"], strict=True))
        assert reaches[-1] == (fish.channel, fish.km)
        assert all(map(nx.has_path, [model.river.graph] * 99, reaches, reaches[1:]))


def test_a_subclass_chooses_its_route_and_its_passage():
    class Picky(Spawner):
        def choose_route(self, shares):
            return "main"

        def attempt_passage(self, dam):
            return dam.id == "milford" and self.female

    agents = finished(years=1, spawner_class=Picky, track=True, n_agents=200).table("agents")
    assert set(agents["channel"]) == {"main"}
    assert agents.groupby("female")["km"].max().to_dict() == {False: 59, True: 99}


def test_a_removed_agent_stays_in_the_ledger():
    class Caught(Spawner):
        def attempt_passage(self, dam):
            self.remove()
            return False

    model = solved(straight(1), spawner_class=Caught, n_agents=10)
    assert model.table("ledger").set_index("fate")["fish"]["removed"] == pytest.approx(10_000)
    assert_accounted_for(model)


@pytest.mark.parametrize(
    ("method", "message"),
    [("choose_route", "no channel None"), ("attempt_passage", "Return True or False")],
)
def test_a_subclass_that_forgets_to_answer_is_told(method, message):
    forgetful = type("Forgetful", (Spawner,), {method: lambda self, _: None})
    with pytest.raises(InputError, match=message):
        finished(years=1, spawner_class=forgetful)


@pytest.mark.parametrize(("time_step", "steps"), [("year", 3), ("day", 3 * 365)])
def test_plain_batch_run(time_step, steps):
    fixed = {"years": 3, "time_step": time_step, "upstream": [0.5, 0.9]}
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        rows = mesa.batch_run(ShadModel, fixed, rng=[7], max_steps=steps, display_progress=False)
    else:
        rows = mesa.batch_run(
            ShadModel, fixed | {"rng": 7}, max_steps=steps, display_progress=False
        )
    assert [row["upstream"] for row in rows] == [0.5, 0.9]
    for row in rows:
        alone = finished(years=3, upstream=row["upstream"], rng=7).table("units")
        assert row["year"] == 3
        assert row["spawners_3A"] == alone.query("unit == '3A'")["spawners"].iloc[-1]


def test_batch_run_with_its_defaults_reaches_the_last_year():
    rows = mesa.batch_run(ShadModel, {"upstream": [0.5, 0.9]}, display_progress=False)
    assert [row["year"] for row in rows] == [50, 50]


@pytest.mark.parametrize("spawner_class", [Spawner, Plain])
def test_a_finished_model_is_freed(spawner_class):
    model = finished(years=2, n_agents=20, spawner_class=spawner_class)
    assert len(model.agents) == 20
    model = weakref.ref(model)
    gc.collect()
    assert model() is None


@pytest.mark.parametrize("rule", ["published", "exact", "once", "power"])
def test_a_perfect_fishway_is_as_good_as_no_dam_and_no_better(rule):
    perfect, gone = (finished(timing_rule=rule, years=8, remove=dams) for dams in ([], "all"))
    assert perfect.table("units").equals(gone.table("units"))


class OwnStep(Spawner):
    def step(self):
        super().step()


class OwnDecisions(Spawner):
    def choose_route(self, shares):
        return super().choose_route(shares)

    def attempt_passage(self, dam):
        return super().attempt_passage(dam)


@pytest.mark.parametrize("rule", ["published", "exact", "once", "power"])
@pytest.mark.parametrize("spawner_class", [OwnStep, OwnDecisions])
def test_a_subclass_that_defers_to_spawner_gives_its_results(spawner_class, rule):
    common = HARD_RIVER | {"years": 2, "n_agents": 150, "timing_rule": rule}
    assert_same_tables(finished(**common), finished(**common, spawner_class=spawner_class))


def test_a_subclass_is_asked_day_by_day_and_fish_by_fish():
    asked = []

    class Asked(Spawner):
        def attempt_passage(self, dam):
            asked.append((self.model.day, self.unique_id))
            return super().attempt_passage(dam)

    model = finished(years=1, n_agents=100, upstream=0.5, spawner_class=Asked)
    assert len(asked) > 50
    assert asked == sorted(asked)
    assert model.day == 365
