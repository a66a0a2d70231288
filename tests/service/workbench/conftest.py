import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.workbench.workbench import Workbench

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
]


def give_up(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def node_modules():
    folder = Path(__file__).parents[3] / "node_modules"
    if not folder.exists():
        give_up("this test needs the packages of package.json: install npm, and run make test")
    return folder


@pytest.fixture(scope="module")
def browser():
    """One window for all tests, as a new one is slow to open. Each tab has its own storage."""
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        give_up("the workbench's browser tests need chromium on PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        window = chromium.new_context(viewport={"width": 1440, "height": 900})
        window.new_page()  # Keeps it open between tests.
        yield window


@pytest.fixture
def open_workbench(browser):
    """Opens a service's workbench. A script error or a breach of its policy fails the test."""
    troubles = []

    def note(message):
        # The browser logs every 4xx, though the page handles it.
        if message.type == "error" and "Failed to load resource" not in message.text:
            troubles.append(message.text)

    def watch(tab):
        tab.on("console", note)
        tab.on("pageerror", lambda error: troubles.append(error.stack))

    browser.on("page", watch)
    yield lambda url: Workbench(browser.new_page(), url)
    browser.remove_listener("page", watch)
    for tab in browser.pages[1:]:
        tab.close()
    assert not troubles


@pytest.fixture
def bench(open_workbench, live_service):
    return open_workbench(live_service.url)
