import os
import shutil

import pytest
from playwright.sync_api import Error, sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    """Chromium from the PATH, or else Playwright's own."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=path)
        except Error:
            if path or os.environ.get("CI"):
                raise
            pytest.skip("There is no browser. Install Chromium, or run: .venv/bin/playwright install chromium")
        yield chromium
        chromium.close()
