"""What a sweep runs, and what it refuses."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import finished

import shad_abm
from shad_abm import InputError, Spawner

SMALL = {"years": 12, "n_agents": 50, "seed": 4}
QUICK = ("--years", 12, "--agents", 50, "--replicates", 3, "--seed", 4)


def test_a_row_equals_the_same_run_made_alone(cli, tmp_path):
    axes = ("--upstream", "0.1:0.3:0.1", "--upstream", "weldon=0.9", "--hours", "24,48")
    axes += ("--downstream", "Milford=50%,1", "--target", 5000)
    assert cli("sweep", *axes, *QUICK, "--out", tmp_path, "--json").json["runs"] == 36
    rows = pd.read_csv(tmp_path / "summary.csv")
    assert list(rows["upstream"].unique()) == [0.1, 0.2, 0.3]
    assert set(rows["downstream"]) == {1}
    row = rows.query("upstream == 0.3 and hours == 48 and `downstream.milford` == 0.5").iloc[0]

    same = {"upstream": {"all": 0.3, "weldon": 0.9}, "hours": 48, "downstream": {"milford": 0.5}}
    alone = shad_abm.run(replicates=3, target=5000, **same, **SMALL)
    expected = {f"spawners_{name}": value for name, value in alone.summary["spawners"].items()}
    expected |= {f"unit_{unit}": fish for unit, fish in alone.summary["units"].items()}
    expected |= {name: alone.summary[name] for name in ("p_target", "repeat_share", "replicates")}
    assert row[list(expected)].to_dict() == approx(expected, rel=1e-12)

    runs = pd.read_parquet(tmp_path / "parts").query("point == @row.point")
    assert np.array_equal(np.stack(runs["run_by_year"]), alone.spawners)
    assert runs["spawners"].nunique() == 3


def test_a_latin_hypercube_has_one_sample_in_each_stratum():
    found = shad_abm.sweep(upstream="0.2:1", bycatch="0:0.1", hours=[24, 48], samples=20, **SMALL)
    rows = found.tables["runs"]
    assert sorted(((rows["upstream"] - 0.2) / 0.8 * 20).astype(int)) == list(range(20))
    assert sorted((rows["bycatch"] * 200).astype(int)) == list(range(20))
    assert list(rows["hours"].value_counts()) == [10, 10]
    assert rows["replicate"].is_unique

    last = rows.iloc[-1]
    chosen = last[["upstream", "bycatch", "hours", "replicate"]].to_dict()
    alone = finished(years=12, n_agents=50, rng=4, **chosen)
    assert list(last["run_by_year"]) == list(alone.table("years")["spawners"])


def test_any_kind_of_parameter_can_vary(cli):
    axes = (
        "--timing-rule",
        "exact,once",
        "--remove",
        "none;weldon,milford",
        "--warming",
        "0,rcp85",
    )
    axes += ("--downstream", "beta(9, 1),0.9", "--upstream", 0.5)
    rows = cli("sweep", *axes, *QUICK, "--json").json["rows"]
    assert len({row["spawners_mean"] for row in rows}) == 16
    alone = shad_abm.run(
        timing_rule="exact", warming="rcp85", downstream="beta(9, 1)", upstream=0.5, replicates=3,
        **SMALL,
    )  # fmt: skip
    chosen = pd.DataFrame(rows).query(
        "timing_rule == 'exact' and remove == 'none' and warming == 'rcp85' and downstream != '0.9'"
    )
    assert chosen["spawners_mean"].item() == alone.summary["spawners"]["mean"]


def test_one_worker_or_two_write_the_same_results(tmp_path):
    for workers in (1, 2):
        out = tmp_path / str(workers)
        shad_abm.sweep(upstream=[0.2, 0.6], replicates=20, workers=workers, out=out, **SMALL)
    for path in (tmp_path / "1").rglob("*.*"):
        assert path.read_bytes() == (tmp_path / "2" / path.relative_to(tmp_path / "1")).read_bytes()


class Fragile(Spawner):
    broken = True

    def attempt_passage(self, dam):
        if self.broken and self.model.replicate == 1 and self.model.parameters["bycatch"]:
            raise ZeroDivisionError("no water")
        return super().attempt_passage(dam)


def test_a_failed_run_is_named_and_tried_again_and_the_others_are_kept(tmp_path, monkeypatch):
    asked = {"bycatch": [0, 0.1], "years": 1, "n_agents": 20, "replicates": 3, "seed": 1}
    how = {"out": tmp_path, "workers": 1}
    found = shad_abm.sweep(spawner_class=Fragile, **asked, **how)
    assert list(found.table["replicates"]) == [3, 2]
    assert "Replicate 1 at bycatch = 0.1: ZeroDivisionError: no water" in found.summary["notes"]
    assert len(pd.read_csv(tmp_path / "failed.csv")) == found.summary["failed"] == 1

    monkeypatch.setattr(Fragile, "broken", False)
    mended = shad_abm.sweep(spawner_class=Fragile, **asked, **how)
    assert mended.table.equals(shad_abm.sweep(**asked).table)
    assert not (tmp_path / "failed.csv").exists()


def test_a_folder_of_another_study_is_refused_and_left_alone(cli, tmp_path):
    sweep = ("sweep", "--upstream", "0.5,1", *QUICK, "--out", tmp_path)
    assert cli(*sweep).code == 0
    before = (tmp_path / "summary.csv").read_bytes()
    reseeded = list(sweep)
    reseeded[sweep.index("--seed") + 1] = 5
    for other, what in (((*sweep, "--hours", 48), "hours"), (reseeded, "seed")):
        outcome = cli(*other)
        assert outcome.code == 2
        assert f"a different study (other {what})" in outcome.err
    assert (tmp_path / "summary.csv").read_bytes() == before
    assert cli(*sweep, "--hours", 48, "--overwrite").code == 0
    assert (tmp_path / "summary.csv").read_bytes() != before

    manifest = tmp_path / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 2}))
    assert "Upgrade shad-abm" in cli(*sweep).err
    manifest.unlink()
    assert "not empty" in cli(*sweep).err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--upstream", "1:0.1:0.1"], "empty or reversed: 0 runs"),
        (["--upstream", "0.1:1:0"], "a step above 0"),
        (["--upstream", "0:1:1e-9"], "1,000,000,001 values"),
        (
            ["--upstream", "0.001:1:0.001", "--downstream", "0.001:1:0.001", "--replicates", 1000],
            "1,000,000,000 runs",
        ),
        (["--upstream", "0.1:1"], "--samples N"),
        (["--upstream", "0.5,1.5"], "1.5 is out of range"),
        (["--upstream", "0.5,50%"], "listed twice"),
        (["--upstream", "milfrod=0.5,1"], "Did you mean 'milford'"),
        (["--start-run", "12,500"], "a comma within a number"),
        (["--set", "spawn_start_degree_days=100,600"], "at spawn_start_degree_days = 600"),
        (["--upstream", "0.5"], "nothing varies"),
        (["--upstream", "0.5,1", "--workers", 0], "workers: 0 is out of range"),
    ],
)
def test_an_absurd_sweep_is_refused_at_once(cli, tmp_path, options, message):
    outcome = cli("sweep", *options, "--out", tmp_path / "out")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_an_empty_list_is_refused():
    with pytest.raises(InputError, match="0 runs"):
        shad_abm.sweep(upstream=[])


def test_corrected_means_are_those_of_other_studies_and_surer_even_unpaired():
    same = SMALL | {"replicates": 40, "workers": 1}
    rows = shad_abm.sweep(upstream=[0.5, 0.9], paired=False, **same).table
    first = shad_abm.compare([{"upstream": 0.5}, "default"], **same).tables["scenarios"].iloc[0]
    assert rows["corrected_mean"][0] == approx(first["spawners"], rel=1e-9)
    assert (rows["corrected_se"] < 0.7 * rows["spawners_se"]).all()
