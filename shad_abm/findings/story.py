"""An answer in words and tables, and how `findings.json` holds it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Gravity, Note, as_note, gravest_first, worded
from shad_abm.common.phrases import PYTHON, Phrase, Voice
from shad_abm.common.plain import table, wrapped
from shad_abm.files.documents import write_json
from shad_abm.files.open_points import OF_A_READING
from shad_abm.files.reading import DAMAGED, read_any_json, read_json

FINDINGS_FORMAT = "shad-abm findings"
FORMAT_VERSION = 2  # Version 1 held sentences that were worded for a terminal.
_ROWS_IN_A_TERMINAL = 40
Figures = list[tuple[str, str]]  # the name of each PNG file, and its caption


def _read_words(stored: Any) -> str:
    try:
        if isinstance(stored, dict):
            return Note.from_json(stored)
        return stored if isinstance(stored, str) else Phrase.from_json(stored)
    except (KeyError, TypeError) as error:
        raise ValueError(error) from None


def _words_to_store(said: str) -> Any:
    return said.to_json() if isinstance(said, Note | Phrase) else said


# Text, a phrase or a note, which stays what it is through being stored.
Words = Annotated[str, PlainValidator(_read_words), PlainSerializer(_words_to_store)]


@dataclass(frozen=True)
class Shown:
    """A table for people. Its first `left` columns are words, and the others figures."""

    caption: Words
    headings: Sequence[Words]
    rows: Sequence[Sequence[Words]]
    left: int = 1

    def __str__(self) -> str:
        text = table(self.headings, self.rows[:_ROWS_IN_A_TERMINAL], self.left)
        more = "\n... and more rows." * (len(self.rows) > _ROWS_IN_A_TERMINAL)
        return f"{wrapped(self.caption)}\n{text}{more}"

    def in_voice(self, voice: Voice) -> "Shown":
        headings, *rows = ([worded(c, voice) for c in row] for row in (self.headings, *self.rows))
        return Shown(worded(self.caption, voice), headings, rows, self.left)


@dataclass(frozen=True)
class Story:
    """What the terminal, the report and the app each put in their own words.

    Attributes:
        lead: The grave notes, which are read before the answer. One that is given among `notes` is
            moved here, and whatever is given here is grave.
        notes: The others, cautions before remarks.
        reading: How each of the user's tables was read, which is said before any result.
    """

    title: str
    question: Words
    answer: Sequence[Words]
    tables: Sequence[Shown] = field(default_factory=list)
    notes: Sequence[Words] = field(default_factory=list)
    lead: Sequence[Words] = field(default_factory=list)
    reading: Sequence[Words] = field(default_factory=list)

    def __post_init__(self) -> None:
        lead = [as_note(said).but(gravity=Gravity.GRAVE) for said in self.lead if said]
        told = gravest_first([*lead, *filter(None, self.notes)])
        object.__setattr__(
            self, "reading", [*self.reading, *(n for n in told if n.about == OF_A_READING)]
        )
        told = [note for note in told if note.about != OF_A_READING]
        object.__setattr__(self, "lead", [n for n in told if n.gravity is Gravity.GRAVE])
        object.__setattr__(self, "notes", [n for n in told if n.gravity is not Gravity.GRAVE])

    def __str__(self) -> str:
        return self.worded(PYTHON)

    @property
    def all_notes(self) -> list[Note]:
        return [as_note(said) for said in (*self.lead, *self.notes)]

    def warned_of(self, warnings: Iterable[Note]) -> "Story":
        return replace(self, lead=[], notes=with_warnings(self.all_notes, warnings))

    def worded(self, voice: Voice) -> str:
        """As plain text."""
        notes = "\n".join(["Notes", *(wrapped(worded(note, voice), "- ") for note in self.notes)])
        words = (self.title, self.question, *self.reading, *self.lead, *self.answer)
        parts = [wrapped(worded(said, voice)) for said in words]
        parts += [str(table.in_voice(voice)) for table in self.tables if table.rows]
        return "\n\n".join([*parts, notes] if self.notes else parts)


def with_warnings(notes: Iterable[str], warnings: Iterable[Note]) -> list[Note]:
    """A warning that is a note with only a place in front stands for that note."""
    warned = gravest_first(warnings)
    own = [n for n in gravest_first(notes) if not any(w.endswith(f": {n}") for w in warned)]
    return gravest_first([*(w for w in warned if w not in own), *own])


class _Figure(BaseModel):
    file: str
    caption: Words


class _Beside(BaseModel):
    figures: list[_Figure]


def write_story(path: Path, story: Story, figures: Figures) -> None:
    told = TypeAdapter(Story).dump_python(story)
    drawn = [{"file": name, "caption": _words_to_store(caption)} for name, caption in figures]
    head = {"format": FINDINGS_FORMAT, "format_version": FORMAT_VERSION}
    write_json(path, head | told | {"figures": drawn})


def read_story(path: Path) -> tuple[Story, Figures, bool]:
    """The story, its figures, and whether it was stored as sentences for a terminal."""
    stored = read_json(
        path, FINDINGS_FORMAT, FORMAT_VERSION, {"notes": list, "tables": list}, DAMAGED
    )
    try:
        story, beside = TypeAdapter(Story).validate_python(stored), _Beside.model_validate(stored)
    except ValidationError as error:
        raise InputError(f"{path}: {error.errors()[0]['loc'][0]!r} {DAMAGED}") from None
    if any(len(row) != len(table.headings) for table in story.tables for row in table.rows):
        raise InputError(f"{path}: a row of a table {DAMAGED}")
    figures = [(each.file, each.caption) for each in beside.figures]
    return story, figures, read_any_json(path).get("format_version") == 1
