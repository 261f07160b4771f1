"""The sentences that releases 0.1.0 and 0.2.0 stored with a result, as notes and phrases.

They were worded for a terminal. Only the advice that is listed here whole becomes a remedy, which
a report leaves out. Every other word is kept, so no risk and no answer can be lost.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from shad_abm.common.notes import Gravity, Note, as_note
from shad_abm.common.phrases import Command, Mention, Phrase, Setting
from shad_abm.findings.story import Shown, Story

_TABLE = Phrase("For the whole coast, give {}.", Setting("habitat", "FILE"))
_ADVICE: dict[str, str] = {
    "For the whole coast, give one (on the command line, --habitat FILE).": _TABLE,
    "For the whole coast, give one (on the command line, --download or --habitat FILE).": _TABLE,
    "For a record, give --discharge FILE.": Phrase("For a record, give {}.", Setting("discharge")),
    "For that, use --temperature-use sequence.": Phrase(
        "For that, use {}.", Setting("temperature_use", "sequence")
    ),
    "If that is not what you meant, check --length and --units.": "Check the length and its unit.",
    "`shad-abm rivers show RIVER` says how it was made.": Phrase(
        "{} says how it was made.", Command("rivers show", "RIVER")
    ),
    'To see that, give one of them as --scenario, and the options as settings, such as "remove=all".': (  # noqa: E501
        Phrase("To see that, give one of them as {}.", Setting("scenario"))
    ),
    "To keep a dam's own rate, give it by name as well.": "",
    "To change that, set the dam's upstream passage by name.": "",
}
# Where advice or a command shared a sentence with a risk.
_REWORDED = {
    "This model is not that of `shad-abm run`, and": "This is not the model of a single river, and",
    "counts for most: try others with --set juvenile_survival=VALUE.": "counts for most.",
    ", on assumptions that `shad-abm rivers show` lists.": ".",
    "(2019); see docs/validation.md.": "(2019).",
    "independent tests. See docs/validation.md.": "independent tests.",
}
_GRAVE = (
    "The fit gave a warning.",
    "The run ends before this change",
    "so fish lay few eggs or none.",
    "failed, and the figures leave that out.",
    "runs on any day of the record.",
    "has a capacity that its runner could not pass",
    "is longer than any shad.",
    "which was held to that bound.",
)
_IN_CODE = (
    r"`(?P<term>[a-z_]+)`|(?<![\w./\\])(?P<name>[a-z][a-z0-9]*(?:_[a-z0-9]+)+)(?![\w/\\]|\.\w)"
)


class Prose:
    """
    Args:
        parameters: The names that a sentence may mention.
        names: Users' own words, such as the names of dams and measures, which stay as they are.
    """

    def __init__(self, parameters: Collection[str], names: Iterable[str]) -> None:
        self._parameters = parameters
        odd = sorted({name for name in names if re.search("[_`]", name)}, key=len, reverse=True)
        self._pattern = re.compile("|".join([*map(re.escape, odd), _IN_CODE]))

    def phrase(self, text: str) -> Phrase:
        pieces: list[object] = []
        done = 0
        for found in self._pattern.finditer(text):
            if found["term"] or found["name"] in self._parameters:
                said = f"“{found['term']}”" if found["term"] else Mention(found["name"])
                pieces += [text[done : found.start()], said]
                done = found.end()
        return Phrase.of(*pieces, text[done:])

    def note(self, said: str) -> Note:
        note, text, remedy = as_note(said), str(said), ""
        if note.risk or note.remedy:
            return note
        for old, new in _REWORDED.items():
            text = text.replace(old, new)
        for advice, mend in _ADVICE.items():
            if f". {advice}" in text:
                text, remedy = text.replace(f". {advice}", "."), mend or advice
        gravity = Gravity.GRAVE if any(words in text for words in _GRAVE) else note.gravity
        return note.but(fact=self.phrase(text), remedy=remedy, gravity=gravity)

    def story(self, story: Story) -> Story:
        return replace(
            story,
            question=self.phrase(story.question),
            answer=[said if said.remedy else said.fact for said in map(self.note, story.answer)],
            lead=list(map(self.note, story.lead)),
            notes=list(map(self.note, story.notes)),
        )


def names_in(tables: Iterable[Shown]) -> list[str]:
    """A table's words, among which are the names of any measures, options and files."""
    return [cell for table in tables for row in table.rows for cell in row[: table.left]]
