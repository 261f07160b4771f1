import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
PRINTS = {
    "batch_run": "Name: spawners",
    "sweep_contour": "downstream",
    "least_standard": "interval",
}


@pytest.mark.parametrize(
    "script", [EXAMPLES / f"{name}.py" for name in PRINTS], ids=lambda path: path.stem
)
def test_an_example_runs_without_a_warning(script, tmp_path):
    done = subprocess.run(
        [sys.executable, script, "4"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert PRINTS[script.stem] in done.stdout
    assert "Warning" not in done.stderr


@pytest.mark.parametrize("notebook", sorted(EXAMPLES.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_to_its_end(notebook, tmp_path):
    pages = nbformat.read(notebook, as_version=4)
    nbclient.NotebookClient(pages, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in pages.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    assert not [output for output in outputs if output.get("name") == "stderr"]


def test_the_instructors_answers_are_what_the_model_computes():
    script = [sys.executable, EXAMPLES / "lesson_answers.py"]
    answers = subprocess.run(script, capture_output=True, text=True, check=True).stdout
    assert answers in (EXAMPLES.parent / "docs" / "teaching.md").read_text(encoding="utf-8")
