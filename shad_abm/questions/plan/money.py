"""Sums of money as people write them: `250000`, `$1,200,000`, `2.5M`, `0:5M:1M`."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from shad_abm.common.errors import InputError
from shad_abm.parameters.quantities import IN_THOUSANDS, figure_and_multiple, sum_of_money

MOST_BUDGETS = 25


def budgets_of(given: object, costs: Sequence[float] = ()) -> list[float]:
    """In rising order, from a sum, a list of them, or FIRST:LAST:STEP.

    The `costs` of the measures show whether 250,500 is one sum or two.
    """
    pieces = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    found: set[float] = set()
    for piece in pieces:
        sums: Sequence[object] = [piece]
        if isinstance(piece, str):
            sums = texts = _listed(piece, costs)
            _check_multiples(piece, texts)
        for each in sums:
            found |= set(_steps(str(each))) if ":" in str(each) else {sum_of_money(each)}
            _check_count(len(found))
    if not found:
        raise InputError("the list is empty.", remedy="Give at least one sum.")
    return sorted(found)


def _check_multiples(text: str, pieces: list[str]) -> None:
    """Nobody means five dollars by the 5 of 5:25M:5M, or one by the 1 of 1,5M."""
    sums = [each for piece in pieces for each in piece.split(":")]
    bare = [each for each in sums if figure_and_multiple(each)[1] == 1]
    if len(bare) < len(sums) and (
        small := [each for each in bare if 0 < sum_of_money(each) < 1000]
    ):
        raise InputError(
            f"in {text!r}, {small[0].strip()} has no k or M, though another sum has.",
            remedy="Give each its own, as in 1M,1.5M or 5M:25M:5M.",
        )


def _listed(text: str, costs: Sequence[float]) -> list[str]:
    """Commas part a list, as in 100,200, unless only thousands explain them, as in 1,500,000."""
    found: list[str] = []
    for piece in re.split(r";|,\s+|,(?=[$€£])", text):
        sums = [figure_and_multiple(part)[0] for part in piece.split(":")]
        grouped = all("," not in each or IN_THOUSANDS.fullmatch(each) for each in sums)
        marked = bool(re.search(r",0\d\d|^\W*\d,\d{3}\D*$|[$€£]", piece))
        # 100,000,200,000 is two sums or one, and a slip either way would be far out.
        doubtful = bool(re.search(r",000,(?!000)" + r"|,0\d" * (not grouped), piece))
        if not marked and IN_THOUSANDS.fullmatch(piece := piece.strip()):
            paid = [cost for cost in costs if cost]
            marked = max(map(float, piece.split(","))) < min(
                paid, default=0
            )  # A list buys nothing.
            doubtful = not marked and float(piece.replace(",", "")) <= sum(paid)
        if doubtful:
            raise InputError(
                f"in {piece!r}, a comma could part two sums or mark thousands.",
                remedy="Put a space after the commas of a list, or write sums like 500k and 2.5M.",
            )
        found += [piece] if grouped and marked else piece.split(",")
    return found


def _steps(text: str) -> list[float]:
    parts = [Decimal(repr(sum_of_money(part))) for part in text.split(":")]
    if len(parts) != 3 or parts[2] <= 0 or parts[1] < parts[0]:
        raise InputError(
            f"{text!r} is not a range.", remedy="Write FIRST:LAST:STEP, such as 1M:5M:1M."
        )
    first, last, step = parts
    _check_count(count := int((last - first) / step) + 1)
    return [float(first + step * i) for i in range(count)]


def _check_count(count: int) -> None:
    if count > MOST_BUDGETS:
        raise InputError(
            f"that is {count:,} budgets, and the limit is {MOST_BUDGETS}.", remedy="Give fewer."
        )


def in_words(amount: float, sign: str = "") -> str:
    figure = f"{abs(amount):,.0f}" if abs(amount) >= 1e4 else f"{abs(amount):,.6g}"
    return f"{'-' * (amount < 0)}{sign}{figure}"
