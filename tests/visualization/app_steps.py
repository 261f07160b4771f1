"""What the tests of the app do on many pages."""

import os
from pathlib import Path

from browser import (
    WAIT_MS,
    button,
    flaws,
)
from playwright.sync_api import expect

expect.set_options(timeout=WAIT_MS)
ROOT = Path(__file__).parents[2]
SMALL = "years=20&n_agents=200&replicates=4"
MARKUP = "<img src=x onerror=alert(1)>{{7*7}}"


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


def wait_until_remembered(page, text):
    """Wait for the browser's memory to hold this text, since its last save may be an older one."""
    held = """async () => {
        const done = (asked) => new Promise((go) => (asked.onsuccess = () => go(asked.result)));
        const database = await done(indexedDB.open("shad-abm", 1));
        const store = database.transaction("work").objectStore("work");
        return JSON.stringify(await done(store.get(sessionStorage.getItem("shad-abm")))) || "";
    }"""
    for _ in range(300):
        if text in page.evaluate(held):
            return
        page.wait_for_timeout(100)
    raise AssertionError(f"The browser never remembered {text!r}.")
