from datetime import time

import pytest
import vobject

from roster.feeds.nurse import calendar_of
from roster.hours.recording import withdraw_record
from roster.models import Feed, Pin
from roster.models.time_records import TimeRecord
from roster.planning.runs.repair import request_repair
from roster.planning.tasks import execute_run
from roster.worked.totals import daily_minutes
from tests.records import (
    MONDAY,
    account_for,
    add_rule,
    as_user,
    balance,
    broken,
    form_in,
    generate,
    make_ward,
    manager_of,
    march,
    notices_of,
    nurse,
    published_rows,
    put_published,
    record,
    staff,
    submit,
    text_of,
)
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")

REST = {"kind": "rest", "name": "Rest", "hours": 11}


@pytest.fixture
def ward(client, set_today):
    ward = make_ward(REST, {"kind": "cover", "of": ["D"], "min": 1, "on": ["2027-03-03"]}, nurses="AB")
    put_published(ward, A="DDD.E..", B=".......")
    client.force_login(manager_of(ward))
    set_today(march(2), time(23, 30))
    return ward


def enter(client, ward, kind, day, **fields):
    values = {"kind": kind, "staff": staff(ward).pk, "day": march(day), "overtime": "paid"}
    return submit(client, "/wards/w/hours/", values | fields)


def test_staying_late_is_recorded_though_tomorrow_is_too_close_and_the_repair_mends_that(client, ward):
    page = text_of(enter(client, ward, "late", 2, end="23:00"))
    assert "Recorded for A: Tue 2 Mar 16:00–23:00, 7 h." in page
    assert "Her next shift is now too close. Rest: A, Tue 2 Mar to Wed 3 Mar" in page
    assert "too little rest" in text_of(client.get("/"))
    assert "Really worked: 08:00–23:00" in client.get("/wards/w/2027-03-01/").text
    run = request_repair(ward.rosters.get(), by=CONSOLE)
    execute_run(run.pk)
    submit(client, f"/wards/w/2027-03-01/mend/review/?repair={run.pk}", {})
    rows = published_rows(ward)
    assert (rows["A"][2] != "D", rows["B"][2]) == (True, "D")
    assert "too little rest" not in text_of(client.get("/"))


def test_breach_in_the_past_does_not_make_the_rest_of_the_roster_impossible(client, ward):
    assert "It is recorded, though it breaks a rule. Rest" in text_of(enter(client, ward, "late", 1, end="23:00"))
    assert generate(ward).legal


def test_real_times_count_for_rest_on_a_day_off_and_across_a_rosters_end(ward, set_today):
    set_today(march(7))
    record(ward, "extra", march(7), "18:00", "23:00")
    assert broken(ward, march(8), A="D......", B=".......") == [("Rest", march(8))]
    assert broken(ward, march(8), A="E......", B=".......") == []


def test_going_home_early_can_leave_enough_rest(ward):
    rows = {"A": "DDD.ED.", "B": "......."}
    assert broken(ward, **rows) == [("Rest", march(6))]
    record(ward, "early", march(5), "21:00", at_wish_of="nurse")
    assert broken(ward, **rows) == []
    assert Pin.objects.get().day == march(5)


def test_overtime_counts_toward_a_limit_on_hours_unless_the_limit_is_on_planned_hours(ward):
    add_rule(ward, "count", unit="minutes", max=32 * 60, every=7, from_="2027-03-01", planned=True)
    record(ward, "late", march(1), end="16:30")
    assert broken(ward, A="DDD.E..", B=".......") == []
    add_rule(ward, "count", unit="minutes", max=32 * 60, every=7, from_="2027-03-01")
    assert len(broken(ward, A="DDD.E..", B=".......")) == 1


@pytest.mark.parametrize(
    ("kind", "day", "fields", "message"),
    [
        ("extra", 2, {"start": "20:00", "end": "19:00"}, "The end is not after the start."),
        ("late", 2, {"end": "15:00"}, "That is not after her shift, which ends at 16:00."),
        ("extra", 2, {"start": "15:00", "end": "17:00"}, "This overlaps her shift, Tue 2 Mar 08:00–16:00."),
        (
            "extra",
            1,
            {"start": "17:00", "end": "19:00"},
            "This overlaps another record: Stayed late, Mon 1 Mar 16:00–18:00.",
        ),
        ("early", 2, {"start": "17:00", "at_wish_of": "ward", "time_off": "paid"}, "The end is not after the start."),
        (
            "early",
            2,
            {"start": "14:00", "end": "18:00", "at_wish_of": "ward", "time_off": "paid"},
            "not within her shift",
        ),
        ("early", 2, {"start": "14:00", "at_wish_of": "ward"}, "Choose one."),
        ("late", 4, {"end": "18:00"}, "A has no published shift on Thu 4 Mar."),
        ("called_in", 2, {"start": "20:00", "end": "21:00"}, "She was not on call then."),
        ("extra", 6, {"start": "10:00", "end": "11:00"}, "That is too far ahead."),
        ("extra", 2, {"start": "20:00", "end": "21:00", "unpaid_minutes": 60}, "The break is as long as the work."),
    ],
)
def test_bad_times_get_a_clear_message_and_store_nothing(client, ward, kind, day, fields, message):
    record(ward, "late", march(1), end="18:00")
    page = enter(client, ward, kind, day, note="Typed", **fields)
    assert message in text_of(page)
    assert (TimeRecord.objects.count(), form_in(page, "note")["note"]) == (1, ["Typed"])


