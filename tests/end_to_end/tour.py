"""Every page of a busy demo. As a program, it saves their pictures: python -m tests.end_to_end.tour FOLDER"""

import json
import re
import sys
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.end_to_end.pages import LAPTOP, PHONE, chromium_path
from tests.installation import PASSWORD, Installation
from tests.samples import ROOT


@contextmanager
def busy_demo(folder):
    """Gives the server's address, and the pages of each account."""
    installation = Installation(folder, PYTHONPATH=str(ROOT)).with_tables()
    with installation.serve("--demo") as server:
        printed = installation.run("shell", "--no-imports", "-c", "import tests.end_to_end.busy_demo").stdout
        yield server.address, json.loads(printed.splitlines()[-1])


def tour(page, username, addresses, language):
    """Stops at each page once it has loaded, and yields a name for it."""
    page.goto("/accounts/login/")
    if username:
        page.fill("[name=username]", username)
        page.fill("[name=password]", PASSWORD)
        page.press("[name=password]", "Enter")
        page.wait_for_selector("header nav")
    if (choice := page.locator(f"footer [value={language}]")).count():
        with page.expect_navigation():
            choice.click()
    for address in addresses:
        response = page.goto(address)
        assert response.status == (404 if address == "/join/used/" else 200), address
        page.wait_for_function("() => !document.querySelector('.htmx-request')")
        yield address
    yield from _STEPS.get(username, lambda page: ())(page)


def _sent(page, selector):
    with page.expect_navigation():
        page.locator(selector).first.click()


def _stranger(page):
    page.goto("/accounts/login/")
    page.fill("[name=username]", "nobody")
    page.fill("[name=password]", "wrong")
    _sent(page, "main button")
    yield "a wrong password"
    page.context.clear_cookies(name="csrftoken")
    page.fill("[name=password]", "wrong")
    _sent(page, "main button")
    yield "a page that is too old"


def _manager(page):
    page.goto("/wards/7a/nurses/add/")
    page.fill("textarea", "Ana\t30\nBo\t80%")
    _sent(page, "main form button")
    yield "a pasted list"
    page.goto("/wards/rowan/nurses/")
    _sent(page, "form[action$='invitations/'] button")
    yield "one-time links"
    page.goto("/wards/7a/leave/")
    page.evaluate("document.querySelectorAll('form').forEach(form => form.noValidate = true)")
    _sent(page, "main form:has([name=first_day]) button")
    yield "a form with faults"


def _nurse(page):
    for address in ("/wards/7a/rules/", "/nothing/"):
        page.goto(address)
        yield f"refused {address}"


_STEPS = {"": _stranger, "manager": _manager, "nurse": _nurse}


def save_pictures(target):
    with TemporaryDirectory() as folder, busy_demo(Path(folder)) as (site, pages), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        for language, size, username in product(("en-gb", "zh-hant"), (LAPTOP, PHONE), pages):
            page = browser.new_page(base_url=site, viewport=size)
            for number, name in enumerate(tour(page, username, pages[username], language)):
                title = f"{username}-{number:02}{re.sub(r'[^a-z0-9]+', '-', name)[:50]}.png"
                page.screenshot(path=target / f"{language}-{size['width']}" / title, full_page=True)
            page.context.close()


if __name__ == "__main__":
    save_pictures(Path(sys.argv[1]))
