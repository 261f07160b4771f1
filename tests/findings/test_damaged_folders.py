"""Whatever befalls a stored file, the outcome is a message or a repair, never a wrong number."""

import contextlib
import html
import json
import os
import random
import shutil
import warnings

import docx
import pytest
from stored_work import copy_inputs, edit, quickly, read, released, seal_again  # noqa: F401

import shad_abm
from shad_abm import InputError, InputWarning
from shad_abm.findings.stored import open_result

pytestmark = pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")
TRIES = int(os.environ.get("DAMAGE_TRIES", "2"))  # for each file; raise it to search harder
SIZE = {"n_agents": 10, "replicates": 2, "workers": 1, "seed": 1}
SWEEP = SIZE | {"years": 3, "hours": [24, 48]}
ODD = [
    None,
    True,
    -1,
    0,
    3,
    4.0,
    0.5,
    1e308,
    10**30,
    "",
    "x",
    "a\0b",
    "\ud800",
    [],
    [[]],
    {},
    {"a": 1},
]
KINDS = ["run", "sweep", "rank", "fit", "stocking", "run-once", "sweep-by-dam", "compare"]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = copy_inputs(tmp_path_factory.mktemp("stored"))
    with contextlib.chdir(home), warnings.catch_warnings(action="ignore"):
        shad_abm.run("river.toml", years=3, out="run", **SIZE)
        shad_abm.sweep(home / "river.toml", out="sweep", **SWEEP)
        shad_abm.rank("river.toml", years=3, out="rank", **SIZE)
        shad_abm.fit("river.toml", counts="counts.csv", dam="lower_dam", out="fit", **SIZE)
        shad_abm.stocking(start=5000, years=10, out="stocking")
    for name in KINDS[5:]:
        released(name, home / name)
    return home


@pytest.fixture(autouse=True)
def no_schematic(monkeypatch):
    def too_large(*_, **__):
        raise InputError

    monkeypatch.setattr("shad_abm.visualization.figures.river.plot_river", too_large)


def damage(path, rng):
    """Spoil a file's bytes or, mostly, one value of its JSON. Return what was done."""
    data = path.read_bytes()
    if path.suffix == ".json" and rng.random() < 0.8:
        place = document = json.loads(data)
        keys = []
        while True:
            keys.append(rng.choice(list(place) if isinstance(place, dict) else range(len(place))))
            inner = place[keys[-1]]
            if not (isinstance(inner, dict | list) and inner) or rng.random() < 0.25:
                break
            place = inner
        value = rng.choice([..., ..., ..., *(odd for odd in ODD if odd != inner)])
        place.pop(keys[-1]) if value is ... else place.__setitem__(keys[-1], value)
        path.write_text(json.dumps(document))
        return keys, value
    at, how = rng.randrange(len(data)), rng.choice(["cut", "empty", "flip", "gone"])
    flipped = data[:at] + bytes([data[at] ^ 0x11]) + data[at + 1 :]
    path.write_bytes({"cut": data[: min(at, len(data) - 2)], "flip": flipped}.get(how, b""))
    if how == "gone":
        path.unlink()
    return [how], at


def damaged(source, folder, pattern="*.*"):
    """Yield the folder again and again, each time with one file damaged."""
    for name in sorted(path.relative_to(source) for path in source.rglob(pattern)):
        for number in range(
            TRIES if name.suffix in (".json", ".parquet") else name.name != ".lock"
        ):
            shutil.rmtree(folder, ignore_errors=True)
            shutil.copytree(source, folder)
            rng = random.Random(f"{source.name} {name.as_posix()} {number}")
            yield name, damage(folder / name, rng)


@pytest.mark.parametrize("kind", KINDS[:5])
def test_damage_is_refused_or_stands_at_the_top_of_the_report(home, tmp_path, kind):
    for name, done in damaged(home / kind, tmp_path / "out"):
        with contextlib.suppress(InputError):
            page = shad_abm.report(tmp_path / "out").read_text(encoding="utf-8")
            top = html.unescape(page).partition("<body>")[2].partition("<h2")[0]
            assert "was altered" in top, (name, done)


@pytest.mark.parametrize("kind", KINDS)
def test_damage_that_no_hash_shows_gives_no_traceback(home, tmp_path, kind):
    folder = tmp_path / "out"
    for _ in damaged(home / kind, folder, "*.json"):
        for record in ("run.json", "manifest.json"):
            with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                seal_again(folder / record)
        with contextlib.suppress(InputError):
            assert shad_abm.report(folder).stat().st_size
        with contextlib.suppress(InputError):
            assert kind == "fit" or shad_abm.repeat(folder, workers=1).summary["identical"] in (
                0,
                1,
            )


