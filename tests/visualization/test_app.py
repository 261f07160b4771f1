"""The app, in Chromium, with every outside request blocked."""

import io
import json
import os
import re
import shlex
import socket
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browser import (
    CHROMIUM,
    WAIT_MS,
    button,
    chromium,
    control,
    download,
    enter,
    flaws,
    go,
    open_tab,
    served,
    unfold,
    upload,
)
from playwright.sync_api import expect

import shad_abm
from shad_abm.common.plain import fish

pytestmark = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("SHAD_ABM_REQUIRE_BROWSER"),
    reason="Chromium is not on PATH",
)
expect.set_options(timeout=WAIT_MS)
ROOT = Path(__file__).parents[2]
SMALL = "years=20&n_agents=200&replicates=4"
MARKUP = "<img src=x onerror=alert(1)>{{7*7}}"
RIVER = f"""\
format_version = 1
name = "Mine <b>"
latitude_deg = 44
channels = [{{ id = "main", first_km = 0, last_km = 30 }}]
barriers = [{{ id = "mill", name = "{MARKUP}", km = 9 }}]
units = [{{ id = "a", first_km = 0, habitat = 900 }}, {{ id = "b", first_km = 9, habitat = 900 }}]
temperature = {{ days = [15, 196], normal_c = [1, 24] }}
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def address():
    with served() as url:
        yield url


@pytest.fixture(scope="module")
def context(browser):
    """Shared for its cache, which halves the cost of opening a tab."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as shared:
        yield shared


@pytest.fixture
def visit(context, address):
    """Opens a tab. All those of a test share one browser's memory."""
    faults = []
    yield lambda path="": open_tab(context, address, faults, path)
    for page in context.pages:
        page.goto("about:blank")  # Leaving the page ends its jobs, and its writing to memory.
    forget = {"origin": address, "storageTypes": "indexeddb"}
    context.new_cdp_session(page).send("Storage.clearDataForOrigin", forget)
    for page in context.pages:
        page.close()
    assert faults == []


def projected(page, words):
    """The mean run, once all the replicates of settings with these words are in."""
    expect(page.locator(".live:has([data-running=false]) .ran")).to_contain_text(words)
    return page.locator(".mean").inner_text()


def run_study(page, words):
    button(page, words).click()
    expect(page.locator(".result, .job .problem").first).to_be_visible()
    assert page.locator(".job .problem").all_inner_texts() == []
    return " ".join(page.locator(".result .answer").all_inner_texts())


def check_at_every_width(page):
    for width in (390, 1024, 1366):
        page.set_viewport_size({"width": width, "height": 768})
        assert flaws(page) == [], (page.url, width)
        if folder := os.environ.get("SHAD_ABM_SCREENSHOTS"):
            name = page.locator("main").get_attribute("data-page").replace("/", "-") or "start"
            height = page.evaluate("document.querySelector('.shad').scrollHeight")
            page.set_viewport_size({"width": width, "height": height})
            page.screenshot(path=Path(folder, f"{name}-{width}.png"))


def test_the_first_screen_has_a_river_full_of_fish_that_plays(visit, address):
    assert address.startswith("http://127.0.0.1:")
    page = visit()
    expect(page.locator(".tasks a")).to_have_count(4)
    today = page.locator(".today")
    day = pd.Timestamp(re.search(r"Year 1: (\d+ \w+)", today.inner_text())[1] + " 2001").day_of_year
    model = shad_abm.ShadModel(upstream=0.5, downstream=0.95, time_step="day", rng=1)
    here = model.agents.select(lambda fish: fish.arrival_day <= day <= fish.spawn_end_day)
    expect(today).to_contain_text(f"{len(here) * model.spring.fish_per_agent:,.0f} fish are in")
    drawn = page.locator("[data-marks]:not([data-state=spent])").evaluate_all(
        "paths => paths.reduce((sum, path) => sum + Number(path.dataset.marks), 0)"
    )
    assert drawn == pytest.approx(len(here) / 3, rel=0.1)  # One agent in three has a mark.
    assert len(here) > 700
    check_at_every_width(page)

    control(page, "River").select_option("susquehanna")
    expect(page.locator(".shad-river")).to_contain_text("Conowingo")
    go(page, "Watch a season")
    check_at_every_width(page)
    control(page, "Speed").select_option(label="Fast")
    button(page, "Play").click()
    expect(today).to_contain_text("Year 1: where they spawned")
    expect(page.get_by_role("img", name="Its track")).to_be_visible()
    button(page, "Next year").click()
    expect(today).to_contain_text("Year 2: where they spawned")
    button(page, "Back to the start").click()
    expect(today).to_contain_text(re.compile("Year 1: .*°C"))


