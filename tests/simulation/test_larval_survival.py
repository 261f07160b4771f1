"""The main model with `larval_survival` on."""

import numpy as np
import pandas as pd
import pytest
from tiny import (
    PLAIN_LIFE,
    assert_accounted_for,
    assert_same_tables,
    by,
    finished,
    solved,
    straight,
)

from shad_abm import InputError, ShadModel, Spawner, run, sweep
from shad_abm.simulation import larval_index

ON = {"larval_survival": "on"}
# The same water everywhere and always, so that a cohort's survival is one of the check values.
EVEN = ON | {
    "larval_temperature_drop_c": 0,
    "larval_discharge_drop": 0,
    "larval_freshet_m3_s": 0,
    "larval_base_flow_m3_s": 300,
}
AT_18_C, AT_20_C, AT_22_C = 6.4259e-4, 2.1420e-3, 5.7417e-3


@pytest.fixture(autouse=True, scope="module")
def short_reference():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(larval_index, "REFERENCE_YEARS", 100)
        yield
    larval_index._reference.cache_clear()


def index_by_year(model):
    """Under PLAIN_LIFE's egg_survival."""
    totals = model.table("units").groupby("year")[["juveniles", "eggs_kept"]].sum()
    return (totals["juveniles"] / totals["eggs_kept"] / 0.001).to_numpy()


def test_even_water_changes_nothing():
    model = solved(straight(0), years=3, **EVEN)
    assert index_by_year(model) == pytest.approx(1)


def test_warming_is_not_scaled_away():
    index = index_by_year(solved(straight(0), years=11, warming=2, **EVEN))
    assert index[[0, 10]] == pytest.approx([1, AT_22_C / AT_20_C], rel=1e-4)


def test_a_record_is_the_present_but_its_later_years_are_not():
    days = pd.date_range("2001", "2011-12-31")
    record = pd.Series(np.where(days.year < 2011, 18.0, 22.0), days, name="water temperature (C)")
    asked = EVEN | {"years": 11, "temperature": record, "temperature_use": "sequence"}
    index = index_by_year(solved(straight(0), **asked))
    assert index[[0, 10]] == pytest.approx([1, AT_22_C / AT_18_C], rel=1e-4)
    index = index_by_year(solved(straight(0), larval_present="normals", **asked))
    assert index[0] == pytest.approx(AT_18_C / AT_20_C, rel=1e-4)


def test_fish_held_below_a_dam_spawn_in_its_water():
    # The mouth is at 22 °C, and the top, where free fish spawn, at 18 °C.
    asked = EVEN | {"larval_temperature_drop_c": 4}
    assert index_by_year(solved(straight(1), **asked)) == pytest.approx(1)
    held = index_by_year(solved(straight(1), upstream=0, **asked))
    assert held == pytest.approx(AT_22_C / AT_18_C, rel=1e-4)


def test_a_pool_kills_until_its_dam_is_removed():
    asked = {"years": 2, "upstream": {"d2": 0}, "changes": {2: {"remove": "d1"}}}
    assert index_by_year(solved(straight(2), **asked, **EVEN)) == pytest.approx([0, 1])


def test_habitat_beyond_a_top_dam_is_not_all_pool():
    river = straight(1)
    river["channels"][0]["last_km"] = 1
    assert index_by_year(solved(river, **EVEN)) == pytest.approx(1)


def test_spilled_eggs_keep_the_index_of_where_they_were_laid():
    river = straight(1)
    river["units"][1]["habitat"] = 100
    model = solved(river, capacity="spill", **EVEN | {"larval_temperature_drop_c": 4})
    kept, young = by(model, "units", "eggs_kept"), by(model, "units", "juveniles")
    assert by(model, "units", "eggs_laid")["u0"] == 0 < kept["u0"]
    assert young == pytest.approx({unit: eggs * 0.001 for unit, eggs in kept.items()})


def test_stocked_larvae_keep_their_own_survival():
    asked = {"upstream": {"d2": 0}, "stocked_larvae": {"u1": 1e6}}
    on, off = solved(straight(2), **asked, **EVEN), solved(straight(2), **asked)
    stocked = by(off, "units", "hatchery_juveniles")["u1"]
    assert by(on, "units", "juveniles")["u1"] == pytest.approx(stocked)
    assert stocked > 0


def test_survival_never_passes_one():
    asked = EVEN | {"larval_temperature_drop_c": 4, "egg_survival": 0.5, "upstream": 0}
    model = solved(straight(1), **asked)
    assert by(model, "units", "juveniles") == pytest.approx(by(model, "units", "eggs_kept"))


def test_all_ways_of_stepping_agree():
    class OneByOne(Spawner):
        pass

    asked = ON | {"years": 3, "n_agents": 100, "upstream": 0.6, "downstream": 0.9}
    yearly = finished("connecticut", **asked)
    assert_accounted_for(yearly)
    for how in ({"time_step": "day"}, {"spawner_class": OneByOne}, {"track": True}):
        assert_same_tables(yearly, finished("connecticut", **asked, **how))
    compiled = run("connecticut", seed=1, replicates=1, **asked)
    assert compiled.units["juveniles"].equals(yearly.table("units")["juveniles"])


def test_the_scale_depends_on_neither_luck_nor_management():
    other = {"rng": 2, "upstream": 0.2, "remove": "vernon", "warming": 1, "years": 7, "n_agents": 9}
    larval_index._reference.cache_clear()
    scale = ShadModel("connecticut", **other, **ON)._larval_index._reference
    larval_index._reference.cache_clear()
    assert scale == ShadModel("connecticut", rng=1, **ON)._larval_index._reference


def test_the_long_run_mean_is_unchanged(monkeypatch):
    monkeypatch.setattr(larval_index, "REFERENCE_YEARS", 1500)
    larval_index._reference.cache_clear()
    index = index_by_year(finished(years=1000, egg_survival=0.001, start_run=8e5, **ON))
    assert index.std() > 0.3
    assert index.mean() == pytest.approx(1, abs=0.07)  # three standard errors


def test_the_notes_say_what_it_is():
    def notes(**asked):
        found = run(straight(0), seed=1, replicates=1, warming=1, **PLAIN_LIFE, **asked)
        return " ".join(found.summary["notes"])

    on = notes(**ON)
    assert all(word in on for word in ("larval_survival is on", "index", "tuned", "assumes"))
    assert "dies of heat" not in on
    assert "larva" not in notes()
    assert "no effect: larval_prey_scale" in notes(larval_prey_scale=1)
    swept = sweep(straight(0), seed=1, replicates=2, larval_survival="on,off", **PLAIN_LIFE)
    assert "larval_survival is on" in " ".join(swept.summary["notes"])


def test_a_river_with_no_recruits_cannot_be_scaled():
    river = straight(0)
    river["temperature"]["normal_c"] = [30]
    with pytest.raises(InputError, match="cannot be scaled"):
        solved(river, **ON)


def test_without_pools_or_gradients_delay_moves_the_index_only_through_the_cap():
    level = ON | {"larval_pool_km": 0, "larval_temperature_drop_c": 0, "larval_discharge_drop": 0}

    def gain(start_run):
        common = level | {"years": 1, "start_run": start_run}
        free, delayed = (finished(**common, upstream=share, hours=48) for share in (1, 0.5))
        return (index_by_year(delayed) / index_by_year(free)).item()

    assert gain(start_run=10) == pytest.approx(1, abs=1e-12)
    assert gain(start_run=500_000) > 1.005
