"""A DataFrame as a table, so that it is read by the same rules as a file."""

import os
from typing import TypeAlias

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.files.sheets.sheet import Sheet

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def name_of(source: object, what: str) -> str:
    """How messages call the source."""
    if isinstance(source, pd.DataFrame):
        return f"the DataFrame of {what}"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{what}: expected a file's path or a DataFrame, not {source!r:.60}.")
    return os.fspath(source)


def frame_as_sheet(frame: pd.DataFrame) -> Sheet:
    if any(frame.index.names):
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    elif isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names="date")
    frame = frame.rename(columns=str).set_axis(range(1, len(frame) + 1))
    if frame.empty or frame.columns.has_duplicates:
        raise InputError("the DataFrame is empty, or has two columns of one name. Check it.")

    def text(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.15g}"
        return str(value).strip().removesuffix(" 00:00:00")

    cells = frame.astype(object).map(text).where(frame.notna(), "").astype(object)
    stored = frame.select_dtypes("number").astype(float).reindex(columns=frame.columns)
    return Sheet(cells, stored=stored)