def test_a_damaged_sweep_is_refused_or_repaired(home, tmp_path):
    folder, right = tmp_path / "out", (home / "sweep" / "summary.csv").read_bytes()
    for name, done in damaged(home / "sweep", folder):
        try:
            shad_abm.sweep(home / "river.toml", out=folder, **SWEEP)
        except InputError:
            assert name.name == "manifest.json", (name, done)
        else:
            assert (folder / "summary.csv").read_bytes() == right, (name, done)
            assert not open_result(folder).altered


def test_a_damaged_sweep_of_the_first_release_is_refused_or_repaired(home, tmp_path):
    asked = {"upstream": {"all": [0.5, 0.9], "weir": 0.3}, "downstream": {"lower_dam": 0.7}}
    asked |= SIZE | {"years": 6, "n_agents": 30, "seed": 5}
    right = shad_abm.sweep(home / "river.toml", **asked).table
    for name, done in damaged(home / "sweep-by-dam", tmp_path / "out"):
        with contextlib.suppress(InputError):
            found = shad_abm.sweep(home / "river.toml", out=tmp_path / "out", **asked).table
            assert found.to_numpy(float) == pytest.approx(
                right.to_numpy(float), 1e-6, nan_ok=True
            ), (name, done)


def test_a_fit_whose_replacement_was_killed_half_way_still_starts_a_run(home, tmp_path):
    folder = shutil.copytree(home / "fit", tmp_path / "out")
    (aside := folder / ".unfinished-shad-abm" / "old").mkdir(parents=True)
    for name in ("manifest.json", "fit.json"):
        (folder / name).rename(aside / name)
    assert shad_abm.prepare(None, None, {"fit": folder}).settings.fit
    assert not open_result(folder).altered


def test_a_damaged_fit_starts_no_run(home, tmp_path):
    for _ in damaged(home / "fit", tmp_path / "out", "fit.json"):
        with pytest.raises(InputError, match="fit"):
            shad_abm.run(fit=tmp_path / "out", years=2, **SIZE)


@pytest.mark.parametrize(
    ("kind", "file", "change"),
    [
        ("run", "run.json", lambda d: d.update(seed=2)),
        ("run", "run.json", lambda d: [d.pop(key) for key in ("seal", "hashes", "command")]),
        ("rank", "manifest.json", lambda d: d["parameters"].update(bycatch=0.2)),
        ("rank", "findings.json", lambda d: d.update(answer=["No dam matters."])),
        ("run-once", "run.json", lambda d: d.update(seed=2)),
        ("compare", "findings.json", lambda d: d.update(answer=["No dam matters."])),
    ],
)
def test_an_edit_is_the_first_thing_that_a_word_file_says(home, tmp_path, kind, file, change):
    edit(shutil.copytree(home / kind, tmp_path / "out") / file, change)
    with pytest.warns(InputWarning, match=f"“out” was altered.*{file}"):
        path = shad_abm.report([home / "sweep", tmp_path / "out"], tmp_path / "both.docx")
    texts = [paragraph.text for paragraph in docx.Document(path).paragraphs]
    assert "was altered" in "".join(texts[: texts.index("1. Summary")])


@pytest.mark.parametrize("kind", KINDS)
def test_a_folder_that_was_only_saved_again_is_not_called_altered(home, tmp_path, kind):
    folder = shutil.copytree(home / kind, tmp_path / "out")
    for path in (*folder.glob("*.csv"), *folder.glob("*.json")):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert not open_result(folder).warnings
    edit(folder / "summary.json", len)
    assert not open_result(folder).warnings


def test_the_appendix_has_the_whole_command_and_the_hashes(cli, home, tmp_path):
    line = ["rank", home / "river.toml", "--years", 3, "--agents", 10, "--replicates", 2]
    seed = cli(*line, "--out", tmp_path, "--json").json["seed"]
    page, manifest = shad_abm.report(tmp_path).read_text("utf-8"), read(tmp_path / "manifest.json")
    assert f"--years 3 --agents 10 --replicates 2 --seed {seed}" in page
    (river,) = manifest["call"]["files"].values()
    assert all(hash_ in page for hash_ in [*manifest["hashes"].values(), river["sha256"]])
