"""The Penobscot against Stich, Sheehan & Zydlewski (2019). See docs/validation.md."""

import pytest
from pytest import approx

import shad_abm


def project(replicates=400, **parameters):
    return shad_abm.run(replicates=replicates, seed=1, workers=1, keep_tables=False, **parameters)


def test_no_dams():
    summary = project(scenario="no-dams").summary
    assert summary["spawners"]["mean"] == approx(850_000, rel=0.1)
    assert summary["spawners"]["low"] == approx(260_000, rel=0.2)
    assert summary["spawners"]["high"] == approx(1_900_000, rel=0.2)
    assert summary["p_target"] == approx(0.65, abs=0.08)
    assert 15_000 < summary["units"]["5A"] < 45_000
    assert max(summary["units"], key=summary["units"].get) == "3A"


def near_either(value, references):
    return any(value == approx(reference, rel=0.1) for reference in references)


def test_no_passage():
    summary = project(scenario="no-passage").summary
    assert near_either(summary["spawners"]["mean"], (47_000, 49_000))
    assert near_either(summary["spawners"]["low"], (17_000, 16_000))
    assert near_either(summary["spawners"]["high"], (98_000, 103_000))
    assert near_either(summary["repeat_share"], (0.35, 0.36))
    assert summary["units"]["1A"] == sum(summary["units"].values())


@pytest.mark.parametrize(
    ("standard", "thousands"),
    [
        ({"downstream": 0.9}, (598, 614)),
        ({"upstream": 0.3}, (598, 634)),
        ({"upstream": 0.85, "hours": 48}, (657, 671)),
        ({"upstream": 0.2, "downstream": 0.4}, (124, 132)),
        ({"upstream": 1, "downstream": 0.4}, (95, 106)),
        ({"upstream": 0}, (254, 268)),
    ],
    ids=str,
)
def test_standards_agree_with_two_other_implementations(standard, thousands):
    assert near_either(project(**standard).summary["spawners"]["mean"] / 1000, thousands)


def test_ten_times_the_agents_give_the_same_run():
    # Replicates share their years' luck, so a few pairs are enough.
    few, many = (project(30, n_agents=n).summary["spawners"]["mean"] for n in (1000, 10_000))
    assert few == approx(many, rel=0.03)
