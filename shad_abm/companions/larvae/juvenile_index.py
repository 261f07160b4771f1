"""A user's index of juvenile abundance, and its correlation with the annual potential."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, slug
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.companions.larvae.water import Water
from shad_abm.environment.gauges.years import years_in_words
from shad_abm.files.sheets.table import read_sheet
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.values import number

LEAST_YEARS = 4
MOST_BYTES = 5_000_000
_YEAR = ("year", "yr", "yearclass", "cohort")
_INDEX = re.compile(r"(^|_)(index|jai|cpue|abundance)(_|$)")
_MISSING = ("NA", "N/A", "#N/A", "NaN", "null", "-")
_ROUNDING = 1e-9


def read_index(source: Any, water: Water) -> pd.Series:
    """The index in the modelled years that have one, from a file, a Series or a dict by year."""
    with located("juvenile_index"):
        if not water.thermometers:
            raise InputError(
                "generated temperatures are those of no real year, so they cannot be compared "
                "with a survey.",
                remedy=Phrase("Add {}.", Setting("temperature", "FILE")),
            )
        if isinstance(source, str | os.PathLike):
            index = _from_file(Path(source).expanduser())
        elif isinstance(source, Mapping | pd.Series):
            index = _checked([(f"year {year}", year, value) for year, value in source.items()])
        else:
            raise InputError("give a file, or a Series or dict by year.")
        shared = index[index.index.isin(water.years)]
        if len(shared) < LEAST_YEARS:
            raise InputError(
                f"it has {years_in_words(index.index) or 'no year'} and the gauges have "
                f"{years_in_words(np.array(water.years))}. A correlation needs "
                f"{LEAST_YEARS} years in "
                "common. Give longer records."
            )
        if shared.nunique() == 1:
            raise InputError("it is the same in every year, so nothing can correlate with it.")
    return shared


def _is_header(cells: Sequence[str]) -> bool:
    return any(folded(cell) in _YEAR for cell in cells) and sum(map(bool, cells)) > 1


def _from_file(path: Path) -> pd.Series:
    sheet = read_sheet(path, _is_header, MOST_BYTES)
    with located(path):
        years = [heading for heading in sheet.cells if folded(heading) in _YEAR]
        others = [heading for heading in sheet.cells if heading not in years]
        if len(others) > 1:
            exact = [heading for heading in others if folded(heading) == "index"]
            others = exact or [heading for heading in others if _INDEX.search(slug(heading))]
        if len(years) != 1 or len(others) != 1:
            raise InputError(
                f"cannot tell the year and the index among {', '.join(map(repr, sheet.cells))}. "
                "Head one column year, and one index."
            )
        columns = sheet.numbers(years[0]), sheet.numbers(others[0], _MISSING)
        rows = zip((f"row {row}" for row in sheet.cells.index), *columns, strict=True)
        return _checked(list(rows))


def _checked(rows: list[tuple[str, Any, Any]]) -> pd.Series:
    index: dict[int, float] = {}
    for place, when, value in rows:
        if pd.isna(value) is True:
            continue
        with located(place):
            if pd.isna(when) is True:
                raise InputError("the year is blank. Fill it in, or delete the row.")
            year = whole_in("year", when, (1000, 9999))
            if year in index:
                raise InputError(f"{year} is given twice. Keep one.")
            index[year] = number(value)
            if index[year] < 0:
                raise InputError(
                    f"an abundance cannot be {index[year]:g}. Leave a missing year blank."
                )
    return pd.Series(index, dtype=float).sort_index()


def correlation(index: np.ndarray, potential: np.ndarray) -> tuple[float | None, float | None]:
    """Pearson's r and its two-sided p; None if the potential never varies."""
    from scipy.stats import pearsonr  # It is slow to load, and few runs have an index.

    if np.ptp(potential) <= _ROUNDING * potential.max():
        return None, None
    r, p = pearsonr(index / index.max(), potential / potential.max())
    return float(r), float(p)
