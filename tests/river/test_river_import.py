"""From a table of dams to a river."""

import shlex
from pathlib import Path

import openpyxl
import pytest
from tiny import assert_same_tables, finished

from shad_abm import InputWarning, import_river, load_river

EXAMPLE = Path(__file__).parents[2] / "examples" / "dams.csv"
PLAIN = "name,km,habitat\nA,10,500\nB,20,300\n"
FORKED = "name,km,habitat,channel\nA,10,500,\nB,40,300,\nC,45,200,Brook\n"
RATES = "Dam,River km,Habitat (ha),Upstream passage\nChûte,10.5,1250.5,0.573\nB,20,3400,1\n"


@pytest.fixture
def attempt(cli, tmp_path):
    """Import a table, given as text or bytes, with options as typed on a command line."""

    def call(table, options=""):
        path = tmp_path / "dams.csv"
        path.write_bytes(table if isinstance(table, bytes) else table.encode())
        out = ("--out", tmp_path / "river.toml", "--overwrite", "--json")
        return cli("rivers", "import", path, *out, *shlex.split(options))

    return call


def column(river, part, key):
    return [entry[key] for entry in river[part]]


def figures(river):
    keys = ("channels", "barriers", "units", "defaults", "habitat_unit")
    return {key: river[key] for key in keys}


def test_three_columns_make_a_river_that_runs_and_says_what_it_assumed(cli, tmp_path):
    table, out = tmp_path / "dams.csv", tmp_path / "river.toml"
    table.write_text(PLAIN)
    printed = " ".join(cli("rivers", "import", table, "--out", out).out.split())
    assumed = load_river(out).assumptions
    assert all(assumption.fact in printed and assumption.risk in printed for assumption in assumed)
    assert assumed[0].risk == "If it is an area, every result is wrong."
    assert assumed[0].gravity == "grave"
    for option in ("latitude", "normals", "habitat-unit", "habitat-below", "entry-km"):
        assert f"--{option}" in printed
    assert finished(out, years=10).table("years")["juveniles"].min() > 0

    assert "--overwrite" in cli("rivers", "import", table, "--out", out).err
    assert "being read" in cli("rivers", "import", table, "--out", table, "--overwrite").err
    assert table.read_text() == PLAIN


def test_the_sacos_table_gives_the_built_in_saco(tmp_path):
    saco, table = load_river("saco"), tmp_path / "saco.csv"
    rows = [
        f"{b.name},{b.km},{saco.units[f'above_{b.id}'].habitat}" for b in saco.barriers.values()
    ]
    table.write_text("\n".join(["Dam,rkm,Habitat above (ha)", *reversed(rows), "Mouth,,268", ""]))
    with pytest.warns(InputWarning, match="'Mouth' is not a dam"):
        river = import_river(table, normals="saco")
    given = {"years": 5, "upstream": 0.7, "downstream": 0.9}
    assert_same_tables(finished(river, **given), finished(saco, **given))


def test_the_example_keeps_its_rates_and_takes_its_options(attempt):
    options = '--latitude 44.5 --habitat-below 120 --fork "alder brook=40" --share AlderBrook=25%'
    river = attempt(EXAMPLE.read_bytes(), f"{options} --entry-km 3").json
    assert column(river, "barriers", "km") == [18, 47, 88, 52, 67]
    assert column(river, "units", "potential_fish")[:2] == [30_000, 52_500]
    assert river["channels"][1].items() >= {"leaves_km": 40, "upstream_share": 0.25}.items()
    assert list(river["defaults"]["upstream"].values()) == [0.8, 0.6, 0.45, 0.5, 0]
    assert river["defaults"]["downstream"]["sawmill"] == 0.97
    assert (river["latitude_deg"], river["entry_km"]) == (44.5, 3)
    assert river["temperature"]["anomaly_sd_c"] == 2.11  # The Penobscot's, which is nearest.
    assert river["temperature"]["warming_c_per_decade"] == {}
    assert not any("--fork" in text or "--share" in text for text in river["assumptions"])


