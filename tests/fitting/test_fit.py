"""`fit`, and what starts from it. The chains are short, to save time."""

import json
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import shad_abm
from shad_abm import InputError, InputWarning
from shad_abm.fitting import hindcast, probes
from shad_abm.fitting.problem import Effort
from shad_abm.questions.fit import question
from shad_abm.questions.fit.inputs import Observed, gather
from shad_abm.scenario.request import prepare

RIVER = {
    "format_version": 1,
    "name": "Mill River",
    "latitude_deg": 43,
    "temperature": shad_abm.load_river("merrimack").document()["temperature"],
    "channels": [{"id": "main", "first_km": 0, "last_km": 20}],
    "barriers": [{"name": "Mill", "km": 3}],
    "units": [
        {"id": "below", "first_km": 0, "habitat": 20_000},
        {"id": "above", "first_km": 3, "habitat": 200_000},
    ],
    "defaults": {"timing_rule": "once", "downstream": {"mill": 0.9}},
}
TRUTH = {"habitat_multiplier": 0.3, "maturity_shift_years": -1.0, "recruitment_sd": 0.3}
LIFT = pd.DataFrame({"Dam": ["Mill"], "Cost": [1], "Upstream passage": [0.95]})
KNOWN = {"swim_multiplier": 1}
QUICK = {"seed": 1, "workers": 1, "replicates": 8}
STUDY = {"seed": 1, "workers": 1, "replicates": 4, "years": 12, "n_agents": 100}


@pytest.fixture(scope="module", autouse=True)
def short_chains():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(question, "EFFORTS", (Effort(16, 16),))
        patch.setattr(question, "ENSEMBLES", 2)
        patch.setattr(hindcast, "EFFORT", Effort(2, 8))
        patch.setattr(probes, "_SEA_RUNS", 20)
        yield


def quietly(river=RIVER, **given):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return shad_abm.fit(river, **QUICK | {"fix": KNOWN} | given)


def table(counts, first=2001):
    return pd.DataFrame({"dam": "Mill", "year": first + np.arange(len(counts)), "count": counts})


@pytest.fixture(scope="module")
def seen():
    """Counts and ages of 2001-2016, from the agent model with values that we know."""
    run = shad_abm.run(
        RIVER, upstream=0.6, start_run=40_000, first_year=1991, years=26, **TRUTH, **QUICK
    )
    passed = run.dams.query("replicate == 0 and year > 2000")["passed"].to_numpy()
    ages = run.ages.query("replicate == 0 and year > 2012")
    fish = 100 * ages["spawners"] / ages.groupby("year")["spawners"].transform("sum")
    return {
        "counts": table((passed * np.random.default_rng(1).lognormal(0, 0.1, 16)).round()),
        "ages": ages[["year", "age"]].assign(fish=fish.round()),
    }


@pytest.fixture(scope="module")
def fitted(seen, tmp_path_factory):
    return quietly(**seen, tagged={"mill": "60/100"}, out=tmp_path_factory.mktemp("fit") / "out")


def test_a_fit_recovers_what_made_its_data(fitted):
    found = fitted.summary["parameters"]
    for name, value in (TRUTH | {"upstream.mill": 0.6}).items():
        assert found[name]["low"] < value < found[name]["high"], name
    for name in ("maturity_shift_years", "upstream.mill"):
        assert found[name]["informed"]
    assert [row["year"] for row in fitted.summary["forecast"]] == list(range(2017, 2022))
    assert sum(fitted.summary["ages"].values()) == pytest.approx(1)
    assert fitted.summary["agent_model_gap"] < 0.1
    assert {"counts.png", "ages.png", "priors.png"} <= {f.name for f in fitted.folder.iterdir()}


