"""What a river's description assumes, and how its file holds that."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase
from shad_abm.parameters.declare import Text, one_line

_PHRASES = ("fact", "risk", "remedy")
_TEXT = TypeAdapter(Text)


class Assumption(Note):
    """A note of a river's. It is left unsaid of a run that it is not true of.

    Attributes:
        unless: Parameters, such as `temperature` or `upstream.essex`. It no longer holds once a
            run sets all of them otherwise than the river does.
        scenario: It holds only for runs that start from this scenario of the river's. Commas
            part several.
    """

    unless: tuple[str, ...]
    scenario: str

    def __new__(
        cls,
        fact: str,
        risk: str = "",
        remedy: str = "",
        gravity: Gravity | None = None,
        about: str = "",
        unless: Sequence[str] = (),
        scenario: str = "",
    ) -> Self:
        assumption = super().__new__(cls, fact, risk, remedy, gravity, about)
        assumption.unless = (unless,) if isinstance(unless, str) else tuple(unless)
        assumption.scenario = scenario
        return assumption

    def to_json(self) -> dict[str, Any]:
        scope = {"unless": list(self.unless), "scenario": self.scenario}
        return super().to_json() | {key: value for key, value in scope.items() if value}


def as_written(said: str) -> str | dict[str, Any]:
    """For a river file. A sentence stays a sentence, so that a stored river stays the same."""
    return said.to_json() if isinstance(said, Note) else said


def _read(given: object) -> str:
    given = as_written(given) if isinstance(given, str) else given
    if not isinstance(given, Mapping):
        return _text(given)
    keys = (*_PHRASES, "gravity", "unless", "scenario")
    table = {match("key", key, keys): value for key, value in given.items()}
    if not table.get("fact"):
        raise InputError("fact: is missing.", remedy="Add it.")
    fields: dict[str, Any] = {}
    for key, value in table.items():
        with located(key):
            if key in _PHRASES:
                fields[key] = _phrase(value)
            elif key == "gravity":
                fields[key] = Gravity(match("gravity", value, [each.value for each in Gravity]))
            elif key == "unless" and isinstance(value, list | tuple):
                fields[key] = [_text(each) for each in value]
            else:
                fields[key] = _text(value)
    return Assumption(**fields)


def _text(given: object) -> str:
    try:
        return _TEXT.validate_python(given)
    except ValidationError as error:
        cause = error.errors()[0].get("ctx", {}).get("error")
        raise cause or InputError(f"expected text in quotes, not {given!r}.") from None


def _phrase(given: object) -> Phrase:
    if not isinstance(given, list | tuple):
        return Phrase.of(_text(given))
    try:
        phrase = Phrase.from_json(list(given))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{given!r} cannot be read.",
            remedy='Write a sentence, or a list such as ["Give ", { setting = "years" }, "."].',
        ) from None
    one_line(phrase)
    return phrase


Assumed = Annotated[str, PlainValidator(_read), PlainSerializer(as_written)]
