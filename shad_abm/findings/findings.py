"""What a study found, for a program, for a reader and for its folder."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from shad_abm.common.plain import inert, table, wrapped
from shad_abm.experiment.call import with_call
from shad_abm.experiment.record import FINDINGS
from shad_abm.experiment.results import IN_BRIEF, result_folder
from shad_abm.files.documents import write_json
from shad_abm.files.reading import writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawings = dict[str, tuple[str, "Figure"]]  # by name: a caption and a figure
FINDINGS_FORMAT, FINDINGS_VERSION = "shad-abm findings", 1
_ROWS_IN_A_TERMINAL = 40


@dataclass(frozen=True)
class Shown:
    """A table for people. Its first `left` columns are words, and the others figures."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1

    def __str__(self) -> str:
        text = table(self.headings, self.rows[:_ROWS_IN_A_TERMINAL], self.left)
        more = "\n... and more rows." * (len(self.rows) > _ROWS_IN_A_TERMINAL)
        return f"{wrapped(self.caption)}\n{text}{more}"


@dataclass(frozen=True)
class Story:
    """The words that the terminal and the report share."""

    title: str
    question: str
    answer: Sequence[str]
    tables: Sequence[Shown] = field(default_factory=list)
    notes: Sequence[str] = field(default_factory=list)
    lead: Sequence[str] = field(default_factory=list)  # what must be read before the answer

    def __str__(self) -> str:
        notes = "\n".join(["Notes", *(wrapped(note, "- ") for note in self.notes)])
        words = (self.title, self.question, *self.lead, *self.answer)
        parts = [*map(wrapped, words), *(str(table) for table in self.tables if table.rows)]
        return "\n\n".join([*parts, notes] if self.notes else parts)


class Findings:
    """The results of a study. `print` it for the summary that its command gives.

    Attributes:
        summary: What the command prints with `--json`, as a dict.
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
        self.summary: dict[str, Any] = summary | {
            "answer": " ".join(story.answer),
            "notes": [*story.lead, *story.notes],
        }
        self.folder: Path | None = None
        self.documents: dict[str, str] = {}  # further files of its folder, by name

    def __repr__(self) -> str:
        return str(self.story)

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
        figures.append({"file": f"{name}.png", "caption": caption})
    told = {"format": FINDINGS_FORMAT, "format_version": FINDINGS_VERSION, **asdict(findings.story)}
    for name, text in {"summary.txt": f"{findings}\n", **findings.documents}.items():
        (folder / name).write_text(writable(text), encoding="utf-8", newline="\n")
    write_json(folder / IN_BRIEF, findings.summary)
    write_json(folder / FINDINGS, told | {"figures": figures})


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