def test_a_link_carries_settings_and_work_survives_a_reload(visit, cli, tmp_path):
    page = visit(f"project?river=penobscot&upstream=0.7&downstream.milford=0.6&{SMALL}")
    same = {"years": 20, "n_agents": 200, "replicates": 4, "seed": 1}
    expected = shad_abm.run(upstream=0.7, downstream={"milford": 0.6}, **same)
    assert projected(page, "60% at Milford") == fish(expected.summary["spawners"]["mean"])
    enter(page, "Name these settings", "Today")
    button(page, "Keep as an option").click()
    expect(page.locator(".against")).to_have_text("0")
    control(page, "Upstream passage").press("ArrowRight")
    after = projected(page, "71%")
    expect(page).to_have_url(re.compile(r"/project\?.*upstream=0\.71"))
    scenario = download(page, "Download as a scenario file", tmp_path)
    assert fish(cli("run", "--scenario", scenario, "--json").json["spawners"]["mean"]) == after

    chart = page.locator(".live .plot")
    chart.hover()
    expect(page.locator(".live .hover")).to_contain_text(re.compile(r"Year \d+.*Mean[\d,]+"))
    chart.press("End")
    expect(page.locator(".live .hover")).to_contain_text(re.compile("Year 20"))
    check_at_every_width(page)

    go(page, "Compare options")
    page.go_back()
    expect(page.locator("h1")).to_have_text("Project the run")
    page.wait_for_selector("body[data-saved=yes]")
    page.reload()
    assert projected(page, "71%") == after
    expect(control(page, "Set against")).to_have_value("Today")

    other = visit(f"project?river=saco&upstream=0.2&{SMALL}")
    projected(other, "Saco")
    button(other, "Undo").click()
    projected(other, "71%")
    other.goto(other.url.partition("?")[0] + "?river=saco&temperature=dams.csv")
    expect(other.locator(".notice")).to_contain_text("no setting called 'temperature'")
    expect(control(page, "River")).to_have_value("penobscot")


def workbook_of_dams():
    saved = io.BytesIO()
    pd.read_csv(ROOT / "examples" / "dams.csv", comment="#").to_excel(saved, index=False)
    return saved.getvalue()


def gauge_record():
    days = pd.date_range("2001", "2003", name="date")
    water_c = 12 - 11 * np.cos((days.day_of_year - 20) / 58) + np.sin(np.arange(len(days)) / 5)
    return pd.Series(water_c, days, name="water temp (C)").drop(days[9:40]).to_csv()


COUNTS = "Dam,Year,Count\n" + "".join(
    f"Tannery,{year},{count}\n"
    for year, count in enumerate([21000, 34000, 27000, 18000, 30000, 41000], 2015)
)
MEASURES = """\
Dam,Measure,Cost ($),Upstream passage,Downstream survival
Long Falls,Lift,3000000,95%,
Tannery,Screen,2000000,,100%
"""


