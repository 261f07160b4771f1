"""The sentence that says why a run dies out."""

import pytest

import shad_abm


def summary(river, **given):
    return shad_abm.run(river, replicates=2, seed=1, n_agents=100, workers=1, **given)


@pytest.mark.parametrize(
    ("river", "given", "why"),
    [
        ("androscoggin", {"upstream": 0}, "no habitat with room (100% of the fish are stopped at"),
        ("androscoggin", {"changes": {25: {"upstream": 0}}}, "because 100% of the eggs"),
        ("androscoggin", {"downstream": 0.02}, "of the juveniles die on the way down"),
        ("penobscot", {"commercial_harvest": 0.6}, "fishing takes 60% of the fish at sea"),
        ("penobscot", {"inriver_harvest": 0.99}, "of the run is caught in the river"),
        ("saco", {"marine_survival": 0.2}, "survival at sea is 20% a year"),
        ("saco", {"productivity_multiplier": 0.01}, "at only 1% of the usual rate"),
        ("saco", {"start_run": 0}, "starts with no fish"),
    ],
)
def test_the_summary_names_the_cause(river, given, why):
    run = summary(river, **given)
    assert why in run.summary["dies_out"]
    assert " ".join(str(run).split()).count(why) == 1


@pytest.mark.parametrize("given", [{}, {"start_run": 1e9}, {"years": 1}, {"upstream": 0}])
def test_a_run_that_lasts_is_not_said_to_die(given):
    assert summary("penobscot", **given).summary["dies_out"] is None
