"""A real Chromium, on a server that each test starts itself."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.serving import serving

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    """The system's, or else the one of `playwright install chromium`."""
    found = filter(None, map(shutil.which, ("chromium", "google-chrome", "chromium-browser")))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(found, None))


@pytest.fixture
def served(tmp_path):
    with serving(tmp_path) as served:
        yield served


@pytest.fixture
def page(browser, served):
    """At a small laptop's size. No script may fail, break the policy, or fetch from elsewhere."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 720}), []
    context.set_default_timeout(PATIENCE_MS)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    own = served.address, "data:"  # the browser's own icons
    context.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
    page = context.new_page()
    page.goto(served.address)
    yield page
    context.close()
    assert not faults


@pytest.fixture
def tab(browser):
    """For a test that starts its own servers."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE_MS)
    yield context.new_page()
    context.close()
