"""What the app keeps and asks, with no browser."""

import json
import tomllib
from dataclasses import asdict
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import shad_abm
from shad_abm import InputError
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Command, Phrase, give, naming
from shad_abm.visualization.app.pages import lessons, standard
from shad_abm.visualization.app.state import dam_table, importing, saving, templates
from shad_abm.visualization.app.state.answers import encoded
from shad_abm.visualization.app.state.asking import answer, of_work, scenario_file
from shad_abm.visualization.app.state.figures import drawing_of
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Upload, Work
from shad_abm.visualization.figures.sweep import plot_sweep

HERE = Path(__file__).parent
SMALL = {"years": 12, "n_agents": 100, "replicates": 3}
TABLE = Upload("two_mills.csv", encoded((HERE.parents[1] / "examples" / "dams.csv").read_bytes()))


def test_a_file_of_the_first_format_opens_whole_and_is_saved_the_same():
    stored = (HERE / "work-version-1.shad.json").read_bytes()
    work = saving.from_file(stored)
    assert work.river.name == "Example River"
    assert work.under("Screen").settings.downstream["lower_mill"] == 0.99
    assert work.answers["reading"].story.answer
    again = json.loads(saving.as_file(work))
    assert saving.from_document(again) == work
    # Only its version, and the form in which it holds its stories, may have changed.
    then = json.loads(stored) | {"shad_abm": again["shad_abm"], "format_version": 2}
    for key, kept in then["answers"].items():
        story, now = kept.pop("story"), asdict(work.answers[key].story)
        assert story == {name: now[name] for name in story}
        del again["answers"][key]["story"]
    assert again == then


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 9, "shad_abm": "9.0"}, "Open it with Shad ABM 9.0 or later"),
        ({"values": []}, "damaged, in its values"),
        ({"values": {"temperature": "gauge.csv"}}, "no setting called 'temperature'"),
        ({"values": {"species": "./mine.toml"}}, "species"),
        ({"values": {"replicates": 10**6}}, "replicates"),
        ({"options": {"A": {"upstream.nowhere": 0.5}}}, "nowhere"),
        ({"values": {"scenario": "./mine.toml"}}, "scenario"),
        ({"river_name": "./mine.toml"}, "river"),
        ({"river_file": "name = "}, "river is damaged"),
        ({"gauge": {"file": "gauge.csv"}}, "gauge record is damaged"),
        ({"uploads": {"counts": {"name": "a.csv", "data": "a"}}}, "a.csv"),
    ],
)
def test_a_damaged_file_is_refused_with_its_fault(change, message):
    document = json.loads(saving.as_file(Work())) | change
    with pytest.raises(InputError, match=message):
        saving.from_file(json.dumps(document).encode())


SHARES = st.integers(0, 1000).map(lambda n: n / 1000)
LABELS = st.sampled_from(["upstream", "downstream", "downstream.milford", "bycatch"])


@given(st.dictionaries(LABELS, SHARES), st.sets(st.sampled_from(["weldon", "howland"])))
def test_a_link_gives_anyone_the_settings_that_it_was_made_from(values, removed):
    work = Work(values=values).set({"remove": sorted(removed) or None})
    theirs = Work("saco", {"hours": 48, "seed": 7})
    followed = saving.following(theirs, "project", saving.query_of(work, "project"))
    assert (followed.river, followed.scenario) == (work.river, work.scenario)
    assert not saving.sets_anything(work, "project", saving.query_of(work, "project"))


@pytest.mark.parametrize("text", ["90", "90%", " 90.0 % "])
def test_a_cell_takes_a_percentage(text):
    work = dam_table.typed(Work(), "upstream.milford", text)
    assert work.settings.upstream["milford"] == 0.9
    assert dam_table.typed(work, "upstream.milford", "") == Work()


@pytest.mark.parametrize("text", ["0.9", "1", "101", "-5", "most"])
def test_a_cell_refuses_what_is_doubtful(text):
    with pytest.raises(InputError, match=r"^Upstream passage at Milford: "):
        dam_table.typed(Work(), "upstream.milford", text)


