from itertools import product
from pathlib import Path

import pandas as pd
import pytest
from tiny import braided, straight

import shad_abm
from shad_abm import plan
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
