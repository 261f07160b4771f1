"""A result folder, opened for a report."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from shad_abm.common.errors import located
from shad_abm.common.notes import Note, as_note
from shad_abm.experiment.record import RUN
from shad_abm.files.inputs import standing_in
from shad_abm.findings import run_words
from shad_abm.findings.findings import Story
from shad_abm.findings.report.prose import Prose, names_in
from shad_abm.findings.report.voice import Reader
from shad_abm.findings.stored import Stored, open_result
from shad_abm.river.river import River
from shad_abm.scenario.layers import restore
from shad_abm.scenario.settings import Settings


@dataclass(frozen=True)
class Result:
    stored: Stored
    story: Story
    figures: list[tuple[str, bytes]]  # a caption and a PNG
    river: River | None  # None for the companions, which do not run the main model
    settings: Settings | None
    voice: Reader
    prose: Prose  # for what was stored as sentences

    @property
    def record(self) -> dict[str, Any]:
        return self.stored.record

    @property
    def kind(self) -> str:
        return self.stored.kind

    def understood(self, said: str) -> Note:
        """Something that its record or its river says, as a note."""
        return self.prose.note(said) if self.stored.in_sentences else as_note(said)


def read_result(folder: Path) -> Result:
    stored = open_result(folder)
    record, river, settings = stored.record, None, None
    if stored.kind == RUN or "limits" not in record:
        with located(record.path), standing_in({}):  # A record names no other file.
            river = River(record["river"])
            settings = restore(river, record["parameters"])
    story, figures = stored.story, stored.figures
    if story is None:
        assert river is not None
        assert settings is not None
        lead = stored.summary.get("replaced", [])
        story = run_words.story(river, settings, stored.summary, stored.summary["notes"])
        story, figures = replace(story, lead=lead), run_words.figures(stored.summary, folder)
    voice = Reader(stored.kind, river)
    names = [*voice.places.values(), *([river.name] if river else [])]
    names += names_in(story.tables) if stored.kind == "plan" else []
    names += stored.summary.get("names", {}).values()
    prose = Prose({*voice.parameters.model_fields, *voice.places}, names)
    if stored.in_sentences:
        story = prose.story(story)
    images = [(caption, stored.image(name)) for name, caption in figures]
    return Result(stored, story, images, river, settings, voice, prose)
