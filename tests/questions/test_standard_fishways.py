"""`standard` at a real fishway. All 10,000 fish reach the one dam on one day."""

import math

import numpy as np
import pytest
from pytest import approx
from tiny import PLAIN_LIFE, straight, swims_for

import shad_abm
from shad_abm import InputError
from shad_abm.experiment.curve import Ratios, least
from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.search import Effort, search

ABOVE = PLAIN_LIFE | {"goal": "u1", "replicates": 3, "n_agents": 2000, "seed": 1, "workers": 1}
LICENCE = {"upstream": {"d1": 0.32}, "hours": 48, "eventual_passage": 0.62}
SCALE = Ratios(0.0, 1e7, 1201)


def solved(solve, days=40, **asked):
    return shad_abm.standard(straight(1), solve=solve, **ABOVE | swims_for(days) | asked)


def test_a_scale_of_ratios_gives_each_step_a_value_of_its_own():
    values = [SCALE.value(step) for step in range(SCALE.steps + 1)]
    assert (values[0], values[1], values[-1]) == (0, 10, 1e7)
    assert [SCALE.place(value) for value in values] == list(range(SCALE.steps + 1))


@pytest.mark.parametrize("true", [35, 2_000, 800_000])
def test_a_precision_is_a_share_of_the_answer_whatever_its_size(true):
    def respond(values, n):
        noise = 1 / math.sqrt(n)
        return [
            Estimate(x / true, x / true * (1 - noise), x / true * (1 + noise), np.zeros(n))
            for x in values
        ]

    found = least(search(respond, 1, SCALE, Effort(25, 1600, 0.05)), 1, SCALE)
    assert true <= found.minimum < 1.02 * true
    assert 1.04 < found.high / found.low < 1.11


def test_the_least_capacity_is_the_fish_wanted_over_the_days_that_they_have(tmp_path):
    found = solved("fishway_capacity_per_day", days=5, dam="d1", target=4000, out=tmp_path / "a")
    assert found.summary["minimum"] == approx(800, rel=0.015)
    assert "fish a day" in found.story.answer[0]
    assert (tmp_path / "a" / "standard.png").exists()


def test_no_capacity_makes_up_for_fish_that_give_up():
    found = solved("fishway_capacity_per_day", target=7000, **LICENCE)
    assert found.summary["verdict"] == "out_of_reach"
    assert found.summary["best"] == approx(6200, rel=0.03)


def test_species_that_share_a_lift_are_not_solved_for_together():
    with pytest.raises(InputError, match="share a fishway's capacity"):
        shad_abm.standard(
            "saco", solve="fishway_capacity_per_day", species=["shad", "alewife"], target="10%"
        )


@pytest.mark.parametrize(
    "given",
    [
        {"scenario": LICENCE},
        {"hours": 48, "eventual_passage": 0.62},
        {"scenario": LICENCE | {"eventual_passage": "uniform(0.5, 0.7)"}},
        {
            "scenario": LICENCE | {"eventual_passage": 0.9},
            "changes": {1: {"eventual_passage": 0.6}},
        },
    ],
)
def test_a_search_raises_eventual_passage_and_says_so(given):
    found = solved("upstream", target=8000, timing_rule="once", **given)
    assert found.summary["minimum"] == approx(0.8, abs=0.02)
    assert found.summary["eventual_passage_raised"] == ["d1"]
    assert "passes within 48 hours" in found.story.answer[0]
    assert "is raised" in found.story.answer[1]


def test_a_standard_under_the_eventual_passage_leaves_it_alone():
    found = solved("upstream", days=2, target=4000, scenario=LICENCE)
    assert found.summary["minimum"] == approx(0.4, abs=0.02)
    assert found.summary["eventual_passage_raised"] == []
    assert "rests on an eventual passage of 62%" in found.story.answer[1]


def test_a_standard_that_a_trigger_replaces_says_so_in_its_answer():
    trigger = {"dam": "d1", "count": 100, "upstream": 0.9}
    found = solved("upstream", target=10, years=3, triggers=[trigger], n_agents=50)
    assert "until a trigger replaces it" in found.story.answer[0]
    assert any("can fall as the standard rises" in note for note in found.summary["notes"])
