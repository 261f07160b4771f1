from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from tiny import PLAIN_LIFE, braided, straight

import shad_abm
from shad_abm import InputError, InputWarning, plan
from shad_abm.experiment import runs
from shad_abm.experiment.replicates import Study
from shad_abm.questions.plan import search, shortlist

EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = {"years": 12, "n_agents": 100, "seed": 1, "workers": 1, "replicates": 4}
ONCE = {"timing_rule": "once"}


def table(*rows, columns=("Upstream passage", "Downstream survival")):
    return pd.DataFrame(rows, columns=["Dam", "Measure", "Cost", *columns])


def optipass_river():
    """Example 1 of OptiPass's manual: B and D are above A, C is above B, and E and F above D."""
    habitat = {"a": 2.1, "b": 0.9, "c": 4.3, "d": 1.7, "e": 1.2, "f": 0.5}
    sites = {"a": ("main", 2), "d": ("main", 6), "e": ("main", 10)}
    sites |= {"b": ("west", 5), "c": ("west", 7), "f": ("east", 9)}
    fork = {"leaves": "main", "upstream_share": 0.4}
    return straight(0) | {
        "habitat_unit": "hectares",
        "channels": [
            {"id": "main", "first_km": 0, "last_km": 12},
            {"id": "west", "first_km": 5, "last_km": 9, **fork},
            {"id": "east", "first_km": 9, "last_km": 11, **fork},
        ],
        "barriers": [{"id": i, "channel": c, "km": km} for i, (c, km) in sites.items()],
        "units": [
            {"id": "below", "channel": "main", "first_km": 0, "habitat": 7},
            *(
                {"id": f"u{i}", "channel": c, "first_km": km, "habitat": habitat[i]}
                for i, (c, km) in sites.items()
            ),
        ],
    }


@pytest.mark.parametrize("enumerated", [True, False])
def test_habitat_as_the_goal_gives_optipass_example_1(enumerated, monkeypatch):
    if not enumerated:
        monkeypatch.setattr(shortlist, "MOST_SCORED", 0)
    costs = {"a": 250, "b": 120, "c": 70, "e": 100, "f": 50}
    found = plan(
        optipass_river(),
        measures=table(*((dam, "Project", cost, 1, None) for dam, cost in costs.items())),
        budget="0:500:100",
        goal="habitat",
        upstream={"a": 0.4, "b": 0, "c": 0.3, "d": 0.5, "e": 0.2, "f": 0.1},
        **QUICK,
    )
    plans = found.summary["plans"]
    assert ["".join(sorted(p["measures"])) for p in plans] == ["", "e", "bc", "bce", "ab", "abcf"]
    assert [p["habitat"] for p in plans] == pytest.approx([1.238, 1.43, 3.318, 3.51, 5.285, 8.52])
    assert [p["cost"] for p in plans] == [0, 100, 190, 290, 370, 490]
    assert ("best found" not in found.summary["answer"]) == enumerated


def test_habitat_above_a_braid_is_reached_by_each_way_in_its_share():
    found = plan(
        braided(up=0.3),
        measures=table(("right", "Fishway", 1, 1, None)),
        budget=1,
        goal="habitat",
        upstream={"left": 0.5, "right": 0.1},
        **QUICK,
    ).summary
    assert found["today"]["habitat"] == pytest.approx(1e9 * (0.5 + 0.1 + 0.7 * 0.5 + 0.3 * 0.1))
    assert found["plans"][0]["habitat"] == pytest.approx(1e9 * (0.5 + 1 + 0.7 * 0.5 + 0.3))


DAMS = {"d1": (90, 60), "d2": (50, 45), "d3": (20, 15)}  # the costs of a fishway and of a screen
OFFER = table(
    *(
        row
        for dam, (up, down) in DAMS.items()
        for row in (
            (dam, "Fishway", up, 0.9, None),
            (dam, "Screen", down, None, 0.95),
            (dam, "Both", up + down - 1, 0.9, 0.95),
        )
    )
)
TODAY = {"upstream": 0.4, "downstream": 0.7, **ONCE, "years": 15, "n_agents": 300}
TODAY |= {"spawn_start_degree_days": 150, "spawn_end_degree_days": 500}
BUDGETS = [60, 110, 160, 220]


def options_of(measures):
    rates = {"upstream": {"all": 0.4}, "downstream": {"all": 0.7}}
    for dam, name in measures.items():
        rates["upstream"] |= {dam: 0.9} if name != "Screen" else {}
        rates["downstream"] |= {dam: 0.95} if name != "Fishway" else {}
    return rates


def three_dams(**more):
    arguments = {"measures": OFFER, "budget": BUDGETS, **QUICK, **TODAY, "replicates": 20}
    return plan(straight(3, 50_000), **arguments | more)