def test_a_run_from_a_fit_agrees_with_its_forecast(fitted):
    run = shad_abm.run(fit=fitted.folder, years=5, replicates=400, seed=1, workers=1)
    own = fitted.tables["run"].set_index("year").loc[2017:]
    assert list(run.spawners.columns) == list(own.index)
    for level, name, within in ((0.5, "median", 0.1), (0.025, "low", 0.2), (0.975, "high", 0.2)):
        assert run.spawners.quantile(level).to_numpy() == pytest.approx(own[name], rel=within)
    passed = run.dams.groupby("year")["passed"].median().to_numpy()
    assert passed == pytest.approx(fitted.tables["forecast"]["passed"], rel=0.1)
    assert passed == pytest.approx(fitted.tables["forecast"]["median"], rel=0.15)


def test_a_run_goes_by_the_calendar_and_repeats_without_the_fit(fitted, tmp_path):
    folder = shutil.copytree(fitted.folder, tmp_path / "fit")
    closed = {2020: {"upstream": {"mill": 0}}}
    run = shad_abm.run(fit=folder, changes=closed, out=tmp_path / "run", **STUDY)
    passed = run.dams.groupby("year")["passed"].sum()
    assert passed[2019] > 0 == passed[2020]
    assert (run.summary["first_year"], run.summary["last_year"]) == (2019, 2028)
    assert "years 2019-2028" in str(run)
    assert "From year 2020" in str(run)
    shutil.rmtree(folder)
    assert shad_abm.repeat(tmp_path / "run", workers=1).summary["identical"]


def test_each_replicate_takes_a_draw_until_the_value_is_given(fitted):
    def shares(**given):
        dams = shad_abm.run(fit=fitted, years=1, replicates=40, seed=1, workers=1, **given).dams
        return dams["passed"] / dams["arrived"]

    assert shares().std() > 2 * shares(upstream={"mill": 0.6}).std()
    assert shares().std() > 2 * shares(fit_draw=7).std()


@pytest.mark.parametrize(
    ("study", "given"),
    [
        (shad_abm.compare, {"scenarios": [{}, {"upstream": 1}]}),
        (shad_abm.rank, {}),
        (shad_abm.sweep, {"downstream": [0.5, 1]}),
        (shad_abm.plan, {"measures": LIFT, "budget": 1}),
    ],
)
def test_studies_start_from_the_fit(fitted, study, given):
    told = " ".join(str(study(fit=fitted.folder, **STUDY, **given)).split())
    assert told.startswith("Mill River")
    assert "years 2019-2028" in told
    assert "from the fit to the counts at Mill in 2001-2016" in told


@pytest.mark.parametrize("as_folder", [True, False])
def test_a_study_from_a_fit_repeats_without_it(fitted, tmp_path, as_folder):
    folder = shutil.copytree(fitted.folder, tmp_path / "fit, 1")
    given = {"fit": str(folder) if as_folder else fitted, "downstream": [0.5, 1]}
    shad_abm.sweep(**given, **STUDY, out=tmp_path / "swept")
    shutil.rmtree(folder)
    assert shad_abm.repeat(tmp_path / "swept", workers=1).summary["identical"]


def test_a_standard_tells_the_uncertainty_in_the_data_from_random_variation(fitted):
    given = {"seed": 1, "workers": 1, "replicates": 20, "n_agents": 100, "by_year": 2030}
    given |= {"solve": "downstream", "target": 50_000}
    found = shad_abm.standard(fit=fitted, **given).summary
    assert found["first_year"] == found["last_year"] == 2030
    assert found["doubt"]["simulation"] == {"low": found["low"], "high": found["high"]}
    assert found["doubt"]["data"]["draws"] == len(fitted.fitted_river.settings.fit)
    assert "half of the fit's draws" in found["answer"]
    assert any("share of the undammed run" in note for note in found["notes"])
    one = shad_abm.standard(fit=fitted, fit_draw=1, **given).summary
    assert one["doubt"] is one["assurance"] is None


def test_the_folder_is_versioned_and_a_report_reads_it(fitted, tmp_path, cli):
    assert cli("report", fitted.folder, "--out", tmp_path / "fit.html").code == 0
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "Markov chains" in page
    assert "cannot tell that dam" in page
    saved = json.loads((fitted.folder / "fit.json").read_text(encoding="utf-8"))
    (tmp_path / "fit.json").write_text(json.dumps(saved | {"format_version": 99}))
    with pytest.raises(InputError, match="format_version 99"):
        shad_abm.run(fit=tmp_path)
    with pytest.raises(InputError, match="of the Mill River, not the Saco"):
        shad_abm.run("saco", fit=fitted.folder)


