"""A pandas Series as a table, so that it meets the same checks as a file."""

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.environment.gauges.columns import LAYOUT
from shad_abm.files.sheets.sheet import Sheet


def as_sheet(series: pd.Series) -> tuple[Sheet, str]:
    """The table, with rows counted from 1, and the heading of its values."""
    index = series.index
    columns = {}
    if isinstance(index, pd.MultiIndex):
        sites = [name for name in index.names if LAYOUT.role_of(str(name)) == "site"]
        if index.nlevels != 2 or len(sites) != 1:
            raise InputError(
                "has an index of several levels.", remedy="Keep only the level of dates."
            )
        columns["site"] = [str(site) for site in index.get_level_values(sites[0])]
        index = index.droplevel(sites[0])
    if pd.api.types.is_numeric_dtype(index) or series.empty:
        raise InputError(
            "has no dates in its index.", remedy="Set one, as in frame.set_index('date')."
        )
    if isinstance(index, pd.DatetimeIndex):
        # The clock's own day: converting the zone would move a daily value to the day before.
        columns["date"] = np.datetime_as_string(index.tz_localize(None).to_numpy(), "s").tolist()
    else:
        columns["date"] = ["" if pd.isna(day) else str(day).strip() for day in index]
    heading = "" if series.name is None else " ".join(str(series.name).split())
    if not heading or LAYOUT.role_of(heading) not in (None, "value"):
        heading = "value"
    text = ["" if pd.isna(value) else str(value).strip() for value in series]
    cells = pd.DataFrame({**columns, heading: text}, range(1, len(series) + 1), dtype=object)
    return Sheet(cells), heading
