"""A real server and a real Chromium, for the tests and the benchmark of the app."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
# No name resolves, so the browser is offline.
_FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-gpu"]
WAIT_MS = 300_000


@contextmanager
def served(*command):
    """Yield the address that `python -m COMMAND` prints."""
    command = command or ("shad_abm", "app", "--port", "0", "--no-open")
    with subprocess.Popen(
        [sys.executable, "-u", "-m", *command], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield next(
                found[0] for line in server.stdout if (found := re.search(r"http://[\d.:]+", line))
            )
        finally:
            server.kill()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)


def open_tab(context, address, faults, path="", ready="main h1"):
    """Every request to another address is added to `faults`, with console errors."""

    def note(request):
        if not request.url.startswith((address, "data:", "blob:")):
            faults.append(request.url)

    page = context.new_page()
    page.set_default_timeout(WAIT_MS)
    page.on("request", note)
    page.on("console", lambda said: said.type == "error" and faults.append(said.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.goto(f"{address}/{path}")
    page.wait_for_selector(ready)
    return page


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def control(page, label):
    return page.get_by_label(label, exact=True)


def unfold(page, heading):
    page.locator("summary", has_text=heading).click()


def go(page, name):
    """To a page by the menu, which a narrow screen keeps folded."""
    if button(page, "Menu").is_visible():
        button(page, "Menu").click()
    page.locator("nav").get_by_role("link", name=name, exact=True).click()
    page.locator("nav [aria-current=page]", has_text=name).wait_for(state="attached")


def enter(page, label, text):
    control(page, label).fill(str(text))
    control(page, label).press("Tab")


def upload(page, label, name, content):
    content = content.encode() if isinstance(content, str) else content
    control(page, label).set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": content}
    )


def download(page, name, folder):
    with page.expect_download() as started:
        button(page, name).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def flaws(page):
    """What is wider than the screen, too faint or small to read, or written as code."""
    page.wait_for_function(  # A chart takes a frame or two to follow a change of width.
        """() => [...document.querySelectorAll(".plot")].every((plot) =>
            !plot.checkVisibility()
            || plot.querySelector("svg")?.getAttribute("width") == plot.clientWidth)""",
        polling=200,
    )
    return page.evaluate(Path(__file__).with_name("page_flaws.js").read_text("utf-8"))