def test_the_whole_job_from_upload_to_report(visit, cli, tmp_path, monkeypatch):
    page = visit(f"river?river=penobscot&upstream=0.5&{SMALL}")
    upload(page, "Upload a table of dams", "alder.xlsx", workbook_of_dams())
    enter(page, "River km at which Alder Brook leaves", 40)
    expect(button(page, "Use this river")).to_be_enabled()
    enter(page, "Habitat below the first dam", 120)
    expect(page.locator(".draft")).not_to_contain_text("Nothing spawns below")
    button(page, "Use this river").click()
    expect(page.locator(".context")).to_have_text("Alder · American shad")
    upload(page, "Upload a gauge record", "gauge.csv", gauge_record())
    expect(page.locator(".gauge")).to_contain_text("fitted to gauge.csv")
    check_at_every_width(page)

    go(page, "Project the run")
    projected(page, "80% at Tannery")
    slider = control(page, "Upstream passage")
    expect(page.locator(".aside-note small")).to_contain_text("The dams have their own rates")
    expect(slider).to_have_attribute("aria-valuetext", "0% to 80% (by dam)")

    go(page, "Fit to counts")
    upload(page, "Upload counts", "counts.csv", COUNTS)
    expect(page.locator(".as-read")).to_contain_text("At Tannery there are counts for 6 years")
    answers = [run_study(page, "Fit the model")]
    expect(page.locator(".context")).to_contain_text("fitted")
    expect(page.locator(".stale")).to_be_hidden()
    check_at_every_width(page)

    go(page, "Dams")
    enter(page, "Name these settings", "Today")
    button(page, "Keep as an option").click()
    cell = "Downstream survival of adults and juveniles at Long Falls"
    enter(page, cell, "0.6")
    expect(page.locator(".notice")).to_contain_text("could be 60% or 0.6%")
    expect(control(page, cell)).to_have_value("")
    enter(page, cell, "60")
    control(page, "Remove Sawmill").check()
    mean = projected(page, re.compile("60% at Long Falls.*Sawmill removed"))
    enter(page, "Name these settings", MARKUP)
    button(page, "Keep as an option").click()
    check_at_every_width(page)

    go(page, "Compare options")
    answers.append(run_study(page, "Compare them"))
    assert "(Today)" in answers[-1] and MARKUP in answers[-1]
    check_at_every_width(page)

    go(page, "Find a standard")
    control(page, "At").select_option(label="Tannery")
    control(page, "Share").fill("20")
    answers.append(run_study(page, "Find the standard"))
    assert "at Tannery" in answers[-1]
    check_at_every_width(page)

    go(page, "Plan for a budget")
    upload(page, "Upload measures", "measures.csv", MEASURES)
    enter(page, "Budget", "2M; 5M")
    answers.append(run_study(page, "Find the best plan"))
    assert "Tannery" in answers[-1]
    check_at_every_width(page)

    saved = download(page, "Save", tmp_path)
    go(page, "Report")
    button(page, "Clear all my work").click()
    expect(page.locator(".contents li")).to_have_count(1)
    upload(page, "Open", saved.name, saved.read_bytes())
    enter(page, "Prepared by", "The Alder Trust")
    expect(page).to_have_url(re.compile("/report$"))
    page.wait_for_selector("body[data-saved=yes]")
    page.reload()
    expect(page.locator(".contents li")).to_have_count(5)
    expect(page.locator(".contents")).not_to_contain_text("earlier settings")
    check_at_every_width(page)
    with zipfile.ZipFile(download(page, "Download all the files", tmp_path)) as files:
        files.extractall(tmp_path)
    assert page.locator("img[src=x]").count() == 0

    monkeypatch.chdir(tmp_path)
    report = Path("report.html").read_text(encoding="utf-8")
    assert "The Alder Trust" in report and mean in report and MARKUP not in report
    lines = Path("commands.txt").read_text(encoding="utf-8").splitlines()
    commands = [shlex.split(line)[1:] for line in lines if not line.startswith("#")]
    assert [each[0] for each in commands] == ["fit", "run", "compare", "standard", "plan", "report"]
    for command, shown in zip(commands[2:], answers[1:], strict=False):
        first = Path(command[-1]).with_name("results") / "summary.json"
        assert json.loads(first.read_text(encoding="utf-8"))["answer"] == shown
    for command in commands[1:-1]:  # A second fit would take as long as all the rest.
        assert cli(*command).code == 0
        again, first = (Path(command[-1]).with_name(name) for name in ("again", "results"))
        assert (again / "summary.json").read_bytes() == (first / "summary.json").read_bytes()


def test_a_bad_upload_gets_its_readers_message_and_changes_nothing(visit, tmp_path):
    page = visit(f"river?river=penobscot&{SMALL}")
    for name, text, message in (
        ("broken.toml", RIVER.replace("km = 9 }]\nunits", "km = 99 }]\nunits"), "km 99 is off"),
        ("nosy.toml", f"{RIVER}[defaults]\ntemperature = '{__file__}'", "cannot be named here"),
        ("dams.csv", "Dam,River km,Habitat (ha)\nMill,9,lots\n", "lots"),
    ):
        upload(page, "Upload a table of dams", name, text)
        expect(page.locator(".notice")).to_contain_text(re.compile(f"{name}: .*{message}"))
    (huge := tmp_path / "huge.csv").write_bytes(b"#" * 20_000_001)
    control(page, "Upload a table of dams").set_input_files(huge)
    expect(page.locator(".notice")).to_contain_text(
        "huge.csv: is larger than the app's limit of 20"
    )
    upload(page, "Open", "notes.json", "[]")
    expect(page.locator(".notice")).to_contain_text("notes.json: is not a file that Save made")
    expect(control(page, "River")).to_have_value("penobscot")

    upload(page, "Upload a table of dams", "mine.toml", RIVER + "defaults.downstream.mill = 0.8")
    expect(control(page, "River")).to_have_value("uploaded")
    control(page, "Species").select_option("shad-northern")
    go(page, "Watch a season")
    expect(page.locator(".shad-river")).to_contain_text(MARKUP)
    go(page, "Project the run")
    projected(page, "Mine <b>, 4 replicates")
    expect(page.locator("main table")).to_contain_text(MARKUP)
    assert page.locator("img[src=x]").count() == 0


