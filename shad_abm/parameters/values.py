"""Numbers and distributions as people write them: `0.95`, `95%`, `beta(12, 8)`."""

import math
import numbers
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from shad_abm.common.errors import InputError
from shad_abm.common.names import match

# A draw picks one of this many equally likely quantiles. A table look-up costs the same for every
# family, and the same luck picks the same quantile when a scenario changes the distribution.
QUANTILE_BITS = 12
N_QUANTILES = 1 << QUANTILE_BITS
LEVELS = (np.arange(N_QUANTILES) + 0.5) / N_QUANTILES


def number(value: object) -> float:
    """A finite number, from a number or from text such as '0.95' or '95%'."""
    if isinstance(value, str):
        text = value.strip()
        try:
            # Decimal, so that 57% is exactly the float that 0.57 is.
            result = float(Decimal(text[:-1]) / 100 if text.endswith("%") else Decimal(text))
        except (InvalidOperation, ValueError):
            mend = " Write one number, with a point for decimals and no commas." * ("," in text)
            raise InputError(f"{value!r} is not a number.{mend}") from None
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
    else:
        raise InputError(f"expected a number, not {value!r}.")
    if not math.isfinite(result):
        raise InputError(f"{value!r} is not a finite number.")
    return result


def whole_number(value: object) -> int:
    """An integer, from anything that `number` reads."""
    result = number(value)
    if not result.is_integer():
        raise InputError(f"{value!r} is not a whole number. Round it.")
    return int(result)


class _Family(NamedTuple):
    arguments: tuple[str, ...]
    rule: str
    allows: Callable[..., bool]
    quantiles: Callable[..., np.ndarray]


_FAMILIES = {
    "uniform": _Family(
        ("low", "high"), "low <= high", lambda a, b: a <= b, lambda a, b: a + (b - a) * LEVELS
    ),
    "normal": _Family(
        ("mean", "sd"),
        "sd >= 0",
        lambda _, sd: sd >= 0,
        lambda mean, sd: mean + sd * special.ndtri(LEVELS),
    ),
    "lognormal": _Family(
        ("median", "sd"),
        "median above 0 and sd, that of the logarithm, from 0 to 100",
        lambda median, sd: median > 0 and 0 <= sd <= 100,
        lambda median, sd: median * np.exp(sd * special.ndtri(LEVELS)),
    ),
    "beta": _Family(
        ("a", "b"),
        "both above 0",
        lambda a, b: min(a, b) > 0,
        lambda a, b: special.betaincinv(a, b, LEVELS),
    ),
    "poisson": _Family(
        ("mean",),
        "mean above 0",
        lambda mean: mean > 0,
        lambda mean: np.ceil(special.pdtrik(LEVELS, mean)),
    ),
    "negative_binomial": _Family(
        ("mean", "theta"),
        "both above 0",
        lambda mean, theta: min(mean, theta) > 0,
        lambda mean, theta: np.ceil(special.nbdtrik(LEVELS, theta, theta / (theta + mean))),
    ),
}


class Relative(NamedTuple):
    """So many times a value, as in `x1.2`; or so many times what a share loses: `loss x0.5`."""

    times: float
    of_loss: bool = False

    def __str__(self) -> str:
        return f"{'loss ' * self.of_loss}x{repr(self.times).removesuffix('.0')}"

    def of(self, value: Any, most: float) -> Any:
        """Of a number, an array, or a distribution of shares."""
        if isinstance(value, Distribution):
            return replace(value, then=(*value.then, self))
        moved = np.clip(
            1 - (1 - value) * self.times if self.of_loss else value * self.times, 0, most
        )
        return moved if isinstance(value, np.ndarray) else float(moved)


_RELATIVE = re.compile(r"\s*(loss(?:es)?)?\s*[x*\u00d7]\s*(-?[\d.][\d.e+-]*%?)\s*", re.IGNORECASE)


def relative(value: object) -> Relative | None:
    """None for any value that is not written as relative."""
    if not (isinstance(value, str) and (found := _RELATIVE.fullmatch(value))):
        return None
    if (times := number(found[2])) < 0:
        raise InputError(f"{value!r} multiplies by less than 0.", remedy="Write x0.5 for a half.")
    return Relative(times, bool(found[1]))


@dataclass(frozen=True)
class Distribution:
    """A named distribution. Its text form reads back to an equal one."""

    family: str
    arguments: tuple[float, ...]
    then: tuple[Relative, ...] = field(default=(), repr=False)  # what changes have made of a share

    def __str__(self) -> str:
        arguments = ", ".join(repr(a).removesuffix(".0") for a in self.arguments)
        return " then ".join([f"{self.family}({arguments})", *map(str, self.then)])


def uncertain(value: object) -> float | Distribution:
    """A fixed number, or a distribution from text such as 'uniform(0.1, 0.4)'."""
    if isinstance(value, Distribution):
        return value
    if isinstance(value, str) and " then " in value:
        first, _, last = value.rpartition(" then ")
        if (step := relative(last)) and isinstance(before := uncertain(first), Distribution):
            return step.of(before, 1.0)  # type: ignore[no-any-return]
    call = re.fullmatch(r"([^()]+)\(([^()]*)\)\s*", value) if isinstance(value, str) else None
    if call is None:
        return number(value)
    name = match("distribution", call[1].strip(), _FAMILIES)
    family = _FAMILIES[name]
    arguments = tuple(number(part) for part in call[2].split(","))
    if len(arguments) != len(family.arguments) or not family.allows(*arguments):
        form = f"{name}({', '.join(family.arguments)})"
        raise InputError(f"{value!r} is not a distribution. Write {form}, with {family.rule}.")
    return Distribution(name, arguments)


@lru_cache(maxsize=256)
def quantiles(value: float | Distribution) -> np.ndarray:
    """The equally likely values that a draw picks from, in rising order."""
    if isinstance(value, Distribution):
        table = _FAMILIES[value.family].quantiles(*value.arguments)
        if not np.isfinite(table).all():
            raise InputError(f"{value} is too extreme to compute. Give a fixed number instead.")
        for step in value.then:
            table = step.of(table, 1.0)
    else:
        table = np.full(N_QUANTILES, float(value))
    table.flags.writeable = False
    return table


@lru_cache(maxsize=16)
def equally_likely(values: tuple[float, ...]) -> np.ndarray:
    """A table like those of `quantiles`, from which a draw picks one of these values."""
    table = np.sort(np.array(values, float))[(LEVELS * len(values)).astype(int)]
    table.flags.writeable = False
    return table


def extremes(value: float | Distribution) -> tuple[float, float]:
    """The least and the greatest value that a draw can give."""
    if not isinstance(value, Distribution):
        return value, value
    if value.family == "uniform" and not value.then:
        return value.arguments[0], value.arguments[1]
    table = quantiles(value)
    return float(table[0]), float(table[-1])


@lru_cache(maxsize=256)
def mean_of(value: float | Distribution) -> float:
    return float(quantiles(value).mean()) if isinstance(value, Distribution) else value


def as_written(value: float | Distribution) -> float | str:
    """The form in which a file holds the value."""
    return str(value) if isinstance(value, Distribution) else value


STANDARD_NORMAL = Distribution("normal", (0.0, 1.0))
