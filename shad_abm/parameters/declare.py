"""Declaring a parameter once: its type, unit, bounds, default and source.

Validation, the commands and the parameter reference all read these declarations.
"""

import math
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, match, unknown
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Mention, joined
from shad_abm.parameters.values import (
    Distribution,
    as_written,
    extremes,
    number,
    uncertain,
    whole_number,
)

ALL = "all"
SHARE = (0.0, 1.0)


class Declaration(NamedTuple):
    unit: str
    bounds: tuple[float, float]
    source: str
    label: str


def declare(
    default: Any,
    description: str,
    *,
    unit: str = "",
    bounds: tuple[float, float] = (-math.inf, math.inf),
    source: str = "",
    label: str = "",
) -> Any:
    """A pydantic field that carries its Declaration. A default of `...` makes it required.

    `label` is what people call it within a sentence, where its name in words would not do.
    """
    field: Any = Field(default, description=description)
    field.metadata.append(Declaration(unit, bounds, source, label))
    return field


def _listed(value: object) -> list[Any]:
    if isinstance(value, str):
        return [part.strip() for part in value.strip("[]() ").split(",") if part.strip()]
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return list(value)
    if isinstance(value, Mapping | bool):
        raise InputError(f"expected a list, not {value!r}.")
    return [value]


def _by_place(value: object) -> dict[str, float | Distribution]:
    if not isinstance(value, Mapping):
        return {ALL: uncertain(value)}
    values = {}
    for place, item in value.items():
        with located(place):
            values[ALL if folded(place) == ALL else str(place)] = uncertain(item)
    if sum(folded(place) == ALL for place in value) > 1:
        raise InputError(f"{ALL!r} is given twice. Keep one.")
    return values


def one_line(text: str) -> str:
    if any(unicodedata.category(c) == "Cc" and not c.isspace() for c in text):
        raise InputError(f"{text!r} holds a control character. Retype it.")
    return " ".join(text.split())


def _digits_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


Number = Annotated[float, BeforeValidator(number)]
Whole = Annotated[int, BeforeValidator(whole_number)]
Numbers = Annotated[tuple[Number, ...], BeforeValidator(_listed)]
Text = Annotated[str, BeforeValidator(_digits_as_text), AfterValidator(one_line)]
Names = Annotated[tuple[Text, ...], BeforeValidator(_listed)]
Uncertain = Annotated[float | Distribution, PlainValidator(uncertain), PlainSerializer(as_written)]
ByPlace = Annotated[
    dict[str, float | Distribution],
    PlainValidator(_by_place),
    PlainSerializer(lambda values: {place: as_written(v) for place, v in values.items()}),
]


