"""A sick call keeps the hours that were worked before it."""

from datetime import time

import pytest

from roster.absences.gaps import ShortShift, current_gaps
from roster.absences.leave import end_leave
from roster.absences.sick_calls import mark_absent
from roster.models import Leave
from tests.records import make_ward, march, put_published, record, staff, submit, text_of
from tests.roster.days.reading import LONG_SHIFTS, events_of, hours_of
from tests.roster.sheets.test_importing import imported, week
from wards.access import CONSOLE

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward():
    """D is 07:00 to 15:00. N is 19:30 to 08:00, and pays 10.5 hours."""
    ward = make_ward(shifts=LONG_SHIFTS)
    put_published(ward, A="DD...N.")
    return ward


def worked_and_sick(ward, first, last):
    return hours_of(ward, "worked", "leave:SICK", first=march(first), last=march(last))


def test_finished_shift_stays_worked(admin_client, ward, set_today):
    set_today(march(1), time(16, 50))
    page = submit(admin_client, "/wards/w/sick-call/", {"staff": staff(ward).pk})
    assert worked_and_sick(ward, 1, 1) == [8, 0]
    assert "That day’s work was over, so no sick leave is stored." in text_of(page)


def test_days_after_a_finished_shift_are_sick_leave(ward, set_today):
    set_today(march(1), time(16, 50))
    mark_absent(staff(ward), march(1), march(2), by=CONSOLE)
    assert worked_and_sick(ward, 1, 2) == [8, 8]


@pytest.mark.parametrize(
    ("options", "expected"), [({}, [4, 4]), ({"since": time(9)}, [2, 6]), ({"missed_shift": True}, [0, 8])]
)
def test_call_during_a_shift_divides_it(ward, set_today, options, expected):
    set_today(march(1), time(11))
    mark_absent(staff(ward), march(1), march(1), **options, by=CONSOLE)
    assert worked_and_sick(ward, 1, 1) == expected


def test_rest_of_a_shift_leaves_the_feed_and_is_a_gap(ward, set_today):
    set_today(march(1), time(11))
    mark_absent(staff(ward), march(1), march(1), by=CONSOLE)
    assert events_of(ward)[0] == "D 01 07:00-11:00"
    assert current_gaps(ward.rosters.get()) == [ShortShift(march(1), "D", 0)]


def test_withdrawing_the_call_restores_the_whole_shift(ward, set_today):
    before = events_of(ward)
    set_today(march(1), time(11))
    mark_absent(staff(ward), march(1), march(2), by=CONSOLE)
    end_leave(Leave.objects.get(), ward, by=CONSOLE)
    assert worked_and_sick(ward, 1, 2) == [16, 0]
    assert events_of(ward) == before


@pytest.mark.parametrize(
    ("day", "clock", "expected"),
    [
        pytest.param(6, time(12), [0, 10.5], id="before it begins"),
        pytest.param(6, time(22), [10.5, 0], id="while the nurse works it"),
        pytest.param(7, time(12), [10.5, 0], id="after it"),
    ],
)
def test_saturdays_night_is_worked_or_leave_when_sick_from_sunday(ward, set_today, day, clock, expected):
    set_today(march(day), clock)
    mark_absent(staff(ward), march(7), march(7), by=CONSOLE)
    assert worked_and_sick(ward, 6, 7) == expected


def test_call_after_going_home_early_takes_the_rest_of_the_shift_and_the_days_after(ward, set_today):
    set_today(march(1), time(13))
    record(ward, "early", march(1), "12:00", at_wish_of="nurse")
    mark_absent(staff(ward), march(1), march(2), by=CONSOLE)
    assert worked_and_sick(ward, 1, 2) == [5, 11]
    assert hours_of(ward, "went_home") == 0


def test_imported_month_has_stand_ins(admin_client, set_today):
    ward = make_ward(nurses=[{"id": "A", "name": "Ann"}, {"id": "B", "name": "Bea"}])
    set_today(march(2), time(12))
    imported(admin_client, week("Ann,D,D,D,OFF,OFF,D,D", "Bea,D,OFF,OFF,OFF,D,D,D"), "past")
    page = submit(admin_client, "/wards/w/sick-call/", {"staff": staff(ward).pk, "first_day": "2027-03-03"})
    assert page.request["PATH_INFO"] == "/wards/w/2027-03-01/mend/"
    assert f"{staff(ward, 'B').pk}_2027-03-03_D" in page.text
