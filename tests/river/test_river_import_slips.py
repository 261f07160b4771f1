"""Slips in a table of linked barriers."""

import pytest

from shad_abm import InputError, InputWarning, import_river, load_river

HEADINGS = "Barrier,Dam below,Km to dam below,Habitat above (ha),Passability\n"
ROWS = "Old Mill,Sea,12,100,0.6\nLong Falls,Old Mill,9,90,0.3\nSaw Pit,Old Mill,15,25,none\n"


def test_links_to_a_misspelt_name_are_refused_by_that_name(tmp_path):
    (path := tmp_path / "dams.csv").write_text(HEADINGS + ROWS.replace("Old Mill", "Old Mil", 1))
    with pytest.raises(InputError, match=r"row 3.*no row is called 'Old Mill'"):
        import_river(path)


def test_a_row_of_dashes_for_units_is_no_dam(tmp_path):
    (path := tmp_path / "dams.csv").write_text(HEADINGS + ",,-,-,\n" + ROWS)
    with pytest.warns(InputWarning):
        river = import_river(path)
    assert sorted(barrier.km for barrier in river.file.barriers) == [12, 21, 27]


def test_a_table_given_as_the_river_is_told_to_be_imported(tmp_path):
    (path := tmp_path / "dams.csv").write_text(HEADINGS + ROWS)
    with pytest.raises(InputError, match=r"is a table, not a river file.*rivers import"):
        load_river(path)
