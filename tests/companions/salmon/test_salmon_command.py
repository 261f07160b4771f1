"""`shad-abm salmon`: its options, files, analyses and refusals."""

import json

import pandas as pd
import pytest

from shad_abm import InputError, compare, salmon
from shad_abm.companions.salmon.watershed import load_watershed, watershed_path

QUICK = ("--replicates", 20, "--seed", 1, "--generations", 3)
SMALL = {"replicates": 20, "seed": 1, "generations": 3}


@pytest.fixture
def edited(tmp_path):
    """The Penobscot's file, with one passage changed."""

    def write(old, new):
        text = watershed_path(None).read_text("utf-8")
        assert old in text
        (path := tmp_path / "mine.toml").write_text(text.replace(old, new, 1), "utf-8")
        return path

    return write


def test_the_command_gives_what_the_function_does(cli):
    typed = cli(
        *("salmon", *QUICK, "--json", "--scenario", "Proposed", "--increased-survival"),
        *("--upstream", "90%", "--upstream", "Upper Dover=0.5", "--remove", "milo,sebec"),
        *("--stocking", "14=1000", "--stocking", "2-:2=50000", "--set", "smolt_cap.4=100"),
    )
    called = salmon(
        scenario="proposed",
        egg_to_smolt_multiplier=2.2,
        marine_multiplier=1.8,
        upstream={"all": 0.9, "moosehead": 0.5},
        remove=["sebec", "milo"],
        stocking={"1-": {14: 1000}, "2-": {2: 50_000}},
        smolt_cap={4: 100},
        **SMALL,
    )
    assert typed.json == called.summary
    assert typed.json["adults_median"] > 0


def test_a_saved_result_has_a_report_and_can_be_run_again(cli, tmp_path):
    first = cli("salmon", *QUICK, "--scenario", "no-dams", "--out", tmp_path, "--json").json
    assert {"generations.csv", "ledger.csv", "adults.png"} <= {p.name for p in tmp_path.iterdir()}
    assert cli("report", tmp_path).code == 0
    assert "Nieland" in (tmp_path / "report.html").read_text("utf-8")
    record = json.loads((tmp_path / "manifest.json").read_text("utf-8"))
    again = salmon(
        watershed=record["asked"]["watershed"],
        **{key: record[key] for key in ("seed", "replicates")},
        **record["parameters"],
    )
    assert again.summary["adults"] == first["adults"]
    assert cli("salmon", *QUICK, "--out", tmp_path).code == 2


def test_a_copied_watershed_gives_the_built_in_result(cli, tmp_path):
    path = tmp_path / "mine.toml"
    assert cli("salmon", "--copy-watershed", path).code == 0
    assert cli("salmon", "--copy-watershed", path).code == 2
    assert cli("salmon", *QUICK, "--watershed", path, "--json").json == salmon(**SMALL).summary


@pytest.mark.parametrize(
    ("name", "label", "alone"),
    [
        ("base-runs", "No dams, no hatchery", {"scenario": "no-dams", "stocking": "none"}),
        (
            "stocking-locations",
            "Above Weldon, increased",
            {"stocking": "above-weldon", "increased_survival": True},
        ),
        ("weldon", "proposed", {"scenario": "proposed"}),
        ("recovery", "existing", {"stocking": "recovery", "increased_survival": True}),
    ],
)
def test_a_case_of_an_analysis_is_the_same_alone(name, label, alone):
    together = salmon(scenario=name, **SMALL).summary["cases"][label]
    assert [together] == list(salmon(**alone, **SMALL).summary["cases"].values())


@pytest.mark.parametrize(
    ("name", "points", "alone"),
    [
        ("whole-system-dams", 75, {"scenario": "high", "stocking": "none"}),
        ("recovery-survival", 36, {"stocking": "recovery"}),
    ],
)
def test_a_point_of_a_grid_is_the_same_alone(name, points, alone):
    found = salmon(scenario=name, **SMALL)
    point = found.summary["grid"][-2]
    multipliers = {key: value for key, value in point.items() if key.endswith("multiplier")}
    assert (
        point["adults_median"] == salmon(**alone, **multipliers, **SMALL).summary["adults_median"]
    )
    assert len(found.table) == points
    assert list(found.figures()) == ["grid"]


def test_names_stay_text_in_figures_and_tables(tmp_path):
    watershed = load_watershed().document() | {"name": r"$\nonsense$"}
    watershed["analyses"] = {"mine": {"title": "$^$", "cases": {"=1+1": {}, "_$^$": {}}}}
    salmon(watershed=watershed, scenario="mine", stocking="none", out=tmp_path, **SMALL)
    assert pd.read_csv(tmp_path / "areas.csv")["case"][0] == "'=1+1"
    assert (tmp_path / "areas.png").stat().st_size


def test_the_smolt_budget_is_drawn():
    found = salmon(scenario="smolt-budget", **SMALL)
    bars = found.figures()["smolts"].axes[0].containers
    assert [bar.get_width() for bar in bars[-1]] == found.table["dam"].tolist()


