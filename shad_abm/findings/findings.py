"""What a study found, for a program, for a reader and for its folder."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from shad_abm.common.errors import heard
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Voice
from shad_abm.common.plain import inert
from shad_abm.experiment.call import with_call
from shad_abm.experiment.record import FINDINGS
from shad_abm.experiment.results import IN_BRIEF, result_folder
from shad_abm.files.documents import write_json
from shad_abm.files.reading import writable
from shad_abm.findings.story import Shown, Story, write_story

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawings = dict[str, tuple[str, "Figure"]]  # by name: a caption and a figure
__all__ = ["Drawings", "Findings", "Keep", "Shown", "Story", "saving"]


class Findings:
    """The results of a study. `print` it for the summary that its command gives.

    Attributes:
        summary: What the command prints as JSON, as a dict.
        notes: The summary's notes, gravest first, each with its `fact`, `risk`, `remedy` and
            `gravity`.
        table: The main DataFrame.
        tables: All of its DataFrames by name, as `docs/studies.md` lists them.
        folder: Where the results were saved, if they were.
    """

    def __init__(
        self,
        story: Story,
        summary: dict[str, Any],
        tables: Callable[[], dict[str, pd.DataFrame]],
        draw: Callable[[], Drawings],
        main: Callable[[], pd.DataFrame] | None = None,
    ) -> None:
        self.story, self._tables, self.draw = story, tables, draw
        self._main = main  # A way to the first table that leaves larger ones unread.
        self.summary: dict[str, Any] = summary | {"answer": str(" ".join(story.answer))}
        self.summary |= {"reading": str(" ".join(story.reading))} if story.reading else {}
        self.take_in_warnings()
        self.folder: Path | None = None
        self.documents: dict[str, str] = {}  # further files of its folder, by name

    def __repr__(self) -> str:
        return str(self.story)

    def worded(self, voice: Voice) -> str:
        return self.story.worded(voice)

    @property
    def notes(self) -> list[Note]:
        return self.story.all_notes

    def take_in_warnings(self) -> None:
        """Make a note of each warning so far, since a reader of the report never saw them."""
        self.story = self.story.warned_of(heard())
        self.summary["notes"] = list(map(str, self.notes))

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return self._tables()

    @cached_property
    def table(self) -> pd.DataFrame:
        return self._main() if self._main else next(iter(self.tables.values()))

    def settle(self, keep_tables: bool = True) -> None:
        """Let go of a folder that is about to be deleted, reading first what is still in it."""
        if keep_tables:
            _ = self.table, self.tables
        self.folder = None

    def figures(self) -> dict[str, "Figure"]:
        """Its matplotlib figures, by name."""
        return {name: figure for name, (_, figure) in self.draw().items()}


def write_tables(findings: Findings, folder: Path) -> None:
    for name, frame in findings.tables.items():
        frame.map(inert).to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


def write_words_and_figures(findings: Findings, folder: Path) -> None:
    figures = []
    for name, (caption, figure) in findings.draw().items():
        figure.savefig(folder / f"{name}.png", dpi=150)
        figures.append((f"{name}.png", caption))
    findings.take_in_warnings()
    for name, text in {"summary.txt": f"{findings}\n", **findings.documents}.items():
        (folder / name).write_text(writable(text), encoding="utf-8", newline="\n")
    write_json(folder / IN_BRIEF, findings.summary)
    write_story(folder / FINDINGS, findings.story, figures)


Keep = Callable[[Findings, Mapping[str, Any]], Findings]


@contextmanager
def saving(
    kind: str,
    out: str | os.PathLike[str] | None,
    overwrite: bool,
    files: Iterable[str],
    spare: str = "",
) -> Iterator[Keep]:
    """Claim `out` before work starts, and yield what saves findings and their manifest in it."""
    if out is None:
        yield lambda findings, _: findings
        return
    with result_folder(kind, out, overwrite, list(files), spare) as folder:

        def keep(findings: Findings, manifest: Mapping[str, Any]) -> Findings:
            write_tables(findings, folder.draft)
            write_words_and_figures(findings, folder.draft)
            folder.save(with_call(manifest))
            findings.folder = folder.path
            return findings

        yield keep