class Declared(BaseModel):
    """A group of declared values: frozen, checked, and forgiving about case and spacing."""

    model_config = ConfigDict(frozen=True)
    _noun: ClassVar[str] = "key"
    _hint: ClassVar[str] = ""

    @classmethod
    def parse(cls, values: object) -> Self:
        """Validate, reporting the first fault as an InputError that names its place."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(_explain(error.errors()[0], values, cls._noun)) from None

    @classmethod
    def unknown_key(cls, key: object) -> InputError:
        return unknown(cls._noun, key, cls.model_fields, cls._hint)

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        spelt = {}
        for key, value in values.items():
            name = field_name(cls, key)
            if name in spelt:
                raise InputError(f"{name} is given twice. Keep one.")
            choices = choices_of(cls, name)
            spelt[name] = match(name, value, choices) if choices else value
        return spelt

    @field_validator("*")
    @classmethod
    def _keep_in_bounds(cls, value: Any, info: ValidationInfo) -> Any:
        declared = declaration(cls, str(info.field_name))
        if declared is not None:
            check_bounds(value, declared.bounds)
        return value


@cache
def _fields_by_spelling(group: type[Declared]) -> dict[str, str]:
    return {folded(name): name for name in group.model_fields}


def field_name(group: type[Declared], key: object) -> str:
    """The declared name that `key` spells."""
    name = _fields_by_spelling(group).get(folded(key))
    if name is None:
        raise group.unknown_key(key)
    return name


@cache
def choices_of(group: type[Declared], name: str) -> tuple[str, ...]:
    annotation = group.model_fields[name].annotation
    return get_args(annotation) if get_origin(annotation) is Literal else ()


@cache
def declaration(group: type[Declared], name: str) -> Declaration | None:
    found = (m for m in group.model_fields[name].metadata if isinstance(m, Declaration))
    return next(found, None)


def label_of(group: type[Declared], name: str) -> str:
    declared = declaration(group, name) if name in group.model_fields else None
    return (declared and declared.label) or name.replace("_", " ")


def check_bounds(value: object, bounds: tuple[float, float]) -> None:
    """Refuse a number, or anything in a list, table or distribution, that lies out of bounds."""
    if isinstance(value, dict):
        for place, item in value.items():
            if place == ALL:
                check_bounds(item, bounds)
            else:
                with located(place):
                    check_bounds(item, bounds)
    elif isinstance(value, tuple):
        for item in value:
            check_bounds(item, bounds)
    elif isinstance(value, int | float | Distribution):
        least, most = extremes(value)
        if least < bounds[0] or most > bounds[1]:
            raise InputError(_out_of_bounds(value, bounds))


def _out_of_bounds(value: float | Distribution, bounds: tuple[float, float]) -> str:
    allowed = f"from {bounds[0]:,.15g} to {bounds[1]:,.15g}"
    if isinstance(value, Distribution):
        least, most = extremes(value)
        return f"{value} gives {least:.3g} to {most:.3g}. Narrow it to lie {allowed}."
    if bounds == SHARE and 2 <= value <= 100:
        return (
            f"{value:g} is out of range: a share lies between 0 and 1. "
            f"Write {value / 100:g} or {value:g}%."
        )
    if bounds == SHARE:
        return f"{value:.15g} is out of range. Give a share between 0 and 1, such as 0.95 or 95%."
    return f"{value:.15g} is out of range. Give a value {allowed}."


def whole_in(name: str, value: object, bounds: tuple[float, float]) -> int:
    """Check a count that is an argument of a function rather than a declared parameter."""
    with located(Mention(name)):
        result = whole_number(value)
        check_bounds(result, bounds)
    return result


def _explain(fault: Mapping[str, Any], values: Any, noun: str) -> Note:
    """Word a pydantic error, naming list entries as the user's file does."""
    places: list[str] = []
    for step in fault["loc"]:
        if isinstance(step, int):
            values = values[step] if isinstance(values, list | tuple) else None
            label = _entry(values, "name") or _entry(values, "id")
            places[-1] += f" entry {step + 1}" + (f" ({label!r})" if label else "")
        else:
            values = _entry(values, step)
            places.append(step)
    cause: object
    if fault["type"] == "missing":
        cause = "is missing. Add it."
    elif fault["type"] == "value_error":
        cause = fault["ctx"]["error"]
    elif fault["type"] in ("model_type", "dict_type"):
        cause = f"expected a table of keys and values, not {fault['input']!r}."
    elif fault["type"] == "tuple_type":
        cause = "expected a list: put values in [ ], or head each entry with double [[ ]]."
    else:
        cause = f"{fault['msg'].lower()}, not {fault['input']!r}."
    note = InputError(cause).note
    # A file's keys keep their own names, since that is how its writer will find them.
    named = [Mention(each) if noun == "parameter" else each for each in places[:1]]
    return note.led_by(joined(": ", [*named, *places[1:]])) if places else note


def _entry(values: object, name: str) -> Any:
    items = values.items() if isinstance(values, Mapping) else ()
    return next((value for key, value in items if folded(key) == folded(name)), None)
