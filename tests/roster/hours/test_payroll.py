import csv
from collections import Counter
from contextlib import suppress
from datetime import date, time, timedelta
from random import Random

import pytest
from django.core.management import CommandError, call_command
from openpyxl import load_workbook

from roster.absences.leave import end_leave, enter_leave
from roster.absences.sick_calls import mark_absent
from roster.hours.booking import open_balance
from roster.hours.payroll import close_period, export_hours
from roster.hours.recording import withdraw_record
from roster.models import Assignment, Leave
from roster.models.hours import Adjustment
from roster.models.ledger import LedgerEntry
from roster.models.time_records import TimeRecord
from roster.setup.actions.holidays import set_holiday
from tests.records import MONDAY, add_rule, balance, make_ward, march, put_draft, put_published, record, staff
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Nurse
from wards.periods import Period

pytestmark = pytest.mark.usefixtures("database")

# Each has an unpaid hour.
LONG_SHIFTS = [
    {"code": "D", "start": "07:30", "end": "20:00", "minutes": 690},
    {"code": "N", "start": "20:00", "end": "08:00", "minutes": 660},
]


def row(days, **codes_on):
    on = {day: code for code, listed in codes_on.items() for day in listed}
    return "".join(on.get(day, ".") for day in range(1, days + 1))


def london(**keys):
    ward = make_ward(**{"days": 31, "timezone": "Europe/London", "shifts": LONG_SHIFTS, **keys})
    ward.country, ward.region = "GB", "ENG"
    ward.save()
    ward.absence_kinds.filter(code="AL").update(minutes=450)
    return ward


def exported(ward, first=MONDAY, last=date(2027, 3, 31)):
    """Each line's minutes, without those that are 0."""
    lines = csv.DictReader(export_hours(ward, first, last, as_xlsx=False, by=CONSOLE).decode("utf-8-sig").splitlines())
    return [
        {column: round(60 * float(value)) for column, value in list(line.items())[3:] if float(value)} for line in lines
    ]


@pytest.fixture
def month(set_today):
    ward = london()
    annual = ward.absence_kinds.get(code="AL")
    enter_leave(staff(ward), annual, march(16), march(17), by=CONSOLE)
    put_published(ward, date(2027, 2, 1), A=row(28, N=[28]))
    put_published(ward, A=row(31, D=[3, 6, 9], N=[25, 27, 31]))
    set_today(date(2027, 4, 2))
    record(ward, "late", march(3), end="22:30")
    record(ward, "early", march(6), "17:30", at_wish_of="ward", is_banked=True)
    record(ward, "leave", march(9), end="13:45", absence_kind=annual)
    record(ward, "on_call", march(13), "20:00", "08:00", next_day=True)
    record(ward, "called_in", march(13), "23:00", "01:30", next_day=True, is_banked=True)
    return ward


def test_month_worked_out_by_hand_matches_to_the_minute(month):
    """A night pays 11/12 of each hour, and a day 23/25. The night of the clock change is 11 hours, and pays 10."""
    from_february, into_good_friday, clock_change, into_april = 440, 220 + 440, 218 + 382, 220
    nights = from_february + into_good_friday + clock_change + into_april
    assert exported(month) == [
        {
            "planned": 3 * 690 + nights,
            "worked": (690 + 150) + (690 - 138) + (690 - 345) + 150 + nights,
            "overtime": 300,
            "overtime_paid": 150,
            "overtime_banked": 150,
            "night": 30 + 150 + 330 + 440 + (491 - 109) + 110,
            "weekday": 840 + 345 + from_february + into_good_friday + into_april,
            "saturday": 552 + 60 + 218,
            "sunday": 90 + 382,
            "holiday": 440,
            "rest_day": 150,
            "on_call": 720,
            "went_home": 138,
            "leave": 2 * 450 + 345,
            "leave:AL": 2 * 450 + 345,
        }
    ]
    assert balance(month) == 150 - 138


def test_night_when_the_clocks_go_back_is_an_hour_longer():
    ward = london()
    put_published(ward, date(2027, 10, 1), A=row(31, N=[30]))
    (line,) = exported(ward, date(2027, 10, 1), date(2027, 10, 31))
    assert (line["worked"], line["saturday"], line["night"]) == (720, 222, 609 - 111)