def test_a_removed_dams_rates_wait_for_it():
    work = Work().set({"downstream.milford": 0.6})
    out = dam_table.removing(work, "milford", True)
    assert "milford" not in out.settings.downstream
    assert dam_table.removing(out, "milford", False).settings == work.settings


def test_an_import_takes_only_the_answers_that_it_asked_for():
    answers = {"forks Alder Brook": "40", "normals": "./mine.toml", "sheet": "x", "name": "Alder"}
    draft = importing.draft_of(TABLE, answers)
    direct = shad_abm.review_import(
        HERE.parents[1] / "examples" / "dams.csv", name="Alder", forks={"Alder Brook": "40"}
    )
    assert draft.river.document()["channels"] == direct.river.document()["channels"]
    assert draft.river.file.temperature == direct.river.file.temperature
    assert not any("km 51" in field.get("help", "") for field in draft.fields)

    wrong = importing.draft_of(TABLE, {"latitude_deg": "north"})
    assert "north" in wrong.refusal and "latitude_deg" in [field["name"] for field in wrong.fields]


def test_an_imported_river_keeps_its_own_rates_and_a_mended_one_keeps_the_work():
    work = importing.moved_to(Work(), importing.draft_of(TABLE, {}).text)
    assert work.settings.upstream["tannery"] == 0.8
    work = work.set({"downstream.tannery": 0.5}).keeping("Worse")
    mended = importing.moved_to(work, importing.draft_of(TABLE, {"habitat_below": "9"}).text)
    assert mended.river_file != work.river_file and mended.options == work.options


def test_the_scenario_file_gives_the_settings_that_the_app_runs():
    work = importing.moved_to(Work(), importing.draft_of(TABLE, {}).text)
    work = work.set({"hours.tannery": 48, "remove": ["sawmill"], "species": "shad-northern"})
    document = tomllib.loads(scenario_file(work).decode())
    assert shad_abm.prepare(None, document).settings == work.settings


def test_a_ready_made_scenario_runs_as_its_name_does():
    work = Work("merrimack").starting_from("today")
    named = shad_abm.prepare("merrimack", "today").settings
    assert work.settings.upstream == named.upstream != Work("merrimack").settings.upstream
    assert (
        shad_abm.prepare(None, tomllib.loads(scenario_file(work).decode())).settings
        == work.settings
    )
    assert "scenario" not in work.on("saco").values


def test_a_fit_takes_over_the_values_that_it_was_made_with_and_gives_them_back():
    work = Work().set({"seed": 5})
    fitted = work.answered("fit", "a fit")
    assert fitted.values == {"seed": 5}  # A rate for every dam would undo the fit.
    assert fitted.as_counted({"upstream": 0.3}).unfitted.values["upstream"] == 0.3
    assert fitted.answered("fit", None) == work


def test_a_standard_on_a_river_with_no_target_aims_at_half_the_undammed_run():
    assert "50% of undammed" in standard.ask(Work("saco")).words
    assert "--target" not in standard.ask(Work()).words
    with pytest.raises(InputError, match="Type the number of fish"):
        standard.ask(Work("saco", forms={"standard": {"kind": "fish"}}))


def test_the_tables_to_fill_in_are_read_once_they_are_filled(tmp_path):
    work = Work().set(SMALL)
    assert importing.draft_of(Upload("a.csv", encoded(templates.DAMS[1])), {}).refusal == ""
    name, empty = templates.counts(work)
    (tmp_path / name).write_bytes(empty.replace(b",\r\n", b",120\r\n"))
    assert len(shad_abm.counts(tmp_path / name, river=work.river).summary["counts"]) == 15

    heading, *rows = templates.measures(work)[1].decode().splitlines()
    priced = [row.replace(",,", ",100,", 1) for row in rows[:3]]
    table = Upload("measures.csv", encoded("\n".join([heading, *priced]).encode()))
    found = answer(of_work("plan", work, budget="100", workers=None).given("measures", table))
    assert "Milford" in " ".join(found.story.answer)


def mean_run(page, **moved):
    work = lessons.settings_of(Work(forms={page: moved}), page)
    return shad_abm.run(work.river, scenario=work.scenario, workers=1)


