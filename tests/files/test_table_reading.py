import openpyxl
import pandas as pd
import pytest

from shad_abm.common.errors import InputError
from shad_abm.files.open_points import UnsettledError
from shad_abm.files.sheets.cells import NUMBER
from shad_abm.files.sheets.headings import spelt, worded, words
from shad_abm.files.sheets.layout import Layout, Role
from shad_abm.files.sheets.reading import open_table
from shad_abm.files.sheets.told import shared_roles

WEIRS = Layout(
    {
        "weir": Role("the weir", spelt("weir")),
        "height": Role("its height", worded("height", allows="old new"), NUMBER, also="drop"),
    }
)
GATES = Layout({"weir": WEIRS.roles["weir"], "gates": Role("its gates", spelt("gates"))})


@pytest.fixture
def read(tmp_path):
    def call(content, role=None, layout=WEIRS, **how):
        path = tmp_path / "weirs"
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            content.save(path)
        return open_table(path, layout, role, 10**6, **how).recognise()

    return call


def heights(reading):
    return list(reading.sheet.numbers(reading.one("height")))


def book(*rows):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    return made


def test_headings_split_one_way():
    assert words("MilesToOutlet") == ("miles", "to", "outlet")
    assert words("age7plus") == ("age", "7", "plus")
    assert words("Energy (kWh) per km2") == ("energy", "kwh", "per", "km2")


def test_every_column_is_accounted_for(read):
    reading = read("Weir,Owner,Height,Spare\nMill,Town,2,\nLock,State,3,\n")
    said, columns = reading.account("one weir each", "5 m")
    assert columns == {"Weir": "weir", "Owner": "ignore", "Height": "height", "Spare": "ignore"}
    assert said == (
        "2 rows, one weir each; the weir from 'Weir'; its height from 'Height'; in all, 5 m. "
        "Set aside: 'Owner' (not needed); 'Spare' (empty)."
    )


def test_rivals_are_asked_about_and_any_answer_settles_them(read):
    table = "Weir,Old height,New height\nMill,2,4\n"
    with pytest.raises(UnsettledError, match="'Old height' and 'New height'") as caught:
        read(table)
    answers = [{q.key: choice} for q in caught.value.questions for choice in q.choices]
    assert [heights(read(table, answer)) for answer in answers] == [[2], [4], [4], [2]]


@pytest.mark.parametrize(
    ("table", "role"),
    [
        ("Wehr;Höhe\nMill;2\nLock;3\n", {"Wehr": "weir", "höhe": "drop"}),
        ("堰,高さ\nMill,2\nLock,3\n", ["1=weir", "2=height"]),
        ("Mill,2\nLock,3\n", {1: "weir", 2: "height"}),
        ("Our weirs\n\nMill\t\t2\nLock\t\t3\n", ["column 1=weir", "3=height"]),
        ("Mill  2\nLock  3\n", ["1=weir", "2=height"]),
        (book(["Mill", 2], ["Lock", 3]), ["1=weir", "2=height"]),
        (book(["Our weirs"], ["Wehr", "Höhe"], ["Mill", 2], ["Lock", 3]), ["1=weir", "2=height"]),
    ],
)
def test_roles_settle_any_language_and_no_headings(read, table, role):
    assert heights(read(table, role, notes_below=True)) == [2, 3]


def test_a_table_without_headings_asks_for_each_column_and_keeps_its_row_numbers(read):
    with pytest.raises(UnsettledError, match="no row of headings") as caught:
        read("Mill,2\nLock,3\n")
    assert [question.key for question in caught.value.questions] == ["column 1", "column 2"]
    assert list(read("Mill,2\nLock,3\n", "2=height").sheet.cells.index) == [1, 2]


@pytest.mark.parametrize(
    ("role", "message"),
    [
        ("Height", "HEADING=ROLE"),
        ("Hieght=height", "Did you mean 'Height'"),
        ("9=height", "no one column headed '9'"),
        ("Height=width", "Choose from: weir, height, ignore"),
        (["Height=height", "2=ignore"], "two roles"),
        (["Height=height", "Weir=height"], "cannot both"),
    ],
)
def test_a_wrong_role_is_refused(read, role, message):
    with pytest.raises(InputError, match=message):
        read("Weir,Height\nMill,2\n", role)


def test_hidden_rows_and_columns_are_asked_about(read):
    made = book(["Weir", "Height", "Owner"], ["Mill", 2, "a"], ["Old", 9, "b"], ["Lock", 3, "c"])
    made.active.row_dimensions[3].hidden = True
    made.active.column_dimensions["C"].hidden = True
    with pytest.raises(UnsettledError, match="hidden row 3"):
        read(made)
    assert heights(read(made, "hidden rows=read")) == [2, 9, 3]
    reading = read(made, "hidden rows=ignore")
    assert heights(reading) == [2, 3]
    assert reading.account("one weir each").columns["Owner"] == "ignore"
    made.active.column_dimensions["B"].hidden = True
    with pytest.raises(UnsettledError, match="hides 'Height'"):
        read(made, "hidden rows=ignore").account("one weir each")


def test_a_hidden_worksheet_is_read_only_by_name(read):
    made = book(["Weir", "Height"], ["Mill", 2])
    draft = made.create_sheet("Draft")
    draft.append(["Weir", "Height"])
    draft.append(["Mill", 7])
    draft.sheet_state = "hidden"
    assert heights(read(made)) == [2]
    assert "'Draft'" in read(made).notes[0]
    assert heights(read(made, sheet="draft")) == [7]
    made.active.delete_rows(1, 2)
    with pytest.raises(UnsettledError, match="hidden worksheet"):
        read(made)


def test_roles_are_shared_between_two_tables():
    frame = pd.DataFrame({"Wehr": ["Mill"], "a": [2], "b": [3]})

    def both(*role):
        layouts = {"weirs": WEIRS, "gates": GATES}
        with shared_roles(role, layouts) as told:
            return [open_table(frame, layouts[name], told[name], 0).roles for name in layouts]

    assert both("Wehr=weir", "2=height", "gates:b=gates") == [
        {"Wehr": "weir", "a": "height"},
        {"Wehr": "weir", "b": "gates"},
    ]
    with pytest.raises(InputError, match="weirs:1=weir or gates:1=weir"):
        both("1=weir")
    with pytest.raises(InputError, match="no table has a column headed 'Wer'"):
        both("Wer=weir")
