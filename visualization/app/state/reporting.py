"""The report of all the work, and the files that repeat it on the command line."""

import shlex
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import shad_abm
from shad_abm.common.names import slug
from shad_abm.common.typed import as_typed
from shad_abm.visualization.app.state.answers import RESULTS, Answer, write_files, zipped
from shad_abm.visualization.app.state.asking import Ask

COMMANDS = "commands.txt"
_AGAIN = "again"
_PREFACE = f"""\
# These commands repeat each result, and then the report. Run them from this folder.
# Each numbered folder has a study's inputs, and in {RESULTS}/ what the app found.
# The commands write to {_AGAIN}/ beside it, so that you can compare the two.
"""


def report_files(
    studies: list[Answer | Ask], heading: Mapping[str, Any], suffix: str | None = None
) -> bytes:
    """The report in the format of this suffix or, without one, everything as a zip file.

    A study that is still an Ask is run now.
    """
    with tempfile.TemporaryDirectory() as temporary:
        root, lines, names = Path(temporary), [], []
        for number, study in enumerate(studies, 1):
            words = study.words if isinstance(study, Ask) else study.command
            names.append(name := f"{number}-{slug(words[0])}")
            if isinstance(study, Ask):
                study.call(root / name)
            else:
                write_files(root / name, study.files())
            placed = [f"{name}/{w}" if _is_in(root / name, w) else w for w in words[1:]]
            lines.append([words[0], *placed, *as_typed({"out": f"{name}/{_AGAIN}"})])
        folders = [root / name / RESULTS for name in names]
        for each in [suffix] if suffix else ["html", "docx"]:
            shad_abm.report(folders, out=root / f"report.{each}", **heading)
        if suffix:
            return (root / f"report.{suffix}").read_bytes()
        again = [f"{name}/{_AGAIN}" for name in names]
        lines.append(["report", *again, *as_typed({**heading, "out": f"report-{_AGAIN}.html"})])
        commands = "".join(f"shad-abm {shlex.join(line)}\n" for line in lines)
        (root / COMMANDS).write_text(_PREFACE + commands, encoding="utf-8", newline="\n")
        return zipped(root)


def _is_in(folder: Path, word: str) -> bool:
    return any(path.relative_to(folder).as_posix() == word for path in folder.rglob("*.*"))
