"""Comparisons, rankings, sensitivity, the paper's study and the report."""

import csv
import json
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from tiny import PLAIN_LIFE, straight

import shad_abm
from shad_abm.questions.sensitivity.regression import coefficients

SMALL = {"years": 15, "n_agents": 100, "replicates": 6, "seed": 3}
QUICK = ("--years", 6, "--agents", 30, "--seed", 3)
# No juveniles, so year 1 has 10,000 fish and year 2 has 5,000 times the survival of each dam.
REPEATERS = PLAIN_LIFE | {"maturity": [1, 1], "start_repeat_share": [0, 0], "egg_survival": 0}
REPEATERS |= {"years": 2, "marine_survival": 1, "n_agents": 10, "seed": 1}


def test_a_comparison_is_a_paired_t_test_on_the_two_runs():
    found = shad_abm.compare(
        {"a": {"downstream": 0.3}, "b": {"downstream": 0.6}}, downstream=1, **SMALL
    )
    a, b = (
        shad_abm.run(downstream=x, **SMALL).spawners.loc[:, 6:].mean(axis=1) for x in (0.3, 0.6)
    )
    row = found.table.set_index("quantity").loc["spawners"]
    assert row["difference"] == approx((b - a).mean())
    assert (row["low"], row["high"]) == approx(stats.ttest_rel(b, a).confidence_interval())
    assert row["pairing_gain"] == approx((a.var() + b.var()) / (b - a).var())


def test_scenarios_can_be_names_files_or_typed_out(cli, tmp_path):
    file = tmp_path / "plan.toml"
    file.write_text('format_version = 1\nname = "Plan"\nupstream = {milford = 0.2}\nhours = 48')
    given = ("default", "no-dams", file, "upstream.milford=20% hours=48")
    means = cli("compare", *given, *QUICK, "--replicates", 3, "--json").json["scenarios"]
    default, no_dams, plan, typed = means.values()
    assert list(means)[:3] == ["default", "no-dams", "Plan"]
    assert default == no_dams != plan == typed
    assert "from 2 to 20" in cli("compare", "no-dams").err
    assert "different years" in cli("compare", "years=5", "years=6").err


def test_dams_are_ranked_as_by_hand():
    today = {"downstream": {"d1": 0.8, "d2": 0.5}, "replicates": 2}
    table = shad_abm.rank(straight(2), improve={"downstream": 0.75}, **today, **REPEATERS).table
    gains = table.set_index(["action", "dam"])[["alone", "given_others"]] / 2500
    assert list(gains.index) == [
        (act, dam) for act in ("improve", "remove") for dam in ("d2", "d1")
    ]
    expected = [[0.8 * 0.25, 0.8 * 0.25], [0, 0], [0.8 * 0.5, 0.5], [0.5 * 0.2, 0.2]]
    assert gains.to_numpy() == approx(np.array(expected))


def test_a_planned_change_does_not_undo_an_improvement():
    planned = {"changes": {4: {"downstream": 0.5}}, "upstream": 0.5, **SMALL, "replicates": 2}
    improved, removed = (
        rows["alone"] for _, rows in shad_abm.rank(**planned).table.groupby("action")
    )
    assert list(improved) == list(removed)
    assert improved.max() > 0


def test_regression_recovers_known_coefficients():
    luck = np.random.default_rng(1)
    by_run, by_year = luck.normal(5, 2, (4000, 1)), luck.uniform(0, 1, (4000, 10))
    signal = 1.5 * stats.zscore(by_run) - 0.5 * stats.zscore(by_year, axis=None)
    inputs = {"a": by_run, "b": by_year, "constant": np.ones((4000, 1))}
    met = 1.0 * (luck.logistic(size=signal.shape) < signal)
    assert list(coefficients(met, inputs, True)["coefficient"]) == approx([1.5, -0.5], abs=0.05)
    assert list(coefficients(signal, inputs, False)["coefficient"]) == approx(
        [1.5 / signal.std(), -0.5 / signal.std()]
    )


def test_downstream_survival_matters_most_as_in_the_papers_table_3(cli):
    effects = cli("sensitivity", "--runs", 600, "--seed", 1, "--json").json["effects"]
    assert next(iter(effects)) == "downstream"
    assert effects["downstream"] > effects["upstream"] > 0 > effects["hours"]
    assert effects["marine_survival"] > 0


