"""`run` and `repeat`, from Python and the command line."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from tiny import TABLES, finished

import shad_abm

QUICK = ("--years", 12, "--replicates", 4, "--seed", 3)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_one_worker_or_two_write_the_same_folder(tmp_path):
    for workers in (1, 2):
        shad_abm.run(
            upstream=0.7,
            years=5,
            replicates=70,
            seed=2,
            workers=workers,
            out=tmp_path / str(workers),
        )
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_a_replicate_can_be_run_alone():
    projection = shad_abm.run(downstream=0.9, years=6, replicates=3, seed=5)
    alone = finished(downstream=0.9, years=6, rng=5, replicate=2)
    for name in TABLES:
        rows = getattr(projection, name).query("replicate == 2").drop(columns="replicate")
        assert rows.reset_index(drop=True).equals(alone.table(name))


def test_the_summary_follows_from_the_tables(cli, tmp_path):
    options = ("--upstream", "70%", "--hours", 48, "--target", 9000)
    summary = cli("run", *QUICK, *options, "--out", tmp_path, "--json").json
    years, ages, units, dams = (
        pd.read_csv(tmp_path / f"{name}.csv").query("year > 2") for name in TABLES[:4]
    )
    assert summary["spawners"] == approx(
        {
            "mean": years["spawners"].mean(),
            "se": years.groupby("replicate")["spawners"].mean().sem(),
            "low": years["spawners"].quantile(0.025),
            "high": years["spawners"].quantile(0.975),
        }
    )
    assert summary["p_target"] == approx((years["spawners"] >= 9000).mean())
    middle = ages.query("5 <= age <= 7").sum()
    assert summary["repeat_share"] == approx(middle["repeat"] / middle["spawners"])
    assert summary["units"] == approx(units.groupby("unit")["spawners"].mean().to_dict())
    milford = dams.query("dam == 'milford'").sum(numeric_only=True)
    for share in ("passed", "within_standard"):
        assert summary["dams"]["milford"][share] == approx(milford[share] / milford["arrived"])
    assert summary["not_covered"] == {"upstream": ["orono", "stillwater"], "downstream": []}


def test_the_command_and_python_agree_however_dams_are_spelt(cli):
    options = ["--upstream", "90%", "--upstream", "West Enfield=0.5", "--remove", "WELDON"]
    options += ["--set", "latent_mortality.browns-mill=0.1", "--set", "Bycatch=5%"]
    projection = shad_abm.run(
        upstream={"all": 0.9, "west_enfield": 0.5}, remove="weldon", bycatch=0.05,
        latent_mortality={"browns_mill": 0.1}, years=12, replicates=4, seed=3,
    )  # fmt: skip
    assert cli("run", *QUICK, *options, "--json").json == projection.summary
    in_python = str(projection).replace("`timing_rule='exact'`", "--timing-rule exact")
    assert cli("run", *QUICK, *options).out.split() == in_python.split()


def test_the_summary_says_what_a_48_hour_standard_really_passes(cli):
    text = " ".join(cli("run", *QUICK, "--upstream", "75%", "--hours", 48).out.split())
    assert "really passes 54%" in text
    assert "--timing-rule exact" in text
    assert "does not cover Orono and Stillwater" in text


def test_a_dead_run_is_summarized_with_zeros(cli):
    summary = cli("run", *QUICK, "--start-run", 0, "--json").json
    assert set(summary["spawners"].values()) == {0}
    assert (
        summary["repeat_share"] == summary["p_target"] == summary["dams"]["weldon"]["passed"] == 0
    )


def test_a_record_alone_repeats_the_run(cli, tmp_path):
    first, second, record = tmp_path / "first", tmp_path / "second", tmp_path / "kept.json"
    options = ("--scenario", "no-passage", "--downstream", "beta(9, 1)", "--track")
    assert cli("run", "--years", 3, "--replicates", 2, *options, "--out", first).code == 0
    record.write_bytes((first / "run.json").read_bytes())
    assert "identical" in cli("repeat", record, "--out", second).out
    assert contents(first) == contents(second)

    edited = json.loads(record.read_text()) | {"seed": 1}
    record.write_text(json.dumps(edited))
    outcome = cli("repeat", record)
    assert (outcome.code, "results differ" in outcome.err) == (1, True)
    record.write_text(json.dumps(edited | {"format_version": 99}))
    assert "Upgrade shad-abm" in cli("repeat", record).err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--upstream", "1.4"], "upstream: 1.4 is out of range"),
        (["--downstream", "95"], "Write 0.95 or 95%"),
        (["--downstream", "0,95"], "a point for decimals"),
        (["--upstream", "nan"], "not a finite number"),
        (["--upstream", "milfrod=0.9"], "Did you mean 'milford'"),
        (["--upstream", "0.5", "--upstream", "0.6"], "given twice"),
        (["--upstream", "normal(0.9, 0.2)"], "Narrow it"),
        (["--set", "bycach=0.1"], "Did you mean 'bycatch'"),
        (["--set", "bycatch"], "write KEY=VALUE"),
        (["--set", "maturity=0,1"], "start_repeat_share: give 2"),
        (["--timing-rule", "exakt"], "Did you mean 'exact'"),
        (["--scenario", "nodam"], "Did you mean 'no-dams'"),
        (["--remove", "gilman falls"], "natural barrier"),
        (["--years", "0"], "years: 0 is out of range"),
        (["--replicates", "0"], "replicates: 0 is out of range"),
        (["--workers", "0"], "workers: 0 is out of range"),
        (["--seed", "-1"], "seed -1 cannot be used"),
        (["penobscott"], "Did you mean 'penobscot'"),
        (["absent.toml"], "absent.toml: cannot be read"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, tmp_path, options, message):
    outcome = cli("run", *options, "--out", tmp_path / "results")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert "Replicates" not in outcome.err
    assert not list(tmp_path.iterdir())


def test_an_occupied_or_unwritable_folder_is_refused(cli, tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("mine")
    for out, message in (
        (tmp_path, "--overwrite"),
        (notes, "a file"),
        (notes / "x", "cannot write"),
    ):
        outcome = cli("run", "--out", out)
        assert (outcome.code, message in outcome.err) == (2, True)
    assert contents(tmp_path) == {"notes.txt": b"mine"}


def test_overwriting_replaces_only_results_and_only_once_the_run_is_whole(tmp_path):
    small = {"years": 1, "replicates": 1, "out": tmp_path, "overwrite": True}
    (tmp_path / "notes.txt").write_text("mine")
    shad_abm.run(track=True, **small)
    before = contents(tmp_path)

    class Faulty(shad_abm.Spawner):
        def step(self):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shad_abm.run(spawner_class=Faulty, **small)
    assert contents(tmp_path) == before
    shad_abm.run(**small)
    assert set(before) - set(contents(tmp_path)) == {"agents.csv", "tracks.csv"}


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "shad_abm", "run", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "mesa", "numba", "matplotlib", "scipy"}


def test_the_parameter_reference_is_current(cli):
    page = Path(__file__).parents[2] / "docs" / "parameters.md"
    assert page.read_text(encoding="utf-8") == cli("parameters", "--markdown").out
