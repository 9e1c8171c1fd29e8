"""A sick call keeps the hours that were worked before it."""

from datetime import time

import pytest

from roster.absences.gaps import ShortShift, current_gaps
from roster.absences.leave import end_leave
from roster.absences.sick_calls import mark_absent
from roster.hours.payroll import close_period, export_hours
from roster.models import Leave
from tests.records import (
    add_leave,
    float_into,
    form_in,
    make_ward,
    march,
    put_published,
    record,
    staff,
    submit,
    text_of,
)
from tests.roster.days.reading import LONG_SHIFTS, events_of, hours_of, phone_of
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


def test_time_of_stopping_is_in_the_night_that_is_under_way(set_today):
    """Both nights hold 02:00, and the first day is the second night's."""
    ward = make_ward(shifts=LONG_SHIFTS)
    put_published(ward, A="..NN...")
    set_today(march(4), time(3))
    mark_absent(staff(ward), march(4), march(4), since=time(2), by=CONSOLE)
    assert events_of(ward) == ["N 03 19:30-02:00", "Leave"]


@pytest.mark.parametrize(("options", "expected"), [({"since": time(9)}, [2, 6]), ({"missed_shift": True}, [0, 8])])
def test_second_call_corrects_the_time(ward, set_today, options, expected):
    set_today(march(1), time(11))
    mark_absent(staff(ward), march(1), march(1), by=CONSOLE)
    mark_absent(staff(ward), march(1), march(1), **options, by=CONSOLE)
    assert worked_and_sick(ward, 1, 1) == expected
    assert Leave.objects.count() == 1


def test_list_of_the_sick_has_the_time(admin_client, ward, set_today):
    set_today(march(1), time(11))
    mark_absent(staff(ward), march(1), march(1), by=CONSOLE)
    assert "A Mon 1 Mar 2027 (from 11:00)" in text_of(admin_client.get("/wards/w/sick-call/"))


def test_call_during_other_leave_says_that_it_stays(admin_client, ward, set_today):
    add_leave(ward, march(2), march(3))
    set_today(march(2), time(6))
    page = submit(admin_client, "/wards/w/sick-call/", {"staff": staff(ward).pk})
    assert "Tue 2 Mar is other leave already, and stays so." in text_of(page)


def test_call_in_the_night_that_runs_out_of_a_closed_period_is_taken(ward, set_today):
    set_today(march(7), time(2))
    close_period(ward, march(1), march(6), by=CONSOLE)
    closed = export_hours(ward, march(1), march(6), as_xlsx=False, by=CONSOLE)
    mark_absent(staff(ward), march(7), march(7), by=CONSOLE)
    assert export_hours(ward, march(1), march(6), as_xlsx=False, by=CONSOLE) == closed
    assert sum(worked_and_sick(ward, 6, 7)) == 10.5


class TestColleagueGoesHomeAtOne:
    @pytest.fixture
    def ward(self, set_today):
        ward = make_ward({"kind": "cover", "of": ["D"], "min": 2, "on": ["mon"]}, shifts=LONG_SHIFTS, nurses="ABC")
        put_published(ward, A="D......", B=".......", C="D......")
        set_today(march(1), time(13))
        mark_absent(staff(ward), march(1), march(1), by=CONSOLE)
        return ward

    def test_stand_in_takes_over_from_then(self, admin_client, ward):
        assert "Its nurse worked until 13:00." in text_of(admin_client.get("/wards/w/2027-03-01/mend/"))
        review = f"/wards/w/2027-03-01/mend/review/?take={staff(ward, 'B').pk}_2027-03-01_D"
        admin_client.post(review, form_in(admin_client.get(review), "seen"))
        assert events_of(ward, "B") == ["D 01 13:00-15:00"]
        assert [hours_of(ward, "worked", number=number) for number in "AB"] == [6, 2]

    def test_others_no_longer_see_that_nurse_on_the_shift(self, ward):
        assert "D D 07:00–15:00 C " in text_of(phone_of(ward, "C").get("/me/days/2027-03-01/"))


def test_another_wards_call_does_not_correct_the_time(ward, set_today):
    guest = float_into(make_ward(slug="host", nurses=["X"]), ward)
    set_today(march(1), time(11))
    mark_absent(staff(ward), march(1), march(1), by=CONSOLE)
    mark_absent(guest, march(1), march(1), since=time(9), by=CONSOLE)
    assert worked_and_sick(ward, 1, 1) == [4, 4]
