"""The app, in Chromium, with every outside request blocked."""

import json
import os
import re
import socket
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browser import CHROMIUM, WAIT_MS, button, chromium, control, open_tab, served, unfold
from playwright.sync_api import expect

from shad_abm import ShadModel
from shad_abm.common.plain import fish

pytestmark = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("SHAD_ABM_REQUIRE_BROWSER"),
    reason="Chromium is not on PATH",
)
expect.set_options(timeout=WAIT_MS)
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


@pytest.fixture
def page(browser, address):
    faults = []
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        yield open_tab(context, address, faults)
    assert faults == []


def upload(page, label, name, text):
    control(page, label).set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    )


def download(page, name, path):
    with page.expect_download() as started:
        button(page, name).click()
    started.value.save_as(path)
    return path


def set_replicates(page, count):
    unfold(page, "The simulation")
    control(page, "Replicates").fill(str(count))
    control(page, "Replicates").press("Tab")


def test_a_season_plays_and_the_fish_drawn_are_the_fish_in_the_river(page, address):
    assert address.startswith("http://127.0.0.1:")
    today = page.locator("main h2")
    button(page, "Play").click()
    expect(today).to_contain_text("June")
    button(page, "Pause").click()
    expect(button(page, "Play")).to_be_visible()
    text, drawn = page.evaluate(
        """() => [document.querySelector('main').innerText,
        [...document.querySelectorAll('[data-agents]:not([data-state=spent])')]
            .reduce((sum, bar) => sum + Number(bar.dataset.agents), 0)]"""
    )
    day = pd.Timestamp(re.search(r"Year 1: (\d+ \w+)", text)[1] + " 2001").day_of_year
    model = ShadModel(upstream=0.5, downstream=0.95, time_step="day", rng=1)
    in_river = model.agents.select(lambda fish: fish.arrival_day <= day <= fish.spawn_end_day)
    assert drawn == len(in_river) > 0
    assert f"({drawn:,} agents)" in text

    button(page, "Play").click()
    expect(today).to_have_text("Year 1: where they spawned")
    expect(page.get_by_role("img", name="Its track")).to_be_visible()
    button(page, "Next year").click()
    expect(today).to_have_text("Year 2: where they spawned")


def test_reset_twice_keeps_the_settings_and_another_tab_has_its_own(page, address):
    control(page, "Upstream passage").press("ArrowRight")
    expect(page.get_by_role("status")).to_contain_text("Change pending")
    expect(page.locator(".ran")).to_contain_text("upstream = 0.5;")
    for _ in range(2):
        button(page, "Next year").click()
        expect(page.locator("main h2")).to_contain_text("where they spawned")
        button(page, "Reset").click()
        expect(page.locator("main h2")).to_contain_text("°C")
        expect(page.locator(".ran")).to_contain_text("seed 1: upstream = 0.51;")
        expect(page.get_by_role("status")).to_have_count(0)
    other = open_tab(page.context, address, [])
    expect(control(other, "Upstream passage")).to_have_value("50")
    expect(control(page, "Upstream passage")).to_have_value("51")


def test_a_slider_changes_the_projection_and_the_command_line_repeats_it(page, cli, tmp_path):
    set_replicates(page, 6)
    button(page, "Project the run").click()
    expect(page.locator(".shown")).to_contain_text("6 replicates")
    before = page.locator(".mean").inner_text()
    button(page, "Pin to compare").click()
    unfold(page, "One dam at a time")
    control(page, "Downstream survival at Milford").fill("60")
    expect(page.locator(".shown")).to_contain_text("0.6 (milford)")
    control(page, "Dam").select_option("weldon")
    control(page, "Remove Weldon").check()
    expect(page.locator(".shown")).to_contain_text("remove = weldon")
    expect(page.locator(".against")).to_contain_text(f"The pinned mean is {before}. The difference")
    after = page.locator(".mean").inner_text()
    assert after != before

    scenario = download(page, "Download scenario", tmp_path / "scenario.toml")
    repeated = cli("run", "--scenario", scenario, "--json").json
    assert fish(repeated["spawners"]["mean"]) == after
    with zipfile.ZipFile(download(page, "Download results", tmp_path / "results.zip")) as results:
        assert json.loads(results.read("summary.json")) == repeated