def test_a_standard_is_run_in_both_models(cli, tmp_path):
    shad = {"replicates": 2, "years": 8, "n_agents": 200}
    found = cli(
        *("salmon", *QUICK, "--standard", "80%/0.9/48", "--out", tmp_path, "--json"),
        *(part for key, value in shad.items() for part in ("--shad", f"{key}={value}")),
    ).json
    fishways = ["milford", "west_enfield", "weldon", "howland", "browns_mill", "moosehead"]
    assert set(found["shared_dams"]) == {*fishways, "orono", "stillwater"}
    rates = {
        "upstream": dict.fromkeys(fishways, 0.8),
        "downstream": dict.fromkeys(found["shared_dams"], 0.9),
    }
    cases = {"perfect": {}, "standard": rates | {"hours": 48}}
    alone = compare(cases, seed=1, **shad).summary["scenarios"]
    perfect, row = found["standards"]
    assert [perfect["shad_spawners"], row["shad_spawners"]] == [
        case["spawners"] for case in alone.values()
    ]
    assert row["salmon_mean"] == salmon(**rates, **SMALL).summary["adults"]["mean"]
    assert row["salmon_difference"] == pytest.approx(row["salmon_mean"] - perfect["salmon_mean"])
    assert cli("report", tmp_path).code == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--stocking 10=1000", "stocking: there is no unit '10'"),
        ("--stocking all=1000", "'all' is not a unit"),
        ("--stocking 2=100,000", "no commas"),
        ("--stocking 2=-5", "out of range"),
        ("--stocking 7-4:2=5", "not a span of generations"),
        ("--stocking 2=5 --stocking 3-4:2=5", "unit 2 is stocked twice"),
        ("--stocking 15:2=5", "the run ends with 15"),
        ("--shad remove=weldon", "not set for the shad alone"),
        ("--stocking none --stocking 2=5", "name stands alone"),
        ("--stocking basline", "Did you mean 'baseline'"),
        ("--scenario nodam", "Did you mean 'no-dams'"),
        ("--scenario base-runs --stocking none", "varies stocking itself"),
        ("--scenario whole-system-dams --increased-survival", "varies egg_to_smolt_multiplier"),
        ("--scenario no-dams --downstream weldon=0.9", "weldon is removed"),
        ("--increased-survival --set marine_multiplier=2", "Keep one"),
        ("--upstream 95", "Write 0.95 or 95%"),
        ("--upstream veazie=1", "there is no dam 'veazie'"),
        ("--set downstream_share.milford=0.5", "there is no side route 'milford'"),
        ("--set latent_mortality=0.3", "more than all of the fish"),
        ("--set marine_multiplier=50", "above marine_most"),
        ("--set eggs_mean=100", "from eggs_least to eggs_most"),
        ("--set seed=1", "there is no parameter 'seed'"),
        ("--replicates 100000 --generations 100", "the limit is 2,000,000"),
        ("--watershed kennebec", "there is no salmon watershed"),
        ("--standard 0.9", "UP/DOWN"),
        ("--standard 1/1", "Give another standard"),
        ("--with-shad --scenario weldon", "several cases"),
        ("--with-shad --scenario no-dams", "share no standing dam"),
    ],
)
def test_bad_options_are_refused_with_the_cause(cli, tmp_path, arguments, cause):
    outcome = cli("salmon", *arguments.split(), "--out", tmp_path / "results")
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            "{ 1 = 0.07, 2 = 0.9,",
            "{ 1 = 0.07, 2 = 0.8,",
            "unit '2': straying: the shares sum to 0.9",
        ),
        ("{ 1 = 0.07,", "{ 12 = 0.07,", "unit '2': straying: there is no unit '12'"),
        ("{ 1 = 0.07, 2 = 0.9,", "{ 1 = -0.03, 2 = 1,", "out of range"),
        ("{ 14 = 545_000 }", "{ 12 = 545_000 }", "below-milford: there is no unit '12'"),
        ("{ 4 = 0.6, 9 = 0.4 }", "{ 4 = 0.6 }", "'West Enfield': failed_settle: the shares sum"),
        ("start_share = 0.5621", "start_share = 0.5", "start_share: the shares sum"),
        ('above = "2"\nbelow = "3"', 'above = "2"\nbelow = "1"', "form a loop"),
        ('above = "13"', 'above = "15"', "only one unit may meet the sea"),
        ("side_route =", "# side_route =", "give every other one a side_route"),
        ("[0.772, 0.778,", "[0.778,", "one for each of the 11 flow_quantiles"),
        ("[0, 0.02, 0.1,", "[0, 0.2, 0.1,", "must rise from 0 to 1"),
        ('area = "upper"', 'area = "uper"', "Did you mean 'upper'"),
        ('name = "Milo"', 'name = "Sebec"', "two dams are called"),
        ("failed_leave = 0.15", "failed_leave = 0.99", "sum to more than 1"),
        ('broodstock_dam = "milford"', 'broodstock_dam = ""', "broodstock_dam: is empty"),
        ("format_version = 1", "format_version = 2", "Upgrade"),
    ],
)
def test_a_faulty_watershed_is_refused_with_the_place(edited, old, new, cause):
    with pytest.raises(InputError, match=r"mine\.toml: ") as refused:
        salmon(watershed=edited(old, new))
    assert cause in str(refused.value)