def test_sobol_and_morris_indices_of_a_product_are_those_solved_by_hand():
    asked = {
        "downstream": {"all": 1, "d1": "0:1", "d2": "0:1"},
        "upstream": 1,
        "hours": 24,
        **REPEATERS,
    }
    # For the product of two uniforms, each has a first-order index of 3/7 and a total of 4/7.
    sobol = shad_abm.sensitivity(straight(2), method="sobol", runs=1024, **asked).table
    sobol = sobol.query("response == 'run'")
    assert list(sobol["first_order"]) == approx([3 / 7] * 2, abs=0.03)
    assert list(sobol["total"]) == approx([4 / 7] * 2, abs=0.03)
    morris = shad_abm.sensitivity(straight(2), method="morris", runs=600, **asked).table
    assert list(morris["mu_star"][:2]) == approx([2500 * 0.5] * 2, rel=0.15)


def test_a_river_without_a_target_gets_the_run_as_its_response(cli):
    summary = cli("sensitivity", "saco", "--runs", 100, *QUICK, "--hours", 24, "--json").json
    assert summary["response"] == "run"
    assert "hours" not in summary["effects"]


def test_a_missing_extra_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib", None)
    outcome = cli("sensitivity", "--method", "sobol")
    assert outcome.code == 2
    assert '".[analysis]"' in outcome.err


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_papers_study_gives_its_figures_tables_and_claims(cli, tmp_path):
    summary = cli("reproduce", "--runs", 400, "--seed", 1, "--out", tmp_path, "--json").json
    claims = {row["claim"]: row for row in summary["claims"]}
    assert claims["Standard with the largest effect"]["ours"] == "downstream"
    assert list(summary["responses"]) == ["target", "unit_5A"]
    assert len(Page(shad_abm.report(tmp_path)).sources) == 1 + 6  # with the river's schematic


NASTY = '=1+1 <script>alert("$x^$")</script> [bold]'
COMMANDS = {
    "run": ["run", "RIVER"],
    "sweep": ["sweep", "RIVER", "--upstream", "0.2,0.5,1", "--hours", "24,48"],
    "standard": ["standard", "RIVER", "--dam", "d1", "--target", 10, "--frontier"],
    "compare": ["compare", "default", NASTY.replace("=", "@"), "--river", "RIVER"],
    "rank": ["rank", "RIVER", "--downstream", 0.5],
    "sensitivity": ["sensitivity", "RIVER", "--method", "morris"],
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_report_stands_alone_and_names_stay_text(cli, tmp_path, command):
    river, out, name = tmp_path / "river.toml", tmp_path / "out", json.dumps(NASTY)
    river.write_text(
        f"format_version = 1\nname = {name}\nlatitude_deg = 44\nassumptions = [{name}]\n"
        'channels = [{ id = "main", first_km = 0, last_km = 9 }]\n'
        f'barriers = [{{ id = "d1", name = {name}, km = 2 }}]\n'
        f'units = [{{ id = "a", name = {name}, first_km = 0, habitat = 100 }},\n'
        '{ id = "b", first_km = 2, habitat = 100 }]\n'
        "temperature = { days = [1], normal_c = [20] }\n"
        f"[scenarios.{name.replace('=', '@')}]\ndownstream = 0.5\n"
    )
    arguments = [river if argument == "RIVER" else argument for argument in COMMANDS[command]]
    replicates = 100 if command == "sensitivity" else 2
    outcome = cli(*arguments, *QUICK, "--replicates", replicates, "--out", out)
    assert outcome.code == 0, outcome.err

    assert cli("report", out, "--json").json == {"report": str(out / "report.html")}
    page = Page(out / "report.html")
    assert NASTY in page.text
    assert not page.tags & {"script", "link"}
    assert page.sources
    assert all(source.startswith("data:image/png") for source in page.sources)
    for heading in ("Summary", "Methods", "Assumptions", "Limits", "Provenance", "Random seed3"):
        assert heading in page.text
    assert "--overwrite" in cli("report", out).err

    for path in out.glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]


def test_a_report_needs_a_whole_result(cli, tmp_path):
    assert "holds no results" in cli("report", tmp_path).err
    shad_abm.compare(["default", "no-passage"], out=tmp_path, **SMALL)
    findings = tmp_path / "findings.json"
    findings.write_text(json.dumps(json.loads(findings.read_text()) | {"figures": [3]}))
    assert "damaged" in cli("report", tmp_path).err