def test_uploads_good_and_bad(page, cli, tmp_path):
    set_replicates(page, 2)
    control(page, "Upstream passage").fill("70")
    unfold(page, "Your own files")
    for name, text, message in (
        ("broken.toml", RIVER.replace("km = 9 }]\nunits", "km = 99 }]\nunits"), "km 99 is off"),
        ("nosy.toml", f"{RIVER}[defaults]\ntemperature = '{__file__}'", "cannot be named here"),
        ("huge.toml", "#" * 20_000_001, "limit of 20 MB"),
    ):
        upload(page, "River file", name, text)
        expect(page.get_by_role("alert")).to_contain_text(re.compile(f"^{name}: .*{message}"))
    expect(control(page, "River")).to_have_value("penobscot")

    upload(page, "River file", "mine.toml", RIVER + "defaults.downstream.mill = 0.8")
    expect(control(page, "River")).to_have_value("uploaded")
    days = pd.date_range("2001", "2003", name="date")
    water_c = 12 - 11 * np.cos(days.day_of_year / 58) + np.sin(np.arange(len(days)) / 5)
    upload(
        page,
        "Gauge file",
        "gauge.csv",
        pd.Series(water_c, days, name="water temp (C)").drop(days[9:40]).to_csv(),
    )
    expect(page.locator("aside")).to_contain_text("fitted to gauge.csv")
    button(page, "Reset").click()
    expect(page.locator(".shad-river")).to_contain_text(MARKUP[:25])
    button(page, "Project the run").click()
    expect(page.locator(".shown")).to_contain_text(
        "Mine <b>, seed 1, 2 replicates: upstream = 0.7; downstream = 1 (all), 0.8 (mill)"
    )
    expect(page.locator("main table")).to_contain_text(MARKUP)
    expect(page.locator("img[src=x]")).to_have_count(0)

    scenario = download(page, "Download scenario", tmp_path / "scenario.toml")
    repeated = cli("run", "--scenario", scenario, "--json").json
    assert fish(repeated["spawners"]["mean"]) == page.locator(".mean").inner_text()


def test_a_standard_is_found_and_a_search_can_be_cancelled(page, cli):
    button(page, "Find a standard").click()
    button(page, "Find the standard").click()
    button(page, "Cancel").click()
    set_replicates(page, 3)
    button(page, "Find the standard").click()
    expect(page.get_by_role("img", name="the target's contour")).to_be_visible()
    same = cli("standard", "--upstream", 0.5, "--replicates", 3, "--seed", 1, "--json").json
    expect(page.locator(".answer")).to_have_text(same["answer"])


def test_a_lesson_gives_the_instructors_answer(page):
    button(page, "Lessons").click()
    control(page, "Lesson").select_option(label="3. A fishway as a trap")
    expect(page.locator("main h2")).to_contain_text("better fishways")
    control(page, "Upstream passage").fill("100")
    expect(page.locator(".against")).to_contain_text("interval, is -")
    answers = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
    mean = round(int(page.locator(".mean").inner_text().replace(",", "")), -3)
    assert f"| 3b | upstream 1, downstream 0.4 | {mean:,} |" in answers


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
        page = open_tab(context, url, [])
        page.get_by_role("button", name="Step").click()
        expect(page.get_by_text(re.compile(r"Year 1, 1\d January"))).to_be_visible()
        page.get_by_role("button", name="Reset").click()
        expect(page.get_by_text("Year 1, 1 January")).to_be_visible()
        page.get_by_role("tab", name="Page 1").click()
        expect(page.get_by_role("img", name="The run by year")).to_be_visible()


@pytest.mark.parametrize(
    ("model", "label", "value", "flags"),
    [
        (
            "stocking",
            "Starting run",
            "5000",
            "--start 5000 --larvae 12e6 --growth-rate 0.15 --target 633000",
        ),
        (
            "coast",
            "Upstream passage",
            "60",
            "--upstream 0.6 --downstream 0.9 --juvenile-downstream 0.95 --seed 1",
        ),
        ("salmon", "Latent mortality", "2", "--set latent_mortality=0.02 --seed 1"),
        ("larvae", "Warming", "1.5", "--set warming_c=1.5 --seed 1"),
    ],
)
def test_a_companions_page_gives_its_commands_answer(
    page, cli, tmp_path, model, label, value, flags
):
    button(page, "Other models").click()
    control(page, "Model").select_option(model)
    control(page, label).fill(value)
    expect(page.get_by_role("status")).to_contain_text("Change pending")
    button(page, "Run").click()
    answer = cli(model, *flags.split(), "--json").json["answer"]
    expect(page.get_by_role("status")).to_have_count(0)
    assert " ".join(page.locator(".answer").all_inner_texts()) == answer
    expect(page.locator("figure img").first).to_be_visible()
    if model == "stocking":
        with zipfile.ZipFile(download(page, "Download results", tmp_path / "saved.zip")) as saved:
            assert json.loads(saved.read("summary.json"))["answer"] == answer
