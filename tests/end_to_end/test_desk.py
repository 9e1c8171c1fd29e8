"""The head nurse's job in Chromium, from an empty installation, with real workers and a real mail server."""

import re
from calendar import WEDNESDAY
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.end_to_end.pages import LAPTOP, PHONE, fits_sideways, follow, logged_in, make_account, press
from tests.installation import Installation, wait_until
from tests.mail_server import MailServer
from wards.periods import Period

NURSES = "\n".join(
    f"Nurse {letter}\tN{number:02}\t{'senior' * (number % 2)}\t40\t{letter.lower()}@example.org"
    for number, letter in enumerate("ABCDEFGHIJKL", 1)
)
# A Wednesday within the form's two weeks, and far enough ahead for the days before it to change too. A night
# tomorrow may have no legal stand-in, and neither may one at a weekend, when the others have their 例假.
NEXT_WEEK = datetime.now(ZoneInfo("Asia/Taipei")).date() + timedelta(7)
SICK_DAY = NEXT_WEEK + timedelta((WEDNESDAY - NEXT_WEEK.weekday()) % 7)
MONTH = f"/wards/7a/{Period.month_of(SICK_DAY).key}/"


@pytest.fixture(scope="module")
def hospital(browser, tmp_path_factory):
    mail = MailServer()
    variables = {"WARDROSTER_SMTP": f"smtp://127.0.0.1:{mail.port}", "WARDROSTER_MAIL_FROM": "roster@example.org"}
    product = Installation(tmp_path_factory.mktemp("hospital"), **variables)
    with product.serve() as server:
        yield product, server, mail
    mail.stop()


@pytest.fixture
def head_nurse(hospital, open_page):
    """At a ward that she has set up from nothing, with a month published."""
    product, server, _mail = hospital
    page = open_page(server.address, LAPTOP)
    if product.query("select * from wards_user"):
        return logged_in(page, "head")
    make_account(page, re.search(r"/set-up/\w+/", server.output)[0], "head", "Make the account")
    follow(page, "Set up a ward")
    page.get_by_label("Name of the ward").fill("7A")
    page.get_by_label("Country").select_option("Taiwan")
    page.get_by_label("Time zone").select_option("Asia/Taipei")
    press(page, "Save and go on")
    page.get_by_label("Taiwan: four-week scheme").check()
    press(page, "Save and go on")
    expect(page.get_by_label("Code").nth(2)).to_have_value("N")
    press(page, "Save and go on")
    page.get_by_label("One nurse on each line").fill(NURSES)
    press(page, "Read the list")
    press(page, "Add these nurses")
    for shift, need in (("Day", "3"), ("Evening", "2-2"), ("Night", "1-1")):
        page.get_by_label(f"{shift}, Mon").fill(need)
    press(page, "Copy to every day")
    press(page, "Save and go on")
    expect(page.get_by_text("There is no roster yet")).to_be_visible()

    follow(page, "Rules")
    page.get_by_label("Kind of rule").select_option("Nurse in charge")
    press(page, "Add a rule")
    page.get_by_label("Whom it concerns").select_option("senior")
    page.locator(".picker summary").first.click()
    page.get_by_label("Day", exact=True).check()
    page.keyboard.press("Escape")
    expect(page.locator(".picker summary").first).to_have_text("Day")
    press(page, "Save")
    expect(page.get_by_role("status")).to_contain_text("in charge on Day on every day, chosen from senior")

    follow(page, "Set-up")
    page.get_by_label("Seconds that Generate may take").fill("4")
    press(page, "Save and go on")
    page.goto(MONTH)
    press(page, "Generate")
    expect(page.get_by_text("Every rule is kept")).to_be_visible()
    follow(page, "Review and publish")
    expect(page.get_by_text("12 nurses get their shifts")).to_be_visible()
    press(page, "Publish")
    expect(page.get_by_text("Published, version 1")).to_be_visible()
    return page


def test_ward_is_built_from_nothing_to_a_published_month(head_nurse):
    head_nurse.goto(MONTH)
    expect(head_nurse.locator("tbody tr")).to_have_count(12)
    expect(head_nurse.locator("tbody td.charge")).to_have_count(Period.month_of(SICK_DAY).days)
    assert {"D", "E", "N", "例", "息"} <= set(head_nurse.locator("tbody td").all_inner_texts())
    assert fits_sideways(head_nurse, ".grid-frame")


def days_of(page, row):
    return page.locator("tbody tr").nth(row).locator("td:not(.before, .total)")


