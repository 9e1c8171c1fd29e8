"""From an empty installation and one upload to a published month; and the roster on paper."""

import io
import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.end_to_end.pages import LAPTOP, follow, logged_in, make_account, press
from tests.installation import Installation
from tests.samples import DATA

ADD_WARDS = """
from datetime import date
from benchmarks.months import store_rotation
from roster.planning.ward_files.loading import load_ward
from solver import parse_problem
from tests.samples import ward_data
for size in (30, 60):
    nurses = [f"A nurse with a long name, number {number}" for number in range(size)]
    ward = load_ward(parse_problem(ward_data(nurses=nurses, days=31)), f"of-{size}", by="console")
    store_rotation(ward, ward.period_of(date(2027, 3, 1)))
"""


@pytest.fixture(scope="module")
def hospital(browser, tmp_path_factory):
    product = Installation(tmp_path_factory.mktemp("sheets")).with_tables()
    with product.serve() as server:
        yield product, server


@pytest.fixture
def page(hospital, open_page):
    product, server = hospital
    page = open_page(server.address, LAPTOP)
    if product.query("select * from wards_user"):
        return logged_in(page, "head")
    return make_account(page, re.search(r"/set-up/\w+/", server.output)[0], "head", "Make the account")


def test_one_upload_leads_to_next_months_published_roster(page):
    follow(page, "Set up a ward")
    page.get_by_label("Name of the ward").fill("7A")
    page.get_by_label("Time zone").select_option("Asia/Taipei")
    press(page, "Save and go on")
    page.get_by_label("Taiwan: four-week scheme").check()
    press(page, "Save and go on")
    follow(page, "Upload a spreadsheet")
    page.get_by_label("The file").set_input_files(DATA / "april-title-totals.xlsx")
    press(page, "Read it")
    expect(page.get_by_label("When is the shift Night?")).to_have_value("00:00–08:00")
    press(page, "Show the preview")
    expect(page.locator("#outcome")).to_contain_text("5 new nurses")
    press(page, "Import")
    press(page, "Go on to May 2027")
    expect(page.locator("tbody tr").first.locator("td.before")).to_have_text(["D", "D", "·", "·", "E"])
    press(page, "Generate")
    expect(page.get_by_text("Every rule is kept")).to_be_visible()
    follow(page, "Review and publish")
    press(page, "Publish")
    expect(page.get_by_text("Published, version 1")).to_be_visible()


def test_thirty_nurses_print_on_one_landscape_a4_page_and_sixty_repeat_the_headings(page, hospital):
    hospital[0].run("shell", "-c", ADD_WARDS)
    for size, sheets in ((30, 1), (60, 2)):
        page.goto(f"/wards/of-{size}/2027-03/")
        page.get_by_text("More").click()
        follow(page, "Print")
        # A PDF of a page that is still loading lacks its last rows, or its stylesheet.
        page.wait_for_url(lambda address: "/print/" in address)
        pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
        assert [
            (round(each.mediabox.width / 72 * 25.4), round(each.mediabox.height / 72 * 25.4)) for each in pages
        ] == [(297, 210)] * sheets
        for text in (each.extract_text() for each in pages):
            assert "Version 1" in text
            assert "Nurse" in text
