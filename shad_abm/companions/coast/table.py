"""A habitat table, the R package's or a user's own, as rivers."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located, warn
from shad_abm.common.names import slug
from shad_abm.common.notes import Note
from shad_abm.common.plain import counted, significant
from shad_abm.companions.coast.columns import LAYOUT, Column, assign
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.rda import is_from_r, r_sheet
from shad_abm.companions.coast.systems import Listed, System
from shad_abm.files.reading import read_bytes
from shad_abm.files.sheets.cells import is_total
from shad_abm.files.sheets.reading import Account, Reading, open_table
from shad_abm.files.sheets.told import Roles, as_told
from shad_abm.river.schema import LATITUDES, MOST_BARRIERS

MOST_BYTES = 50_000_000
MOST_ROWS = 500_000
MOST_RIVERS = 2_000
MOST_SEGMENT_KM2 = 20_000  # The largest that is published, on the St. Lawrence, has 14,245.
_MISSING = ("NA", "N/A", "NaN", "null", "-")


class Table(NamedTuple):
    systems: list[System]
    sha256: str
    notes: list[str]
    account: Account


def read_habitat(path: Path, given: Parameters, role: Roles = None) -> Table:
    with located(path):
        data = read_bytes(path, MOST_BYTES)
        sheet = r_sheet(data, LAYOUT.is_header, MOST_BYTES) if is_from_r(data) else None
        reading = sheet and Reading(LAYOUT, sheet, as_told(role))
    reading = reading or open_table(path, LAYOUT, role, MOST_BYTES)
    with located(path):
        if len(reading.sheet.cells) > MOST_ROWS:
            raise InputError(
                f"has more than the limit of {MOST_ROWS:,} rows.", remedy="Merge segments."
            )
        reader = _Reader(path, reading, given)
        systems = reader.systems()
        totals = f"{counted(len(systems), 'river')} and {significant(reader.total_km2, 6)} km²"
        account = reading.account("one stretch of river each", totals)
        return Table(systems, hashlib.sha256(data).hexdigest(), reading.notes, account)


class _Reader:
    def __init__(self, path: Path, reading: Reading, given: Parameters) -> None:
        self.path, self.given = path, given
        self.columns: dict[str, Column] = assign(reading)
        self.notes, self.sheet, self.total_km2 = reading.notes, reading.sheet, 0.0
        totals = self.text("river").map(is_total) & (self.text("region") == "")
        if totals.any():
            self.warn(f"row {totals.idxmax()} looks like a total, and was left out.")
            self.sheet = reading.sheet = self.sheet.only(~totals)

    def warn(self, fact: str, risk: str = "") -> None:
        warn(Note(fact, risk).led_by(self.path))

    def place(self, row: object, role: str) -> str:
        return f"row {row}, column {self.columns[role].heading!r}"

    def refuse(self, wrong: pd.Series, role: str, problem: str, remedy: str) -> None:
        """Raise for the first row that is `wrong`."""
        if wrong.any():
            cell = self.text(role)[wrong.idxmax()]
            shown = repr(cell[:60]) if cell else "the cell"
            fact = f"{self.place(wrong.idxmax(), role)}: {shown} {problem}"
            raise InputError(fact, remedy=remedy)

    def text(self, role: str) -> pd.Series:
        return self.sheet.cells[self.columns[role].heading].map(
            lambda cell: normalize("NFC", " ".join(cell.split()))
        )

    def numbers(self, role: str) -> pd.Series:
        if role not in self.columns:
            return pd.Series(np.nan, self.sheet.cells.index)
        heading, scale = self.columns[role]
        values = self.sheet.numbers(heading, _MISSING, small=role == "latitude")
        if role != "latitude":
            self.refuse(values < 0, role, "is negative.", "Give 0 or more.")
        self.refuse(values > 1e15, role, "is too large.", "Correct it.")
        return values * scale

    def systems(self) -> list[System]:
        names = self.text("river")
        if names.empty:
            raise InputError("has no rows of habitat.", remedy="Add them.")
        keys = names.map(slug)
        self.refuse(keys == "", "river", "names no river.", "Put the river's name in every row.")
        if keys.nunique() > MOST_RIVERS:
            raise InputError(
                f"has more than the limit of {MOST_RIVERS:,} rivers.", remedy="Split it."
            )
        latitudes = self.numbers("latitude")
        self.refuse(
            latitudes.notna() & ~latitudes.between(*LATITUDES),
            "latitude",
            "is out of range.",
            "Give degrees north, from {} to {}.".format(*LATITUDES),
        )
        rows = pd.DataFrame({"name": names, "region": self.regions(), "latitude": latitudes})
        rows["row"], rows["dam_order"] = rows.index, self.dam_orders()
        if "segment" in self.columns:
            rows["segment"] = self.text("segment")
        rows = rows.assign(**self.areas())
        self.total_km2 = rows["area_km2"].sum()
        if "segment" in self.columns or "area" in self.columns:
            twice = self.sheet.cells.duplicated() & (rows["area_km2"] > 0)
            if twice.any():
                self.warn(
                    f"row {twice.idxmax()} repeats an earlier row, and both were counted.",
                    "That may count its habitat twice.",
                )
        return [self.system(own) for _, own in rows.groupby(keys, sort=False)]

    def regions(self) -> pd.Series:
        text, codes = self.text("region"), {}
        for row, spelling in text[text != ""].drop_duplicates().items():
            with located(self.place(row, "region")):
                codes[spelling] = self.given.region_spelt(spelling)
        return text.map(codes)

    def dam_orders(self) -> pd.Series:
        orders = self.numbers("dam_order")
        mend = "Count the dams between this segment and the sea: 0 if there are none."
        self.refuse(orders.isna(), "dam_order", "has no number.", mend)
        wrong = (orders % 1 != 0) | (orders > MOST_BARRIERS)
        self.refuse(wrong, "dam_order", "is not a number of dams.", mend)
        return orders.astype(int)

    def areas(self) -> dict[str, pd.Series]:
        """Each row's own area or, failing that, the paper's equations 1 and 2."""
        given, area_km2 = self.given, self.numbers("area")
        lacking, more = area_km2.isna(), {}
        if "discharge" in self.columns:
            discharge_m3s, length_m = self.numbers("discharge"), self.numbers("length")
            mend = "Give an area, or both discharge and length."
            self.refuse(lacking & discharge_m3s.isna(), "discharge", "has no number.", mend)
            self.refuse(lacking & length_m.isna(), "length", "has no number.", mend)
            width_m = (given.width_coefficient_m * discharge_m3s**given.width_power).where(lacking)
            narrow = width_m < given.least_width_m
            derived_km2 = (given.wetted_share * width_m * length_m / 1e6).mask(narrow, 0.0)
            self.check_area(derived_km2, "length")
            area_km2, more = area_km2.fillna(derived_km2), {"width_m": width_m}
            if lacking.any():
                self.notes.append(
                    f"The area of {counted(int(lacking.sum()), 'segment')} is "
                    f"{given.wetted_share:g} x width x length, with a width in metres of "
                    f"{given.width_coefficient_m:g} x (m3/s)^{given.width_power:g}. Segments under "
                    f"{given.least_width_m:g} m wide ({narrow.sum():,} here) have no habitat."
                )
        if "area" in self.columns:
            self.refuse(area_km2.isna(), "area", "has no area.", "Give one, or 0 if there is none.")
            self.check_area(area_km2, "area")
        return more | {"area_km2": area_km2}

    def check_area(self, area_km2: pd.Series, role: str) -> None:
        problem = f"gives over {MOST_SEGMENT_KM2:,} km2 of habitat."
        self.refuse(area_km2 > MOST_SEGMENT_KM2, role, problem, "Check the heading's unit.")

    def system(self, rows: pd.DataFrame) -> System:
        name = rows["name"].iloc[0]

        def first(role: str, kind: Callable[[Any], Any]) -> Any:
            filled = rows[role].dropna()
            if filled.empty:
                place = self.place(rows.index[0], role)
                raise InputError(
                    f"{place}: no row of {name!r} has a {role}.", remedy="Give it one."
                )
            return kind(filled.iloc[0])

        region, latitude_deg = first("region", str), first("latitude", float)
        self.refuse(
            rows["region"].dropna() != region,
            "region",
            f"differs from {region}, which an earlier row gives for {name!r}.",
            "Give a river one region, and two rivers two names.",
        )
        usual = self.given.regions_from.regions.get(region)
        south, north = usual.latitudes if usual else LATITUDES
        latitude_counts = self.given.post_spawn_survival[region] is None
        if latitude_counts and not south <= latitude_deg <= north:
            self.warn(
                f"row {rows.index[0]}: {name!r} is at {latitude_deg:g} degrees north, but region "
                f"{region} lies from about {south:g} to {north:g}.",
                "One of the two may be wrong.",
            )
        told = [c for c in ("row", "segment", "dam_order", "width_m") if c in rows]
        area_km2, orders = rows["area_km2"].to_numpy(float), rows["dam_order"].to_numpy()
        return Listed(name, region, latitude_deg, area_km2, rows[told].to_dict("list"), orders)
