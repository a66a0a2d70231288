import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.workbench.workbench import Workbench

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
KEEP_TO_ITSELF = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("the workbench's browser tests need chromium on PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=KEEP_TO_ITSELF)


@pytest.fixture
def open_workbench(browser):
    """Opens a service's workbench. A script error or a breach of its policy fails the test."""
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    troubles = []

    def note(message):
        # The browser logs every 4xx, though the page handles it.
        if message.type == "error" and "Failed to load resource" not in message.text:
            troubles.append(message.text)

    context.on("console", note)
    context.on("weberror", lambda error: troubles.append(error.error.stack))
    yield lambda url: Workbench(context.new_page(), url)
    context.close()
    assert not troubles


@pytest.fixture
def bench(open_workbench, live_service):
    return open_workbench(live_service.url)
