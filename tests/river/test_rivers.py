"""The built-in rivers, and the parts that they are made of."""

import numpy as np
import pytest
from tiny import assert_accounted_for, assert_same_tables, by, finished, solved, straight, swims_for

from shad_abm import load_river

# Reaches, barriers, and the sum of the source's habitat times its density.
SIZES = {
    "androscoggin": (114, 12, 155_227),
    "connecticut": (197, 6, 7_998 * 250),
    "hudson": (326, 26, 13_058 * 100),
    "kennebec": (250, 6, 2_141 * 250),
    "merrimack": (171, 5, 746_822),
    "penobscot": (220, 11, 1_571_112),
    "saco": (55, 6, 1_000 * 250),
    "susquehanna": (1_176, 10, 26_943 * 250),
}
each_river = pytest.mark.parametrize("name", SIZES)
# Fish with the time and the will to reach the top of any of the eight.
STRONG = {"speed_bl_s": 100, "n_agents": 4000, "arrival_first_day": 150, "arrival_last_day": 150}
STRONG |= {"spawn_start_degree_days": 1500, "spawn_end_degree_days": 10_000}


def test_the_list_gives_each_rivers_size(cli):
    listed = cli("rivers", "list", "--json").json["rivers"]
    keys = ("n_reaches", "n_barriers", "potential_fish")
    assert {river["id"]: tuple(map(river.get, keys)) for river in listed} == SIZES
    unchecked = {r["id"] for r in listed if r["validation"].startswith("No published result")}
    assert unchecked == SIZES.keys() - {"penobscot"}


@each_river
def test_every_scenario_runs_and_accounts_for_its_fish(name, cli):
    river = cli("rivers", "show", name, "--json").json
    assert river["sources"]
    assert river["assumptions"]
    for scenario in (None, *river["scenario_names"]):
        model = finished(name, scenario=scenario, years=8, n_agents=200)
        assert_accounted_for(model)
        assert scenario == "no-passage" or model.table("years")["juveniles"].min() > 0


@each_river
def test_better_passage_never_lowers_the_run_or_overfills_habitat(name):
    replicates, means = 5, []
    for upstream in (0, 0.3, 0.7, 0.9, 1):
        # A run that starts near the habitat's limit is bound by it well within 20 years.
        given = {"upstream": upstream, "capacity": "spill", "start_run": SIZES[name][2]}
        models = [finished(name, years=20, replicate=k, **given) for k in range(replicates)]
        for model in models:
            units = model.table("units")
            assert (units["eggs_kept"] <= units["egg_capacity"]).all()
        means.append([model.table("years")["spawners"][-10:].mean() for model in models])
    gains = np.diff(means, axis=0)
    noise = 3 * gains.std(axis=1, ddof=1) / np.sqrt(replicates)
    assert (gains.mean(axis=1) >= -noise).all()
    assert np.mean(means[-1]) > 1.2 * np.mean(means[0])


def test_the_susquehannas_forks_give_its_shares_of_the_whole_run():
    channels, left, shares = load_river("susquehanna").channels, 1.0, []
    for id_ in ("juniata", "west_branch", "chemung"):
        shares.append(left * channels[id_].upstream_share)
        left -= shares[-1]
    assert [*shares, left] == pytest.approx([0.21, 0.22, 0.27, 0.30])


@pytest.mark.parametrize("by_cabot", [0, 0.25, 1])
def test_parallel_ladders_share_the_fish_and_both_lead_to_one_gatehouse(by_cabot):
    model = solved(
        "connecticut",
        **STRONG,
        upstream={"cabot": 0.8, "spillway": 0.4, "gatehouse": 0.5},
        upstream_share={"cabot": by_cabot},
    )
    arrived, passed = by(model, "dams", "arrived"), by(model, "dams", "passed")
    assert arrived["cabot"] == pytest.approx(10_000 * by_cabot, abs=250)
    assert arrived["cabot"] + arrived["spillway"] == pytest.approx(10_000)
    assert arrived["gatehouse"] == pytest.approx(passed["cabot"] + passed["spillway"])
    expected = 10_000 * (by_cabot * 0.8 + (1 - by_cabot) * 0.4) * 0.5
    assert passed["gatehouse"] == pytest.approx(expected, abs=250)


