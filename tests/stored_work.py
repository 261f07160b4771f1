"""Small studies of every kind, and ways to meddle with their folders."""

import json
import shlex
import shutil
import tarfile
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from shad_abm.files.hashes import sealed

INPUTS = Path(__file__).parent / "release" / "0.1.0" / "inputs"
SMALL = "--years 6 --agents 30 --seed 5 --workers 1 --replicates 2"
COUNTS = "year,count\n2015,900\n2016,1400\n2017,1100\n2018,1700\n2019,1300\n2020,1500\n"
MEASURES = "Dam,Measure,Cost,Upstream passage\nLower Dam,Lift,100,0.95\nMill Dam,Ladder,50,0.9\n"


def words(line):
    return shlex.split(line)


@pytest.fixture(scope="module", autouse=True)
def quickly():
    """Save figures blank and fit roughly, since neither is what is tested here."""
    from shad_abm.fitting.problem import Effort
    from shad_abm.questions.fit import question

    save = Figure.savefig
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Figure, "savefig", lambda _, *a, **k: save(Figure((0.1, 0.1)), *a, **k))
        patch.setattr(question, "EFFORTS", (Effort(settling=4, drawing=32),))
        yield


def read(path):
    return json.loads(path.read_bytes())


def edit(path, change):
    document = read(path)
    change(document)
    path.write_text(json.dumps(document), encoding="utf-8")


def seal_again(record):
    """As someone would who knows how the hashes are made."""
    document = read(record)
    paths = {name: record.parent / name for name in document["hashes"]}
    record.write_text(json.dumps(sealed(document, {n: p for n, p in paths.items() if p.is_file()})))


def released(name, folder):
    """A folder as release 0.1.0 wrote it."""
    with tarfile.open(INPUTS.parent / "stored.tar.xz") as archive:
        for member in archive:
            top, _, rest = member.name.partition("/")
            if top == name and member.isfile():
                (folder / rest).parent.mkdir(parents=True, exist_ok=True)
                (folder / rest).write_bytes(archive.extractfile(member).read())
    return folder


def copy_inputs(folder):
    shutil.copytree(INPUTS, folder, dirs_exist_ok=True)
    (folder / "counts.csv").write_text(COUNTS)
    (folder / "measures.csv").write_text(MEASURES)
    return folder
