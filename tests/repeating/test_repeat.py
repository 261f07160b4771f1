"""`repeat` makes any study again from its folder alone, and is not fooled by an edited one."""

import json

import loky
import pandas as pd
import pytest
from stored_work import SMALL, copy_inputs, edit, quickly, read, released, seal_again, words  # noqa: F401

import shad_abm
from shad_abm.experiment.pool import open_pool

pytestmark = pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")
ALDER = f"river.toml {SMALL}"
SIZE = {"years": 6, "n_agents": 30, "replicates": 2, "workers": 1}
LINES = [
    "run --scenario scenario.toml",
    f"sweep {ALDER} --temperature 'gauge.csv;none' --unit C",
    f"standard {ALDER} --goal upper --target 3000",
    f"compare default scenario.toml 'Lift: upstream.weir=0.9' --river {ALDER}",
    f"rank {ALDER} --improve upstream=0.9",
    "sensitivity river.toml --years 3 --agents 10 --workers 1 --runs 100",
    f"plan {ALDER} --measures measures.csv --budget 100",
    "counts counts.csv --dam weir",
    "turbine --runner kaplan --flow 30 --head 8 --diameter 3 --rpm 120 --blades 4 --length 0.4 "
    "--efficiency 0.9",
    "stocking --start 5000 --larvae 12e6 --set years=40",
    "coast --habitat habitat.csv --upstream 0.8 --replicates 5",
    "salmon --watershed watershed.toml --replicates 30",
    "larvae river.toml --years 2 --set first_day=160 --set last_km=18",
]


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_inputs(tmp_path / "inputs"))
    return tmp_path / "inputs"


def spoil(inputs):
    for number, path in enumerate(sorted(inputs.iterdir())):
        path.unlink() if number % 2 else path.write_text("spoilt")


def assert_repeats(cli, folder):
    outcome = cli("repeat", folder, "--workers", 1, "--json")
    assert (outcome.json["identical"], outcome.json["altered"]) == (True, [])
    assert "the words in" not in outcome.err


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.split()[0])
def test_a_study_repeats_after_its_inputs_are_changed_or_gone(cli, inputs, tmp_path, line):
    assert cli(*words(line), "--out", tmp_path / "first", "--json").json
    spoil(inputs)
    assert_repeats(cli, (tmp_path / "first").rename(tmp_path / "moved"))


def test_a_fit_repeats_and_so_does_what_started_from_it(cli, inputs, tmp_path):
    how = {"n_agents": 20, "replicates": 2, "workers": 1}
    fitted = shad_abm.fit("river.toml", counts="counts.csv", dam="lower_dam", out="fit", **how)
    for name, fit in (("by_folder", "fit"), ("by_object", fitted)):
        shad_abm.sweep(fit=fit, bycatch=[0, 0.1], years=3, out=tmp_path / name, **how)
    (inputs / "fit").rename(tmp_path / "fit")
    spoil(inputs)
    for name in ("fit", "by_folder", "by_object"):
        assert_repeats(cli, tmp_path / name)


def test_a_study_of_python_objects_repeats(cli, inputs, tmp_path):
    days = pd.date_range("2020-01-01", "2021-12-31")
    water = pd.Series(14 - 11 * ((days.day_of_year - 200) / 200) ** 2, days)
    given = {"temperature": water, "species": shad_abm.load_species("alewife")}
    river = shad_abm.load_river("river.toml")
    shad_abm.sweep(river, hours=range(24, 49, 24), out=tmp_path / "out", **given, **SIZE)
    assert_repeats(cli, tmp_path / "out")


@pytest.mark.parametrize("name", ["sweep-by-dam", "sweep-samples", "stocking", "salmon", "larvae"])
def test_a_study_of_the_first_release_gives_its_figures_again(tmp_path, name):
    then = read(released(name, tmp_path / "then") / "summary.json")
    shad_abm.repeat(tmp_path / "then", workers=1, out=tmp_path / "now")
    for table in (tmp_path / "then").glob("*.csv"):
        old = pd.read_csv(table).select_dtypes("number")
        old = old.loc[:, "replicates":] if "rows" in then else old
        new = pd.read_csv(tmp_path / "now" / table.name)[old.columns]
        pd.testing.assert_frame_equal(old, new, rtol=1e-6)


@pytest.mark.parametrize(
    ("line", "file", "change"),
    [
        (0, "summary.json", lambda d: d["spawners"].update(mean=1e6)),
        (0, "run.json", lambda d: d.update(seed=6)),
        (0, "findings.json", lambda d: d.update(answer=["The mean run is 1,000,000 fish."])),
        (4, "findings.json", lambda d: d.update(answer=["The run gains 1,000,000 fish."])),
        (4, "manifest.json", lambda d: d.update(seed=6)),
        (4, "manifest.json", lambda d: d["parameters"].update(bycatch=0.5)),
        (4, "manifest.json", lambda d: d["river"]["units"][1].update(habitat=1)),
    ],
)
def test_an_edit_shows_though_the_hashes_were_made_again(cli, inputs, line, file, change):
    assert cli(*words(LINES[line]), "--out", "out").code == 0
    edit(inputs / "out" / file, change)
    seal_again(inputs / "out" / ("manifest.json" if line else "run.json"))
    outcome = cli("repeat", "out", "--workers", 1, "--json")
    assert (outcome.code, json.loads(outcome.out)["identical"]) == (1, False)


def test_a_manifest_cannot_choose_what_is_called_read_or_written(cli, inputs, tmp_path):
    assert cli(*words(LINES[4]), "--out", "out").code == 0
    manifest, mark = inputs / "out" / "manifest.json", tmp_path / "mark"
    genuine = manifest.read_bytes()

    def repeated(change):
        manifest.write_bytes(genuine)
        edit(manifest, change)
        seal_again(manifest)
        return cli("repeat", "out", "--workers", 1)

    def asking(**arguments):
        return repeated(lambda d: d["call"]["arguments"].update(arguments))

    assert "no study called" in repeated(lambda d: d.update(kind="import_river")).err
    assert "holds no copy" in asking(temperature=str(inputs / "gauge.csv")).err
    assert "damaged" in asking(river={"$": "eval", "value": "1"}).err
    assert asking(out=str(mark), scheduler=0, spawner_class="Mine").code == 0
    source = {"source": f"open({str(mark)!r}, 'w')"}
    assert "from Python" in repeated(lambda d: d.update(spawner_class="Mine", spawner=source)).err
    assert not mark.exists()


def test_workers_import_nothing_from_the_working_folder(inputs):
    (inputs / "loky.py").write_text("open('mark', 'w').close()")
    loky.get_reusable_executor(1).shutdown()
    with open_pool(2, None, 0, tuple) as pool:
        assert list(pool.map([int])) == [0]
    assert not (inputs / "mark").exists()