def test_long_work_shows_progress_and_can_be_cancelled(visit):
    # Minutes of work, so that it cannot end before it is cancelled.
    page = visit("project?river=penobscot&years=100&n_agents=5000&replicates=500")
    expect(page.locator("progress[value]")).to_be_visible()
    button(page, "Cancel").click()
    expect(page.locator(".working")).to_contain_text("Stopped before")
    go(page, "Find a standard")
    control(page, "Precision").select_option("quick")
    expect(page).to_have_url(re.compile("precision=quick"))
    button(page, "Find the standard").click()
    button(page, "Cancel").click()
    unfold(page, "The simulation")
    control(page, "Length of the projection").fill("20")
    control(page, "Agents a year").fill("200")
    enter(page, "Replicates", 2)
    expect(page).to_have_url(re.compile("replicates=2&"))
    run_study(page, "Map both standards")
    expect(page.locator(".result")).to_have_count(1)
    expect(page.locator(".result img").first).to_be_visible()


def test_the_keyboard_reaches_every_control(visit):
    page = visit(f"dams?river=saco&{SMALL}")
    projected(page, "Saco")
    wanted = page.locator(".shad :is(a, button:enabled, input, select, .plot):visible").count()
    page.evaluate("addEventListener('focusin', ({target}) => target.dataset.reached = 'yes')")
    for _ in range(wanted + 2):
        page.keyboard.press("Tab")
    assert page.locator(".shad [data-reached]").count() == wanted
    page.get_by_role("link", name="Lessons").press("Enter")
    expect(page.locator("h1")).to_have_text("Lessons")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="1. Small losses")).to_be_focused()


def test_a_lesson_gives_the_instructors_answer_and_the_fishways_own_gain(visit):
    page = visit("lessons/3?upstream=1")
    expect(page.locator("h1")).to_contain_text("better fishways")
    projected(page, "50 replicates")
    expect(page.locator(".against")).to_have_text(re.compile("^-"))
    control(page, "Downstream survival of adults and juveniles").fill("95")
    mean = projected(page, "juveniles 95%")
    answers = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    assert re.search(rf"\| 3d \|.*\| {mean} \|", answers)
    gain = int(page.locator(".against").inner_text().replace(",", ""))
    assert gain == pytest.approx(180_000, abs=10_000)
    check_at_every_width(page)
    go(page, "Project the run")
    expect(control(page, "Upstream passage")).to_have_value("50")


def test_the_components_work_in_mesas_own_page(browser, monkeypatch):
    monkeypatch.setenv("SOLARA_TELEMETRY_MIXPANEL_ENABLE", "False")
    example = Path(__file__).parents[2] / "examples" / "solara_viz.py"
    quiet = (
        "--production",
        "--no-check-version",
        "--no-open",
        "--host",
        "127.0.0.1",
        "--port",
        "0",
    )
    with served("solara", "run", str(example), *quiet) as url, browser.new_context() as context:
        for _ in range(WAIT_MS // 100):  # It prints its address before it listens.
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", int(url.rpartition(":")[2]))) == 0:
                    break
            time.sleep(0.1)
        page = open_tab(context, url, [], ready=".shad-river")
        page.get_by_role("button", name="Step").click()
        expect(page.get_by_text(re.compile(r"Year 1, 1\d January"))).to_be_visible()
        page.get_by_role("button", name="Reset").click()
        expect(page.get_by_text("Year 1, 1 January")).to_be_visible()
        page.get_by_role("tab", name="Page 1").click()
        expect(page.get_by_role("img", name="The run by year")).to_be_visible()


COMPANIONS = {
    "Stocking": "stocking --start 1000 --larvae 12e6 --growth-rate 0.15 --target 633000",
    "The coast": "coast --upstream 0.7 --downstream 0.9 --juvenile-downstream 0.95 --seed 1",
    "Larvae": "larvae --seed 1",
    "Atlantic salmon": "salmon --set latent_mortality=0.02 --seed 1",
}


def test_each_companions_page_gives_its_commands_figures(visit, cli):
    page = visit("models/salmon?latent_mortality=0.02")
    for name, command in COMPANIONS.items():
        page.get_by_role("link", name="All the other models").click()
        page.locator(".tasks b", has_text=name).click()
        answer = cli(*command.split(), "--json").json["answer"]
        expect(page.locator(".answer.first")).to_be_visible()
        shown = " ".join(page.locator(".answer").all_inner_texts())
        assert re.findall(r"\b\d[\d,.]*", shown) == re.findall(r"\b\d[\d,.]*", answer)
        check_at_every_width(page)
    control(page, "Later deaths at sea").press("ArrowRight")
    expect(page.locator(".stale")).to_be_visible()
    button(page, "Run").click()
    expect(page.locator(".stale")).to_be_hidden()
