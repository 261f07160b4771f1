"""Words that mention a setting or a command, which each surface names in its own way.

`Phrase("Give {}.", Setting("unit", "F"))` reads "Give --unit F." in a terminal, and names a box in
the app. A phrase is also a `str`, in the words of the Python interface, so a program can treat it
as one. Whatever fills a `{}` is never read again, so no name of a user's can change a sentence.
"""

from dataclasses import asdict, dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Setting:
    """A parameter or an argument, by its name in Python.

    Attributes:
        value: What to give it, as a person would type it. A switch takes True or False.
    """

    name: str
    value: str | bool | None = None


@dataclass(frozen=True)
class Command:
    """A command by its words, as in `Command("species show", "alewife")`."""

    name: str
    argument: str = ""


Part = str | Setting | Command


class Voice:
    """How a surface names settings and commands. This one is the Python interface's."""

    def setting(self, setting: Setting) -> str:
        given = "" if setting.value is None else f"={setting.value!r}"
        return f"`{setting.name}{given}`"

    def command(self, command: Command) -> str:
        return f"`{' '.join(filter(None, ['shad-abm', command.name, command.argument]))}`"

    def can_follow(self, remedy: "Phrase") -> bool:
        """Whether its reader can do this. A remedy is left out for one who cannot."""
        return True


PYTHON = Voice()


class Phrase(str):
    """A template, with what fills each `{}`. Join phrases with `+`: an f-string flattens them."""

    parts: tuple[Part, ...]

    def __new__(cls, template: str, *fillers: object) -> Self:
        first, *rest = template.split("{}") if fillers else [template]
        pairs = zip(fillers, rest, strict=True)
        return cls.of(first, *(part for pair in pairs for part in pair))

    @classmethod
    def of(cls, *pieces: object) -> Self:
        """The pieces end to end."""
        parts: list[Part] = []
        for piece in pieces:
            if isinstance(piece, Phrase):
                parts += piece.parts
            elif piece != "":
                parts.append(piece if isinstance(piece, Setting | Command) else str(piece))
        phrase = str.__new__(cls, _spoken(tuple(parts), PYTHON))
        phrase.parts = tuple(parts)
        return phrase

    def __add__(self, other: str) -> "Phrase":
        return Phrase.of(self, other)

    def __radd__(self, other: str) -> "Phrase":
        return Phrase.of(other, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Phrase.of, self.parts

    def worded(self, voice: Voice) -> str:
        return _spoken(self.parts, voice)

    def to_json(self) -> str | list[Any]:
        if all(isinstance(part, str) for part in self.parts):
            return str(self)
        return [
            part if isinstance(part, str) else {type(part).__name__.lower(): asdict(part)}
            for part in self.parts
        ]

    @classmethod
    def from_json(cls, stored: str | list[Any]) -> Self:
        """Raises KeyError, TypeError or ValueError for what `to_json` cannot have written."""
        return cls.of(*map(_stored_part, stored if isinstance(stored, list) else [stored]))


def _stored_part(stored: Any) -> Part:
    if isinstance(stored, str):
        return stored
    ((kind, fields),) = dict(stored).items()
    kinds: dict[str, type[Setting] | type[Command]] = {"setting": Setting, "command": Command}
    return kinds[kind](**fields)


def _spoken(parts: tuple[Part, ...], voice: Voice) -> str:
    def named(part: Part) -> str:
        if isinstance(part, Setting):
            return voice.setting(part)
        return voice.command(part) if isinstance(part, Command) else part

    return "".join(map(named, parts))


def give(name: str, value: str | bool | None = None) -> Phrase:
    """The commonest remedy."""
    return Phrase("Give {}.", Setting(name, value))