def test_three_quarters_of_the_cost_of_delay_is_the_timing_rules():
    def cost(rule):
        runs = [mean_run("lessons/2", hours=hours, timing_rule=rule) for hours in (24, 48)]
        return runs[0].summary["spawners"]["mean"] - runs[1].summary["spawners"]["mean"]

    assert 1 - cost("exact") / cost("published") == pytest.approx(0.75, abs=0.05)


def test_a_poor_lift_on_twice_the_run_gives_the_same_count():
    good = mean_run("lessons/5")
    poor = mean_run("lessons/5", habitat_multiplier=2, **{"upstream.essex": 0.3})
    counts = [lessons.late_count(each, "essex") for each in (good, poor)]
    assert counts == pytest.approx([370_000] * 2, rel=0.02)
    ratio = poor.summary["spawners"]["mean"] / good.summary["spawners"]["mean"]
    assert ratio == pytest.approx(2, rel=0.03)


def test_a_lesson_ignores_what_a_link_should_not_set():
    start = lessons.settings_of(Work(), "lessons/1")
    for moved in ({"replicates": 500}, {"downstream": 7}):
        assert lessons.settings_of(Work(forms={"lessons/1": moved}), "lessons/1") == start


def test_a_chart_reads_the_values_of_its_figure():
    axes = (figure := Figure()).subplots()
    axes.plot([2001, 2002], [1500, 2500], label="Counted")
    axes.fill_between([2001, 2002], [1000, 2000], [1800, 3000], label="Range")
    axes.plot([2002], [2500], "o", markerfacecolor="white")
    (chart,) = drawing_of(figure, "").charts
    assert chart.readings[0].heading == "2001"
    assert [row[1:] for row in chart.readings[0].rows] == [
        ("Counted", "1,500"),
        ("Range", "1,000 to 1,800"),
    ]
    assert chart.marks[-1].kind == "rings"
    axes.bar([2001], [900], hatch="//")
    assert drawing_of(figure, "").picture


def test_a_heat_map_reads_each_value_at_its_own_place():
    rows = pd.DataFrame(product([0, 30, 100], [40, 50, 90, 100]), columns=["up", "down"])
    rows["corrected_mean"] = 100 * rows["up"] + rows["down"] * 10
    (chart,) = drawing_of(plot_sweep(rows, ["up", "down"], 5000, True, ""), "").charts
    assert (chart.x.label, chart.x.least, chart.x.most) == ("down", 40, 100)
    assert chart.surface.xs[2] == (90, "90") and chart.surface.ys[1] == (30, "30")
    assert chart.surface.values[1][2] == "3,900"
    assert "dashed line: 5,000" in chart.surface.label
    (beyond,) = drawing_of(plot_sweep(rows, ["up", "down"], 1e6, True, ""), "").charts
    assert "dashed" not in beyond.surface.label


def test_a_large_heat_map_is_read_at_fewer_places_that_are_still_its_own():
    axes = (figure := Figure()).subplots()
    values = np.arange(3)[:, None] + np.arange(120) * 3
    figure.colorbar(axes.imshow(values, origin="lower", extent=(0, 120, 10, 13)))
    (chart,) = drawing_of(figure, "").charts
    assert len(chart.surface.xs) == 40 and chart.surface.ends == ("0", "359")
    for (y, _), row in zip(chart.surface.ys, chart.surface.values, strict=True):
        assert row == [str(values[int(y) - 10, int(x)]) for x, _ in chart.surface.xs]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            InputError("It has two sites.", remedy=give("site", "ID")),
            "It has two sites. Give “Site”.",
        ),
        (Note("A.", "B.", give("reading.sheet", "May")), "A. B. Give “Worksheet” set to May."),
        (Note("A.", "", give("role", "Jahr=year")), "A. Give the column “Jahr” the role “year”."),
        (Note("A.", "B.", give("scheduler")), "A. B."),
        (
            Note(naming("{n_agents} is low."), remedy=Phrase("See {}.", Command("parameters"))),
            "Agents a year is low.",
        ),
        ("n_agents --x: no `n_agents`.", "n_agents --x: no `n_agents`."),
    ],
)
def test_a_message_names_fields_and_leaves_a_users_words_alone(message, shown):
    assert said(message) == shown
