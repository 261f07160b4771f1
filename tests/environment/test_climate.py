"""Gauge records, warming and the arrival window, as the model uses them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import assert_accounted_for, assert_same_tables, finished, solved, straight

import shad_abm
from shad_abm import InputError, ShadModel, Spawner

EDDINGTON = Path(__file__).parents[3] / "shared/data/gauges/penobscot-eddington.csv"


def steady_years(*levels_c):
    """A record from 2001 in which each year keeps to one temperature."""
    dates = pd.date_range("2001-01-01", f"{2000 + len(levels_c)}-12-31")
    return pd.Series(np.take(levels_c, dates.year - 2001), dates, float, name="water temp (C)")


def year_end_temperatures(**parameters):
    model = ShadModel(straight(0), n_agents=10, rng=1, **parameters)
    seen = []
    while model.running:
        model.step()
        seen.append(model.temperature_c)
    return seen


def test_warming_adds_a_tenth_of_the_rate_each_year():
    assert year_end_temperatures(warming=0.5, years=4) == approx([20, 20.05, 20.1, 20.15])


def test_a_preset_is_the_rivers_own_rate():
    assert_same_tables(finished(warming="RCP 8.5", years=9), finished(warming=0.59, years=9))


def test_warming_brings_arrival_and_spawning_forward():
    def dates_in_year_21(warmer_c, warming):
        normals = {"days": [15, 196], "normal_c": [warmer_c, 24 + warmer_c]}
        river = straight(0) | {"temperature": normals}
        model = finished(river, warming=warming, years=21, n_agents=100, track=True)
        return model.table("agents").query("year == 21")[["arrival_day", "spawn_start_day"]]

    warmed = dates_in_year_21(0, warming=1)
    assert warmed.equals(dates_in_year_21(2, warming=0))
    assert (warmed < dates_in_year_21(0, warming=0)).all(axis=None)


def test_a_projected_series_is_followed_in_order():
    record = {"temperature": steady_years(18, 19, 21, 20), "temperature_use": "sequence"}
    assert year_end_temperatures(years=4, **record) == [18, 19, 21, 20]
    assert year_end_temperatures(years=2, temperature_years="2003-2004", **record) == [21, 20]
    with pytest.raises(InputError, match=r"4 whole year.* the run needs 5"):
        ShadModel(years=5, **record)


def test_resampling_draws_whole_years_evenly():
    record = steady_years(18, 19, 21)
    seen = year_end_temperatures(temperature=record, temperature_use="resample", years=600)
    shares = pd.Series(seen).value_counts(normalize=True).to_dict()
    assert shares == approx(dict.fromkeys([18, 19, 21], 1 / 3), abs=0.06)


def test_a_file_a_series_and_a_stored_run_agree(cli, tmp_path):
    record = steady_years(18, 19, 21)
    record += 3 * np.sin(np.arange(len(record)) / 9).round(2)
    path = tmp_path / "gauge.csv"
    record.rename("reading").rename_axis("date").to_csv(path)
    reading = ("--temperature", path, "--unit", "C", "--column", "reading")
    options = ("--years", 3, "--replicates", 2, "--seed", 1, "--out", tmp_path / "out", "--json")
    summary = cli("run", *reading, *options).json
    same = {"years": 3, "replicates": 2, "seed": 1}
    assert summary["units"] == approx(shad_abm.run(temperature=record, **same).summary["units"])
    assert summary["units"] != approx(shad_abm.run(**same).summary["units"])
    assert any("fitted to gauge.csv (2001-01-01 to 2003-12-31)" in n for n in summary["notes"])
    path.unlink()
    assert cli("repeat", tmp_path / "out", "--json").json["identical"]


@pytest.mark.parametrize("use", ["fit", "resample"])
def test_the_eddington_record_gives_the_run_of_the_built_in_normals(use):
    if not EDDINGTON.exists():
        pytest.skip("the USGS record for Eddington is not beside this checkout")
    same = {"scenario": "no-dams", "replicates": 60, "seed": 1, "keep_tables": False}
    record = {"temperature": EDDINGTON, "temperature_years": "2008-2013", "temperature_use": use}
    built_in = shad_abm.run(**same).summary["spawners"]["mean"]
    assert shad_abm.run(**same, **record).summary["spawners"]["mean"] == approx(built_in, rel=0.15)


def test_a_run_over_new_year_lays_as_many_eggs_as_one_in_spring():
    def eggs(day):
        model = solved(straight(1), arrival_first_day=day, arrival_last_day=day, track=True)
        agents = model.table("agents")
        assert set(agents["arrival_day"]) == {day}
        assert set(agents["spawn_end_day"]) == {day + 10}
        return model.table("years")["eggs_laid"].item()

    assert eggs(360) == eggs(100) > 0


def test_a_winter_window_follows_the_calendar_in_every_way_of_stepping():
    class OneByOne(Spawner):
        def attempt_passage(self, dam):
            assert self.arrival_day <= self.model.day <= self.spawn_start_day
            return super().attempt_passage(dam)

    river = straight(2) | {"latitude_deg": 29}
    river["temperature"] = {"days": [15, 196], "normal_c": [14, 30], "anomaly_sd_c": 0}
    river["defaults"] = {"arrival_first_day": 335, "arrival_last_day": 75, "upstream": 0.3}
    small = {"years": 2, "n_agents": 100}
    model = finished(river, track=True, **small)
    arrivals = model.table("agents")["arrival_day"]
    assert 335 <= arrivals.min() < 365 < arrivals.max() <= 365 + 75
    assert_accounted_for(model)
    assert_same_tables(model, finished(river, spawner_class=OneByOne, time_step="day", **small))
    daily = ShadModel(river, time_step="day", **small)
    while daily.day < 365 + 15:
        daily.step()
    assert daily.temperature_c == approx(14)


def test_water_too_cold_to_spawn_in_is_reported():
    river = straight(0) | {"temperature": {"days": [1], "normal_c": [1]}}
    notes = shad_abm.run(river, years=1, replicates=1).summary["notes"]
    assert any("gives 305 degree-days" in note for note in notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--warming", "rcp60"], "Choose from: rcp45, rcp85"),
        (["--warming", "3"], "out of range"),
        (["--warming", "2", "--years", "200"], "comes to 40 °C"),
        (["--temperature-use", "resample"], "needs a record"),
        (["--temperature-years", "2013-2008"], "not a span of years"),
        (["--unit", "F"], "Add --temperature FILE"),
        (["--temperature", "absent.csv"], "absent.csv: cannot be read"),
    ],
)
def test_bad_climate_is_refused(cli, options, message):
    outcome = cli("run", *options)
    assert outcome.code == 2
    assert message in outcome.err


def test_a_river_file_cannot_open_another_file():
    with pytest.raises(InputError, match="cannot be named here"):
        ShadModel(straight(0) | {"defaults": {"temperature": __file__}})
