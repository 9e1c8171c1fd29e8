"""What a person does in a browser."""

import shutil

from playwright.sync_api import expect

from tests.installation import PASSWORD

LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 360, "height": 640}
expect.set_options(timeout=90_000)


def chromium_path():
    """The headless build first: it draws the same pages with less work."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def logged_in(page, username):
    page.goto("/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", PASSWORD)
    press(page, "Log in")
    return page


def make_account(page, link, username, button="Make my account"):
    page.goto(link)
    page.fill("[name=username]", username)
    page.fill("[name=password1]", PASSWORD)
    page.fill("[name=password2]", PASSWORD)
    press(page, button)
    return page


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def fits_sideways(page, selector="html"):
    return page.locator(selector).evaluate("element => element.scrollWidth <= element.clientWidth")
