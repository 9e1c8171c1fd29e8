"""A duty is work with times, and never cover."""

from datetime import time

import pytest

from roster.absences.entries import USUAL_TIMES, DutyTimes
from roster.absences.gaps import ShortShift, current_gaps
from roster.absences.leave import end_leave, enter_leave
from roster.absences.sick_calls import mark_absent
from roster.api.tokens import make_token
from roster.setup.actions.duties import make_leave
from roster.setup.actions.nurses import leave_ward
from tests.records import (
    add_leave,
    broken,
    float_into,
    generate,
    make_ward,
    manager_of,
    march,
    notices_of,
    nurse,
    put_published,
    record,
    rows_of,
    staff,
    submit,
    text_of,
)
from tests.roster.days.reading import days_on_page, events_of, hours_of, phone_of
from tests.samples import SHIFTS
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")

FIVE_IN_A_ROW = {"kind": "run", "name": "Five in a row", "max": 5}
REST = {"kind": "rest", "name": "Rest", "hours": 11}
A_DAY = {"kind": "cover", "name": "Days", "of": ["D"], "min": 1, "on": ["thu"]}
COMMITTEE = DutyTimes(time(10), time(12), is_within_shift=True)


def training(ward, first, last=None, times=USUAL_TIMES):
    kind = ward.absence_kinds.get(code="TR")
    return enter_leave(staff(ward), kind, first, last or first, times=times, by=CONSOLE)


@pytest.mark.parametrize(
    ("row", "expected"), [("DDD.DDD", ["Five in a row"]), ("..E....", ["Rest"]), ("....N..", ["Rest"]), (".DD.DD.", [])]
)
def test_training_counts_for_days_in_a_row_and_for_rest(row, expected):
    ward = make_ward(FIVE_IN_A_ROW, REST)
    training(ward, march(4))
    assert sorted({name for name, _day in broken(ward, A=row)}) == expected


def test_run_gives_no_more_days_in_a_row_around_training():
    ward = make_ward(FIVE_IN_A_ROW, {"kind": "count", "min": 7, "weight": 10}, shifts=SHIFTS[:1])
    training(ward, march(4))
    row = rows_of(generate(ward).roster.current_draft().cells)["A"]
    assert (row[3], row.count("D")) == (".", 5)


def test_training_is_no_cover():
    ward = make_ward(A_DAY)
    put_published(ward, A="...D...")
    training(ward, march(4))
    assert current_gaps(ward.rosters.get()) == [ShortShift(march(4), "D", 1)]


def test_training_is_paid_as_work_and_reaches_the_phone_and_the_calendar():
    ward = make_ward()
    put_published(ward, A="...D...")
    training(ward, march(4))
    assert hours_of(ward, "worked", "duty:TR", "leave") == [8, 8, 0]
    assert events_of(ward) == ["Training 04 09:00-17:00"]
    assert days_on_page(ward) == []
    assert "Thu 4 Mar 09:00–17:00 Training" in text_of(phone_of(ward).get("/me/days/2027-03-04/"))
    assert notices_of(nurse(ward))[-1] == "You have a duty: Thu 4 Mar, 09:00–17:00"


def test_home_shows_the_rule_that_a_duty_breaks_in_a_published_roster(admin_client):
    ward = make_ward(REST)
    put_published(ward, A="..E....")
    duty = training(ward, march(4))
    assert "Rest: A" in text_of(admin_client.get("/"))
    end_leave(duty, ward, by=CONSOLE)
    assert "Rest: A" not in text_of(admin_client.get("/"))


def test_sickness_takes_a_duty_away_until_it_is_withdrawn(set_today):
    ward = make_ward()
    training(ward, march(4))
    set_today(march(3))
    mark_absent(staff(ward), march(4), march(4), by=CONSOLE)
    assert hours_of(ward, "worked", "leave:SICK") == [0, 8]
    end_leave(nurse(ward).leave.get(kind__code="SICK"), ward, by=CONSOLE)
    assert hours_of(ward, "worked", "leave:SICK") == [8, 0]


