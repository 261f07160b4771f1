"""Least standards: the search, a case solved by hand, and the paper's thresholds."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from tiny import PLAIN_LIFE, straight

import shad_abm
from shad_abm.experiment.curve import Scale, least
from shad_abm.experiment.estimates import Estimate, estimate
from shad_abm.experiment.search import Effort, search

# No juveniles live, so year 2 has only the repeat spawners of the 10,000 in year 1.
REPEATERS = PLAIN_LIFE | {"maturity": [1, 1], "start_repeat_share": [0, 0], "egg_survival": 0}
REPEATERS |= {"years": None, "by_year": 2, "marine_survival": 1, "replicates": 2, "n_agents": 100}
REPEATERS |= {"seed": 1}


def solved_for(shape, level, margin=0.0):
    def respond(xs, _):
        return [Estimate(shape(x), shape(x) - margin, shape(x) + margin, np.zeros(2)) for x in xs]

    return least(search(respond, level, Scale(), Effort(2, 2)), level, Scale())


@given(power=st.floats(0.3, 6), level=st.floats(0.01, 0.99))
def test_the_search_finds_the_first_half_percent_that_suffices(power, level):
    found = solved_for(lambda x: x**power, level, margin=0.01)
    assert found.minimum**power >= level > (found.minimum - 0.005) ** power
    assert found.low <= found.minimum <= (found.high or 1)


def test_the_search_does_not_assume_that_more_is_better():
    hump = solved_for(lambda x: 1 - abs(x - 0.3), 0.851)
    assert (hump.minimum, hump.lost_at, hump.best_at) == (0.155, 0.5, 0.3)
    between_two_tries = solved_for(lambda x: 1 - abs(x - 0.35), 0.981)
    assert between_two_tries.minimum == 0.335
    assert solved_for(lambda x: 1 - x, 0.5).minimum == 0
    assert solved_for(lambda x: x, 1.01, margin=0.05)[:3] == (None, approx(0.96), None)


def test_intervals_cover_a_known_mean_95_times_in_100():
    luck = np.random.default_rng(1)
    found = [estimate(luck.normal(3, 1, 5)) for _ in range(2000)]
    assert np.mean([each.low <= 3 <= each.high for each in found]) == approx(0.95, abs=0.015)


def test_two_dams_need_the_square_root_and_one_the_quotient():
    # Half of the 10,000 are at the oldest age and die, so year 2 has 5,000 s^2 fish.
    both = shad_abm.standard(straight(2), target=2400, **REPEATERS).summary
    assert both["minimum"] == approx(np.ceil((2400 / 5000) ** 0.5 * 200) / 200)
    one = shad_abm.standard(straight(2), dam="D2", downstream=0.8, target=2410, **REPEATERS)
    assert one.summary["minimum"] == approx(np.ceil(2410 / 5000 / 0.8 * 200) / 200)
    sure = shad_abm.standard(straight(2), target=2400, probability=0.5, **REPEATERS).summary
    assert sure["minimum"] == both["minimum"]
    assert sure["high"] is None  # Two replicates prove no probability.


def test_a_trap_is_reported_and_the_frontier_follows_by_hand():
    trap = shad_abm.standard(
        straight(1), solve="upstream", downstream=0.2, target=3000, **REPEATERS
    )
    assert trap.summary["minimum"] == 0
    assert "More is not always better" in str(trap)

    asked = REPEATERS | {"n_agents": 4000, "frontier": True, "target": 4000}
    frontier = shad_abm.standard(straight(1), **asked).tables["frontier"]
    # 5,000 (1 - u + u s) >= 4,000
    expected = np.maximum(0, 1 - 0.2 / frontier["upstream"])
    assert list(frontier["minimum"][2:]) == approx(list(expected[2:]), abs=0.04)


@pytest.mark.parametrize(
    ("asked", "low", "high"),
    [
        ({"solve": "downstream"}, 0.88, 0.96),
        ({"solve": "downstream", "hours": 48}, 0.94, 1.0),
        ({"solve": "upstream"}, 0.25, 0.45),
    ],
)
def test_the_penobscots_least_standards_are_the_papers(asked, low, high):
    assert low <= shad_abm.standard(replicates=100, seed=1, **asked).summary["minimum"] <= high


@pytest.mark.parametrize(
    ("goal", "target", "read"),
    [
        ("5a", 300, lambda summary: summary["units"]["5A"]),
        ("repeat share", 0.2, lambda summary: summary["repeat_share"]),
    ],
)
def test_the_minimum_meets_the_goal_in_a_run_and_less_does_not(goal, target, read):
    same = {"years": 15, "n_agents": 100, "replicates": 5, "seed": 2}
    minimum = shad_abm.standard(goal=goal, target=target, **same).summary["minimum"]
    below, at = (
        read(shad_abm.run(downstream=x, **same).summary) for x in (minimum - 0.005, minimum)
    )
    assert below < target <= at


def test_a_goal_out_of_reach_is_said_to_be(cli):
    options = ("standard", "--target", 1e9, "--years", 5, "--replicates", 3)
    assert cli(*options, "--json").json["minimum"] is None
    assert "out of reach" in " ".join(cli(*options).out.split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--solve", "hours"], "Choose from: upstream, downstream"),
        (["--dam", "milfrod"], "Did you mean 'milford'"),
        (["--dam", "milford", "--remove", "milford"], "is removed"),
        (["--remove", "all"], "no standing dam"),
        (["--goal", "5A"], "Give --target"),
        (["saco"], "Give --target"),
        (["--goal", "repeat_share", "--target", 30], "Write 0.3 or 30%"),
        (["--probability", 1], "such as 0.95"),
        (["--hours", "24,48"], "use sweep"),
        (["--change", "10:downstream=0.9"], "changes in year 10"),
        (["--replicates", 1], "replicates: 1 is out of range"),
    ],
)
def test_a_question_with_no_answer_is_refused(cli, options, message):
    outcome = cli("standard", *options)
    assert outcome.code == 2
    assert message in outcome.err
