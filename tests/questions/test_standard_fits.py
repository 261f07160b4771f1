"""A standard at several dams, and from fits. The fits are made up, to save sampling them."""

import json

import numpy as np
import pytest

import shad_abm
from shad_abm import InputError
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
    assert found["by_species"]["alewife"]["last_year"] == 2029
    notes = " ".join(found["notes"])
    assert "start apart" in notes and "Every species was given" not in notes
    assert cli("repeat", out, "--workers", "1").code == 0
    assert cli("report", out, "--out", str(tmp_path / "report.html")).code == 0
