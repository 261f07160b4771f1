"""Studies solved by hand, in each layout, and the ways in which a file can be wrong."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shad_abm
from shad_abm import InputError

# Of the six fish that are timed, A passes at 6 hours. B is censored at 10, so each of the other
# four stands for 5/24. C leaves at 20, D passes at 48, E passes at 60, and F dies at 70.
FISH = """fish,released,approached,entered,passed,fell_back,ended,fate
A,2024-05-01 08:00,2024-05-02 08:00,2024-05-02 12:00,2024-05-02 14:00,2024-05-03 01:00,,passed
B,2024-05-01 08:00,2024-05-03 08:00,,,,2024-05-03 18:00,censored
C,2024-05-01 08:00,2024-05-04 08:00,2024-05-04 09:00,,,2024-05-05 04:00,left
D,2024-05-01 08:00,2024-05-13 08:00,,2024-05-15 08:00,,,passed
E,2024-05-01 08:00,2024-05-14 08:00,2024-05-16 19:00,2024-05-16 20:00,,,passed
F,2024-05-01 08:00,2024-05-15 08:00,,,,2024-05-18 06:00,died
G,2024-05-01 08:00,,,,,,never_approached
H,2024-05-01 08:00,,2024-05-06 10:00,2024-05-06 11:00,,,passed
"""
UP = {"tail": "approach", "door": "entrance", "flume": "exit", "pond": "above", "bridge": "below"}
DOWN = {"boom": "above", "bend": "below", "ferry": "below"}
START = pd.Timestamp("2024-05-01 06:30")


@pytest.fixture
def judge(tmp_path):
    def call(text, name="study.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return shad_abm.tags(tmp_path / name, **options)

    return call


def detections(**fish):
    """From such as A="tail 0 flume 5", in hours."""
    rows = []
    for tag, path in fish.items():
        steps = path.split()
        for station, hours in zip(steps[::2], steps[1::2], strict=True):
            rows.append((tag, station, START + pd.Timedelta(hours=float(hours))))
    return pd.DataFrame(rows, columns=["Tag", "Station", "Time"])


def upstream(table, **options):
    stations = {name: role for name, role in UP.items() if name in set(table["Station"])}
    return shad_abm.tags(table, station=stations, **options).summary["upstream"]


def test_a_row_for_each_fish(cli, tmp_path):
    (tmp_path / "fish.csv").write_text(FISH)
    said = cli("tags", tmp_path / "fish.csv", "--hours", 48, "--standard", "90%", "--json").json
    found = said["upstream"]
    assert (found["fish"], found["verdict"]) == (6, "not_met")
    assert (
        set(found["in_time"])
        == set(found["eventual"])
        == {"share", "se", "lower_limit", "upper_limit"}
    )
    assert found["in_time"]["share"] == pytest.approx(9 / 24)
    assert found["eventual"]["share"] == pytest.approx(14 / 24)
    assert found["in_time_net_of_fallback"]["share"] == pytest.approx(5 / 24)
    assert found["stages"]["approached"]["share"] == 7 / 8
    assert found["stages"]["passed"]["hours_median"] == 48
    touched = {"missed_approach": 1, "missed_entrance": 1, "never_returned": 1, "left_or_died": 2}
    assert touched.items() <= found["counts"].items()
    assert (said["years"], said["columns"]["passed"]) == ([2024], "exit")


def test_a_dam_that_no_fish_passed(judge):
    text = "# Made up\nfish,approached,passed,fate\n"
    found = judge(text + "".join(f"{n},2024-05-01 08:00,,left\n" for n in range(5)), standard=0.5)
    assert found.summary["upstream"]["eventual"]["upper_limit"] == pytest.approx(1 - 0.05**0.2)
    assert found.summary["upstream"]["verdict"] == "not_met"
    assert "The file is headed: “Made up”" in found.summary["notes"]


def test_the_verdict_can_be_quoted_and_follows_the_rule(judge):
    found = judge(FISH, dam="old_mill", standard="90%", hours="2 days")
    assert found.story.answer[0].startswith(
        "The study shows that Old Mill did not meet the standard of 90% passage within 48 hours: "
        "an estimated 37.5% of the 6 tagged fish that were seen to approach in 2024 passed in time"
    )
    rules = [{}, {"rule": "estimate"}, {"rule": "estimate", "net_of_fallback": True}]
    rules += [{"rule": "estimate", "max_se": "5%"}]
    verdicts = [judge(FISH, standard=0.3, **r).summary["upstream"]["verdict"] for r in rules]
    assert verdicts == ["undecided", "met", "not_met", "undecided"]


def respelt(form, **how):
    table = pd.read_csv(io.StringIO(FISH), parse_dates=[1, 2, 3, 4, 5, 6])
    return table.to_csv(index=False, date_format=form, **how)


@pytest.mark.parametrize(
    "text",
    [
        respelt("%m/%d/%Y %I:%M:%S %p"),
        respelt("%d.%m.%Y %H:%M", sep=";"),
        respelt("%Y-%m-%dT%H:%M:%SZ", na_rep="NA", lineterminator="\r\n"),
        FISH + "Total,,,,,,,\n",
        "Radio study\n\n" + FISH.replace("fish,", "Tag ID,").replace("died", "Dead").upper(),
        FISH.replace(":00,", ":00-04:00,").replace("05-15 08:00-04:00,,,p", "05-15 12:00Z,,,p"),
    ],
)
def test_however_it_was_saved(judge, text):
    assert judge(text).summary["upstream"] == judge(FISH).summary["upstream"]


def test_a_workbook_a_dataframe_and_foreign_headings(judge, tmp_path):
    table = pd.read_csv(io.StringIO(FISH), parse_dates=[1, 2, 3, 4, 5, 6])
    table.to_excel(tmp_path / "fish.xlsx", index=False)
    foreign = table.rename(columns={"fish": "Fisch", "approached": "Ankunft", "passed": "Oben"})
    roles = {"Fisch": "fish", "Ankunft": "approached", 5: "passed"}
    for found in (shad_abm.tags(tmp_path / "fish.xlsx"), shad_abm.tags(foreign, role=roles)):
        assert found.summary["upstream"] == judge(FISH).summary["upstream"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",,2024-05-15 08:00,,,", ",,2024-05-12 08:00,,,", "row 5: fish 'D' passes before it app"),
        ("\nE,", "\nb,", "row 6 repeats the tag 'B' of row 3"),
        ("2024-05-16 20:00", "5/16/2024 20:00", "row 6, column 'passed'"),
        ("2024-05-16 20:00", "45428.83", "row 6, column 'passed'"),
        ("2024-05-16 20:00", "2024-05-16 20:00 UTC", "row 6, column 'passed'"),
        ("2024-05-16 20:00", "", "row 6: fish 'E' has passed, but at no time"),
        ("04:00,left", "04:00,lost", "row 4, column 'fate': 'lost' does not say"),
        ("04:00,left", "04:00,", "row 4: fish 'C' ends with no fate"),
        ("20:00,,,passed", "20:00,,,left", "row 6: fish 'E' has a time of passing"),
        ("2024-05-03 01:00", "2024-05-02 13:00", "row 2: fish 'A' falls back before"),
        ("\nF,", "\n9.85E+14,", "row 7, column 'fish': a spreadsheet has rounded"),
        ("\nF,", "\n,", "row 7, column 'fish': the tag is blank"),
    ],
)
def test_a_slip_is_refused_by_its_row(judge, old, new, message):
    assert FISH.count(old) == 1
    with pytest.raises(InputError) as refused:
        judge(FISH.replace(old, new))
    assert message in str(refused.value)


def test_hours_and_fates_are_enough(judge):
    text = "Tag,Delay (days),Outcome\n1,0.5,passed\n2,2,passed\n3,NA,left\n4,3,passed\n"
    found = judge(text, year=2020).summary
    assert [found["upstream"][name]["share"] for name in ("in_time", "eventual")] == [0.5, 0.75]
    assert found["years"] == [2020]


def test_detections_become_fates():
    table = detections(
        restarts="tail 0 bridge 5 tail 40 door 50 flume 51",
        leaves="tail 0 door 2 tail 3 bridge 9",
        drops_first="bridge 0 tail 100 flume 110 pond 112",
        missed_exit="tail 0 door 20 pond 55",
        returns="tail 0 flume 4 tail 9 flume 70",
        falls="tail 0 flume 4 pond 5 bridge 30",
        spawns="tail 0 flume 4 pond 5 tail 600 bridge 601",
        waits="tail 0 tail 300",
        unseen_below="pond 3",
        stays_away="bridge 1",
    )
    found = shad_abm.tags(table, station=UP, released=12)
    fish = found.tables["fish"].set_index("tag")
    assert fish["hours"].dropna().tolist() == [51, 9, 10, 55, 4, 4, 4, 601]
    assert fish["outcome"][["leaves", "waits"]].tolist() == ["failed", "censored"]
    flagged = {name: set(fish.index[fish[name]]) for name in fish if fish[name].dtype == bool}
    assert flagged["fell_back"] == {"returns", "falls"}
    assert (flagged["never_returned"], flagged["went_down_later"]) == ({"falls"}, {"spawns"})
    shares = found.summary["upstream"]
    assert (shares["in_time"]["share"], shares["in_time_net_of_fallback"]["share"]) == (0.5, 0.375)
    assert shares["stages"]["approached"]["share"] == 9 / 12
    assert any("If all of them did, 62.5%" in note for note in found.summary["notes"])
    assert found.summary["settings"]["fallback_retry"] == 0.5


def test_an_outage_is_noticed_and_its_fish_are_not_held_against_the_dam():
    paths = {f"f{i}": f"tail {12 * i} flume {12 * i + 5}" for i in range(60)}
    dead = {tag: path.split(" flume")[0] for tag, path in list(paths.items())[20:40]}
    table = detections(**paths | dead | {"held": "tail 230"})
    found = shad_abm.tags(table, station={"tail": "approach", "flume": "exit"})
    assert "outage='2024-05-11 to 2024-05-21'" in found.story.lead[0]
    mended = upstream(table, outage="flume=2024-05-11 00:00 to 2024-05-20")
    assert mended["in_time"]["share"] == pytest.approx(1)
    assert (mended["counts"]["arrived_in_outage"], mended["counts"]["censored_by_outage"]) == (
        20,
        1,
    )


def test_the_start_and_the_end_bound_the_study():
    table = detections(early="tail 0 tail 60 flume 61", a="tail 50 flume 51", b="tail 50 flume 90")
    found = upstream(table, start="2024-05-02", end="2024-05-03")
    assert (found["fish"], found["counts"]["censored"], found["in_time"]["share"]) == (2, 1, 0.5)
    assert found["in_time"]["upper_limit"] == 1


def test_a_straggler_does_not_prove_that_every_fish_passes():
    paths = {f"f{i}": "tail 500 flume 505" if i % 2 else "tail 500" for i in range(40)}
    assert upstream(detections(**paths, last="tail 0 flume 900"))["eventual"]["lower_limit"] < 0.3


def test_years_are_pooled_with_a_caution_chosen_or_averaged():
    first = detections(a="tail 0 flume 1", b="tail 0 bridge 1")
    second = detections(**{f"f{i}": "tail 9000 flume 9001" for i in range(6)}, g="bridge 9001")
    stations = {"tail": "approach", "flume": "exit", "bridge": "below"}
    pooled, one, mean = (
        shad_abm.tags(study, station=stations, **options).summary
        for study, options in (
            (pd.concat([first, second]), {}),
            (pd.concat([first, second]), {"year": 2024}),
            ([first, second], {"average_years": 2}),
        )
    )
    assert [s["upstream"]["in_time"]["share"] for s in (pooled, one, mean)] == [7 / 8, 0.5, 0.75]
    assert any("2024 and 2025 were taken together" in note for note in pooled["notes"])
    with pytest.raises(InputError, match="repeats 'a'"):
        shad_abm.tags([first, first], station=stations)


steps = st.tuples(st.integers(0, 5), st.sampled_from(list(UP)), st.integers(0, 200))


@settings(max_examples=15)
@given(st.lists(steps, max_size=25), st.randoms())
def test_every_fish_is_accounted_for_in_any_order_of_rows(seen, random):
    seen += [(9, station, hours) for hours, station in enumerate(UP)]
    rows = [(f"f{tag}", at, START + pd.Timedelta(hours=hours)) for tag, at, hours in seen]
    again = random.sample(rows + rows[:3], len(rows) + 3)
    found, other = (
        upstream(pd.DataFrame(r, columns=["Tag", "Station", "Time"])) for r in (rows, again)
    )
    assert found == other
    counts = found["counts"]
    assert counts["released"] == sum(
        counts[n] for n in ("timed", "never_approached", "missed_approach")
    )
    outcomes = ("passed_in_time", "passed_late", "left_or_died", "censored")
    assert counts["timed"] == sum(counts[name] for name in outcomes)


# The first station sees 30 of the 40 fish that are seen later, so its 36 stand for 48 of 60.
HISTORIES = {"111": 30, "101": 10, "110": 6, "100": 14}


def in_layout(layout):
    fish = [history for history, count in HISTORIES.items() for _ in range(count)]
    if layout == "inp":
        return "".join(f"/* a; b */ {history} {count};\n" for history, count in HISTORIES.items())
    if layout == "histories":
        return "ch,freq\n" + "".join(f"{history},{count}\n" for history, count in HISTORIES.items())
    if layout == "ticks":
        return "Tag,bend,ferry\n" + "".join(f"T{i},{h[1]},{h[2]}\n" for i, h in enumerate(fish))
    rows = [
        (f"T{i}", station, code, f"2024-06-2{day} 10:00" * (code == "1"))
        for i, history in enumerate(fish)
        for day, (station, code) in enumerate(zip(("bend", "ferry"), history[1:], strict=True))
    ]
    if layout == "atlas":
        when = "2024-06-18 09:00,2024-06-19 09:00"
        return "".join(f"R1,1,{tag},{when},{at},{code},{time}\n" for tag, at, code, time in rows)
    return "Tag,Site,Time\n" + "".join(
        f"{t},{at},{time}\n" for t, at, _, time in rows[::-1] if time
    )


@pytest.mark.parametrize("layout", ["inp", "histories", "ticks", "atlas", "detections"])
def test_survival_is_the_same_in_every_layout(judge, layout):
    options = (
        {"station": ["ferry=below", "bend=below"]} if layout in ("detections", "ticks") else {}
    )
    if layout == "detections":
        with pytest.raises(InputError, match="lists only fish that were detected"):
            judge(in_layout(layout), **options)
        options["released"] = 60
    name = "study.inp" if layout == "inp" else "study.csv"
    found = judge(in_layout(layout), name, standard="96%", **options).summary["downstream"]
    (reach,) = found["reaches"]
    assert (reach["survival"], reach["detection"]) == pytest.approx((0.8, 0.75))
    assert found["verdict"] == "not_met"


def test_a_control_and_dead_fish_correct_the_dam(judge):
    text = "/* Groups: turbine, tailrace */\n111 72 90;\n100 28 10;\n"
    options = [
        {"control": "none"},
        {"control": "Tailrace"},
        {"control": 2, "dead_detected": "5/25"},
    ]
    found = [judge(text, "pair.inp", **each).summary for each in options]
    survivals = [each["downstream"]["dam"]["survival"] for each in found]
    assert survivals == pytest.approx([0.81, 0.8, 0.75])
    assert any("If one of them was released below it" in note for note in found[0]["notes"])


def test_survival_by_route_starts_from_the_station_above_the_dam():
    paths = ["boom 0 spill 1 bend 5 ferry 9"] * 9 + ["boom 0 spill 1", "unit 1 bend 5 ferry 9"]
    paths += ["boom 0 spill 1 unit 2 bend 5 ferry 9"] * 2 + ["boom 0 unit 1"] * 2
    table = detections(**{f"f{i}": path for i, path in enumerate(paths)})
    found = shad_abm.tags(table, station=DOWN | {"spill": "route", "unit": "route"})
    said = found.summary["downstream"]
    assert said["dam"]["survival"] == pytest.approx(11 / 14)
    routes = [(each["route"], each["fish"], each["survival"]) for each in said["routes"]]
    assert routes == [("spill", 10, pytest.approx(0.9)), ("unit", 5, pytest.approx(0.6))]


@pytest.mark.parametrize(
    ("text", "name", "options", "message"),
    [
        ("11 5;\n10 3;\n", "a.inp", {}, "fewer than two stations below"),
        ("111 5;\n\n10 3;\n", "a.inp", {}, "row 3: '10' is not a history of 3 digits"),
        ("111 5 2;\n101 3;\n", "a.inp", {}, "row 2: .* each of 2 groups"),
        ("111 5;\n101 3", "a.inp", {}, "row 2: no history ends"),
        ("110 5;\n100 3;\n", "a.inp", {}, "cannot be estimated"),
        ("111 5;\n121 3;\n", "a.inp", {}, "row 2 a fish is seen after its removal"),
        ("111 5;\n", "a.inp", {"control": 1}, "only one group"),
        (FISH, "a.csv", {"standard": 75}, "Write 75% for a percentage"),
        (FISH, "a.csv", {"control": 1}, "is for fish going down"),
        (FISH, "a.csv", {"year": 2020}, "only of 2024"),
        (FISH, "a.csv", {"end": "6/7/2024"}, "day and month are in doubt"),
        (FISH, "a.csv", {"plan": True, "standard": 0.75}, "is for a study that was done"),
        (FISH, "a.csv", {"expected": 0.8}, "is for planning"),
        ("tag,site,time\nA,x,2024-05-01 10:00\nA,y,2024-05-01 11:00\n", "a.csv", {}, "'x' and 'y'"),
    ],
)
def test_what_cannot_be_judged_is_refused(judge, text, name, options, message):
    with pytest.raises(InputError, match=message):
        judge(text, name, **options)


def test_fish_going_up_are_not_judged_as_going_down():
    table = detections(a="ferry 0 bend 1 boom 2", b="ferry 0 bend 1")
    with pytest.raises(InputError, match="not going down"):
        shad_abm.tags(table, station=DOWN)


def test_a_plan(cli):
    plan = ("tags", "--plan", "--standard", "75%", "--json")
    assert cli(*plan, "--expected", "85%", "--power", "0.8").json["fish_needed"] == 117
    assert cli(*plan, "--expected", "85%", "--approaching", "40%").json["fish_needed"] == 293
    lenient = cli(*plan, "--expected", "70%", "--fish", 50, "--rule", "estimate").json
    assert lenient["at_expected"]["met"] == pytest.approx(0.223, abs=5e-4)
    assert lenient["fish_needed"] is None
    assert "--fish N" in cli(*plan, "--expected", "70%").err


def test_a_folder_is_repeated_without_its_file_and_enters_a_report(judge, tmp_path, cli):
    folders = [tmp_path / name for name in ("up", "down", "plan")]
    judge(FISH.replace("\nA,", "\n=A,"), standard=0.75, dam="<b>Mill</b> $x$", out=folders[0])
    judge(in_layout("inp"), "study.inp", standard=0.9, out=folders[1])
    shad_abm.tags(plan=True, standard=0.75, expected=0.9, censored=0.2, out=folders[2])
    for path in tmp_path.glob("study.*"):
        path.unlink()
    assert "'=A" in (folders[0] / "fish.csv").read_text()
    for folder in folders:
        assert "identical" in cli("repeat", folder).out
    with warnings.catch_warnings(action="error"):
        shad_abm.report(folders, out=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert all(words in page for words in ("Aalen", "Cormack", "37.5% of the 6", "&lt;b&gt;Mill"))
    assert "results of a model" not in page


def test_many_numbered_tags_stay_apart(tmp_path):
    count = 60_000
    tags = np.repeat(985_121_000_000_000 + np.arange(count), 2)
    times = ["2024-05-01 06:00", "2024-05-01 07:00"] * count
    table = pd.DataFrame({"tag": tags, "site": ["approach", "exit"] * count, "time": times})
    table.to_csv(tmp_path / "many.csv", index=False)
    assert shad_abm.tags(tmp_path / "many.csv").summary["upstream"]["fish"] == count