def test_nurses_report_counts_only_once_a_manager_pays_or_banks_it(client, ward):
    hers, address = as_user(account_for(ward)), f"/staff/{staff(ward).pk}/hours/"
    for day in (1, 1, 2):
        submit(hers, address, {"kind": "late", "day": march(day), "end": "17:30", "overtime": "paid"})
    first, second = TimeRecord.objects.waiting()
    assert daily_minutes(ward, MONDAY, MONDAY)[staff(ward).pk, MONDAY]["worked"] == 480
    assert "2 reports of overtime are waiting." in text_of(client.get("/"))
    for _tap in range(2):
        client.post(f"/wards/w/hours/{first.pk}/decide/", {"decision": "banked"})
    assert "Tell her why" in text_of(client.post(f"/wards/w/hours/{second.pk}/decide/", follow=True))
    client.post(f"/wards/w/hours/{second.pk}/decide/", {"answer": "Not agreed"})
    assert balance(ward) == 90
    assert notices_of(nurse(ward))[1:] == [
        "Your hours on Mon 1 Mar are recorded: Stayed late, 16:00–17:30",
        "Your overtime on Tue 2 Mar is declined | Not agreed",
    ]
    assert hers.post(f"/hours/{first.pk}/withdraw/").status_code == 403


def test_on_call_and_changed_times_reach_her_calendar_under_the_same_uid(ward):
    def events():
        listed = vobject.readOne(calendar_of(Feed(nurse=nurse(ward))).decode()).vevent_list
        return {
            each.uid.value: (
                each.summary.value,
                f"{each.dtend.value.astimezone(ward.zone):%d %H:%M}",
                each.sequence.value,
            )
            for each in listed
        }

    before, late = events(), record(ward, "late", march(1), end="18:00")
    record(ward, "leave", march(3), "12:00", absence_kind=ward.absence_kinds.get(code="SICK"))
    record(ward, "on_call", march(4), "20:00", "08:00", next_day=True)
    after = events()
    assert list(after)[:4] == list(before)
    assert list(after.values()) == [
        ("D", "01 18:00", "1"),
        ("D", "02 16:00", "0"),
        ("D", "03 12:00", "1"),
        ("E", "06 00:00", "0"),
        ("On call", "05 08:00", "0"),
    ]
    withdraw_record(late, by=CONSOLE)
    assert next(iter(events().values())) == ("D", "01 16:00", "2")


def test_no_shift_is_published_over_recorded_overtime(ward):
    record(ward, "extra", march(2), "20:00", "23:00", number="B")
    with pytest.raises(RefusedError, match="overlaps her recorded overtime"):
        put_published(ward, reason="Late", A="DDD.E..", B=".E.....")


def test_staffing_report_sets_worked_against_planned_and_patients_against_the_limit(client, ward):
    record(ward, "late", march(1), end="18:00"), record(ward, "early", march(2), "12:00", at_wish_of="ward")
    day = ward.shift_types.get(code="D").pk
    page = submit(client, "/wards/w/staffing/", {f"limit-{day}": 6, f"2027-03-01-{day}": 6, f"2027-03-02-{day}": 4})
    assert "1 shift has more patients for each nurse than its limit." in text_of(page)
    assert "20 h worked of 24 h planned" in text_of(page)
    assert client.get("/wards/w/staffing/?format=csv").text.splitlines()[:5] == [
        "date,shift,planned,worked,nurses,patients,patients_per_nurse,limit",
        "2027-03-01,D,8.00,8.00,1.00,6,6.00,6",
        "2027-03-01,E,0.00,2.00,0.25,,,",
        "2027-03-01,N,0.00,0.00,0.00,,,",
        "2027-03-02,D,8.00,4.00,0.50,4,8.00,6",
    ]
