"""A shift that stops standing leaves every page, feed and export together, and what hung on it follows."""

from datetime import time
from io import BytesIO

import pytest
from openpyxl import load_workbook

from roster.absences.gaps import ShortShift, current_gaps
from roster.absences.leave import end_leave, enter_leave
from roster.absences.repairs import StandInChoice, fingerprint, publish_repair, repaired_cells
from roster.absences.requests import ask_for_leave
from roster.absences.sick_calls import mark_absent
from roster.models import Leave, OpenShift, Swap
from roster.planning.runs.repair import RosterToRepair
from roster.setup.actions.nurses import leave_ward
from roster.setup.actions.shifts import save_shift_types
from roster.swaps.actions import offer_swap
from roster.swaps.open_shifts import claim_shift, post_open_shift
from roster.swaps.options import digest_of, options_for
from tests.records import (
    account_for,
    float_into,
    generate,
    make_ward,
    march,
    notices_of,
    nurse,
    put_draft,
    put_published,
    staff,
    text_of,
)
from tests.roster.days.reading import LONG_SHIFTS, days_on_page, events_of, hours_of
from tests.samples import SHIFTS
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")

MONTH = "/wards/w/2027-03-01/"
A_NIGHT = {"kind": "cover", "name": "Nights", "of": ["N"], "min": 1, "on": ["tue"]}


def annual_leave(ward, first, last=None, number="A"):
    return enter_leave(staff(ward, number), ward.absence_kinds.get(code="AL"), first, last or first, by=CONSOLE)


class TestLastDay:
    @pytest.fixture
    def ward(self):
        ward = make_ward()
        put_published(ward, A="DD.DD..")
        return ward

    def test_page_feed_and_hours_end_on_it(self, ward):
        leave_ward(staff(ward), march(2), by=CONSOLE)
        assert days_on_page(ward) == [1, 2]
        assert events_of(ward) == ["D 01 08:00-16:00", "D 02 08:00-16:00"]
        assert hours_of(ward, "planned", "worked") == [16, 16]

    def test_nurse_is_told(self, ward):
        leave_ward(staff(ward), march(2), by=CONSOLE)
        title, *lines = notices_of(nurse(ward))[-1].split(" | ")
        assert title == "You are taken off these shifts"
        assert [line[:9] for line in lines] == ["Thu 4 Mar", "Fri 5 Mar"]

    def test_another_wards_grid_ends_on_it(self, admin_client, ward):
        host = make_ward(slug="host", nurses=["X"])
        float_into(host, ward)
        put_draft(host, F=".......", X=".......")

        def cells_elsewhere():
            return admin_client.get("/wards/host/2027-03-01/").text.count('title="Working in w"')

        assert cells_elsewhere() == 4
        leave_ward(staff(ward), march(2), by=CONSOLE)
        assert cells_elsewhere() == 2

    def test_later_one_brings_the_shifts_back(self, ward):
        before = events_of(ward)
        leave_ward(staff(ward), march(2), by=CONSOLE)
        leave_ward(staff(ward), march(31), by=CONSOLE)
        assert events_of(ward) == before
        assert notices_of(nurse(ward))[-1].startswith("You are back on these shifts")


class TestNightBeforeLeave:
    @pytest.fixture
    def ward(self):
        ward = make_ward(A_NIGHT, shifts=LONG_SHIFTS, nurses="AB")
        put_published(ward, A=".N.....", B=".......")
        return ward

    def test_it_leaves_page_feed_and_pay(self, ward):
        annual_leave(ward, march(3))
        assert days_on_page(ward) == []
        assert events_of(ward) == ["Leave"]
        assert hours_of(ward, "worked", "leave") == [0, 10.5]

    def test_it_is_a_gap_on_home_mend_and_the_overview(self, admin_client, ward):
        annual_leave(ward, march(3))
        for address in ("/", f"{MONTH}mend/"):
            assert "Nights: Tue 2 Mar (1 nurse short)." in text_of(admin_client.get(address))
        assert current_gaps(ward.rosters.get()) == [ShortShift(march(2), "N", 1)]

    def test_whoever_approves_is_warned_first(self, admin_client, ward):
        annual = ward.absence_kinds.get(code="AL")
        asked = ask_for_leave(staff(ward), annual, march(3), march(3), by=account_for(ward))
        page = text_of(admin_client.get(f"/wards/w/leave/{asked.pk}/"))
        assert "It takes these away from the nurse: Tue 2 Mar, N 19:30–08:00" in page
        assert "The night before runs into the leave." in page

    def test_it_comes_back_when_the_leave_is_withdrawn(self, ward):
        end_leave(annual_leave(ward, march(3)), ward, by=CONSOLE)
        assert events_of(ward) == ["N 02 19:30-08:00"]
        assert hours_of(ward, "worked", "leave") == [10.5, 0]
        assert current_gaps(ward.rosters.get()) == []