def test_shift_that_leave_freed_her_from_is_leave_and_not_worked():
    ward = london()
    put_published(ward, A=row(31, D=[3]))
    enter_leave(staff(ward), ward.absence_kinds.get(code="SICK"), march(3), march(4), by=CONSOLE)
    assert exported(ward) == [{"planned": 690, "leave": 690, "leave:SICK": 690}]


def test_work_on_a_labelled_day_off_is_rest_day_work():
    ward = make_ward()
    add_rule(ward, "labels", regular=1, every=7, rest=1, cycle=7, from_="2027-03-01")
    put_published(ward, A="DDDDD..")
    put_published(ward, reason="Short", A="DDDDDDD")
    (line,) = exported(ward)
    assert (line["rest_day"], line["regular_day_off"]) == (960, 480)


def test_command_and_workbook_agree_and_a_name_stays_text(month, tmp_path):
    Nurse.objects.update(name="=1+1")
    for name in ("hours.csv", "hours.xlsx"):
        call_command("export_hours", "w", "2027-03-01", "2027-03-31", "--output", tmp_path / name)
    (line,) = csv.DictReader((tmp_path / "hours.csv").read_text().splitlines())
    assert [line[key] for key in ("staff_number", "name", "worked", "saturday", "sunday")] == [
        "A",
        "'=1+1",
        "63.45",
        "13.83",
        "7.87",
    ]
    cells = load_workbook(tmp_path / "hours.xlsx").active[2]
    assert [(cell.value, cell.data_type) for cell in (cells[1], cells[4])] == [("=1+1", "s"), (63.45, "n")]


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ("2027-03-02", "2027-03-01", "before the first"),
        ("2027-03", "2027-03-31", "is not a date"),
        ("2025-01-01", "2027-01-01", "400 days at most"),
    ],
)
def test_command_refuses_a_bad_range(month, tmp_path, first, last, message):
    with pytest.raises(CommandError, match=message):
        call_command("export_hours", "w", first, last, "--output", tmp_path / "hours.csv")
    assert not list(tmp_path.iterdir())


def stored():
    return [list(model.objects.values()) for model in (TimeRecord, Leave, LedgerEntry, Assignment, Adjustment)]


@pytest.mark.parametrize(
    "change",
    [
        lambda ward: record(ward, "extra", march(20), "09:00", "11:00"),
        lambda ward: withdraw_record(TimeRecord.objects.get(kind="late"), by=CONSOLE),
        lambda ward: enter_leave(staff(ward), ward.absence_kinds.get(code="AL"), march(25), march(25), by=CONSOLE),
        lambda ward: mark_absent(staff(ward), march(31), march(31), by=CONSOLE),
        lambda ward: end_leave(Leave.objects.get(), ward, by=CONSOLE),
        lambda ward: put_published(ward, reason="Late", A=row(31, D=[3, 6, 9, 20], N=[25, 27, 31])),
    ],
)
def test_change_to_a_closed_period_is_refused_and_stores_nothing(month, change):
    close_period(month, MONDAY, march(31), by=CONSOLE)
    before = stored()
    with pytest.raises(RefusedError, match="closed up to 31 Mar 2027, so nothing was stored"):
        change(month)
    assert stored() == before


def test_correction_is_an_adjustment_in_the_next_period_and_the_closed_export_never_changes(month, set_today):
    april = (date(2027, 4, 1), date(2027, 4, 30))
    before = export_hours(month, MONDAY, march(31), as_xlsx=False, by=CONSOLE)
    close_period(month, MONDAY, march(31), by=CONSOLE)
    record(month, "extra", march(20), "09:00", "11:00", is_correction=True)
    withdraw_record(TimeRecord.objects.get(kind="early"), is_correction=True, by=CONSOLE)
    Nurse.objects.update(name="Renamed")
    set_holiday(month, march(3), "New", by=CONSOLE)
    month.night_from = time(20)
    assert export_hours(month, MONDAY, march(31), as_xlsx=False, by=CONSOLE) == before
    assert exported(month, *april)[1:] == [
        {"worked": 120, "overtime": 120, "overtime_paid": 120, "saturday": 120, "rest_day": 120},
        {"worked": 138, "saturday": 138, "went_home": -138},
        {"holiday": 840},
    ]
    put_published(month, april[0], A=row(30))
    set_today(date(2027, 5, 2))
    close_period(month, *april, by=CONSOLE)
    record(month, "extra", march(21), "09:00", "10:00", is_correction=True)
    assert (len(exported(month, *april)), exported(month, date(2027, 5, 1), date(2027, 5, 31))[1]["sunday"]) == (4, 60)


