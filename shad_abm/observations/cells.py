"""Numbers of fish as they are printed: with thousands marks, footnotes and words for no count."""

import re
from dataclasses import replace

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.files.sheets.numbers import decimal_marks
from shad_abm.files.sheets.sheet import Sheet

MOST_FISH = 1e10
_NOT_COUNTED = re.compile(
    r"|n[acdors]|nan|null|none|x|tbd|unk(nown)?|missing|closed|pending|div0|value|ref"
    r"|no(data|counts?|ops?|operations?|estimate|passage|lift|ladder|fishway)"
    r"|not(counted|operated|operating|operational|inoperation|available|monitored|sampled|aged)"
)
_RAISED = "\u00b9\u00b2\u00b3\u2070-\u2079\u1d43-\u1d4d\u1d9c"
_MARK = rf"[*\u2020\u2021\u00a7#^]+|[{_RAISED}]+|[(\[](?:\d|[^\W\d][^)\]]*)[)\]]|[a-h]"
_MARKED = re.compile(
    rf"(?P<before>[*~\u2248>\u2265]*) *(?P<number>.*?\d) *(?P<after>\+?(?: *,?(?:{_MARK}))*)"
)
_NUMBER = re.compile(r"(?!\d+-\d+-)\W?[\d\s.,'\u2019%eE+-]*\d%?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ",."}


def split_marks(cell: str) -> tuple[str, str]:
    """'1,205*' as '1,205' and '*'."""
    found = _MARKED.fullmatch(cell)
    return (found["number"], found["before"] + found["after"].strip()) if found else (cell, "")


def is_blank(cell: str) -> bool:
    """Whether a cell says that there was no count. Dashes and lone marks say so too."""
    return _NOT_COUNTED.fullmatch(folded(cell)) is not None


def holds_numbers(cells: pd.Series) -> bool:
    """Whether a column is of numbers rather than of words. A wholly blank one may be."""
    filled = [split_marks(cell)[0] for cell in cells.unique() if not is_blank(cell)]
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
    return numbers >= len(filled) / 2


def roughly(cells: pd.Series) -> pd.Series:
    """Numbers that are good enough to judge a column by, with NaN for any other cell."""
    spellings = pd.Series(cells.unique(), dtype=object)
    plain = spellings.str.replace(r"[, ](?=\d{3}\b)", "", regex=True).str.replace(",", ".")
    return cells.map(pd.to_numeric(plain, errors="coerce").set_axis(spellings)).astype(float)


def is_serial(cells: pd.Series, within: pd.Series | None = None) -> bool:
    """Whether a column numbers its rows, perhaps afresh `within` each year."""
    numbers = roughly(cells).sort_values()
    steps = (numbers if within is None else numbers.groupby(within.fillna(0))).diff().dropna()
    return bool(len(steps) > 1 and (steps == 1).mean() > 0.7 and not (steps == 0).any())


def fish_in(sheet: Sheet, heading: str, scaled: bool = False) -> pd.DataFrame:
    """A column's `count`, which is NaN where there is none, and the `note` on each cell."""
    cells = sheet.cells[heading]
    split = {cell: ("", "") if is_blank(cell) else split_marks(cell) for cell in cells.unique()}
    numbers = {cell: number for cell, (number, _) in split.items()}
    for cell, number in numbers.items():
        if re.search(r"[^\W\deE]|%|\d *[-\u2013/] *\d", number) or number in ("e", "E"):
            raise InputError(
                f"row {cells.index[cells == cell][0]}, column {heading!r}: {cell[:60]!r} is not a "
                "number of fish. Write one number, or NC if there was no count."
            )
    # Fish are not counted in thousandths, so 1,205 is over a thousand unless the column says not.
    proven = decimal_marks(numbers.values())
    for mark in ",." if sheet.separator == ";" and not scaled else ",":
        if mark not in proven:
            grouped = {c for c, number in numbers.items() if _GROUPED[mark].fullmatch(number)}
            numbers |= {cell: numbers[cell].replace(mark, "") for cell in grouped}
    stored = sheet.stored is not None and heading in sheet.stored
    if not (scaled or proven or stored):
        _check_points(cells, numbers)
    plain = replace(sheet, cells=cells.map(numbers).to_frame())
    count = plain.numbers(heading)
    if (huge := count.abs() > MOST_FISH).any():
        raise InputError(
            f"row {huge.idxmax()}, column {heading!r}: {cells[huge.idxmax()]!r} is more than the "
            f"limit of {MOST_FISH:,.0f} fish. Correct it."
        )
    said = {cell: explained(marks, sheet.below) for cell, (_, marks) in split.items()}
    return pd.DataFrame({"count": count, "note": cells.map(said)})


def _check_points(cells: pd.Series, numbers: dict[str, str]) -> None:
    for cell, number in numbers.items():
        if _GROUPED["."].fullmatch(number):
            raise InputError(
                f"row {cells.index[cells == cell][0]}, column {cells.name!r}: {cell!r} could be "
                f"{float(number):.0f} fish or {number.replace('.', '')}. Write whole numbers, "
                "with no point."
            )


def explained(marks: str, footnotes: tuple[str, ...]) -> str:
    """What a cell's marks mean, in the words of the table's footnote if it has one."""
    said = ["at least this many"] * bool(re.match(r"[*~]*[>\u2265+]", marks))
    said += ["approximate"] * bool(re.search(r"[~\u2248]", marks))
    for mark in re.findall(_MARK, marks):
        sign = mark.strip("()[]")
        if len(sign) > 1 and sign != mark:
            said.append(sign)
            continue
        key = folded(sign) or sign
        opening = rf"[(\[]?({re.escape(sign)}|{re.escape(key)})(?![*\d]|(?<=\w)\w)[)\].:=\s-]*(.+)"
        found = next(filter(None, (re.match(opening, line) for line in footnotes)), None)
        said.append(found[2].rstrip(". ") if found else f"marked {mark}")
    return "; ".join(said)