def expect_codes(page, row, codes):
    expect(page.locator(".grid")).not_to_have_attribute("aria-busy", "true")
    assert [days_of(page, row).nth(day).get_attribute("data-code") for day in range(len(codes))] == codes


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def test_grid_is_edited_by_keyboard_and_two_people_see_each_others_changes(head_nurse, hospital, open_page):
    page, later = head_nurse, f"/wards/7a/{Period.month_of(SICK_DAY + timedelta(70)).key}/"
    page.goto(later)
    days_of(page, 0).first.focus()
    keys(page, "e", "ArrowRight", "d", "Tab")
    expect(page.locator("#grid-says")).to_contain_text("At least 11 hours of rest after any shift: Nurse A")
    expect(days_of(page, 0).nth(1)).to_have_class(re.compile("broken"))
    keys(page, "Control+z")
    expect_codes(page, 0, ["E", None])
    keys(page, "Control+y", "q", "Enter")
    expect(page.locator("#grid-says")).to_contain_text("“q” is not a shift")
    expect_codes(page, 0, ["E", "D", None])

    keys(page, "Control+Home", "Shift+ArrowRight", "Control+c", "ArrowDown", *["Shift+ArrowRight"] * 3, "Control+v")
    expect_codes(page, 1, ["E", "D", "E", "D", None])
    page.evaluate("navigator.clipboard.writeText('n\\tN\\toff\\r\\nD\\t\\tE\\r\\n')")
    keys(page, "ArrowDown", "Control+v")
    expect_codes(page, 2, ["N", "N", "OFF"])
    expect_codes(page, 3, ["D", None, "E"])
    keys(page, "Shift+ArrowUp", "Space", "Control+Home", "Shift+ArrowDown", "Shift+End", "o", "Enter", "Delete")
    expect_codes(page, 1, [None] * 4)
    expect(page.locator("tbody .pinned")).to_have_count(3)

    other = logged_in(open_page(hospital[1].address, LAPTOP), "head")
    other.goto(later)
    days_of(other, 5).first.click()
    keys(other, "n")
    days_of(page, 5).first.click()
    keys(page, "d", "Enter")
    expect_codes(page, 5, ["D"])
    keys(other, "Enter")
    expect(other.locator("#grid-says")).to_contain_text("has just changed the cell of Nurse F")
    expect_codes(other, 5, ["D"])
    keys(other, "e", "Enter")
    expect(days_of(page, 6).first).to_have_text("E")

    press(page, "Keep the pins, generate the rest")
    expect(page.get_by_text("Every rule is kept")).to_be_visible()
    expect_codes(page, 2, ["N", "N", "OFF"])


def verdict_badge(page):
    return page.locator('a.badge[href="#verdict"]')


def record_consents(page):
    """Record the union's consent to overtime, and a yes from each nurse who has been asked."""
    page.goto("/wards/7a/consents/")
    union_form = page.locator("form", has_text="Record the consent of the union")
    union_form.get_by_label("any more work is overtime").check()
    union_form.get_by_label("Where it is written down").fill("Minutes")
    press(page, "Record the consent")
    expect(page.get_by_role("heading", name="On record")).to_be_visible()
    requests = page.locator("section", has_text="Waiting for an answer").locator("form")
    for waiting in reversed(range(requests.count())):
        requests.first.get_by_label("How the nurse answered").fill("By telephone")
        requests.first.get_by_label("Answer", exact=True).select_option("Consents")
        requests.first.get_by_role("button", name="Save").click()
        expect(requests).to_have_count(waiting)


def test_deputy_is_invited_by_email_and_mends_a_sick_call_on_a_phone(head_nurse, hospital, open_page):
    product, server, mail = hospital
    head_nurse.goto("/wards/7a/team/")
    head_nurse.get_by_label("Email").fill("deputy@example.org")
    press(head_nurse, "Invite")
    wait_until(lambda: product.query("select * from roster_mail where attempts > 0"))
    mail.start()
    (message,) = wait_until(lambda: [each for each in mail.messages if each["To"] == "deputy@example.org"])
    phone = make_account(open_page(server.address, PHONE), re.search(r"http\S+", message.get_content())[0], "deputy")

    def on_nights():
        head_nurse.goto(MONTH)
        rows = head_nurse.locator("tbody tr").count()
        return [row for row in range(rows) if days_of(head_nurse, row).nth(SICK_DAY.day - 1).inner_text() == "N"]

    (sick,) = on_nights()
    follow(phone, "Sick call")
    phone.get_by_label("Nurse").select_option(f"Nurse {'ABCDEFGHIJKL'[sick]}")
    phone.get_by_label("First day").fill(str(SICK_DAY))
    press(phone, "Mark her absent")
    expect(phone.locator("#repair")).to_contain_text("Review this repair")
    expect(phone.locator(".opening li", has_text="Nurse ")).to_have_count(12)
    phone.get_by_text("others cannot").click()
    assert fits_sideways(phone)
    follow(phone, "Review this repair")
    expect(phone.get_by_text("It leaves no gap")).to_be_visible()
    verdict = phone.locator("#verdict").inner_text()
    assert on_nights() == []
    expect(days_of(head_nurse, sick).nth(SICK_DAY.day - 1)).to_have_attribute("data-aside", "N")
    head_nurse.goto("/")
    expect(head_nurse.locator(".card .notice.error")).to_contain_text("1 published shift has lost its nurse")
    press(phone, "Publish as a new version")
    expect(phone.get_by_text("Not seen yet").first).to_be_visible()
    follow(phone, "Done")
    expect(phone.get_by_text("nurses have not seen a change")).to_be_visible()
    expect(phone.locator(".notice.error")).to_have_count(0)
    # The home page vouches for the next seven days only when some of them are published.
    is_running = Period.month_of(SICK_DAY).start < NEXT_WEEK
    expect(phone.get_by_text("No gaps in what is published")).to_have_count(int(is_running))

    (stand_in,) = on_nights()
    assert stand_in != sick
    expect(head_nurse.get_by_text("Published, version 2")).to_be_visible()
    expect(verdict_badge(head_nurse)).to_have_text(verdict)

    # It depends on the generated month whether the stand-in changes shift, works on a 休息日, or does neither.
    record_consents(head_nurse)
    head_nurse.goto(MONTH)
    expect(verdict_badge(head_nurse)).to_have_text(
        "Every rule is kept" if verdict == "Every rule is kept" else "Kept with consent"
    )
