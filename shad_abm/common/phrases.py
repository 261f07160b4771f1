"""Words that mention a setting or a command, which each surface names in its own way.

`Phrase("Give {}.", Setting("unit", "F"))` names a flag in a terminal, and a box in
the app. A phrase is also a `str`, in the words of the Python interface, so a program can treat it
as one. Whatever fills a `{}` is never read again, so no name of a user's can change a sentence.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, SupportsIndex


@dataclass(frozen=True)
class Setting:
    """A parameter or an argument, by its name in Python.

    Attributes:
        name: After a dot comes a place or a key within it, as in `upstream.milford`.
        value: What to give it, as a person would type it. A switch takes True or False.
    """

    name: str
    value: str | bool | None = None


@dataclass(frozen=True)
class Command:
    """A command by its words, as in `Command("species show", "alewife")`."""

    name: str
    argument: str = ""


@dataclass(frozen=True)
class Mention:
    """A parameter that is spoken of, and not asked for. A programmer reads its bare name."""

    name: str


Part = str | Setting | Command | Mention


class Voice:
    """How a surface names settings and commands. This one is the Python interface's."""

    capitalizes = False  # whether its name for a thing takes a capital at the start of a sentence

    def mention(self, mention: Mention) -> str:
        return mention.name

    def setting(self, setting: Setting) -> str:
        name, _, key = setting.name.partition(".")
        if key:
            value = "..." if setting.value is None else repr(setting.value)
            return f"`{name}={{{key!r}: {value}}}`"
        return f"`{name}`" if setting.value is None else f"`{name}={setting.value!r}`"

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
            if isinstance(piece, str) and hasattr(piece, "parts"):  # A note has them too.
                parts += piece.parts
            elif piece != "":
                parts.append(
                    piece if isinstance(piece, Setting | Command | Mention) else str(piece)
                )
        phrase = str.__new__(cls, _spoken(tuple(parts), PYTHON))
        phrase.parts = tuple(parts)
        return phrase

    def __add__(self, other: str) -> "Phrase":
        return Phrase.of(self, other)

    def __radd__(self, other: str) -> "Phrase":
        return Phrase.of(other, self)

    def __mul__(self, times: SupportsIndex) -> "Phrase":
        return Phrase.of(*[self] * times)

    def renamed(self, names: Mapping[str, str]) -> "Phrase":
        """With these settings under other names."""
        return Phrase.of(
            *(
                replace(part, name=names.get(part.name, part.name))
                if isinstance(part, Setting)
                else part
                for part in self.parts
            )
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Phrase.of, self.parts

    def worded(self, voice: Voice) -> str:
        return _spoken(self.parts, voice)

    def to_json(self) -> str | list[Any]:
        if all(isinstance(part, str) for part in self.parts):
            return str(self)
        return [_part_to_store(part) for part in self.parts]

    @classmethod
    def from_json(cls, stored: str | list[Any]) -> Self:
        """Raises KeyError, TypeError or ValueError for what `to_json` cannot have written."""
        return cls.of(*map(_stored_part, stored if isinstance(stored, list) else [stored]))


def _part_to_store(part: Part) -> Any:
    if isinstance(part, Setting):
        return {"setting": part.name} | ({} if part.value is None else {"value": part.value})
    if isinstance(part, Command):
        return {"command": part.name} | ({"argument": part.argument} if part.argument else {})
    return {"mention": part.name} if isinstance(part, Mention) else part


def _stored_part(stored: Any) -> Part:
    match stored:
        case str():
            return stored
        case {"setting": str(name), **rest} if isinstance(rest.get("value", ""), str | int | float):
            return Setting(name, **rest)  # type: ignore[arg-type]
        case {"command": str(name), **rest} if isinstance(rest.get("argument", ""), str):
            return Command(name, **rest)  # type: ignore[arg-type]
        case {"mention": str(name)}:
            return Mention(name)
    raise ValueError(stored)


def _spoken(parts: tuple[Part, ...], voice: Voice) -> str:
    said = ""
    for part in parts:
        if isinstance(part, str):
            said += part
        elif isinstance(part, Command):
            said += voice.command(part)
        else:
            name = voice.setting(part) if isinstance(part, Setting) else voice.mention(part)
            opens = voice.capitalizes and (not said or said.endswith((". ", "? ")))
            said += name[:1].upper() + name[1:] if opens else name
    return said


def naming(template: str, *fillers: object) -> Phrase:
    """A phrase whose template mentions parameters in braces: "{egg_survival} is {}"."""
    rest, pieces = iter(fillers), re.split(r"\{([\w.]*)\}", template)
    return Phrase.of(
        *(
            piece if i % 2 == 0 else Mention(piece) if piece else next(rest)
            for i, piece in enumerate(pieces)
        )
    )


def joined(between: str, pieces: Iterable[object]) -> Phrase:
    """As `str.join`, which would flatten phrases."""
    return Phrase.of(*[each for piece in pieces for each in (between, piece)][1:])


def give(name: str, value: str | bool | None = None) -> Phrase:
    """The commonest remedy."""
    return Phrase("Give {}.", Setting(name, value))
