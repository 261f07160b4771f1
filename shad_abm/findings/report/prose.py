"""Sentences that were written for a terminal, made fit for a reader who has never seen one."""

import re
from collections.abc import Iterable
from typing import Any

from shad_abm.findings.labels import capitalized
from shad_abm.findings.report.results import Result
from shad_abm.parameters.declare import label_of
from shad_abm.scenario.reference import groups
from shad_abm.scenario.settings import Settings

_ASIDE = re.compile(
    r" \((?:--[^()]+|[^()]*\bin the river file)\)|[;,]? ?[Ss]ee docs/[\w./#-]*\w"
    r"|^To (?:keep|change) .*"
)
_ADVICE = re.compile(r"(?<![\w-])--[a-z]|\bshad-abm [a-z]")
# A fact that only ends with a flag is kept. River files hold such sentences as they were imported.
_UNLESS = re.compile(r"(?<=unless a run sets )--[a-z-]+")
_IDENTIFIER = re.compile(r"(?<![\w./\\])[a-z][a-z0-9]*(?:_[a-z0-9]+)+(?:\.[a-z_]+\b)?(?![\w/\\])")
# Private characters stand in for names while the words around them are changed.
_FIRST_KEPT, _KEPT = 0xF0000, "[\U000f0000-\U0010ffff]"


class Prose:
    """Puts names for ids, and leaves out advice on commands. Users' own names stay as they are."""

    def __init__(self, result: Result) -> None:
        (group, *_) = [Settings] if result.river else groups(result.kind).values()
        self._words = {name: label_of(group, name) for name in group.model_fields}
        names = [*result.record.get("asked", {}).get("scenarios", ())] * (result.kind == "compare")
        if river := result.river:
            parts: list[Any] = [
                *river.channels.values(),
                *river.units.values(),
                *river.barriers.values(),
            ]
            self._words |= {part.id: part.name for part in parts}
            names += [river.name, *(part.name for part in parts)]
        odd = sorted(
            {name for name in names if re.search(r"[_`.()]|--", name)}, key=len, reverse=True
        )
        self._names = re.compile("|".join([*map(re.escape, odd), _KEPT]))
        self.cut: list[str] = []  # whatever has lost a sentence, as it was, for the appendix

    def __call__(self, text: str) -> str:
        names = dict(enumerate(dict.fromkeys(self._names.findall(text)), _FIRST_KEPT))
        marks = {name: chr(code) for code, name in names.items()}
        marked = self._names.sub(lambda found: marks[found[0]], text)
        kept = []
        for sentence in re.split(rf"(?<=[.?]) (?=[A-Z`]|{_KEPT})", marked):
            sentence = _UNLESS.sub("another rate", _ASIDE.sub("", sentence))
            if _ADVICE.search(sentence):
                self.cut.append(text)
            elif sentence.strip(". "):
                kept.append(self._in_words(sentence).translate(names))
        return " ".join(kept)

    def each(self, texts: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(filter(None, map(self, texts))))

    def _in_words(self, sentence: str) -> str:
        def words(found: re.Match[str]) -> str:
            parts = [self._words.get(part) for part in found[0].split(".")]
            said = " at ".join(map(str, parts)) if all(parts) else found[0]
            return capitalized(said) if found.start() == 0 else said

        return re.sub(r"`([^`]*)`", r"“\1”", _IDENTIFIER.sub(words, sentence))
