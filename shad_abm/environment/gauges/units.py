"""Which scale a record's temperatures are on, and whether they are temperatures at all."""

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting

# Brackish water freezes a little below zero.
POSSIBLE_C = (-2.0, 40.0)
_POSSIBLE = {"°C": POSSIBLE_C, "°F": (28.4, 104.0)}
SAY_THE_UNIT = Phrase("Say what it is with {} C, F, cfs or m3/s.", Setting("unit"))
_MOST_FAULTY_SHARE = 0.1
_FREEZING_F = 32
_WINTER = [12, 1, 2, 3]
_SUMMER = [6, 7, 8, 9]
_FEW = 3
_ENOUGH = 500_000  # Readings. A longer record is judged in blocks, or by a sample.
_MOST_HOT_DAYS = 6
_LEAST_SUMMER_RISE_C = 3.0


def as_celsius(values: pd.Series, unit: str) -> pd.Series:
    if unit == "°C":
        return values
    celsius = values.to_numpy() - 32
    celsius /= 1.8
    # Rounded so that 32 °F is the same float as 0 °C, and so on up the scale.
    return pd.Series(celsius.round(10, out=celsius), values.index, copy=False)


def _fits(values: pd.Series, unit: str) -> bool:
    count = int(values.count())
    faults = count - int(values.between(*_POSSIBLE[unit]).sum())
    return faults <= max(_MOST_FAULTY_SHARE * count, min(_FEW, count // 3))


def _spread(values: pd.Series, label: str) -> str:
    low, high = values.quantile([0.05, 0.95])
    return f"{label!r} runs mostly from {low:g} to {high:g}"


def check_unit(values: pd.Series, unit: str, label: str) -> None:
    """Refuse a record too much of which cannot be water on this scale."""
    other = "°F" if unit == "°C" else "°C"
    if not _fits(values, unit):
        mend = Phrase("If it is in {}, give {}.", other, Setting("unit", other[1]))
        if not _fits(values, other):
            mend = Phrase(
                "If it is air temperature, choose another with {}. If it mixes °C and °F, convert "
                "to one. Delete only rows in which the sensor was at fault.",
                Setting("column"),
            )
        fact = f"{_spread(values, label)}, which is not river water in {unit}."
        raise InputError(fact, remedy=mend)
    if unit == "°C" and values.max() >= _FREEZING_F:
        blocks = (values.iloc[i : i + _ENOUGH] for i in range(0, len(values), _ENOUGH))
        coolest = pd.concat(b.groupby(b.index.normalize()).min() for b in blocks)
        coolest = coolest.groupby(level=0).min()
        # A winter river in °F stays inside the bounds for °C, so only its season gives it away.
        wintry = coolest.index.month.isin(_WINTER) & (coolest >= _FREEZING_F)
        hot = coolest.index[(wintry | (coolest > POSSIBLE_C[1])) & (coolest <= _POSSIBLE["°F"][1])]
        if len(hot) > _MOST_HOT_DAYS:
            raise InputError(
                f"{label!r} is in °C, but {len(hot)} days from {hot[0]:%Y-%m-%d} look like °F.",
                remedy=Phrase(
                    "Convert those rows or, if all are in °F, give {}.", Setting("unit", "F")
                ),
            )


def infer_unit(values: pd.Series, label: str, named: bool) -> str:
    """The only scale on which these values can be river water.

    Values that are not `named` as temperature could be a small river's discharge, so they must
    also be warmer in summer.
    """
    fitting = [unit for unit in _POSSIBLE if _fits(values, unit)]
    values = values.iloc[:: int(values.count()) // _ENOUGH + 1].dropna()
    # In °F these would be summer days below freezing.
    summer = values[values.index.month.isin(_SUMMER)] if len(fitting) == 2 else values[:0]
    if len(summer) > len(values) / 2 and summer.quantile(0.25) < _FREEZING_F - 1:
        fitting = ["°C"]
    if len(fitting) == 2:
        raise InputError(
            f"{_spread(values, label)}, which could be °C or °F.",
            remedy=Phrase("Give {} C or F.", Setting("unit")),
        )
    if fitting and not named:
        by_month = as_celsius(values, fitting[0]).groupby(values.index.month).median()
        rise_c = by_month.reindex(_SUMMER).mean() - by_month.reindex(_WINTER).mean()
        if rise_c < _LEAST_SUMMER_RISE_C or (fitting == ["°F"] and pd.isna(rise_c)):
            fitting = []
    if not fitting:
        raise InputError(
            f"{_spread(values, label)}, with no unit, and is not plainly water temperature in °C "
            "or in °F.",
            remedy=SAY_THE_UNIT + Phrase(" Or choose another with {}.", Setting("column")),
        )
    return fitting[0]
