import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
PRINTS = {
    "batch_run": "Name: spawners",
    "sweep_contour": "downstream",
    "least_standard": "interval",
}


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_runs_without_a_warning(script, tmp_path):
    done = subprocess.run(
        [sys.executable, script, "4"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert PRINTS[script.stem] in done.stdout
    assert "Warning" not in done.stderr
