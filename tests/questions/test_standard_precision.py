"""How hard `standard` tries, what it says at the ceiling, and targets that are shares."""

import pytest
from pytest import approx
from tiny import PLAIN_LIFE, straight

import shad_abm
from shad_abm import InputWarning
from shad_abm.experiment.pool import ALONE, Pool, once_worth_it

NOISY = {"years": 12, "n_agents": 20, "seed": 1, "workers": 1}
# As in test_standard.py: year 2 has 5,000 s fish, where s is the adults' survival at the one dam.
EXACT = PLAIN_LIFE | {"maturity": [1, 1], "start_repeat_share": [0, 0], "egg_survival": 0}
EXACT |= {"years": None, "by_year": 2, "marine_survival": 1, "n_agents": 20, "seed": 1}


def least(**asked):
    return shad_abm.standard("saco", **NOISY | asked)


@pytest.fixture(scope="module")
def ceiling():
    return least(target=1e9).summary["best"]


def test_replicates_are_added_near_the_answer_until_it_is_precise(ceiling):
    coarse, fine = (least(target=0.7 * ceiling, precision=each) for each in ("10%", "1%"))
    assert fine.summary["high"] - fine.summary["low"] <= 0.02 + 1e-9
    assert fine.summary["replicates"] > coarse.summary["replicates"] == 25
    most = fine.table.query("replicates > 25")["downstream"]
    assert (most - fine.summary["minimum"]).abs().max() < 0.11


def test_a_number_of_replicates_rules(ceiling):
    with pytest.warns(InputWarning, match="precision is not used"):
        found = least(target=0.7 * ceiling, replicates=4, precision=0.001)
    assert set(found.table["replicates"]) == {4}
    from_a_file = {"target": 0.7 * ceiling, "scenario": {"replicates": 3}}
    assert least(**from_a_file).summary["replicates"] == 3
    assert least(**from_a_file, precision=0.25).summary["replicates"] == 25


def test_a_goal_at_the_ceiling_gets_no_figure_to_quote(ceiling):
    found = least(target=ceiling, replicates=25)
    assert found.summary["verdict"] == "unsettled"
    assert found.summary["best_low"] < ceiling < found.summary["best_high"]
    assert found.story.answer[0].startswith("No least standard can be given")
    assert "The ceiling is" in found.story.answer[0]


def test_a_share_of_the_undammed_run():
    found = shad_abm.standard(straight(1), target="60.2% of undammed", **EXACT).summary
    assert (found["undammed"], found["target"]) == approx((5000, 3010))
    assert (found["minimum"], found["low"], found["high"]) == (0.605, 0.6, 0.605)
    assert not any("target 3010" in note for note in found["notes"])  # It was found, not held.


def test_both_downstream_replaces_the_juveniles_own_rate():
    asked = {"target": "50% of undammed", "replicates": 3, "scenario": {"juvenile_downstream": 1}}
    both, adults = (least(solve=each, **asked) for each in ("both_downstream", "downstream"))
    plain = least(**asked | {"scenario": None})
    assert both.table["response"].equals(plain.table["response"])
    assert adults.summary["minimum"] < both.summary["minimum"]


def test_workers_start_only_once_a_search_is_long():
    workers = Pool(print, lambda: 2)
    short, long = once_worth_it(workers, 5e7), once_worth_it(workers, 5e8)
    assert [short(3e7) for _ in range(4)] == [ALONE, ALONE, workers, workers]
    assert long(1) is workers