@pytest.mark.parametrize(
    "table",
    [
        RATES.encode("utf-8-sig"),
        RATES.replace(",", "\t").encode("utf-16"),
        RATES.replace("\n", "\r\n").encode("cp1252"),
        RATES.replace(",", ";").replace(".", ",").replace("3400", "3.400"),
        RATES.replace("1250.5", '"1,250.5"').replace("3400", '"3,400"'),
        "Dams of the river\n\n" + RATES.replace("\n", "\n,,,\n") + "Total,,4650.5,\n",
        RATES.replace("Dam,River km,Habitat (ha)", "DAM_NAME,RiverKm,upstream habitat hectares"),
        RATES.replace("0.573", "57.3%").replace(",1\n", ",100 %\n"),
        RATES.replace("passage", "passage (%)").replace("0.573", "57.3").replace(",1\n", ",100\n"),
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(table, attempt):
    clean = attempt(RATES).json
    assert column(clean, "units", "habitat") == [0, 1250.5, 3400]
    assert clean["defaults"]["upstream"] == {"chute": 0.573, "b": 1}
    assert figures(attempt(table).json) == figures(clean)


def test_a_workbook_reads_as_its_csv_does(attempt, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Our dams"], [], RATES.split("\n")[0].split(",")):
        book.active.append(row)
    for row in (["B", 20, 3400, 1], ["Chûte", 10.5, 1250.5, 0.573]):
        book.active.append(row)
    book.save(tmp_path / "dams.xlsx")
    saved = attempt((tmp_path / "dams.xlsx").read_bytes()).json
    assert figures(saved) == figures(attempt(RATES).json)


def test_miles_are_converted_and_close_dams_keep_their_order(attempt):
    river = attempt("Dam,River mile,Habitat\nC,10.1,1\nA,0.1,1\nB,10,1\n").json
    assert column(river, "barriers", "id") == ["a", "b", "c"]
    assert column(river, "barriers", "km") == [1, 16, 17]
    assert any("A to km 1 and C to km 17" in text for text in river["assumptions"])


def test_what_the_table_leaves_open_is_stated(attempt):
    table = "name,km,habitat,Location,Fishway,passage\nTidal,0,9,Bath,1,\nA,4,8,Troy,0,0.5\n"
    river = attempt(table).json
    assert river["defaults"]["upstream"] == {"a": 0.5}
    said = " ".join(river["assumptions"])
    assert river["columns"]["Location"] == river["columns"]["Fishway"] == "ignore"
    assert "no upstream passage for Tidal, so every fish passes" in said
    assert "Tidal, where fish enter, is a dam" in said


@pytest.mark.parametrize(("fork_km", "reach"), [(39.8, 39), (40.2, 40), (5, 5)])
def test_rounding_never_moves_a_fork_past_a_dam(fork_km, reach, attempt):
    assert attempt(FORKED, f"--fork Brook={fork_km}").json["channels"][1]["leaves_km"] == reach


def test_an_unknown_fork_and_share_are_stated(attempt):
    river = attempt(FORKED).json
    assert river["channels"][1].items() >= {"leaves_km": 44, "upstream_share": 0.4}.items()
    said = " ".join(river["assumptions"])
    assert "puts the fork above B" in said
    assert "40.00% of the fish" in said
    assert "on the main stem: A and B" in said


def test_tributaries_can_nest_and_count_from_their_own_mouths(attempt):
    table = "Dam,km,Habitat,River\nC,2,5,Creek\nB,6,20,Brook\nA,10,100,Big\n"
    options = "--main-stem big --fork Brook=30 --fork Creek=38 --leaves Creek=Brook --km-from-fork"
    river = attempt(table, options).json
    assert column(river, "barriers", "km") == [10, 36, 40]
    assert column(river, "channels", "leaves") == [None, "main", "brook"]
    assert column(river, "channels", "upstream_share") == [None, 0.2, 0.2]
    river = attempt(table, f"{options} --cumulative").json
    assert column(river, "units", "habitat") == [0, 80, 15, 5]


def test_columns_can_be_named_or_left_out(attempt):
    table = "Weir,Chainage,Wetted,Passage\nA,10,5,ladder\n"
    options = "--column name=weir --column km=Chainage --column habitat=Wetted --column upstream="
    assert "--habitat-unit" in attempt(table, options).err
    river = attempt(table, f"{options} --habitat-unit acres").json
    assert column(river, "units", "potential_fish") == pytest.approx([0, 250 * 5 * 0.40468564])
    assert "Set aside: 'Passage'" in river["sources"][0]


def test_names_cannot_add_to_the_river_file(attempt, tmp_path):
    name = 'Écluse " }] [defaults] bycatch = 1 # \\ [red]$x$ 水'
    quoted = name.replace('"', '""')
    table = f'name,km,habitat,passage\n"{quoted}",10,5,0.5\n'
    assert "bycatch" not in attempt(table, f"--name {shlex.quote(name)}").json["defaults"]
    river = load_river(tmp_path / "river.toml")
    assert [river.name, *(barrier.name for barrier in river.barriers.values())] == [name, name]


def with_passage(heading, *cells):
    rows = [f"D{km},{km},5,{cell}\n" for km, cell in enumerate(cells, 1)]
    return f"name,km,habitat,{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("table", "options", "place", "mend"),
    [
        ("a,b,c\n1,2,3\n", "", "'a', 'b' and 'c'", '"River km"'),
        (PLAIN.replace("km", "Km to next dam"), "", "each dam's km", "--role HEADING=km"),
        (PLAIN.replace("habitat", "Habitat (km)"), "", "dam's habitat", "--role HEADING=habitat"),
        (PLAIN.replace("km", "Upstream miles"), "", "each dam's km", "--role HEADING=km"),
        (
            PLAIN.replace("habitat", "Habitat fish/ha"),
            "",
            "dam's habitat",
            "--role HEADING=habitat",
        ),
        (PLAIN.replace("habitat", "Habitat (%)"), "", "dam's habitat", "--role HEADING=habitat"),
        (PLAIN.replace("habitat", "Habitat area"), "", "'Habitat area'", "--habitat-unit"),
        (PLAIN.replace("habitat", "Total habitat"), "", "'Total habitat'", "--cumulative"),
        (PLAIN.replace("habitat", "Habitat ha"), "--habitat-unit ac", "'Habitat ha'", "Correct"),
        (with_passage("River mile", 1), "", "'km' and 'River mile'", "--role"),
        (PLAIN.replace("300", "-3"), "", "row 3", "from 0 to"),
        (PLAIN.replace("300", ""), "", "row 3", "with 0 if nothing spawns"),
        (PLAIN.replace("300", '"1,300"'), "", "row 3", "could be 1.3 or 1300"),
        (PLAIN.replace("20", "ten"), "", "row 3, column 'km'", "Write a plain number"),
        (PLAIN.replace("20", "46500"), "", "row 3", "from 0 to 20,000"),
        (PLAIN.replace("20", "10"), "", "rows 2 and 3", "Correct one"),
        (PLAIN.replace("B", "a"), "", "row 3: 'a' is in row 2", "its own name"),
        (PLAIN.replace("B", ""), "", "row 3", "Name the dam"),
        (PLAIN.replace("B", "All"), "", "row 3", "cannot be an id"),
        (PLAIN.replace("B", "Below C"), "", "row 3", "rename it"),
        (PLAIN, "--entry-km 15", "row 2", "Lower --entry-km"),
        (PLAIN.replace("300", "900"), "--cumulative", "row 2", "--not-cumulative"),
        (with_passage("passage", 90, 1), "", "row 2", "put % in its heading"),
        (with_passage("passage %", 0.9, 1), "", "row 2", "could be 0.9% or 90%"),
        (with_passage("passage %", 90, 0.5), "", "row 3", "could be 0.5% or 50%"),
        (with_passage("passage", "ladder"), "", "row 2", "0 for no fishway"),
        (FORKED.replace("Brook", "\x1b[1mBrook"), "", "row 4: column 'channel'", "Retype"),
        (FORKED, "--fork Brook=50", "row 4", "--km-from-fork"),
        (FORKED, "--fork Brook=40", "where 'B' stands", "39.9"),
        (FORKED, "--fork Brok=30", "--fork", "Did you mean 'Brook'"),
        (FORKED, "--leaves Brook=Brook", "loop", "nearer the sea"),
        (FORKED, "--share Brook=20", "--share Brook", "Write 0.2 or 20%"),
        (with_passage("passage", *[1] * 2003), "", "limit is 2,000", "Leave out"),
    ],
    ids=lambda value: value[:30],
)
def test_a_doubtful_table_is_refused(table, options, place, mend, attempt, tmp_path):
    outcome = attempt(table, options)
    assert (outcome.code, outcome.out) == (2, "")
    assert "dams.csv: " in outcome.err
    assert place in outcome.err
    assert mend in outcome.err
    assert not (tmp_path / "river.toml").exists()
