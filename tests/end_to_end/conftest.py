import os

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.end_to_end.pages import chromium_path


@pytest.fixture(scope="module")
def browser():
    """Chromium from the PATH, or else Playwright's own."""
    path = chromium_path()
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=path)
        except Error:
            if path or os.environ.get("CI"):
                raise
            pytest.skip("There is no browser. Install Chromium, or run: .venv/bin/playwright install chromium")
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser):
    """Each page has cookies of its own. A script's error, or a request that fails, fails the test."""
    faults, contexts = [], []

    def open_page(address, viewport):
        contexts.append(
            browser.new_context(base_url=address, viewport=viewport, permissions=["clipboard-read", "clipboard-write"])
        )
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
        page.on("dialog", lambda dialog: dialog.accept())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
