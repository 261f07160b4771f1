"""A note: something that a reader must be told, kept as data until a surface words it."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any, Self

from shad_abm.common.phrases import PYTHON, Part, Phrase, Voice, joined


class Gravity(StrEnum):
    """How much a note matters, from the most to the least."""

    GRAVE = "grave"  # The answer may be wrong, or not what was asked. It is read before the answer.
    CAUTION = "caution"  # The answer holds, within a limit that could change a decision.
    REMARK = "remark"  # What was done or assumed.


class Note(str):
    """What is so, what may follow from it, and what to do.

    It is also a `str`, in the words of the Python interface. Use `led_by` and `but` to change one,
    since an f-string keeps only that text.

    Attributes:
        fact: What is so. Every surface gives it.
        risk: What may be wrong because of it. Every surface gives it.
        remedy: What the person at the keyboard can do. A report leaves it out.
        gravity: By default a caution if there is a risk, and otherwise a remark.
        about: Notes with the same `about` are one note at different values, and a study of many
            cases gives only the first and last of them. It is never shown or stored.
    """

    fact: Phrase
    risk: Phrase
    remedy: Phrase
    gravity: Gravity
    about: str

    def __new__(
        cls,
        fact: str,
        risk: str = "",
        remedy: str = "",
        gravity: Gravity | None = None,
        about: str = "",
    ) -> Self:
        phrases = Phrase.of(fact), Phrase.of(risk), Phrase.of(remedy)
        note = super().__new__(cls, " ".join(filter(None, phrases)))
        note.fact, note.risk, note.remedy = phrases
        note.gravity = gravity or (Gravity.CAUTION if risk else Gravity.REMARK)
        note.about = about
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(vars(self).values())

    @property
    def parts(self) -> tuple[Part, ...]:
        return joined(" ", filter(None, [self.fact, self.risk, self.remedy])).parts

    def but(self, **changed: Any) -> Self:
        return type(self)(**vars(self) | changed)

    def replacing(self, old: str, new: str) -> Self:
        """As `str.replace`, which would keep only its text."""

        def edited(phrase: Phrase) -> Phrase:
            return Phrase.of(
                *(p.replace(old, new) if isinstance(p, str) else p for p in phrase.parts)
            )

        return self.but(fact=edited(self.fact), risk=edited(self.risk), remedy=edited(self.remedy))

    def renamed(self, names: Mapping[str, str]) -> Self:
        """With these settings under other names."""
        phrases = {name: each for name, each in vars(self).items() if isinstance(each, Phrase)}
        return self.but(**{name: each.renamed(names) for name, each in phrases.items()})

    def led_by(self, place: object) -> Self:
        """With the file, row or case that it is about in front."""
        return self.but(fact=Phrase("{}: {}", place, self.fact))

    def worded(self, voice: Voice = PYTHON) -> str:
        said = [self.fact, self.risk, *[self.remedy] * voice.can_follow(self.remedy)]
        return " ".join(phrase.worded(voice) for phrase in said if phrase)

    def to_json(self) -> dict[str, Any]:
        phrases = {"fact": self.fact, "risk": self.risk, "remedy": self.remedy}
        said = {name: phrase.to_json() for name, phrase in phrases.items() if phrase}
        return said | {"gravity": self.gravity.value}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """Raises KeyError, TypeError or ValueError for what `to_json` cannot have written."""
        fact, gravity = Phrase.from_json(stored["fact"]), Gravity(stored["gravity"])
        risk, remedy = (Phrase.from_json(stored.get(name, "")) for name in ("risk", "remedy"))
        return cls(fact, risk, remedy, gravity)


def grave(fact: str, risk: str = "", remedy: str = "", about: str = "") -> Note:
    return Note(fact, risk, remedy, Gravity.GRAVE, about)


def caution(fact: str, risk: str = "", remedy: str = "", about: str = "") -> Note:
    """For a fact that is itself the limit, and so needs no separate risk."""
    return Note(fact, risk, remedy, Gravity.CAUTION, about)


def as_note(said: str) -> Note:
    """A bare sentence is a remark."""
    return said if isinstance(said, Note) else Note(said)


def as_caution(said: str) -> Note:
    """Where a bare sentence is known to be a caution."""
    return said if isinstance(said, Note) else caution(said)


def gravest_first(notes: Iterable[str]) -> list[Note]:
    """Each once, and otherwise in the order given."""
    ranked = sorted(map(as_note, notes), key=lambda note: list(Gravity).index(note.gravity))
    return list(dict.fromkeys(ranked))


def worded(said: str, voice: Voice) -> str:
    """Any text, phrase or note, for one surface."""
    return said.worded(voice) if isinstance(said, Note | Phrase) else said