@pytest.mark.parametrize(
    ("scenario", "used", "idle"),
    [
        (None, "pawtucket_bypass", "pawtucket_main"),
        ("main-route", "pawtucket_main", "pawtucket_bypass"),
    ],
)
def test_fish_meet_only_the_fishway_on_their_route(scenario, used, idle):
    rates = {"upstream": {idle: 0}, "downstream": {used: 0.9, idle: 0}}
    model = solved("merrimack", scenario=scenario, **STRONG, **rates)
    assert by(model, "units", "spawners")["above_hooksett"] == pytest.approx(10_000)
    deaths = by(model, "dams", "adult_deaths_going_down")
    assert (deaths[used], deaths[idle]) == pytest.approx((1000, 0))


def test_an_intake_takes_its_share_once_from_the_units_above_it():
    model = solved(
        "connecticut",
        **STRONG,
        upstream={"holyoke": 0.7, "vernon": 0.5},
        downstream={"northfield": 0.9},
        juvenile_downstream={"northfield": 0.6},
    )
    for stage, column, taken in (("adult", "spawners", 0.1), ("juvenile", "juveniles", 0.4)):
        units = by(model, "units", column)
        assert min(units["below_holyoke"], units["above_gatehouse"], units["above_vernon"]) > 0
        deaths = by(model, "dams", f"{stage}_deaths_going_down")
        above = units["above_gatehouse"] + units["above_vernon"]
        assert deaths.pop("northfield") == pytest.approx(taken * above)
        assert not any(deaths.values())


def test_a_catchments_values_leave_an_intake_alone():
    model = solved("connecticut", **STRONG, upstream=0.9, downstream=0.5)
    assert by(model, "dams", "adult_deaths_going_down")["northfield"] == 0
    assert by(model, "dams", "passed")["northfield"] == by(model, "dams", "arrived")["northfield"]


def test_each_lock_kills_its_share_of_the_fish_that_pass_up():
    locks = {f"c{number}": 0.1 for number in range(1, 7)}
    model = solved("hudson", **STRONG, upstream_mortality=locks)
    assert_accounted_for(model)
    survivors = by(model, "units", "spawners")["above_c6"]
    assert survivors == pytest.approx(10_000 * 0.9**6, abs=250)
    deaths = by(model, "dams", "deaths_going_up")
    assert sum(map(deaths.get, locks)) == pytest.approx(10_000 - survivors)


@pytest.mark.parametrize(
    ("keys", "habitat"),
    [
        ({"habitat_unit": "hectares"}, 2),
        ({"habitat_unit": "Ha"}, 2),
        ({"habitat_unit": "acres"}, 5),
        ({"habitat_unit": "km²"}, 0.02),
        ({"habitat_unit": "square metres"}, 20_000),
        ({"habitat_unit": "acres", "fish_per_habitat_unit": 50}, 10),
    ],
)
def test_habitat_by_area_equals_the_fish_that_it_stands_for(keys, habitat):
    in_fish = solved(straight(1, habitat=500))
    assert by(in_fish, "units", "eggs_kept")["u1"] < by(in_fish, "units", "eggs_laid")["u1"]
    assert_same_tables(solved(straight(1, habitat=habitat) | keys), in_fish)


def test_a_unit_with_no_habitat_keeps_no_eggs_but_spills_them():
    river = straight(1)
    river["units"][1]["habitat"] = 0
    for capacity, kept_below in (("unit", 0), ("spill", 1)):
        model = solved(river, capacity=capacity, **swims_for(2))
        laid = by(model, "units", "eggs_laid")["u1"]
        assert laid > 0
        assert by(model, "units", "eggs_kept") == {"u0": kept_below * laid, "u1": 0}


def test_life_history_is_the_rivers_to_set():
    assert finished("saco", years=1).parameters["spawn_start_degree_days"] == "normal(750, 50)"
    assert finished(years=1).parameters["spawn_start_degree_days"] == "normal(150, 15)"
