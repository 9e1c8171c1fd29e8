#!/usr/bin/env python3
"""Take the manual's pictures from a fresh demo: .venv/bin/python scripts/screenshots.py"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
_PASSWORD = "for the pictures"


def logged_in(browser: Browser, site: str, username: str, width: int, height: int) -> Page:
    page = browser.new_page(base_url=site, viewport={"width": width, "height": height})
    page.goto("/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", _PASSWORD)
    page.get_by_role("button", name="Log in").click()
    return page


def take_pictures(browser: Browser, site: str) -> None:
    page = logged_in(browser, site, "manager", 1280, 800)
    page.get_by_role("link", name="7A Medical").click()
    page.locator(".stepper a").last.click()
    page.get_by_role("button", name="Generate", exact=True).click()
    page.get_by_role("link", name="Review and publish").wait_for(timeout=120_000)
    page.mouse.move(0, 0)
    page.screenshot(path=ROOT / "docs" / "grid.png")
    page = logged_in(browser, site, "nurse", 360, 760)
    page.locator(".calendar").wait_for()
    page.screenshot(path=ROOT / "docs" / "phone.png")


def main() -> None:
    command = [sys.executable, str(ROOT / "manage.py"), "serve", "--demo", "--port", "0"]
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        ours = {"WARDROSTER_DATA": folder, "WARDROSTER_DEMO_PASSWORD": _PASSWORD, "DATABASE_URL": ""}
        with subprocess.Popen(command, env=os.environ | ours, stdout=subprocess.PIPE, text=True) as server:
            try:
                site = next(line for line in server.stdout or () if "http://" in line).split()[-1]
                take_pictures(playwright.chromium.launch(executable_path=shutil.which("chromium")), site)
            finally:
                server.terminate()
                server.communicate()


if __name__ == "__main__":
    main()