@pytest.fixture(scope="module")
def enumeration():
    """The cost and mean run of all 64 portfolios, each from an ordinary run on another seed."""
    river, found = shad_abm.load_river(straight(3, 50_000)), []
    prices = OFFER.set_index(["Dam", "Measure"])["Cost"]
    for names in product([None, "Fishway", "Screen", "Both"], repeat=3):
        measures = {dam: name for dam, name in zip(DAMS, names, strict=True) if name}
        run = shad_abm.run(river, seed=99, replicates=8, workers=1, **TODAY | options_of(measures))
        cost = sum(prices[key] for key in measures.items())
        found.append((run.summary["spawners"]["mean"], cost, measures))
    return sorted(found, key=lambda each: -each[0])


@pytest.mark.parametrize("listed", [True, False])
def test_the_plan_is_the_best_of_an_enumeration(enumeration, listed, monkeypatch):
    if not listed:
        monkeypatch.setattr(search, "MOST_LISTED", 1)
        monkeypatch.setattr(search, "_MOST_LISTED_BESIDE_A_SEARCH", 1)
        monkeypatch.setattr(search, "_SHORTLIST", 2)
    found = three_dams().summary
    for each in found["plans"]:
        first, second, *_ = (row for row in enumeration if row[1] <= each["budget"])
        assert (each["cost"], each["measures"]) == first[1:]
        assert each["exhaustive"] == listed
        if listed:
            assert each["runner_up"]["measures"] == second[2]
    assert ("best found, not a proven optimum" in found["answer"]) != listed
    assert "Choosing by habitat would do worse" in found["answer"]


def test_the_figures_are_those_of_compare_and_not_of_the_search():
    (found,) = three_dams(budget=160).summary["plans"]
    scenarios = [options_of({}), options_of(found["measures"])]
    shared = {name: value for name, value in TODAY.items() if name not in scenarios[0]}
    compared = shad_abm.compare(
        scenarios, straight(3, 50_000), seed=1, replicates=20, workers=1, **shared
    )
    (row,) = compared.table.query("quantity == 'spawners'").to_dict("records")
    assert [row["difference"], row["low"], row["high"]] == pytest.approx(
        [found["gain"][name] for name in ("mean", "low", "high")]
    )


def test_a_run_solved_by_hand():
    """In one year, the 10,000 fish that pass every dam are the spawners of the top unit."""
    offer = table(("d1", "Lift", 5, 0.9, None), ("d2", "Removal", 3, None, None))
    found = plan(
        straight(2),
        measures=offer,
        budget=[2, 3, 5, 8],
        goal="u2",
        upstream={"d1": 0.3, "d2": 0.5},
        **QUICK | PLAIN_LIFE | ONCE | {"n_agents": 2000},
    ).summary
    assert [each["value"]["mean"] for each in found["plans"]] == pytest.approx(
        [1500, 3000, 4500, 9000], rel=0.05
    )
    assert [each["spawners"]["mean"] for each in found["plans"]] == pytest.approx([10_000] * 4)
    assert found["plans"][0]["runner_up"] is None
    assert "For 2, no measure is affordable." in found["answer"]


def test_of_two_that_cannot_be_told_apart_the_cheaper_comes_first():
    """The two ways round the island are alike, so only chance, once in 20, tells them apart."""
    offer = table(("left", "Dear", 9, 0.9, None), ("right", "Cheap", 5, 0.9, None))
    river, life = shad_abm.load_river(braided(0.5, 0.5)), QUICK | PLAIN_LIFE | ONCE
    asked = {"measures": offer, "budget": 10, "goal": "top", "upstream": 0.2}
    found = [plan(river, **asked, **life | {"seed": seed}).summary for seed in range(10)]
    close = [each for each in found if "cannot be told apart" in each["answer"]]
    assert len(close) >= 8
    assert all(each["plans"][0]["measures"] == {"right": "Cheap"} for each in close)
    assert any(each["plans"][0]["runner_up"]["difference"]["mean"] > 0 for each in close)


def test_an_uncertain_measure_is_not_dropped_for_four_bad_draws(monkeypatch):
    monkeypatch.setattr(search, "_ALWAYS_RACED", 2)
    rates = {"A": "0.5", "B": "0.49", "Best on average": "uniform(0.2, 1)"}
    offer = table(*(("d1", name, 1, rate, None) for name, rate in rates.items()))
    river, life = shad_abm.load_river(straight(1)), QUICK | PLAIN_LIFE | ONCE
    for seed in range(20):
        asked = {"measures": offer, "budget": 1, "goal": "u1", "upstream": 0.1, "seed": seed}
        finalists = plan(river, **life | asked).tables["chosen"].query("role != 'by_habitat'")
        assert "Best on average" in set(finalists["measure"])


def test_a_measure_that_no_fish_meets_is_not_bought():
    offer = table(("d1", "Screen", 1, None, 0.9), ("d3", "Screen", 1, None, 0.9))
    (best,) = three_dams(measures=offer, budget=5, upstream={"d2": 0}).summary["plans"]
    assert (best["measures"], best["runner_up"]["measures"]) == ({"d1": "Screen"}, {})


def test_nothing_is_bought_for_a_run_that_dies_out():
    found = three_dams(budget=60, replicates=4, start_run=1, marine_survival=0.0001).summary
    assert found["plans"][0]["measures"] == {}
    assert "no plan that was tried gives a clear gain" in found["answer"]
    assert "habitat" not in found["answer"]


