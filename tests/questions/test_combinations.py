"""Where fits, works, the calendar and scenarios meet."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shad_abm
from shad_abm import InputError, InputWarning
from shad_abm.findings.notes import notes, replaced_rates
from shad_abm.fitting import probes
from shad_abm.fitting.problem import Effort
from shad_abm.parameters.luck import replicate_key
from shad_abm.questions.fit import question
from shad_abm.questions.sensitivity.regression import fitted_inputs
from shad_abm.scenario.layers import weather_of
from shad_abm.scenario.request import prepare
from shad_abm.simulation.start import start_of

WORKS = Path(__file__).parents[2] / "examples" / "made_up_river.toml"
COUNTS = pd.DataFrame({"dam": "Lower Mill", "year": range(2014, 2022), "count": [9e4, 11e4] * 4})
SMALL = {"seed": 1, "workers": 1, "years": 8, "n_agents": 50}


def fit(**given):
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        patch.setattr(question, "EFFORTS", (Effort(4, 16),))
        patch.setattr(question, "ENSEMBLES", 2)
        patch.setattr(probes, "_SEA_RUNS", 5)
        patch.setattr(probes, "_RUNS", 4)
        quick = {"seed": 1, "workers": 1, "replicates": 2, "fix": {"swim_multiplier": 1}}
        return shad_abm.fit(WORKS, counts=COUNTS, **quick, **given)


@pytest.fixture(scope="module")
def fitted():
    """Its runs start in 2022."""
    return fit()


def said(**options):
    request = prepare(None, options.pop("scenario", None), options)
    return " ".join([*replaced_rates(request), *notes(request.river, request.settings)])


def test_a_fit_takes_changes_in_recent_calendar_years_and_tells_them():
    found = fit(changes={2018: {"upstream": {"lower_mill": 0.9}}, 2030: {"remove": "old_weir"}})
    text = " ".join(str(found).split())
    assert "Passage at Lower Mill before 2018" in text
    assert "from year 2018, upstream passage 90% at Lower Mill" in text
    later = prepare(None, None, {"fit": found}).settings
    assert later.upstream["lower_mill"] == 0.9
    assert [later.calendar(change.year) for change in later.changes] == [2030]


@pytest.mark.parametrize("given", [{"sea_temperature": "rcp85"}, {"first_year": 2000}])
def test_a_fit_refuses_what_it_would_misdate(given):
    with pytest.raises(InputError, match=next(iter(given))):
        fit(**given)


@pytest.mark.parametrize("year", [2, 2023])
def test_no_planned_change_undoes_an_improvement(fitted, year):
    given = {"fit": fitted, "replicates": 2, **SMALL}
    shut = {year: {"upstream": {"lower_mill": 0}}}
    ranked = shad_abm.rank(action="improve", improve={"upstream": 1}, changes=shut, **given)
    before, after = (
        shad_abm.run(**given, **case).summary["spawners"]["mean"]
        for case in ({"changes": shut}, {"upstream": {"lower_mill": 1}})
    )
    gains = {row["dam"]: row["alone"] for row in ranked.summary["dams"]}
    assert gains["lower_mill"] == pytest.approx(after - before)
    assert "from year 2022, unless" in " ".join(str(ranked).split())


def test_the_sea_goes_by_the_runs_calendar(fitted):
    def first_c(**given):
        settings = prepare(None, None, {"sea_temperature": "rcp85", **given}).settings
        return settings.usual_sea_c(1)[0]

    assert first_c(fit=fitted) == pytest.approx(12.51 + 2 * 0.0527)
    assert first_c(fit=fitted, sea_start_year=2020) == first_c() == first_c(first_year=1990)
    assert "°C in 2022" in said(fit=fitted, sea_temperature="rcp85")


def test_a_record_in_sequence_and_warming_go_by_the_runs_calendar(fitted):
    days = pd.date_range("2020-01-01", "2025-12-31")
    record = pd.Series(13 - 11 * np.cos((days.day_of_year - 20) / 58.1), days)
    given = {"fit": fitted, "temperature": record, "temperature_use": "sequence", "years": 3}
    request = prepare(None, None, given)
    assert weather_of(request.river, request.settings).calendar_years[0] == 2022
    assert "with 2020 as year 2022" in said(**given, temperature_years="2020-2025")
    assert "by year 2032" in said(fit=fitted, warming=0.3, years=11)


def test_a_fitted_passage_is_not_read_by_another_timing_rule(fitted):
    with pytest.raises(InputError, match=r"upstream\.lower_mill under `once`"):
        said(fit=fitted, timing_rule="exact")
    assert "lower_mill" not in said(fit=fitted, timing_rule="exact", upstream=0.9)


def test_edits_to_the_rivers_defaults_since_the_fit_are_not_ignored(fitted, tmp_path):
    shutil.copy(WORKS.with_name("made_up_discharge.csv"), tmp_path)
    text, copy = WORKS.read_text(encoding="utf-8"), tmp_path / "river.toml"
    copy.write_text(text, encoding="utf-8")
    assert prepare(copy, None, {"fit": fitted}).settings.first_year == 2022
    copy.write_text(text.replace("old_weir = 0.97", "old_weir = 0.5"), encoding="utf-8")
    with pytest.raises(InputError, match="changed since the fit, under defaults"):
        prepare(copy, None, {"fit": fitted})


def test_notes_say_which_fitted_values_were_replaced(fitted):
    scenario = {"upstream": {"lower_mill": 0.5}, "start_run": 10}
    undone = "replaces what the fit found for upstream passage at Lower Mill and starting run."
    assert undone in said(fit=fitted, scenario=scenario)
    assert "replaces what the fit found" not in said(fit=fitted, scenario={"remove": "lower_mill"})
    assert "draws of upstream" in said(fit=fitted, changes={2023: {"upstream": 0.9}})
    assert "draws of upstream" not in said(fit=fitted, changes={2022: {"upstream": 0.9}})


def test_compare_finds_the_river_of_a_fit_that_a_scenario_file_names(fitted, tmp_path):
    (tmp_path / "fit.json").write_text(fitted.fitted_river.text(), encoding="utf-8")
    scenario = tmp_path / "mine.toml"
    scenario.write_text('format_version = 1\nfit = "fit.json"\n', encoding="utf-8")
    options = {"as is": "default", "out": {"remove": "old_weir"}}
    found = shad_abm.compare(options, scenario=scenario, replicates=2, **SMALL)
    alone = shad_abm.run(fit=fitted, remove="old_weir", replicates=2, **SMALL)
    mean = found.summary["scenarios"]["out"]["spawners"]
    assert mean == pytest.approx(alone.summary["spawners"]["mean"])


def test_a_fitted_scenario_beside_a_plain_one_is_not_passed_off_as_management():
    def text(options, **given):
        found = shad_abm.compare(options, "merrimack", replicates=2, **SMALL, **given)
        return " ".join(str(found).split())

    assert "also differ in productivity multiplier, habitat" in text(["today", "no-dams"])
    assert "also differ" not in text(["default", {"remove": "all"}], scenario="today")


def test_a_rate_for_all_dams_that_reaches_no_standing_dam_is_refused():
    with pytest.raises(InputError, match="every dam that stands here has them"):
        prepare(WORKS, None, {"downstream": 0.5, "remove": "old_weir"})


def test_a_sweep_says_that_its_rate_passes_over_dams_with_works():
    found = shad_abm.sweep(WORKS, downstream=[0.5, 1], replicates=2, **SMALL)
    assert "juveniles at dams without works (50%, 100%)" in " ".join(str(found).split())


def test_sensitivity_has_the_fits_draws_as_inputs_and_no_rate_under_works(fitted):
    pytest.importorskip("statsmodels")
    inputs = shad_abm.sensitivity(fit=fitted, remove="old_weir", runs=100, **SMALL).summary
    assert {"habitat_multiplier", "upstream"} <= set(inputs["effects"])
    assert not {"downstream", "upstream.lower_mill"} & set(inputs["effects"])

    study = shad_abm.run(fit=fitted, replicates=1, **SMALL).study
    taken = [start_of(study.settings, replicate_key(1, run)).settings for run in range(5)]
    drawn = fitted_inputs(study, 5)["habitat_multiplier"]
    assert drawn.tolist() == [each.habitat_multiplier for each in taken]


@pytest.mark.parametrize("shared", [4, 2025])
@pytest.mark.parametrize("own", [4, 2025])
def test_a_cases_change_wins_however_its_year_is_written(fitted, shared, own):
    first, then = ({year: {"bycatch": share}} for year, share in ((shared, 0.1), (own, 0.2)))
    request = prepare(None, None, {"fit": fitted, "changes": first}, {"changes": then})
    assert request.settings.changes == ((4, {"bycatch": 0.2}),)


def test_a_measure_at_a_dam_that_is_removed_is_said_to_do_nothing():
    request = prepare(WORKS, None, {"remove": "high_falls", "rack_gap_mm": {"high_falls": 25}})
    idle = [note for note in notes(request.river, request.settings) if "is removed, so" in note]
    assert len(idle) == 1
    assert idle[0].startswith("High Falls is removed, so this has no effect")


def test_rank_says_when_only_some_draws_of_a_rate_fall_short(fitted):
    def ranked(level, **given):
        found = shad_abm.rank(action="improve", improve={"upstream": level}, replicates=2, **given)
        return found, " ".join(str(found).split())

    spread = {"river": WORKS, "upstream": {"lower_mill": "uniform(0.5, 0.9)"}, **SMALL}
    assert "in the 25% of draws that already do better" in ranked(0.8, **spread)[1]
    assert "not improved, even in the 25% of draws that fall short" in ranked(0.6, **spread)[1]
    assert "is uncertain" not in ranked(0.95, **spread)[1]

    settings = prepare(None, None, {"fit": fitted}).settings
    draws = settings.fit.table[:, settings.fit.names.index("upstream.lower_mill")]
    level = float(settings.upstream["lower_mill"] + draws.max()) / 2
    assert (
        "Lower Mill is uncertain. Its median falls short" in ranked(level, fit=fitted, **SMALL)[1]
    )
    best, _ = ranked(level, fit=fitted, fit_draw=int(draws.argmax()) + 1, **SMALL)
    assert {row["dam"]: row["alone"] for row in best.summary["dams"]}["lower_mill"] == 0


def test_notes_tell_of_works_that_never_run_or_end_in_the_last_ten_years():
    def told(**options):
        request = prepare(WORKS, None, {"years": 20, **options})
        return " ".join(notes(request.river, request.settings))

    assert "No turbine at High Falls runs" in told(added_spill_m3_s={"high_falls": 5000})
    assert "Lower Mill decide survival in only some" in told(changes={12: {"remove": "lower_mill"}})
    usual = told(changes={11: {"remove": "lower_mill"}})
    assert "only some" not in usual and "No turbine" not in usual


def test_a_plan_counts_the_energy_of_a_dam_until_it_is_removed():
    offer = pd.DataFrame({"Dam": ["High Falls"], "Measure": ["Removal"], "Cost": [1]})
    given = {"changes": {5: {"remove": "high_falls"}}, "replicates": 2, **SMALL}
    found = shad_abm.plan(WORKS, measures=offer, budget=1, **given)
    made = shad_abm.run(WORKS, **given).summary["works"]["dams"]["high_falls"]["energy_mwh"]
    assert found.tables["offered"]["energy_lost_mwh"][0] == pytest.approx(made)


def test_no_trigger_gives_a_fitted_passage_another_meaning(fitted):
    trigger = {"dam": "lower_mill", "count": 1, "eventual_passage": {"lower_mill": 1}}
    with pytest.raises(InputError, match="would mean something else"):
        prepare(None, None, {"fit": fitted, "triggers": [trigger]})
