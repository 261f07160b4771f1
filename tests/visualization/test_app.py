"""The app's pages, in Chromium."""

import re
import socket
import time

import pandas as pd
import pytest
from app_steps import MARKUP, ROOT, SMALL, check_at_every_width, projected, run_study
from browser import (
    WAIT_MS,
    button,
    control,
    download,
    enter,
    go,
    open_tab,
    served,
    unfold,
    upload,
)
from playwright.sync_api import expect

import shad_abm
from shad_abm.common.plain import fish

RIVER = f"""\
format_version = 1
name = "Mine <b>"
latitude_deg = 44
channels = [{{ id = "main", first_km = 0, last_km = 30 }}]
barriers = [{{ id = "mill", name = "{MARKUP}", km = 9 }}]
units = [{{ id = "a", first_km = 0, habitat = 900 }}, {{ id = "b", first_km = 9, habitat = 900 }}]
temperature = {{ days = [15, 196], normal_c = [1, 24] }}
"""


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

    best = page.locator(".result tbody tr").last.locator("td").all_text_contents()
    chart = page.locator(".result .plot")
    chart.press("End")
    read = page.locator(".result .hover b").all_inner_texts()
    assert read[1:] == ["100", "100"] and read[0].rpartition(" ")[2] in best
    chart.hover()
    expect(page.locator(".result .hover")).to_contain_text("juveniles, %70")
    # The colours must reach the axes' ends, or a place on the map would be read off wrongly.
    covered = chart.locator("image").bounding_box()["width"]
    assert covered == pytest.approx(chart.bounding_box()["width"], abs=80)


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
    example = ROOT / "examples" / "solara_viz.py"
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
