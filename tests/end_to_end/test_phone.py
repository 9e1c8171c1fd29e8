"""The nurse's side in Chromium at phone size, with a real server and worker."""

import csv
import json
import re
from datetime import datetime, timedelta
from urllib.request import urlopen
from zoneinfo import ZoneInfo

import pytest
import vobject
from playwright.sync_api import expect

from tests.end_to_end.pages import PHONE, fits_sideways, follow, logged_in, press
from tests.installation import PASSWORD, Installation
from tests.samples import SHIFTS, ward_data

FIRST = datetime.now(ZoneInfo("Asia/Taipei")).date() + timedelta(10)
ROSTER = f"/wards/w/{FIRST}/"
ACCOUNTS = f"""
from wards.models import Nurse, User, Ward
Ward.objects.update(run_seconds=1)
Ward.objects.get().roles.create(user=User.objects.create_user("manager", password={PASSWORD!r}))
for nurse in Nurse.objects.all():
    nurse.user = User.objects.create_user(nurse.name, password={PASSWORD!r})
    nurse.save()
"""


@pytest.fixture
def ward(browser, tmp_path, open_page):
    """Gives a function that logs in. Two nurses share one day shift and one evening."""
    rules = [{"kind": "cover", "name": f"One on {code}", "of": [code], "min": 1, "max": 1} for code in "DE"]
    (tmp_path / "w.json").write_text(
        json.dumps(ward_data(*rules, nurses=["Ann", "Bea", "Cat"], start=str(FIRST), shifts=SHIFTS[:2]))
    )
    product = Installation(tmp_path).with_tables()
    product.run("load_ward", "w.json", "--slug", "w")
    product.run("shell", "-c", ACCOUNTS)
    with product.serve() as server:
        yield lambda username: logged_in(open_page(server.address, PHONE), username)


def generate_and_publish(manager):
    manager.goto(ROSTER)
    press(manager, "Generate")
    follow(manager, "Review and publish")
    press(manager, "Publish")
    expect(manager.get_by_text("Published, version 1")).to_be_visible()


def events(address):
    listed = vobject.readOne(urlopen(address).read().decode()).vevent_list
    return {each.uid.value: (each.summary.value, each.sequence.value) for each in listed}


def test_wish_then_run_then_reason(ward):
    manager, nurses = ward("manager"), [ward("Ann"), ward("Bea")]
    manager.goto(ROSTER + "wishes/")
    press(manager, "Open the window")
    for page in nurses:
        follow(page, "Wishes")
        page.locator(".calendar .day").nth(3).click()
        press(page, "Day off")
    press(nurses[0], "☆ Star")
    expect(nurses[0].locator(".calendar .day").nth(3)).to_have_text(re.compile(r"★Off\s+\+1"))
    assert fits_sideways(nurses[0])
    generate_and_publish(manager)

    for page, state in zip(nurses, ("★ Met", "Not met"), strict=True):
        page.reload()
        expect(page.locator("#wishes .badge")).to_have_text(state)
    press(nurses[1], "Why not?")
    expect(nurses[1].locator("#reasons p")).to_have_text(
        [
            "Within the rules, you could have it only in place of a colleague who asked for the same.",
            "2 nurses asked for the same on that day, and 1 has it.",
        ]
    )
    assert fits_sideways(nurses[1])


def test_swap_is_approved_noticed_acknowledged_and_reaches_both_feeds(ward):
    manager = ward("manager")
    generate_and_publish(manager)
    first_day = {
        row.locator("th").inner_text(): row.locator("td").first.inner_text()
        for row in manager.locator("tbody tr").all()
    }
    names = [next(name for name, code in first_day.items() if code == wanted) for wanted in "DE"]
    asker, colleague = nurses = [ward(name) for name in names]
    feeds = []
    for page in nurses:
        follow(page, "Calendar")
        feeds.append(page.locator("#address").input_value())
    before = list(map(events, feeds))

    follow(asker, "Swaps")
    asker.locator("#shifts a").first.click()
    assert fits_sideways(asker)
    asker.locator("#same").get_by_role("button", name=f"Ask {names[1]}").click()
    follow(colleague, "My shifts")
    follow(colleague, "1 swap is waiting for your answer.")
    press(colleague, "Accept")
    expect(colleague.get_by_role("status")).to_contain_text("waits for the manager")
    assert list(map(events, feeds)) == before
    manager.goto("/")
    follow(manager, "1 swap is waiting for your approval.")
    press(manager, "Approve")

    follow(asker, "My shifts")
    expect(asker.locator(".notice-card li")).to_contain_text("D 08:00–16:00 → E 16:00–00:00")
    press(asker, "I have seen this")
    expect(asker.locator(".notice-card")).to_have_count(0)
    manager.goto(ROSTER + "told/")
    expect(manager.locator(".told li", has_text="Not seen yet").locator("strong")).to_have_text([names[1]])
    for feed, old, code in zip(feeds, before, "ED", strict=True):
        assert events(feed) == old | {next(iter(old)): (code, "1")}


def test_overtime_goes_from_her_report_to_the_closed_export(ward):
    manager, ann, day = ward("manager"), ward("Ann"), FIRST - timedelta(13)
    generate_and_publish(manager)
    follow(ann, "Hours")
    expect(ann.get_by_label("From")).to_be_hidden()
    ann.get_by_label("What happened").select_option("Came in extra")
    for label, value in (("Day:", str(day)), ("From", "20:00"), ("Until", "23:30")):
        ann.get_by_label(label).first.fill(value)
    ann.get_by_label("The overtime is").select_option("banked as time owed")
    assert fits_sideways(ann)
    press(ann, "Send the report")
    manager.goto("/")
    follow(manager, "1 report of overtime is waiting.")
    press(manager, "Approve and bank")
    ann.reload()
    expect(ann.locator("#balances")).to_have_text("Time owed: 3 h 30 min")

    follow(manager, "Payroll")
    manager.get_by_label("First day").fill(str(day))
    manager.get_by_label("Last day").fill(str(day + timedelta(1)))
    press(manager, "Show")
    press(manager, "Close this period")
    expect(manager.get_by_text("Closed", exact=True)).to_be_visible()
    with manager.expect_download() as download:
        press(manager, "Download CSV")
    line = next(csv.DictReader(download.value.path().read_text().splitlines()))
    assert [line[key] for key in ("name", "worked", "overtime_banked", "night")] == ["Ann", "3.50", "3.50", "1.50"]
