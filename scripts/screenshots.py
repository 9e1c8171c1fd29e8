#!/usr/bin/env python3
"""Take the manual's pictures from a fresh demo: .venv/bin/python scripts/screenshots.py"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
_PASSWORD = "for the pictures"
_LAPTOP: ViewportSize = {"width": 1280, "height": 800}
_PHONE: ViewportSize = {"width": 360, "height": 760}
_LONGEST_RUN_MILLISECONDS = 120_000


@contextmanager
def running_demo() -> Iterator[str]:
    """Serve the demo from a temporary folder on a free port, and give its address."""
    command = [sys.executable, str(ROOT / "manage.py"), "serve", "--demo", "--port", "0"]
    with TemporaryDirectory() as data_folder:
        # The empty DATABASE_URL keeps the demo out of any real database that the environment names.
        demo_settings = {"WARDROSTER_DATA": data_folder, "WARDROSTER_DEMO_PASSWORD": _PASSWORD, "DATABASE_URL": ""}
        with subprocess.Popen(command, env=os.environ | demo_settings, stdout=subprocess.PIPE, text=True) as server:
            try:
                yield _wait_for_address(server)
            finally:
                server.terminate()
                server.communicate()


def _wait_for_address(server: "subprocess.Popen[str]") -> str:
    """Return the address that the server prints once it is ready."""
    assert server.stdout is not None
    address_line = next(line for line in server.stdout if "http://" in line)
    return address_line.split()[-1]


def log_in(browser: Browser, site: str, username: str, screen: ViewportSize) -> Page:
    """Open a page of that size, and log in to one of the demo's accounts."""
    page = browser.new_page(base_url=site, viewport=screen)
    page.goto("/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", _PASSWORD)
    page.get_by_role("button", name="Log in").click()
    return page


def save_grid_picture(browser: Browser, site: str) -> None:
    """Generate next month as the manager, and save its grid as docs/grid.png."""
    page = log_in(browser, site, "manager", _LAPTOP)
    page.get_by_role("link", name="7A Medical").click()
    next_month = page.locator(".stepper a").last
    next_month.click()
    page.get_by_role("button", name="Generate", exact=True).click()
    page.get_by_role("link", name="Review and publish").wait_for(timeout=_LONGEST_RUN_MILLISECONDS)
    # Otherwise whatever lies under the pointer would be pictured as hovered.
    page.mouse.move(0, 0)
    page.screenshot(path=ROOT / "docs" / "grid.png")


def save_phone_picture(browser: Browser, site: str) -> None:
    """Save the nurse's first page, as a phone shows it, as docs/phone.png."""
    page = log_in(browser, site, "nurse", _PHONE)
    page.locator(".calendar").wait_for()
    page.screenshot(path=ROOT / "docs" / "phone.png")


def main() -> None:
    """Replace both pictures, with the system's Chromium if there is one and otherwise with Playwright's."""
    with sync_playwright() as playwright, running_demo() as site:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        save_grid_picture(browser, site)
        save_phone_picture(browser, site)


if __name__ == "__main__":
    main()