def test_energy_counts_only_if_it_is_capped_or_priced():
    rows = ("d1", "Spill", 10, 0.99, 500), ("d1", "Screen", 40, 0.9, 20)
    offer = table(*rows, columns=["Downstream survival", "Energy lost (MWh)"])

    def best(**energy):
        (found,) = three_dams(measures=offer, budget=50, replicates=4, **energy).summary["plans"]
        return found["measures"], found["cost"], found["energy_lost_mwh"]

    assert best() == ({"d1": "Spill"}, 10, 500)
    assert best(energy_cap_mwh=499) == ({"d1": "Screen"}, 40, 20)
    assert best(energy_price=0.1) == ({"d1": "Screen"}, 42, 20)
    priced = str(three_dams(measures=offer, budget=50, replicates=4, energy_price=0.1))
    assert "costs 42 (40 for its measures, plus 2 for the energy lost)" in " ".join(priced.split())
    with pytest.raises(InputError, match="no measure's loss is known"):
        three_dams(energy_cap_mwh=10)


def test_works_give_the_energy_that_compare_gives():
    river, how = EXAMPLES / "made_up_river.toml", QUICK | {"replicates": 3}
    offer = pd.read_csv(EXAMPLES / "made_up_measures.csv", comment="#")
    offer.loc[len(offer)] = ["Lower Mill", "Remove dam", 1e7, None, None]
    found = plan(river, measures=offer, budget=0, **how)
    names = ["default", "autumn-shutdown", "new-runners", {"remove": ["lower_mill"]}]
    works = shad_abm.compare(names, river, **how).tables["works"]
    today, shut, runners, removed = works.groupby("scenario", sort=False)["energy_mwh"].sum()
    lost = found.tables["offered"].set_index("measure")["energy_lost_mwh"]
    assert lost["Autumn shutdown"] == pytest.approx(today - shut)
    assert lost["New runners"] == pytest.approx(today - runners)
    assert lost["Remove dam"] == pytest.approx(today - removed)
    assert "removed is not counted" not in " ".join(found.summary["notes"])
    assert (lost["Fish lift"] == 0).all() and np.isnan(lost["Removal"])
    (best,) = found.summary["plans"]
    assert best["measures"] == {"high_falls": "Autumn shutdown"}
    assert best["energy_lost_mwh"] == lost["Autumn shutdown"] > 0


def test_a_stopped_plan_resumes_and_its_folder_repeats_and_reports(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "_A_TASK", 50_000)
    OFFER.to_csv(offer := tmp_path / "offer.csv", index=False)
    asked = {"measures": offer, "budget": 110, "replicates": 6, "species": "alewife"}
    whole = three_dams(**asked)

    def stop(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped, shad_abm.watched(stop):
        three_dams(**asked, out=(out := tmp_path / "plan"))
    assert "the same command resumes" in stopped.value.__notes__[0]
    with pytest.raises(InputError, match="not finished"):
        shad_abm.report(out)
    with pytest.raises(InputError, match="other budgets"):
        three_dams(**asked | {"budget": 111}, out=out)
    first, *others = sorted((out / "parts").iterdir())
    first.write_bytes(b"damaged")
    kept, done, world = len(pd.read_parquet(others)), [], Study.world
    monkeypatch.setattr(Study, "world", lambda *given: done.append(1) or world(*given))
    resumed = three_dams(**asked, seed=None, out=out)
    assert resumed.summary == whole.summary and resumed.summary["species"] == "alewife"
    assert len(done) == whole.summary["runs"] - kept + 1  # One is run again as a check.

    offer.unlink()
    assert shad_abm.repeat(out, workers=1).summary["identical"]
    assert "at most one of the listed measures" in shad_abm.report(out).read_text(encoding="utf-8")


def test_a_cluster_gives_the_same_plan():
    distributed = pytest.importorskip("distributed")
    asked = {"budget": 60, "replicates": 4}
    local = {"processes": False, "n_workers": 1, "threads_per_worker": 1, "protocol": "inproc://"}
    with distributed.Client(**local, dashboard_address=None, set_as_default=False) as client:
        assert three_dams(**asked, scheduler=client).summary == three_dams(**asked).summary


def test_the_command_takes_the_example(cli):
    small = ("--years", 6, "--agents", 50, "--replicates", 2, "--seed", 1, "--workers", 1)
    asked = ("--measures", EXAMPLES / "measures.csv", "--budget", "1M", "--budget", "$2,000,000")
    found = cli("plan", *asked, *small, "--goal", "habitat", "--json").json
    assert [(each["budget"], each["measures"]) for each in found["plans"]] == [
        (1e6, {}),
        (2e6, {"howland": "Fishway"}),
    ]
    assert set(found["plans"][0]["spawners"]) >= {"mean", "se"}


def test_a_measure_that_lowers_a_rate_is_told_above_the_answer():
    with pytest.warns(InputWarning, match="Dams are perfect unless"):
        found = plan(straight(1), measures=OFFER.head(1), budget=100, **QUICK)
    assert "lower a rate: Fishway at d1" in found.story.lead[0]
