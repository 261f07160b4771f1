"""A data frame that R has saved, as a Sheet."""

import bz2
import gzip
import io
import lzma
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.extras import optional
from shad_abm.files.sheets.header import IsHeader
from shad_abm.files.sheets.sheet import Sheet

_PACKINGS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_WORKSPACE = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")  # from save()
_OBJECT = (b"X\n\0",)  # from saveRDS()
_DAMAGED = "is damaged or cut short. Get it again, or save the table as CSV."


def is_from_r(data: bytes) -> bool:
    return data.startswith((*_PACKINGS, *_WORKSPACE, *_OBJECT))


def r_sheet(data: bytes, is_header: IsHeader, most_bytes: int) -> Sheet:
    """The one data frame whose names `is_header` accepts. Rows count from 1, as in R."""
    frames = _frames(_unpacked(data, most_bytes))
    fits = [name for name, frame in frames.items() if is_header(list(map(str, frame.columns)))]
    if not fits:
        raise InputError(
            "holds no data frame of rivers and habitat.", remedy="Check that it is the right file."
        )
    if len(fits) > 1:
        raise InputError(
            f"holds two tables, {fits[0]!r} and {fits[1]!r}.", remedy="Save one on its own."
        )
    frame = frames[fits[0]].rename(columns=str)
    if frame.empty or frame.columns.has_duplicates:
        raise InputError(
            "its data frame has no rows, or two columns of one name.", remedy="Mend it in R."
        )
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    cells = frame.astype(object).map(
        lambda cell: "" if pd.isna(cell) is True else str(cell).strip()
    )
    stored = frame.select_dtypes("number").astype(float).reindex(columns=frame.columns)
    return Sheet(cells, stored=stored)


def _unpacked(data: bytes, most_bytes: int) -> bytes:
    """Unpacked here rather than by rdata, which sets no limit on the size."""
    for mark, opener in _PACKINGS.items():
        if data.startswith(mark):
            try:
                with opener(io.BytesIO(data)) as file:
                    data = file.read(most_bytes + 1)
            except Exception:  # Each of the three has its own errors.
                raise InputError(_DAMAGED) from None
            break
    if len(data) > most_bytes:
        raise InputError(
            f"unpacks to more than the limit of {most_bytes / 1e6:g} MB.", remedy="Trim it."
        )
    if not data.startswith((*_WORKSPACE, *_OBJECT)):
        raise InputError("is compressed, and is not R data.", remedy="Unpack it first.")
    return data


def _frames(data: bytes) -> dict[str, pd.DataFrame]:
    rdata = optional("rdata", "analysis")
    is_object = data.startswith(_OBJECT)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About classes, such as tibbles, that do not matter.
            parsed = rdata.parser.parse_data(data, extension=".rds" if is_object else ".rda")
            held = rdata.conversion.convert(parsed, default_encoding="utf-8")
        objects = {"table": held} if is_object else dict(held)
    except Exception:  # rdata has no error of its own, and a broken file can raise any.
        raise InputError(_DAMAGED) from None
    return {str(name): item for name, item in objects.items() if isinstance(item, pd.DataFrame)}
