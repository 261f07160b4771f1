"""Random numbers, distributions and the environment, against SciPy and the almanac."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from tiny import finished

from shad_abm import load_river
from shad_abm.environment.daylight import day_length_h
from shad_abm.environment.temperature import daily_normals_c, generate_c
from shad_abm.parameters.luck import branch, uniform
from shad_abm.parameters.values import LEVELS, quantiles, uncertain


def test_branch_is_splitmix64():
    # The reference generator's first outputs for the seed 1234567.
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [branch(1234567, n) % 2**64 for n in range(3)] == expected


def test_neighbouring_addresses_are_uniform_and_unrelated():
    draws = np.array([[uniform(branch(branch(1, i), j)) for j in range(2)] for i in range(5000)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.01
    assert abs(np.corrcoef(draws.T)[0, 1]) < 0.05
    assert abs(np.corrcoef(draws[1:, 0], draws[:-1, 0])[0, 1]) < 0.05


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("Uniform(10%, 40%)", stats.uniform(0.1, 0.3)),
        ("normal(150, 15)", stats.norm(150, 15)),
        ("beta(12, 8)", stats.beta(12, 8)),
        ("poisson(10000)", stats.poisson(10_000)),
        ("negative binomial(20000, 10)", stats.nbinom(10, 10 / 20_010)),
    ],
)
def test_quantiles(text, reference):
    np.testing.assert_allclose(quantiles(uncertain(text)), reference.ppf(LEVELS))


@pytest.mark.parametrize(("day", "hours"), [(172, 15 + 17 / 60), (355, 9 + 4 / 60)])
def test_bostons_longest_and_shortest_days(day, hours):
    assert day_length_h(42.36, np.array(day)) == approx(hours, abs=0.05)


def test_generated_temperatures_have_the_rivers_statistics():
    normals = load_river().file.temperature
    temperature_c = generate_c(normals, 0, np.zeros(1000), key=1)
    anomaly_c = (temperature_c - daily_normals_c(normals))[:, 120:212]
    assert temperature_c.min() == 0
    assert temperature_c[:, 151].mean() == approx(17.5, abs=0.2)
    assert anomaly_c.std() == approx(2.11, rel=0.05)
    lagged = np.corrcoef(anomaly_c[:, 1:].ravel(), anomaly_c[:, :-1].ravel())[0, 1]
    assert lagged == approx(0.957, abs=0.01)


def test_traits_follow_their_distributions():
    agents = finished(years=40, n_agents=250, track=True).table("agents")
    assert agents["arrival_day"].median() == approx(147, abs=4)
    assert stats.kstest(agents["speed_bl_s"], stats.uniform(0.7, 1).cdf).pvalue > 0.01
    batch = agents.groupby("repeat_spawner")["batch_eggs"].mean()
    assert list(batch) == approx([20_000, 30_000], rel=0.02)
    female_5 = agents.query("female and age == 5")["length_mm"].mean()
    assert female_5 == approx(515.4 * (1 - np.exp(-0.4147 * 5.512)), rel=0.005)
    traits = agents[["female", "speed_bl_s", "tortuosity", "batch_interval_days", "age"]]
    assert np.abs(traits.corr().to_numpy() - np.eye(5)).max() < 0.04
