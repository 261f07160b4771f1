"""The parameters that a fit estimates."""

import numpy as np
import pytest
from tiny import by, finished, solved, straight

from shad_abm.lifecycle.adjustments import Adjustments, shifted_maturity
from shad_abm.lifecycle.recruitment import recruitment_factors


def test_multipliers_scale_juveniles_and_the_cap():
    plain = solved(straight(0, habitat=10))
    scaled = solved(straight(0, habitat=10), productivity_multiplier=3, habitat_multiplier=2)
    for column, times in (("egg_capacity", 2), ("juveniles", 6)):
        expected = times * by(plain, "units", column)["u0"]
        assert by(scaled, "units", column)["u0"] == pytest.approx(expected)


def test_recruitment_has_the_mean_spread_and_persistence_asked_for():
    given = Adjustments(recruitment_sd=0.6, recruitment_autocorrelation=0.5)
    factors = recruitment_factors(given, key=1, years=40_000)
    logs = np.log(factors)
    assert factors.mean() == pytest.approx(1, abs=0.02)
    assert logs.std() == pytest.approx(0.6, abs=0.01)
    assert np.corrcoef(logs[1:], logs[:-1])[0, 1] == pytest.approx(0.5, abs=0.02)


def test_a_shift_moves_the_share_mature():
    assert shifted_maturity((0, 0, 0.5, 1), -1) == (0, 0.5, 1, 1)
    assert shifted_maturity((0, 0, 1, 1), 0.25) == pytest.approx((0, 0, 0.75, 1))


def test_keener_fish_swim_farther_and_cooler_ones_come_sooner():
    def tallies(**adjustments):
        yearly = finished("susquehanna", years=3, **adjustments).world.log.tallies
        return {name: yearly[name].sum(axis=0) for name in ("passed", "dates")}

    usual, keen, early = tallies(), tallies(swim_multiplier=8), tallies(arrival_shift_c=-3)
    assert keen["passed"][4] > 2 * usual["passed"][4]
    assert early["dates"][0] / early["passed"][0] < usual["dates"][0] / usual["passed"][0] - 5
