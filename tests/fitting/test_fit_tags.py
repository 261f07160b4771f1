"""Tagging studies in a fit. Each informs its dam as it was in the study's year."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from test_fit import QUICK, RIVER, STUDY, quietly, short_chains, table  # noqa: F401

import shad_abm
from shad_abm import InputError
from shad_abm.experiment.replicates import Study
from shad_abm.fitting.swimming import travel
from shad_abm.parameters.values import quantiles, uncertain
from shad_abm.questions.fit.crediting import credit
from shad_abm.questions.fit.inputs import Observed, gather
from shad_abm.river.importing.writing import river_toml
from shad_abm.scenario.fit_file import read_fit
from shad_abm.scenario.request import prepare

AGES = pd.DataFrame({"year": [2001, 2016], "age": [4, 5], "fish": [30, 30]})
REBUILT = {2009: {"upstream": {"mill": 0.5}}}


def study(year, in_time, late, failed):
    fates = ["passed"] * (in_time + late) + ["left"] * failed
    hours = [10] * in_time + [100] * (late + failed)
    return pd.DataFrame({"fish": range(len(fates)), "hours": hours, "fate": fates, "year": year})


def going_down(year, lived, died):
    return pd.DataFrame({"history": ["111", "100"], "count": [lived, died], "year": year})


def credited(tags=None, tagged=None, **parameters):
    request = prepare(RIVER, None, parameters | {"first_year": 2001})
    inputs = gather(Observed(ages=AGES, tags=tags, tagged=tagged), request.river, request.settings)
    return credit(Study(request, 1, 1), inputs.studies, swims=True)


def spread(found, name):
    return [found.summary["parameters"][name][each] for each in ("low", "median", "high")]


def beta(a, b):
    return pytest.approx(stats.beta.ppf([0.025, 0.5, 0.975], a, b), abs=0.04)


def test_a_late_study_informs_the_rebuilt_lift_and_the_counts_then_show_the_old_one(tmp_path):
    truth = {"upstream": 0.2, "changes": {2009: {"upstream": 0.8}}, "recruitment_sd": 0.05}
    run = shad_abm.run(RIVER, **truth, start_run=40_000, first_year=2001, years=16, **QUICK)
    counts = table(run.dams.query("replicate == 0")["passed"].round().to_numpy())
    study(2015, 60, 20, 20).to_csv(tmp_path / "tags.csv", index=False)
    found = quietly(counts=counts, changes=REBUILT, tags={"Mill": tmp_path / "tags.csv"})
    old, new = spread(found, "upstream.mill"), spread(found, "upstream.mill@2009")
    assert new[0] < 0.8 < new[2] < new[0] + 0.2
    assert old[0] < 0.2 < old[2] and old[1] < 0.4
    assert "Passage at Mill before 2009" in str(found) and "Passage at Mill from 2009" in str(found)
    said = [note for note in found.summary["notes"] if "upstream passage 50% at Mill" in note]
    assert [note.split(",")[0] for note in said] == ["Only a first guess"]
    assert "cannot tell its passage from the size" not in found.summary["answer"]
    assert found.summary["agent_model_gap"] < 0.15
    settings = found.fitted_river.settings
    drawn = settings.fit.table[:, settings.fit.names.index("upstream.mill")]
    assert np.quantile(drawn, [0.025, 0.5, 0.975]) == pytest.approx(new, abs=0.02)
    later = shad_abm.run(fit=found, **STUDY).summary["dams"]["mill"]
    assert later["passed"] == pytest.approx(0.8, abs=0.1)


def test_the_command_takes_several_studies_with_their_options_and_repeats(
    cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "river.toml").write_text(river_toml(RIVER))
    AGES.to_csv("ages.csv", index=False)
    study(2005, 6, 3, 9).drop(columns="year").to_csv("old.csv", index=False)
    (tmp_path / "down.inp").write_text("111 45;\n100 5;\n")
    said = cli(
        *("fit", "river.toml", "--ages", "ages.csv", "--change", "2009:upstream.mill=100%"),
        *(
            "--change",
            "2025:upstream.mill=100%",
            "--tags",
            "mill=old.csv",
            "--tags",
            "mill=down.inp",
        ),
        *("--tags-option", "old.csv:year=2005", "--tagged", "mill=3/20@2012"),
        *("--tagged", "mill=36/40@2026", "--seed", 1, "--workers", 1, "--replicates", 2),
        *("--out", "fitted", "--json"),
    ).json
    ends = {n: [p["low"], p["median"], p["high"]] for n, p in said["parameters"].items()}
    assert ends["upstream.mill"] == beta(10, 10)
    assert ends["upstream.mill@2009"] == beta(4, 18)
    assert ends["downstream.mill"] == beta(48.7, 6.3)
    assert not any("has no year" in each for each in said["warnings"])
    ((year, change),) = read_fit("fitted").settings.changes
    to_come = quantiles(uncertain(change["upstream"]["mill"]))
    assert year == 9 and np.quantile(to_come, [0.025, 0.5, 0.975]) == beta(37, 5)
    cli("report", "fitted", "--out", "fitted.html")
    assert "this was only its first guess" in (tmp_path / "fitted.html").read_text("utf-8")
    (tmp_path / "old.csv").unlink()
    assert "identical" in cli("repeat", "fitted", "--workers", 1).out


def test_a_dam_with_eventual_passage_has_both_shares_fitted():
    given = {"upstream": 0.3, "eventual_passage": 0.5, "hours": 48}
    found = quietly(ages=AGES, tags={"mill": study(2010, 40, 40, 20)}, **given)
    assert spread(found, "eventual_passage.mill") == beta(82.5, 22.5)
    assert spread(found, "on_time.mill") == beta(42.8, 42.2)
    fit = found.fitted_river.settings.fit
    soon, ever = (
        fit.table[:, fit.names.index(f"{n}.mill")] for n in ("upstream", "eventual_passage")
    )
    assert (soon < ever).all() and soon.mean() == pytest.approx(0.4, abs=0.02)
    later = shad_abm.run(fit=found, swim_multiplier=8, **STUDY | {"replicates": 12})
    dam = later.summary["dams"]["mill"]
    assert (dam["within_standard"], dam["passed"]) == pytest.approx((0.4, 0.78), abs=0.07)


def test_under_a_daily_rule_a_study_gives_its_dam_eventual_passage_until_it_changes():
    tagging, _ = credited({"mill": study(2005, 5, 3, 2)}, timing_rule="exact", changes=REBUILT)
    tallies = {each.unknown: (each.passed, each.fish) for each in tagging.tallies}
    assert tallies == {
        "eventual_passage.mill": pytest.approx((8, 10)),
        "on_time.mill": pytest.approx((5, 8)),
    }
    assert tagging.settings == {"eventual_passage.mill@2009": "none"}


def test_a_file_of_several_years_is_shared_out_and_a_hindcast_sees_no_later_study():
    both = pd.concat([study(2005, 2, 0, 8), study(2012, 9, 0, 1).assign(fish=range(10, 20))])
    tagging, _ = credited({"mill": both}, changes={2009: {"upstream": "loss x0.5"}})
    assert [(t.unknown, round(t.passed)) for t in tagging.tallies] == [
        ("upstream.mill", 2),
        ("upstream.mill@2009", 9),
    ]
    assert [each.year for each in tagging.until(2011).tallies] == [2005]


def test_a_study_of_juveniles_going_down_does_not_outlast_its_dam():
    entry = {"file": going_down(2005, 40, 10), "stage": "juveniles"}
    tagging, _ = credited({"mill": entry}, changes={2009: {"downstream": 0.97}})
    assert tagging.tallies[0][:3] == (
        "juvenile_downstream.mill",
        pytest.approx(40),
        pytest.approx(50),
    )
    assert tagging.settings == {"juvenile_downstream.mill@2009": 0.97}


@pytest.mark.parametrize(
    "given", [{"mill": "9/18@2012"}, {"mill:2012": "9 of 18"}, {"mill": (9, 18, 2012)}]
)
def test_a_tally_takes_a_year(given):
    tagging, notes = credited(tagged=given, changes=REBUILT)
    assert tagging.tallies == (("upstream.mill@2009", 9, 18, 2012),)
    assert not any(note.risk for note in notes)


def test_a_tally_with_no_year_is_warned_of_if_its_dam_changed():
    with pytest.warns(shad_abm.InputWarning) as warned:
        found = shad_abm.fit(RIVER, ages=AGES, tagged={"mill": "9/18"}, changes=REBUILT, **QUICK)
    said = "has no year, and that dam changed in 2009"
    assert any(said in str(each.message) for each in warned)
    assert any(said in note for note in shad_abm.run(fit=found, **STUDY).summary["notes"])
    assert not any(note.risk for note in credited(tagged={"mill": "9/18"})[1])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tagged": {"mill": "9/18@2012"}, "changes": {2009: {"remove": "mill"}}}, "removed by"),
        ({"tags": {"mill": [study(2005, 1, 1, 1)] * 2}}, "given twice"),
        ({"tags": {"mill": {"file": study(2005, 1, 1, 1), "stations": {}}}}, "'station'"),
        ({"tags": {"mill": study(2005, 1, 1, 1).assign(species="alewife")}}, "has no"),
        ({"tagged": {"mill": "9/18@soon"}}, "year"),
    ],
)
def test_a_study_that_cannot_be_credited_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        credited(**given)


def test_the_time_from_release_shows_how_far_fish_swim():
    river = RIVER | {"barriers": [{"name": "Mill", "km": 18}]}
    river["units"] = [RIVER["units"][0], RIVER["units"][1] | {"first_km": 18}]
    request = prepare(river, None, {"first_year": 2001})
    start, end = travel(request.river, request.settings, 2.0, 2, 18)[:, :60]
    first = pd.Timestamp("2010-01-01")
    released, came = ((first + pd.to_timedelta(d, "D")).round("min") for d in (start, end))
    fish = pd.DataFrame(
        {"fish": range(60), "released": released, "approached": came, "passed": came}
    )
    observed = Observed(ages=AGES, tags={"mill": {"file": fish, "release_km": 2}})
    studies = gather(observed, request.river, request.settings).studies
    (swim,) = credit(Study(request, 1, 1), studies, swims=True)[0].swims
    support = dict(zip(swim.multipliers.round(4), swim.log_likelihood, strict=True))
    assert support[2] > -0.5
    assert all(support[feeble] < -10 for feeble in support if feeble <= 0.5)
