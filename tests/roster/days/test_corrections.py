"""A closed export never changes. What is entered later is an adjustment, and can be withdrawn."""

from datetime import date, time

import pytest

from roster.absences.leave import end_leave, enter_leave
from roster.absences.repairs import fingerprint, publish_repair
from roster.absences.sick_calls import mark_absent
from roster.hours.payroll import close_period, export_hours, payroll_lines
from roster.hours.recording import decide_overtime, record_time, withdraw_record
from roster.models.time_records import TimeRecord
from roster.planning.runs.repair import RosterToRepair
from tests.records import MONDAY, balance, form_in, make_ward, march, put_published, record, staff, submit, text_of
from tests.roster.days.reading import LONG_SHIFTS, days_on_page, hours_of, phone_of
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")

FEBRUARY = (date(2027, 2, 1), date(2027, 2, 28))


@pytest.fixture
def ward(set_today):
    ward = make_ward(shifts=LONG_SHIFTS, days=28)
    put_published(ward, A="D......N......D......D......")
    set_today(march(21), time(12))
    return ward


def export(ward, first, last):
    return export_hours(ward, first, last, as_xlsx=False, by=CONSOLE)


def test_worked_hours_return_when_a_correction_is_withdrawn_after_a_repair(ward):
    close_period(ward, MONDAY, march(7), by=CONSOLE)
    closed = export(ward, MONDAY, march(7))
    sickness = ward.absence_kinds.get(code="SICK")
    correction = enter_leave(staff(ward), sickness, MONDAY, MONDAY, is_correction=True, by=CONSOLE)
    assert hours_of(ward, "worked", "leave", last=march(14)) == [10.5, 8]

    mark_absent(staff(ward), march(22), march(22), by=CONSOLE)
    to_repair = RosterToRepair.read(ward.rosters.get())
    publish_repair(ward.rosters.get(), seen=fingerprint(to_repair, to_repair.standing_cells), by=CONSOLE)
    end_leave(correction, ward, is_correction=True, by=CONSOLE)

    assert hours_of(ward, "worked", "leave", last=march(14)) == [18.5, 0]
    assert days_on_page(ward) == [1, 8, 15]
    assert export(ward, MONDAY, march(7)) == closed


class TestLaterPeriodClosedFirst:
    @pytest.fixture
    def ward(self, ward):
        close_period(ward, MONDAY, march(20), by=CONSOLE)
        return ward

    def payroll_page(self, client, first, last):
        return client.get("/wards/w/payroll/", {"first_day": first, "last_day": last}).text

    def test_earlier_one_is_not_called_closed(self, admin_client, ward):
        badge = ">Closed</span>"
        assert badge in self.payroll_page(admin_client, MONDAY, march(20))
        assert badge not in self.payroll_page(admin_client, *FEBRUARY)

    def test_earlier_one_takes_overtime_without_an_adjustment(self, ward):
        record(ward, "extra", date(2027, 2, 10), "09:00", "11:00")
        assert hours_of(ward, "overtime", first=FEBRUARY[0], last=FEBRUARY[1]) == 2
        assert hours_of(ward, "overtime") == 0

    def test_earlier_one_is_frozen_once_it_is_closed_too(self, ward):
        close_period(ward, *FEBRUARY, by=CONSOLE)
        before = [export(ward, *FEBRUARY), export(ward, MONDAY, march(20))]
        record(ward, "extra", date(2027, 2, 10), "09:00", "11:00", is_correction=True)
        assert [export(ward, *FEBRUARY), export(ward, MONDAY, march(20))] == before
        adjustment = payroll_lines(ward, march(21), march(31), by=CONSOLE)[-1]
        assert (adjustment.corrected_day, adjustment.minutes["overtime"]) == (date(2027, 2, 10), 120)


def test_extra_hour_before_a_night_on_the_edge_of_a_closed_period_can_be_withdrawn(admin_client, set_today):
    """The night is listed under the first open day, and the hour before it lies in the last closed one."""
    ward = make_ward()
    put_published(ward, A="..N....")
    set_today(march(10))
    extra = record(ward, "extra", march(2), "23:00", "00:00", next_day=True)
    close_period(ward, MONDAY, march(2), by=CONSOLE)
    page = admin_client.get("/wards/w/hours/?month=2027-03-01")
    assert "Withdraw, as a correction" in text_of(page)
    withdraw_record(extra, is_correction=True, by=CONSOLE)
    assert hours_of(ward, "overtime") == 0


def test_second_manual_entry_alike_is_asked_about_and_then_booked(admin_client, ward):
    address = f"/staff/{staff(ward).pk}/statement/"
    entry = {"reason": "Meeting", "day": "2027-03-02", "minutes": "2", "do": "entry"}
    submit(admin_client, address, entry)
    page = submit(admin_client, address, entry)
    assert "That entry is in the statement already." in text_of(page)
    assert balance(ward) == 120
    admin_client.post(address, form_in(page, "repeats") | {"repeats": "1", "do": "entry"})
    assert balance(ward) == 240


def test_overtime_recorded_again_with_a_break_is_not_taken_for_the_same(ward):
    first = record(ward, "extra", march(3), "09:00", "15:00")
    again = TimeRecord(staff=staff(ward), kind="extra", starts_at=first.starts_at, ends_at=first.ends_at)
    with pytest.raises(RefusedError, match="To change its break or anything else, withdraw that one first"):
        record_time(again, unpaid_minutes=30, by=CONSOLE)
    withdraw_record(first, by=CONSOLE)
    record_time(again, unpaid_minutes=30, by=CONSOLE)
    assert hours_of(ward, "overtime") == 5.5


def test_nurse_reports_being_called_in_without_a_manager(ward):
    report = {"kind": "called_in", "day": "2027-03-20", "start": "20:00", "end": "22:00", "overtime": "paid"}
    submit(phone_of(ward), f"/staff/{staff(ward).pk}/hours/", report)
    assert hours_of(ward, "overtime") == 0
    decide_overtime(TimeRecord.objects.get(kind="called_in"), approve=True, by=CONSOLE)
    assert hours_of(ward, "overtime") == 2


def test_correction_is_withdrawn_through_the_api(admin_client, ward):
    close_period(ward, MONDAY, march(7), by=CONSOLE)
    annual = ward.absence_kinds.get(code="AL")
    correction = enter_leave(staff(ward), annual, MONDAY, MONDAY, is_correction=True, by=CONSOLE)
    address = f"/api/v1/leave/{correction.pk}/withdrawal/"
    assert admin_client.post(address).status_code == 409
    assert admin_client.post(address, {"is_correction": True}, "application/json").json()["state"] == "withdrawn"
