"""A standard at several dams, and from fits. The fits are made up, to save sampling them."""

import json

import numpy as np
import pandas as pd
import pytest

import shad_abm
from shad_abm import InputError
from shad_abm.experiment.replicates import Study
from shad_abm.scenario.fit_file import FittedRiver
from shad_abm.scenario.posterior import Posterior
from shad_abm.scenario.request import prepare
from shad_abm.simulation.start import start_of

RIVER = {
    "format_version": 1,
    "name": "Mill River",
    "latitude_deg": 43,
    "temperature": shad_abm.load_river("merrimack").document()["temperature"],
    "channels": [{"id": "main", "first_km": 0, "last_km": 12}],
    "barriers": [{"name": "Mill", "km": 2}, {"name": "Weir", "km": 4}, {"name": "Top", "km": 6}],
    "units": [
        {"id": f"unit{km}", "first_km": km, "habitat": fish}
        for km, fish in ((0, 10_000), (2, 50_000), (4, 50_000), (6, 50_000))
    ],
    "defaults": {"timing_rule": "once", "upstream": 0.8, "downstream": 0.9},
}
SMALL = {"seed": 1, "workers": 1, "n_agents": 40}
HALF = "50% of undammed"


def made_up_fit(species="shad", draws=200, spread=1.0, first_year=2020, river=RIVER):
    given = {"species": species, "first_year": first_year, "recruitment_sd": 0.6}
    request = prepare(river, None, given)
    rng, cohorts = np.random.default_rng(1), start_of(request.settings, 1).cohorts.ravel()
    habitat, passage, at_sea = spread * rng.standard_normal((3, draws))
    columns = [np.exp(0.4 * habitat), 1 / (1 + np.exp(-1 - passage)), np.zeros(draws)]
    table = np.column_stack([*columns, np.outer(np.exp(0.5 * at_sea), cohorts) * 20])
    names = ("habitat_multiplier", "upstream.mill")
    fit = Posterior("made-up counts", names, cohorts.size // 3, (), b"").holding(table)
    return FittedRiver(request.river, request.settings.model_copy(update={"fit": fit}), None)


def saved(fit, folder):
    folder.mkdir()
    (folder / "fit.json").write_text(fit.text(), encoding="utf-8")
    return str(folder)


def test_several_dams_take_one_value_and_the_others_keep_theirs():
    given = {"years": 12, "replicates": 2, **SMALL}
    found = shad_abm.standard(RIVER, dam=["Top", "mill", "top"], target=HALF, **given)
    assert found.summary["dam"] == ["mill", "top"]
    assert "at each of Mill and Top" in found.summary["answer"]
    rates = dict.fromkeys(["mill", "top"], found.summary["minimum"])
    run = shad_abm.run(RIVER, downstream=rates, **given).summary["spawners"]["mean"]
    at_it = found.table.set_index("downstream")["response"][found.summary["minimum"]]
    assert at_it * found.summary["undammed"] == pytest.approx(run)
    assert shad_abm.standard(RIVER, dam=["mill"], target=1, **given).summary["dam"] == "mill"


def test_a_dam_that_changes_later_is_said_to_take_the_value_until_then():
    given = {"years": 12, "replicates": 2, "target": HALF, **SMALL}

    def solved(year, **more):
        changes = [{"year": year, "downstream": {"mill": 0.95}}]
        return shad_abm.standard(RIVER, changes=changes, **given, **more).summary

    late, plain = solved(12), shad_abm.standard(RIVER, **given).summary
    assert late["minimum"] == plain["minimum"]
    assert "at each dam, and at Mill only until it is changed there, that" in late["answer"]
    assert "at each dam but Top, and at Mill only" in solved(5, downstream={"top": 1})["answer"]
    assert "at each dam but Mill that" in solved(1)["answer"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"dam": []}, "list is empty"),
        ({"dam": ["all", "mill"]}, "both all dams"),
        ({"dam": ["mill", "top"], "remove": ["top"]}, "top is removed"),
        ({"dam": ["mill", "top"], "solve": "spill"}, "Mill has no turbines"),
        ({"dam": ["mill", "top"], "changes": [{"year": 3, "downstream": {"top": 1}}]}, "changes"),
    ],
)
def test_dams_that_cannot_be_solved_for_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        shad_abm.standard(RIVER, target=HALF, **given)


def test_fits_must_match_the_species_and_the_river():
    shad, alewife = made_up_fit(), made_up_fit("alewife")
    for given, message in (
        ({"fit": [shad, shad]}, "two are of American shad"),
        ({"fit": shad, "species": ["shad", "alewife"]}, "none is of alewife"),
        ({"fit": [shad, alewife], "species": "shad"}, "also a fit of alewife"),
        ({"fit": [shad, made_up_fit("alewife", river=RIVER | {"name": "Other"})]}, "of the Other"),
    ):
        with pytest.raises(InputError, match=message):
            shad_abm.standard(target=HALF, **given)