def test_any_number_of_workers_gives_the_same_fit(seen, fitted):
    shared = quietly(**seen, tagged={"mill": "60/100"}, workers=2)
    assert shared.tables["draws"].equals(fitted.tables["draws"])


def test_ages_alone_will_do_and_tagging_gives_its_beta_distribution(seen):
    found = quietly(ages=seen["ages"], tagged={"mill": "9/18"}).summary
    assert found["forecast"] == []
    assert found["parameters"]["maturity_shift_years"]["median"] == pytest.approx(-1, abs=0.3)
    passage = [found["parameters"]["upstream.mill"][name] for name in ("low", "median", "high")]
    assert passage == pytest.approx(stats.beta.ppf([0.025, 0.5, 0.975], 10, 10), abs=0.04)


def test_a_hindcast_sees_only_the_past_and_counts_cannot_tell_passage():
    counts = [900, 0, 1400, 1100, 1300, np.nan, 1500]
    one, other = (quietly(counts=table([*counts, last]), hindcast=True) for last in (1600, 90_000))
    forecasts = [each.tables["hindcast_forecasts"] for each in (one, other)]
    assert forecasts[0].drop(columns="observed").equals(forecasts[1].drop(columns="observed"))
    (row,) = forecasts[0].itertuples()
    assert (row.origin, row.last_year, row.five_year_mean) == (2007, 1500, 1060)
    assert not one.summary["parameters"]["upstream.mill"]["informed"]
    assert "cannot tell its passage from the size of the run" in one.summary["answer"]
    assert "hindcast" in one.figures()


def test_a_side_channels_few_fish_do_not_stand_for_the_run():
    counts = pd.DataFrame({"dam": ["Orono", "Milford"], "year": 2024, "count": [2, 10_000]})
    request = prepare("penobscot")
    evidence = gather(Observed(counts), request.river, request.settings).evidence
    assert evidence.dams == ("milford", "orono")


def test_it_warns_of_chains_that_disagree_and_of_data_that_it_cannot_produce(monkeypatch):
    monkeypatch.setattr(question, "MOST_DISAGREEMENT", 1.0)
    monkeypatch.setattr("shad_abm.questions.fit.words.MOST_DISAGREEMENT", 1.0)
    monkeypatch.setattr("shad_abm.questions.fit.account.MOST_DISAGREEMENT", 1.0)
    fix = KNOWN | {"habitat_multiplier": 0.001, "start_run": 300, "count_drift_sd": 0}
    with pytest.warns(InputWarning) as warned:
        found = shad_abm.fit(RIVER, counts=table([1e6] * 6), fix=fix, **QUICK)
    said = " ".join(str(each.message) for each in warned)
    assert "has not converged" in said
    assert "cannot produce the counts at Mill" in said
    assert not found.summary["converged"]
    assert "The fit gave a warning" in str(shad_abm.run(fit=found, **STUDY))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"counts": None}, "nothing to fit"),
        ({"counts": table([0, 0, 0])}, "every count is 0"),
        ({"leave_out": "2001-2003"}, "every year is left out"),
        ({"leave_out": 1990}, "nothing was observed in 1990"),
        ({"hindcast": True}, "5 years of counts"),
        ({"tagged": {"mill": "20/18"}}, "how many passed of how many"),
        ({"fix": {"habitat": 1}}, "habitat_multiplier"),
        ({"fix": {"upstream.mill": 2}}, "upstream.mill"),
        ({"fix": {"count_sd": 0.1}, "prior": {"count_sd": "uniform(0.1, 1)"}}, "both fixed"),
        ({"remove": "mill"}, "that dam is removed"),
    ],
)
def test_bad_input_is_refused_by_name(given, message):
    with pytest.raises(InputError, match=message):
        quietly(**{"counts": table([100, 200, 300])} | given)
