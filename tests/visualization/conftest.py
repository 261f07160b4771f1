"""The app in Chromium, with every outside request blocked."""

import os

import pytest
from browser import (
    CHROMIUM,
    chromium,
    open_tab,
    served,
)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM and not os.environ.get("SHAD_ABM_REQUIRE_BROWSER"):
        pytest.skip("Chromium is not on PATH")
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