def test_each_species_starts_from_its_own_fit(cli, tmp_path):
    shad = saved(made_up_fit(), tmp_path / "shad")
    alewife = saved(made_up_fit("alewife", first_year=2022), tmp_path / "alewife")
    out, words = str(tmp_path / "out"), ["--fit", alewife, "--fit", shad, "--target", HALF]
    words += [
        "--dam",
        "mill",
        "--dam",
        "weir",
        "--by-year",
        "2029",
        "--replicates",
        "4",
        "--agents",
        "40",
        "--seed",
        "1",
    ]
    done = cli("standard", *words, "--workers", "1", "--json", "--out", out)
    found = json.loads(done.out)
    given = {"dam": ["mill", "weir"], "by_year": 2029, "replicates": 4, **SMALL}
    alone = shad_abm.standard(fit=shad, target=HALF, **given).summary
    for key in ("minimum", "target", "last_year"):
        assert found["by_species"]["shad"][key] == alone[key]
    assert found["by_species"]["shad"]["assurance"] == pytest.approx(alone["assurance"], abs=0.02)
    assert found["by_species"]["alewife"]["last_year"] == 2029
    notes = " ".join(found["notes"])
    assert "the same 4 replicates" not in notes  # The share of draws takes more.
    assert "start apart" in notes and "Every species was given" not in notes
    assert cli("repeat", out, "--workers", "1").code == 0
    assert cli("report", out, "--out", str(tmp_path / "report.html")).code == 0
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Gaussian process" in report and "alewife alone, over all the draws together" in report
    own = [each["assurance"]["0.5"] for each in found["by_species"].values()]
    assert found["assurance"]["0.5"] >= max(own)
    assert pd.read_csv(tmp_path / "out" / "assurance.csv")["chance"].is_monotonic_increasing


GRID, YEARS = np.array([0.7, 0.8, 0.9, 1.0]), 12


@pytest.fixture(scope="module")
def brute_force():
    """A fit, and its runs by value (the last is undammed), draw, replicate and year."""
    fit, each = made_up_fit(draws=50), 24
    study = Study(prepare(None, None, {"fit": fit, "years": YEARS, "n_agents": 40}), 99, 1)
    runs = np.empty((GRID.size + 1, 50, each, 10))
    for i, point in enumerate([*({"downstream": x} for x in GRID), {"remove": ["all"]}]):
        for draw in range(50):
            case = study.at([point, {"fit_draw": draw + 1}])
            runs[i, draw] = [case.world(draw * each + r).log.spawners[-10:] for r in range(each)]
    return fit, runs


@pytest.mark.parametrize("kind", ["fish", "share", "probability"])
def test_the_chance_is_that_of_running_every_draw_many_times(brute_force, kind):
    fit, runs = brute_force
    means = runs.mean(axis=(2, 3))
    result = {
        "fish": means[:-1],
        "share": means[:-1] / means[-1],
        "probability": np.quantile(runs[:-1], 0.25, axis=(2, 3)),
    }[kind]
    level = float(np.median(result[1]))
    goal = {"target": f"{100 * level}% of undammed" if kind == "share" else level}
    goal |= {"probability": 0.75} if kind == "probability" else {}
    found = shad_abm.standard(fit=fit, years=YEARS, precision="3%", **goal, **SMALL)
    # Running 50 draws 24 times each is itself good to only a point or two.
    for share, least in found.summary["assurance"].items():
        true = np.interp(0, np.quantile(np.log(result / level), 1 - float(share), axis=1), GRID)
        assert least == pytest.approx(true, abs=0.03)


def test_random_variation_is_not_passed_off_as_uncertainty():
    """Every draw is the same river, though single runs differ widely."""
    given = {"years": YEARS, "target": 40_000, "replicates": 100, **SMALL}
    found = shad_abm.standard(fit=made_up_fit(spread=0), **given).summary
    half, most = found["assurance"].values()
    assert 0 < half <= most <= half + 0.015
    assert found["low"] <= half <= found["high"]


def test_a_chance_that_falls_again_is_told():
    """Fish that pass die on their way back, and the best habitat is below."""
    river = RIVER | {"units": [u | {"habitat": 50_000} for u in RIVER["units"]]}
    given = {"years": YEARS, "replicates": 4, "downstream": 0.1, "solve": "upstream", **SMALL}
    found = shad_abm.standard(fit=made_up_fit(river=river), target="25% of undammed", **given)
    assert found.summary["assurance"]["0.5"] == 0
    assert "More is not always better" in found.story.answer[0]


@pytest.mark.parametrize(
    ("given", "least"),
    [
        ({"target": 1e9, "frontier": True}, None),
        ({"target": 0, "goal": "unit6", "solve": "capacity"}, 0),
        ({"target": "300% of undammed", "goal": "repeat_share"}, None),
        ({"target": 1, "probability": 0.5, "changes": [{"year": 2, "remove": ["top"]}]}, 0),
    ],
)
def test_goals_that_every_draw_meets_or_misses(given, least):
    found = shad_abm.standard(fit=made_up_fit(), years=3, replicates=2, **given, **SMALL)
    assert found.summary["assurance"] == {"0.5": least, "0.8": least}
    assert next(iter(found.draw())) == "assurance"
