"""Beverton-Holt recruitment, habitat that drifts, and later changes, against sums done by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from tiny import assert_accounted_for, braided, by, finished, solved, straight

from shad_abm import InputError, prepare
from shad_abm.lifecycle.recruitment import autoregress, habitat_drift, surprises_of
from shad_abm.parameters.values import quantiles, uncertain
from shad_abm.scenario.layers import periods

# 100 million eggs are laid in the top unit, and each unit has room for 40 million.
CROWDED = {"female_share": 1, "capacity_eggs_per_female": 10_000, "recruitment": "beverton_holt"}


def beverton_holt(eggs, room=4e7):
    return eggs / (1 + eggs / room)


def test_beverton_holt_keeps_a_share_that_falls_with_crowding():
    model = solved(straight(2, habitat=4000), **CROWDED)
    assert list(by(model, "units", "eggs_kept").values()) == approx([0, 0, beverton_holt(1e8)])


def test_a_spilt_egg_gets_one_chance_in_each_unit_though_a_fork_divides_it():
    river = braided(up=0, down=0)
    del river["barriers"], river["units"][1]
    river["units"] = [unit | {"habitat": 4000} for unit in river["units"]]
    top = beverton_holt(1e8)
    kept = by(solved(river, capacity="spill", **CROWDED), "units", "eggs_kept")
    assert kept == approx({"top": top, "aside": 0, "u0": beverton_holt(1e8 - top)})


def test_drift_starts_from_today_keeps_its_mean_and_does_not_grow_for_ever():
    drift = habitat_drift(np.random.default_rng(1).normal(size=(40_000, 50)), np.full(40_000, 0.3))
    assert drift.mean(axis=0) == approx(1, abs=0.012)
    assert np.log(drift).std(axis=0)[[0, 20, 49]] == approx([0.3, 0.5, 0.5], abs=0.007)


def test_alternatives_share_their_drift():
    one, other = (
        finished(straight(1), years=6, habitat_drift_sd=0.3, **options).world.potential
        for options in ({}, {"upstream": 0.2, "changes": {3: {"habitat_multiplier": 2}}})
    )
    assert np.ptp(one[:, 0]) > 0
    assert (other / one)[:, 0] == approx([1, 1, 2, 2, 2, 2])


@given(st.floats(-0.95, 0.95), st.floats(0.1, 2))
def test_a_series_gives_back_its_surprises(kept, fresh):
    surprises, weights = np.random.default_rng(1).normal(size=(1, 9)), np.array([[kept], [fresh]])
    assert surprises_of(autoregress(surprises, *weights), *weights) == approx(surprises)


def test_productivity_habitat_and_the_sea_change_in_their_year():
    changes = {
        2: {"productivity_multiplier": 3},
        3: {"marine_survival": "loss x0.5", "added_habitat": {"u0": 5}},
        4: {"habitat_multiplier": "x2", "productivity_multiplier": "x0.5"},
    }
    apart = {"unreached_units": "u1", "unreached_habitat_multiplier": 7}
    model = solved(straight(1, habitat=10), years=4, changes=changes, **apart)
    assert model.world.conditions.egg_survival == approx([0.001, 0.003, 0.003, 0.0015])
    assert model.world.conditions.survival_by_age[:, 0] == approx([0.5, 0.5, 0.75, 0.75])
    assert model.world.potential.tolist() == [[10, 70], [10, 70], [15, 70], [30, 140]]
    assert_accounted_for(model)


def test_a_relative_change_keeps_the_luck_of_each_year_and_of_each_dam():
    given = {"years": 6, "upstream": "uniform(0.2, 0.6)", "timing_rule": "once"}
    changes = {4: {"marine_survival": "x0.9", "upstream": "loss x0.5"}}
    was, now = (finished(straight(2), **given, changes=each).world for each in ([], changes))
    ratio = now.conditions.marine_survival / was.conditions.marine_survival
    assert ratio == approx([1, 1, 1, 0.9, 0.9, 0.9])
    failing = (1 - now.rates.fishways["chance"]) / (1 - was.rates.fishways["chance"])
    assert failing[[2, 3]] == approx(np.array([[1, 1], [0.5, 0.5]]))


def test_a_relative_option_is_a_change_in_year_1_and_stops_at_all_the_fish():
    options = {"upstream": {"all": "x2", "d3": 0.1}, "downstream": {"d1": "loss*3"}}
    river = straight(3) | {"defaults": {"upstream": {"d1": 0.3, "d2": 0.7}, "downstream": 0.9}}
    request = prepare(river, None, options)
    ((_, now),) = periods(request.river, request.settings)
    rates = [now.value_at("upstream", dam) for dam in request.river.barriers.values()]
    assert rates == approx([0.6, 1, 0.1])
    assert now.downstream["d1"] == approx(0.7)


def test_a_changed_distribution_reads_back():
    changed = uncertain("beta(12, 8) then loss x0.5")
    assert uncertain(str(changed)) == changed
    assert quantiles(changed).mean() == approx(0.8, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": "x2"}, "cannot be relative"),
        ({"bycatch": "loss x2"}, "no loss to multiply"),
        ({"upstream": "x-1"}, "less than 0"),
        ({"changes": {3: {"upstream": {"d9": "x2"}}}}, "d9"),
        ({"changes": {3: {"added_habitat": 5}}}, "year 3: added_habitat"),
        ({"changes": {3: {"recruitment": "cap"}}}, "holds for the whole run"),
        ({"unreached_units": "u9"}, "u9"),
    ],
)
def test_what_cannot_change_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        prepare(straight(1), None, options)
