"""Each river's scenario `today`, beside what was observed there."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import shad_abm

OBSERVED = tomllib.loads((Path(__file__).parents[2] / "benchmarks/today.toml").read_text("utf-8"))


def today(river):
    return shad_abm.run(river, scenario="today", replicates=200, n_agents=200, seed=1, workers=1)


@pytest.mark.parametrize("river", OBSERVED)
def test_the_first_lift_passes_as_many_as_were_counted(river):
    lift, counts = next(iter(OBSERVED[river]["counts"].items()))
    run = today(river)
    passed = run.dams[run.dams["dam"] == lift]
    for decade in (passed.query("year <= 10"), passed.query("year > 40")):
        assert min(counts.values()) < decade["passed"].mean() < max(counts.values())
    assert run.summary["dies_out"] is None
    assert any(each.startswith("Scenario today") for each in run.river.file.sources)
    assert any("“today” holds the medians of a fit" in note for note in run.notes)


def test_the_connecticuts_fish_are_as_old_as_the_sample():
    sample = np.sum(list(OBSERVED["connecticut"]["ages"].values()), axis=0)
    ages = today("connecticut").ages.groupby("age")["spawners"].sum()
    expected = np.average(range(3, 8), weights=sample)
    assert np.average(ages.index, weights=ages) == pytest.approx(expected, abs=0.2)
