"""Do a whole job in the app of the release that Python imports, and keep what it saved.

The steps are those of the newest pinned release's pages. See README.md beside this file.
"""

import json
import lzma
import os
import sys
import tempfile
from pathlib import Path

from release_cases import thumbnails
from release_pins import HERE

import shad_abm
from shad_abm.cli import main

sys.path += [str(HERE.parent), str(HERE.parent / "visualization")]
from app_steps import projected, run_study
from browser import button, chromium, control, download, enter, go, open_tab, served, upload
from playwright.sync_api import expect

FOLDER = HERE / shad_abm.__version__
_REMEMBERED = """async () => {
    const done = (request) => new Promise((give) => request.onsuccess = () => give(request.result));
    const database = await done(indexedDB.open("shad-abm"));
    const store = database.transaction("work").objectStore("work");
    const [keys, records] = await Promise.all([done(store.getAllKeys()), done(store.getAll())]);
    const kept = {database: database.name, version: database.version, store: store.name};
    return JSON.stringify({...kept, key: keys.at(-1), record: records.at(-1)});
}"""


def give(page, label, name):
    upload(page, label, name, (FOLDER / "inputs" / name).read_bytes())


def keep_as(page, name):
    enter(page, "Name these settings", name)
    button(page, "Keep as an option").click()
    expect(page.locator(".notice")).to_contain_text(name)


def do_the_job(page):
    """Returns the mean run that the app shows at the end."""
    give(page, "Upload a table of dams", "dams.csv")
    enter(page, "River km at which Mill Brook leaves", 40)
    expect(page.locator(".draft")).not_to_contain_text("just below Mill Dam")
    button(page, "Use this river").click()
    expect(page.locator(".context")).to_have_text("dams · American shad", ignore_case=True)
    give(page, "Upload a gauge record", "gauge.csv")
    expect(page.locator(".gauge")).to_contain_text("gauge.csv")

    go(page, "Dams")
    keep_as(page, "Today")
    enter(page, "Downstream survival of adults and juveniles at Weir", 100)
    keep_as(page, "Screen")
    go(page, "Compare options")
    run_study(page, "Compare them")

    go(page, "Fit to counts")
    give(page, "Upload counts", "counts.csv")
    expect(page.locator(".as-read").first).to_contain_text("Lower Dam")
    run_study(page, "Fit the model")

    go(page, "Dams")
    enter(page, "Upstream passage at Weir", 100)
    control(page, "Remove Mill Dam").check()
    mean = projected(page, "Mill Dam removed")
    keep_as(page, "Lift and removal")
    go(page, "Report")
    enter(page, "Prepared by", "A made-up trust")
    return mean


def pin_app():
    os.environ["PYTHONPATH"] = os.pathsep.join([os.environ.get("PYTHONPATH", ""), str(HERE)])
    with (
        served("pin_app", "app", "--port", "0", "--no-open") as address,
        chromium() as browser,
        tempfile.TemporaryDirectory() as scratch,
    ):
        start = "river?river=penobscot&years=12&n_agents=50&replicates=4&seed=5"
        page = open_tab(browser.new_context(), address, [], start)
        mean = do_the_job(page)
        file = download(page, "Save", Path(scratch)).read_text("utf-8")
        page.wait_for_selector("body[data-saved=yes]")
        memory = json.loads(page.evaluate(_REMEMBERED))
    assert memory["record"] == json.loads(file)
    work = json.dumps({"file": file, "memory": memory, "mean": mean})
    (FOLDER / "app.json.xz").write_bytes(lzma.compress(work.encode()))


if __name__ == "__main__":
    if sys.argv[1:]:  # This is the server.
        with thumbnails():
            main(sys.argv[1:])
    else:
        pin_app()