def test_finished_week_keeps_its_hours_when_a_shift_type_is_lengthened(admin_client, set_today):
    ward = make_ward(shifts=SHIFTS[:1])
    put_published(ward, A="DDDDD..")
    set_today(march(9))
    day = ward.shift_types.get()
    day.end = time(20)
    save_shift_types(ward, [day], by=CONSOLE)
    assert "A D D D D D · · 5 2 0 40" in text_of(admin_client.get(MONTH))
    assert hours_of(ward, "worked") == 40


def test_stored_gap_lasts_as_long_as_homes_when_its_shift_type_is_lengthened(admin_client, set_today):
    ward = make_ward({"kind": "cover", "name": "Days", "min": 1, "on": ["mon"]}, shifts=SHIFTS[:1])
    put_published(ward, A="D......")
    annual_leave(ward, march(1))
    day = ward.shift_types.get()
    day.end = time(20)
    save_shift_types(ward, [day], by=CONSOLE)
    for hour in (15, 18):
        set_today(march(1), time(hour))
        assert "Days: Mon 1 Mar (1 nurse short)." in text_of(admin_client.get("/"))
        assert current_gaps(ward.rosters.get()) == [ShortShift(march(1), "D", 1)]


class TestPrivateLeaveBesideALateShift:
    @pytest.fixture(autouse=True)
    def _ward(self, database, set_today):
        ward = make_ward(shifts=[{"code": "L", "start": "13:00", "end": "21:00"}])
        put_published(ward, A="LL.....")
        set_today(march(1))
        mark_absent(staff(ward), march(2), march(2), by=CONSOLE)

    def test_print_has_a_mark_that_no_shift_can_have(self, admin_client):
        assert "A L ◇ " in text_of(admin_client.get(f"{MONTH}print/"))

    def test_workbook_has_it_too(self, admin_client):
        sheet = load_workbook(BytesIO(admin_client.get(f"{MONTH}roster.xlsx").content)).worksheets[0]
        row = next(row for row in sheet.values if "A" in row)
        assert [value for value in row if value in ("L", "◇")] == ["L", "◇"]


def test_open_shift_ends_when_a_stand_in_fills_the_gap():
    ward = make_ward(A_NIGHT, shifts=LONG_SHIFTS, nurses="ABC")
    put_published(ward, A=".N.....", B=".......", C=".......")
    annual_leave(ward, march(2))
    post_open_shift(ward, march(2), ward.shift_types.get(code="N"), by=CONSOLE)
    place = OpenShift.objects.get()

    roster = ward.rosters.get()
    choices = [StandInChoice(staff(ward, "B").pk, march(2), "N")]
    to_repair = RosterToRepair.read(roster)
    seen = fingerprint(to_repair, repaired_cells(to_repair, choices, None))
    publish_repair(roster, seen=seen, choices=choices, by=CONSOLE)

    assert notices_of(nurse(ward, "C"))[-1] == "An open shift is no longer on offer: N on Tue 2 Mar"
    with pytest.raises(RefusedError):
        claim_shift(place, staff(ward, "C"), by=account_for(ward, "C"))
    assert days_on_page(ward, "C") == []


@pytest.mark.parametrize("on_leave", "AB")
def test_swap_lapses_when_leave_is_entered_on_its_day(on_leave):
    ward = make_ward(nurses="AB")
    put_published(ward, A="D......", B="E......")
    option = options_for(staff(ward), march(1))[0]
    days = option.exchange.days
    offer_swap(staff(ward), option.colleague, days, seen=digest_of(option.exchange), by=account_for(ward))
    annual_leave(ward, march(1), number=on_leave)
    assert Swap.objects.get().state == "lapsed"
    assert any("Lapsed" in notice for notice in notices_of(nurse(ward)))


def test_gaps_are_fresh_after_a_membership_is_ended_in_records(admin_client):
    ward = make_ward(A_NIGHT, shifts=LONG_SHIFTS)
    put_published(ward, A=".N.....")
    assert current_gaps(ward.rosters.get()) == []
    membership = {
        "id": staff(ward).memberships.get().pk,
        "kind": "home",
        "until": "2027-03-01",
        "works_any_shift": "on",
    }
    values = {"number": "A", "memberships-TOTAL_FORMS": 1, "memberships-INITIAL_FORMS": 1}
    values |= {f"memberships-0-{name}": value for name, value in membership.items()}
    assert admin_client.post(f"/admin/wards/staffmember/{staff(ward).pk}/change/", values).status_code == 302
    assert current_gaps(ward.rosters.get()) == [ShortShift(march(2), "N", 1)]


@pytest.mark.parametrize(("entered_in", "is_offered"), [("home", False), ("w", True)])
def test_fix_moves_only_the_wards_own_leave(admin_client, entered_in, is_offered):
    home = make_ward(slug="home")
    host = make_ward({"kind": "cover", "min": 2, "on": ["tue"]}, nurses=["X"], shifts=SHIFTS[:1])
    guest = float_into(host, home)
    place = guest if entered_in == "w" else staff(home)
    enter_leave(place, place.ward.absence_kinds.get(code="AL"), march(2), march(2), by=CONSOLE)
    generate(host)
    page = text_of(admin_client.get(MONTH))
    assert "Accept 1 nurse short" in page
    assert ("Move leave of A" in page) is is_offered
    assert Leave.objects.approved().count() == 1
