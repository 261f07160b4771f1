import datetime
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shad_abm.common.errors import InputError, InputWarning
from shad_abm.files.reading import read_toml
from shad_abm.files.sheets.table import read_sheet

CLEAN = "name,km\nMill,1.5\nLock,20\n"


def is_header(cells):
    return "name" in [cell.lower() for cell in cells]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / "dams.csv"

    def call(content, most_bytes=10**6, **options):
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sheet(path, is_header, most_bytes, **options)

    return call


def workbook(**pages):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in pages.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    return book


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (CLEAN, [2, 3]),
        (CLEAN.encode("utf-8-sig"), [2, 3]),
        (CLEAN.replace(",", "\t").encode("utf-16"), [2, 3]),
        (CLEAN.replace("\n", "\r\n").rstrip(), [2, 3]),
        ("name;km\nMill;1,5\nLock;20\n", [2, 3]),
        ("sep=;\nname;km\nMill;1,5\nLock;20\n", [3, 4]),
        ('Dams, 2020\n\nname , km\n Mill, "1.5"\n,\n\nLock ,20 \n\n', [4, 7]),
        ('# name,km\nname,km\nMill,1.5\n# a 5" pipe, or, so\n"# a, b",\nLock,20\n', [3, 6]),
        ("name,km\nMill,1.5,\nLock,20,,,\n", [2, 3]),
        (",name,km,\n,Mill,1.5,\n,Lock,20,\n", [2, 3]),
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(read, content, rows):
    sheet = read(content)
    assert list(sheet.cells) == ["name", "km"]
    assert sheet.cells["name"].tolist() == ["Mill", "Lock"]
    assert sheet.numbers("km").to_dict() == dict(zip(rows, [1.5, 20], strict=True))


def test_a_windows_code_page_is_read_with_a_warning(read):
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert read("name,km\nRivière,1\n".encode("cp1252")).cells["name"][2] == "Rivière"


def test_names_that_look_like_comments_and_cells_of_several_lines_are_kept(read):
    sheet = read('name,"river\nkm"\n#2 Lock,1\n"Mill,\nupper",2\nWeir,3\n')
    assert sheet.cells["name"].tolist() == ["#2 Lock", "Mill,\nupper", "Weir"]
    assert sheet.numbers("river km").to_dict() == {2: 1, 3: 2, 4: 3}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no table"),
        ("a,b\n1,2\n", "no row of headings"),
        ("name,km\n", "no rows"),
        ("name,km\nMill,1,5\n", "row 2 has more cells"),
        ("name,km\nMill\nLock,2\n", "row 2 has 1 of 2 cells"),
        ("name,km\nMill,1\nLo", "row 3, the last.*cut short"),
        ('name,km\nMill,1\n"Lock,2\nWeir,3\n', "row 3 opens a quote"),
        ("name,km,KM\nMill,1,2\n", "two columns are headed"),
        (CLEAN + "name,acres\nMill,3\n", "second table, from row 5"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"PK\x03\x04 and no more", "damaged workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "damaged"),
        ("<!DOCTYPE html><html>", "web page"),
    ],
)
def test_a_broken_table_is_refused_with_its_file_and_place(read, content, message):
    with pytest.raises(InputError, match=f"dams.csv: .*{message}"):
        read(content)


def test_other_archives_and_oversized_files_are_refused(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "dams.ods", "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(InputError, match=r"\.ods"):
        read((tmp_path / "dams.ods").read_bytes())
    with pytest.raises(InputError, match="larger than the limit"):
        read(CLEAN, most_bytes=10)
    with pytest.raises(InputError, match="unpacks to more"):
        read(workbook(dams=[["name"], *[["Mill"]] * 1000]), most_bytes=30_000)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1 234,5", "\u22121e2"], [1234.5, -100]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1.234", "7"], [1.234, 7]),
    ],
)
def test_the_column_shows_what_its_marks_mean(read, cells, expected):
    sheet = read("name\tkm\n" + "".join(f"Mill\t{cell}\n" for cell in cells))
    assert sheet.numbers("km").tolist() == expected


def test_another_column_can_show_what_a_mark_means(read):
    assert read("name;km;acres\nMill;1,5;1.234\n").numbers("acres")[2] == 1234


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["7", "1,234"], "could be 1.234 or 1234"),
        (["7", "1.234"], "could be 1.234 or 1234"),
        (["1.5", "2,5"], "different decimal marks"),
        *[(["1.5", cell], "not a number") for cell in ("x", "inf", "1e999", "1_0", "5%", "1.2.3")],
    ],
)
def test_doubtful_numbers_are_refused_with_their_row(read, cells, message):
    sheet = read("name;km\n" + "".join(f"Mill;{cell}\n" for cell in cells))
    with pytest.raises(InputError, match=f"row 3, column 'km'.*{message}"):
        sheet.numbers("km")


def test_missing_words_and_percentages_are_read_when_asked_for(read):
    values = read("name,rate\na,57%\nb,n/a\nc,\n").numbers("rate", ["N/A"], percent=True)
    assert values.dropna().to_dict() == {2: 0.57}


@given(st.lists(st.integers(-(10**9), 10**9), min_size=1), st.sampled_from([",.", ".,", " ,"]))
def test_numbers_read_back_in_any_style(read, cents, marks):
    cells = [f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks)) for cent in cents]
    sheet = read("name;km\n" + "".join(f"Mill;{cell}\n" for cell in cells))
    assert sheet.numbers("km").tolist() == [cent / 100 for cent in cents]


def test_a_workbook_keeps_its_numbers_dates_and_row_numbers(read):
    day = datetime.datetime(2020, 3, 1)
    rows = [["Dams"], [], ["Name", "km", "built"], ["Mill", 1.234, day], [], ["Lock", "2,5"]]
    sheet = read(workbook(notes=[["From a survey"]], dams=rows))
    assert sheet.numbers("km").to_dict() == {4: 1.234, 6: 2.5}
    assert sheet.cells["built"].tolist() == ["2020-03-01", ""]


def test_one_of_several_worksheets_must_be_named(read):
    book = workbook(old=[["name"], ["Mill"]], new=[["name"], ["Lock"]])
    with pytest.raises(InputError, match="several worksheets: old, new"):
        read(book)
    assert read(book, sheet="NEW").cells["name"].tolist() == ["Lock"]


def test_a_formula_with_no_value_is_refused(read):
    with pytest.raises(InputError, match="cell B2 holds a formula"):
        read(workbook(dams=[["name", "km"], ["Mill", "=1+1"]]))


@pytest.mark.parametrize("space", "\xa0\u202f\u2007\u200b")
def test_a_no_break_space_does_not_spoil_a_toml_file(tmp_path, space):
    (path := tmp_path / "pasted.toml").write_text(f"years{space}={space}30\n", encoding="utf-8")
    assert read_toml(path) == {"years": 30}
    path.write_text(f"target = 500{space}000\n", encoding="utf-8")
    with pytest.raises(InputError, match="It holds a no-break space"):
        read_toml(path)
