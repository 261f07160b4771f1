"""What the app of an earlier release saved, as a file or in the browser, opens whole."""

import base64
import io
import json
import lzma
import re
import zipfile
from pathlib import Path

import pytest
from app_steps import projected
from browser import control, download, go, upload
from playwright.sync_api import expect

SAVED = sorted((Path(__file__).parents[1] / "release").glob("*/app.json.xz"))
_REMEMBER = """async ({database, version, store, key, record}) => {
    const opening = indexedDB.open(database, version);
    opening.onupgradeneeded = () => opening.result.createObjectStore(store);
    await new Promise((done) => opening.onsuccess = done);
    const writing = opening.result.transaction(store, "readwrite");
    writing.objectStore(store).put(record, key);
    await new Promise((done) => writing.oncomplete = done);
    opening.result.close();
}"""


def files_of(answer):
    with zipfile.ZipFile(io.BytesIO(base64.b64decode(answer["folder"]))) as folder:
        return {name: folder.read(name) for name in folder.namelist()}


def check_all_is_there(page, saved, folder):
    then = json.loads(saved["file"])
    expect(page.locator(".context")).to_contain_text(re.compile("Dams.*fitted", re.I))
    go(page, "Project the run")
    assert projected(page, "Mill Dam removed") == saved["mean"]
    go(page, "Report")
    expect(page.locator(".contents li")).to_have_count(1 + len(then["answers"]))
    expect(control(page, "Prepared by")).to_have_value(then["forms"]["report"]["author"])

    now = json.loads(download(page, "Save", folder).read_bytes())
    for part in ("values", "options", "before_fit", "river_file", "gauge", "uploads"):
        assert now[part] == then[part], part
    for name, answer in then["answers"].items():
        assert files_of(now["answers"][name]) == files_of(answer)
        assert now["answers"][name]["story"]["answer"] == answer["story"]["answer"]


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.parent.name)
@pytest.mark.parametrize("kept_in", ["file", "memory"])
def test_saved_work_opens_whole(path, kept_in, visit, context, address, tmp_path):
    saved = json.loads(lzma.decompress(path.read_bytes()))
    if kept_in == "memory":
        # A blank page at the app's address, since the app itself would write to that memory.
        blank = context.new_page()
        blank.route("**/*", lambda route: route.fulfill(body="", content_type="text/html"))
        blank.goto(address)
        blank.evaluate(_REMEMBER, saved["memory"])
    page = visit("report")
    if kept_in == "file":
        upload(page, "Open", "work.shad.json", saved["file"])
    check_all_is_there(page, saved, tmp_path)