class TestWithinAShift:
    def test_shift_stands_and_is_paid_once(self):
        ward = make_ward(A_DAY)
        put_published(ward, A="...D...")
        training(ward, march(4), times=COMMITTEE)
        assert hours_of(ward, "worked", "duty:TR") == [8, 2]
        assert events_of(ward) == ["D 04 08:00-16:00", "Training 04 10:00-12:00"]
        assert current_gaps(ward.rosters.get()) == []

    def test_going_home_before_it_takes_it_from_the_feed(self, set_today):
        ward = make_ward()
        put_published(ward, A="...D...")
        training(ward, march(4), times=COMMITTEE)
        set_today(march(5))
        record(ward, "early", march(4), "09:00", at_wish_of="nurse")
        assert events_of(ward) == ["D 04 08:00-09:00"]

    def test_run_gives_a_shift_that_holds_it(self):
        ward = make_ward({"kind": "request", "of": "off", "weight": 5})
        training(ward, march(4), times=COMMITTEE)
        assert rows_of(generate(ward).roster.current_draft().cells) == {"A": "...D..."}

    @pytest.mark.parametrize("row", ["...E...", "......."])
    def test_it_is_refused_outside_the_published_shift(self, row):
        ward = make_ward()
        put_published(ward, A=row)
        with pytest.raises(RefusedError, match="On Thu 4 Mar those times do not lie within a published shift"):
            training(ward, march(4), times=COMMITTEE)


def test_duty_that_passes_midnight_is_refused():
    with pytest.raises(RefusedError, match="A duty ends after it starts, and before midnight"):
        training(make_ward(), march(4), times=DutyTimes(time(20), time(2)))


def test_training_is_still_entered_through_the_apis_leave(client):
    ward = make_ward()
    headers = {"Authorization": f"Bearer {make_token('test', by=manager_of(ward))}"}
    body = {"nurse": staff(ward).pk, "kind": "TR", "first_day": "2027-03-04", "last_day": "2027-03-04"}
    answer = client.post("/api/v1/leave/", body, "application/json", headers=headers)
    assert answer.status_code == 201
    assert events_of(ward) == ["Training 04 09:00-17:00"]


class TestWardWhoseTrainingIsLeave:
    @pytest.fixture
    def ward(self, set_today):
        ward = make_ward(A_DAY)
        put_published(ward, march(8), A="...D...")
        make_leave(ward.absence_kinds.get(code="TR"), by=CONSOLE)
        add_leave(ward, march(2), march(4), code="TR", is_offered_as_duty=True)
        set_today(march(3))
        return ward

    def address(self, ward):
        return f"/wards/w/absence-kinds/{ward.absence_kinds.get(code='TR').pk}/duty/"

    def test_it_is_offered_the_change(self, admin_client, ward):
        assert "“Training” counts as leave here. Make it a duty" in text_of(admin_client.get("/"))

    def test_its_past_stays_as_it_was(self, admin_client, ward):
        submit(admin_client, self.address(ward), {"start": "09:00", "end": "17:00"})
        assert hours_of(ward, "leave:TR", "duty:TR") == [16, 8]
        assert events_of(ward) == ["D 11 08:00-16:00", "Leave", "Training 04 09:00-17:00"]
        assert "Make it a duty" not in text_of(admin_client.get("/"))

    def test_nurse_is_told_of_the_days_that_become_a_duty(self, admin_client, ward):
        submit(admin_client, self.address(ward), {"start": "09:00", "end": "17:00"})
        assert notices_of(nurse(ward))[-1] == "Your duty is changed. It is now: Thu 4 Mar, 09:00–17:00"

    def test_it_can_decline(self, admin_client, ward):
        admin_client.post(self.address(ward), {"do": "leave"})
        assert hours_of(ward, "leave:TR", "duty:TR") == [24, 0]
        assert "Make it a duty" not in text_of(admin_client.get("/"))


def test_duty_cannot_count_for_more_than_it_lasts():
    ward = make_ward()
    with pytest.raises(RefusedError, match="longer than the duty lasts"):
        enter_leave(staff(ward), ward.absence_kinds.get(code="TR"), march(4), march(4), minutes=481, by=CONSOLE)


def test_gap_left_by_another_wards_duty_ends_with_the_stay_there():
    ward = make_ward(A_DAY)
    put_published(ward, A="...D...")
    guest = float_into(make_ward(slug="host", nurses=["X"]), ward)
    enter_leave(guest, guest.ward.absence_kinds.get(code="TR"), march(4), march(4), by=CONSOLE)
    assert current_gaps(ward.rosters.get()) == [ShortShift(march(4), "D", 1)]
    leave_ward(guest, march(2), by=CONSOLE)
    assert current_gaps(ward.rosters.get()) == []