def test_periods_close_in_order_once_they_are_over_and_nothing_waits(month):
    with pytest.raises(RefusedError, match="once its last day is over"):
        close_period(month, MONDAY, date(2027, 4, 2), by=CONSOLE)
    close_period(month, MONDAY, march(2), by=CONSOLE), close_period(month, MONDAY, march(2), by=CONSOLE)
    with pytest.raises(RefusedError, match="begins on 3 Mar 2027"):
        close_period(month, march(5), march(31), by=CONSOLE)
    TimeRecord.objects.filter(kind="late").update(state="reported")
    with pytest.raises(RefusedError, match="overtime for those days are waiting"):
        close_period(month, march(3), march(31), by=CONSOLE)


@pytest.mark.parametrize("seed", range(3))
def test_split_hours_add_up_and_each_balance_is_the_sum_of_its_entries(seed, set_today):
    random = Random(seed)

    def clock():
        return f"{random.randrange(24):02}:{random.randrange(60):02}"

    unpaid, first = random.randrange(90), random.choice([MONDAY, date(2027, 10, 1)])
    ward = london(shifts=[{**shift, "minutes": shift["minutes"] + 60 - unpaid} for shift in LONG_SHIFTS])
    ward.night_from, ward.night_until = (time.fromisoformat(clock()) for _end in range(2))
    annual, days = ward.absence_kinds.get(code="AL"), Period.month_of(first).dates
    put_published(
        ward, first, A="".join(random.choice(["D.", "N.", "NN"][: 2 + (day > 28)]) for day in range(0, 30, 2)) + "."
    )
    set_today(days[-1] + timedelta(5))
    open_balance(staff(ward), annual, first, 6000, by=CONSOLE)
    for _step in range(250):
        kind = random.choice(TimeRecord.Kind.values)
        fields = (
            {"absence_kind": annual} if kind == "leave" else {"is_banked": kind != "on_call" and random.random() < 0.5}
        )
        with suppress(RefusedError):
            made = record(
                ward, kind, random.choice(days[1:-2]), clock(), clock(), next_day=random.random() < 0.3, **fields
            )
            if random.random() < 0.2:
                withdraw_record(made, by=CONSOLE)

    records = list(TimeRecord.objects.approved())
    shifts = Assignment.objects.current().shifts()
    planned = sum((shift.ends_at - shift.starts_at) // timedelta(minutes=1) - unpaid for shift in shifts)
    (whole,) = map(Counter, exported(ward, days[0], days[-1]))
    assert len(records) > 10
    assert whole["worked"] == planned + sum(each.minutes * (each.is_overtime - each.is_cut) for each in records)
    assert whole["worked"] == whole["weekday"] + whole["saturday"] + whole["sunday"]
    assert whole == sum((Counter(exported(ward, day, day)[0]) for day in days), Counter())
    ward.night_from, ward.night_until = ward.night_until, ward.night_from
    assert whole["worked"] == whole["night"] + exported(ward, days[0], days[-1])[0]["night"]

    owed = sum(each.minutes * (each.is_overtime - each.is_cut) for each in records if each.is_banked)
    for code, expected in ((None, owed), ("AL", 6000 - whole["leave"])):
        assert (
            balance(ward, code)
            == expected
            == sum(each.minutes for each in LedgerEntry.objects.filter(account__code=code))
        )


def test_period_whose_roster_is_not_published_cannot_be_closed(set_today):
    ward = london()
    put_draft(ward, A=row(31, D=[3]))
    set_today(date(2027, 4, 2))
    with pytest.raises(RefusedError, match="March 2027 is not published yet"):
        close_period(ward, MONDAY, march(31), by=CONSOLE)


def test_work_under_a_holiday_label_has_a_column_of_its_own():
    ward = make_ward()
    add_rule(ward, "labels", regular=1, every=7, rest=1, cycle=7, from_="2027-03-01")
    ward.holiday_changes.create(day=march(3), name="Holiday")
    put_published(ward, A="DD.DDD.")
    (line,) = exported(ward)
    assert (line["own_holiday"], "holiday" in line) == (480, False)
