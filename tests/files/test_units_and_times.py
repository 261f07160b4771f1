"""The one table of units, and the one reader of times."""

import numpy as np
import pandas as pd
import pytest

from shad_abm import InputError
from shad_abm.common.units import AREA, LENGTH, UNITS, as_one_word, unit_spelt, units_in
from shad_abm.files.dates.calendar import Calendar
from shad_abm.files.dates.times import instants
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.parameters.quantities import quantity, sum_of_money


@pytest.mark.parametrize(
    ("typed", "wanted", "value"),
    [
        ("51 cumecs", "m3/s", 51),
        ("51 m³ s-1", "m3/s", 51),
        ("1000 cubic feet per second", "m3/s", 28.316846592),
        ("2 kcfs", "m3/s", 56.633693184),
        ("1 in", "mm", 25.4),
        ("30 miles", "km", 48.28032),
        ("640 acres", "mi2", 1),
        ("3 sq. km", "hectares", 300),
        ("2 days", "h", 48),
    ],
)
def test_a_quantity_is_converted(typed, wanted, value):
    assert quantity(typed, wanted) == pytest.approx(value, rel=1e-12)


def test_a_unit_of_another_kind_is_refused():
    with pytest.raises(InputError, match="m3/s, cfs"):
        quantity("5 ft", "m3/s")


def test_every_symbol_spells_its_own_unit():
    assert all(unit_spelt(symbol) is unit for symbol, unit in UNITS.items())


def test_a_heading_names_its_longest_unit():
    assert units_in("Habitat (sq km)", AREA, LENGTH) == {UNITS["km2"]}
    assert units_in("Flow, m^3/s") == {UNITS["m3/s"]}
    assert not units_in("Min depth in site F")
    assert as_one_word("area_square_metres_cubic_feet_per_second") == "area_m2_cfs"


def test_sums_of_money():
    assert [sum_of_money(s) for s in ("$2,500K", "$ -", "1.1M", "250,500")] == [
        *(2.5e6, 0, 1.1e6, 250_500)
    ]


def times_of(*cells):
    sheet, notes = Sheet(pd.DataFrame({"when": cells}, range(2, len(cells) + 2), dtype=object)), []
    return instants(sheet, "when", Calendar(), notes), notes


def test_the_time_between_two_zones_is_the_true_one():
    times, _ = times_of("2021-03-14 01:30:00 EST", "2021-03-14T03:30:00.25-04:00", "")
    assert times[1] - times[0] == np.timedelta64(1, "h")
    assert np.isnat(times[2])


@pytest.mark.parametrize("odd", ["5/3/2021 10:00", "2021-05-03 10:00 UTC", "10:00", "44319.4", "x"])
def test_a_time_in_another_form_is_named_by_its_row(odd):
    with pytest.raises(InputError, match="row 4"):
        times_of("2021-05-01 08:00", "2021-05-02 09:00", odd, "2021-05-04 11:00")


def test_a_date_with_no_time_among_times_is_named():
    assert "row 3" in times_of("2021-05-01 08:00", "2021-05-02")[1][0]
