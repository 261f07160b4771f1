"""Fits to counts that the agent model made at a lift with known settings."""

import numpy as np
import pytest
from test_fit import QUICK, RIVER, STUDY, quietly, short_chains, table  # noqa: F401
from tiny import flow_record

import shad_abm
from shad_abm import InputError
from shad_abm.scenario.layers import periods
from shad_abm.scenario.request import prepare
from shad_abm.simulation.larval_index import live_through
from shad_abm.simulation.year import new_world

LIFT = {"upstream": 0.3, "hours": 48, "eventual_passage": 0.6}
YEARS, FLOODS = 14, (2005, 2011)
STEADY = {"recruitment_sd": 0.05, "start_run": 60_000, "first_year": 2001, "years": YEARS}


def floods():
    """From 2001. A flood lasts from New Year to mid-June."""
    days = np.arange("2001-01-01", "2016-01-01", dtype="datetime64[D]")
    years = days.astype("datetime64[Y]")
    high = np.isin(years.astype(int) + 1970, FLOODS) & ((days - years).astype(int) < 165)
    return {"discharge": flow_record(np.where(high, 900, 100)), "fishway_max_flow_m3_s": 500}


def lived(**given):
    request = prepare(RIVER, None, STEADY | given)
    rows = np.arange(YEARS) if "discharge" in given else -1
    world = new_world(request.river, request.settings, 7, rows)
    return live_through(request.river, request.settings, world).log


def fitted(log, **given):
    runs = {2003: f"{log.spawners[2]:.0f}+-3%", 2009: f"{log.spawners[8]:.0f}+-3%"}
    return quietly(counts=table(log.counted()[:, 0].round()), run_estimate=runs, **given)


def said(found, words):
    return any(words in note for note in found.summary["notes"])


@pytest.fixture(scope="module")
def flooded():
    log = lived(**LIFT, **floods())
    first_guess = LIFT | {"upstream": 0.2, "eventual_passage": 0.4}
    return log, fitted(log, **first_guess, **floods(), fishway_capacity_per_day=1e6)


def test_a_relative_change_is_checked_and_made_in_every_draw(flooded):
    _, found = flooded
    fit = found.fitted_river.settings.fit
    ever = fit.table[:, fit.names.index("eventual_passage.mill")]
    loss = (1 - 0.99 * np.median(ever)) / (1 - np.median(ever) / 2)  # The median draw can bear it.
    with pytest.raises(InputError, match="of the fit's draws, more fish would pass Mill in time"):
        prepare(None, None, {"fit": found, "changes": {2: {"upstream": f"loss x{loss:.4f}"}}})
    both = dict.fromkeys(("upstream", "eventual_passage"), "loss x0.5")
    request = prepare(None, None, {"fit": found, "changes": {2: both}})
    later = periods(request.river, request.settings)[-1][1].fit
    halved = later.table[:, later.names.index("eventual_passage.mill")]
    assert 1 - halved == pytest.approx((1 - ever) / 2)


def test_counts_give_the_eventual_passage_and_the_share_on_time_stays(flooded):
    _, found = flooded
    eventual = found.summary["parameters"]["eventual_passage.mill"]
    assert eventual["low"] < 0.6 < eventual["high"]
    assert eventual["median"] > 0.5  # nearer the truth than the first guess
    assert not said(found, "eventual passage 40%")
    fit = found.fitted_river.settings.fit
    in_time, ever = (
        fit.table[:, fit.names.index(f"{n}.mill")] for n in ("upstream", "eventual_passage")
    )
    assert in_time == pytest.approx(ever / 2)
    assert found.summary["agent_model_gap"] < 0.15


def test_a_flood_year_has_its_own_closure(flooded):
    log, found = flooded
    passed = found.tables["fitted"].set_index("year")["passed"]
    share = passed / found.tables["run"].set_index("year")["median"]
    true = log.counted()[:, 0] / log.spawners
    for year in FLOODS:
        assert true[year - 2001] < np.median(true) / 2
        assert share[year] < share.median() / 2
    assert said(found, "In 2001 to 2014 the fishways were run on that year's own flows")


def test_a_capacity_that_never_binds_is_kept_for_projections(flooded):
    _, found = flooded
    assert said(found, "changes no fitted year's count")
    assert found.fitted_river.settings.fishway_capacity_per_day
    later = {
        "fallback": 0.1,
        "triggers": [{"dam": "mill", "count": 1, "fishway_capacity_per_day": 9}],
    }
    assert shad_abm.run(fit=found, **STUDY | later).summary["dams"]["mill"]["passed"] < 0.2


def test_a_standard_above_some_draws_is_refused_unless_they_are_raised(flooded):
    _, found = flooded
    median = found.summary["parameters"]["eventual_passage.mill"]["median"]
    asked = STUDY | {"fit": found, "upstream": {"mill": median - 0.01}}
    with pytest.raises(InputError, match="draws of eventual passage"):
        shad_abm.run(**asked)
    raised = shad_abm.run(**asked, low_eventual_passage="raised")
    assert raised.summary["dams"]["mill"]["passed"] > 0.3


def test_a_capacity_that_binds_is_a_warning_and_a_count_includes_repeated_ascents():
    lift = LIFT | {"fishway_capacity_per_day": 300, "fallback": 0.3}
    found = fitted(lived(**lift), **lift)
    assert any("cannot hold the daily limit at Mill" in w for w in found.summary["warnings"])
    assert said(found, "every repeated ascent")


def test_the_count_of_a_trap_is_its_trucked_fish():
    trap = {"upstream": 0, "truck_share": 0.4, "truck_to": "above"}
    log = lived(**trap)
    found = quietly(
        counts=table(log.counted()[:, 0].round()),
        fix={"swim_multiplier": 1, "upstream.mill": 0},
        **trap,
    )
    run = found.tables["run"]["median"][:YEARS].median()
    assert run == pytest.approx(np.median(log.spawners), rel=0.3)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"triggers": [{"dam": "mill", "count": 9, "upstream": 1}]}, "a fit is of the past"),
        ({"changes": {2005: {"eventual_passage": 1}}}, "would mean something else"),
        (LIFT | {"changes": {2005: {"upstream": "x1.2"}}}, "is multiplied"),
        (LIFT | {"fix": {"upstream.mill": 0.3}}, "eventual_passage.mill and on_time.mill"),
    ],
)
def test_what_a_fit_cannot_hold_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        quietly(counts=table([1000] * 8), **given)
