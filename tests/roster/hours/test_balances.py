from datetime import date

import pytest

from roster.absences.leave import end_leave, enter_leave
from roster.absences.requests import ask_for_leave
from roster.hours.booking import credit_allowances, open_balance, set_allowance
from roster.models import Leave
from roster.models.ledger import Allowance, LedgerEntry, Payback
from roster.planning.publishing.versions import publish
from tests.records import (
    MONDAY,
    account_for,
    add_rule,
    as_user,
    balance,
    generate,
    make_ward,
    manager_of,
    march,
    nurse,
    rows_of,
    staff,
    submit,
    text_of,
)
from tests.samples import SHIFTS
from wards.access import CONSOLE

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward(client):
    ward = make_ward(nurses="AB", days=28, shifts=SHIFTS[:1])
    ward.absence_kinds.filter(code="AL").update(minutes=480)
    client.force_login(manager_of(ward))
    return ward


def kind(ward, code="AL"):
    return ward.absence_kinds.get(code=code)


def test_statement_adds_up_and_a_mistake_is_corrected_by_another_entry(client, ward):
    address = f"/staff/{staff(ward).pk}/statement/"
    submit(client, address, {"cause": "opening", "minutes": "-7:30"}, do="entry")
    assert "Give the reason" in text_of(submit(client, address, {"minutes": "2"}, do="entry"))
    assert "was opened on" in text_of(submit(client, address, {"cause": "opening", "minutes": "1"}, do="entry"))
    for _tap in range(2):
        submit(client, address, {"minutes": "20,25", "reason": "Course"}, do="entry")
    mistake = LedgerEntry.objects.last()
    for _tap in range(2):
        client.post(f"/wards/w/balances/entries/{mistake.pk}/reverse/")
    hers = as_user(account_for(ward))
    assert (
        "Time owed: −7 h 30 min Entry Change Balance 15 Feb 2027: Opening balance manager −7 h 30 min −7 h 30 min "
        "15 Feb 2027: Entered by hand. Course manager +20 h 15 min 12 h 45 min "
        "15 Feb 2027: Correction manager −20 h 15 min −7 h 30 min"
    ) in text_of(hers.get(address))
    assert (
        hers.post(address, {"do": "entry", "cause": "manual", "day": MONDAY, "minutes": 9, "reason": "x"}).status_code
        == 403
    )


def test_leave_is_taken_from_the_balance_when_approved_and_given_back_when_withdrawn(client, ward):
    enter_leave(staff(ward), kind(ward), march(1), march(2), by=CONSOLE)
    open_balance(staff(ward), kind(ward), march(2), 40 * 60, by=CONSOLE)
    hers = as_user(account_for(ward))
    asked = ask_for_leave(staff(ward), kind(ward), march(8), march(10), by=nurse(ward).user)
    assert "Annual leave: 32 h" in text_of(hers.get("/me/leave/"))
    assert "Approving takes 24 h from her balance, and leaves 8 h." in text_of(
        client.get(f"/wards/w/leave/{asked.pk}/")
    )
    client.post(f"/wards/w/leave/{asked.pk}/", {"approve": ""})
    assert (balance(ward, "AL"), LedgerEntry.objects.last().author.username) == (8 * 60, "manager")
    assert "Annual leave: 8 h" in client.get("/wards/w/2027-03-01/").text
    end_leave(Leave.objects.get(pk=asked.pk), ward, back_on=march(9), by=CONSOLE)
    assert [entry.minutes // 60 for entry in LedgerEntry.objects.all()] == [40, -8, -24, 16]


def test_day_off_in_lieu_comes_out_of_time_owed(ward):
    enter_leave(staff(ward), kind(ward, "TO"), march(1), march(1), by=CONSOLE)
    assert balance(ward) == -480


def test_her_own_leave_year_is_credited_once_and_only_a_manager_takes_off_what_is_above_the_carry_over(
    client, ward, set_today
):
    set_allowance(staff(ward), kind(ward), 80 * 60, date(2026, 3, 10), 16 * 60, by=CONSOLE)
    enter_leave(staff(ward), kind(ward), march(8), march(11), by=CONSOLE)
    set_today(march(10))
    for _worker in range(2):
        credit_allowances(Allowance.objects.all())
    assert balance(ward, "AL") == (80 - 32 + 80) * 60
    assert "Annual leave: 48 h above the carry-over on 10 Mar 2027." in text_of(client.get("/wards/w/balances/"))
    for _tap in range(2):
        client.post(f"/wards/w/balances/carry-overs/{Allowance.objects.get().pk}/", {"lapse": ""})
    assert balance(ward, "AL") == (16 + 80 - 16) * 60


def test_allowance_for_everyone_follows_each_nurses_hours(client, ward):
    staff(ward, "B").memberships.update(week_minutes=20 * 60)
    submit(
        client,
        "/wards/w/balances/",
        {"allowance-kind": kind(ward).pk, "allowance-minutes": 200, "allowance-next_year": "2027-01-01"},
    )
    assert [balance(ward, "AL", number) for number in "AB"] == [200 * 60, 100 * 60]


def test_runs_pay_back_time_owed_by_a_capped_step_and_a_manager_books_it(client, ward):
    ward.rules.update(since=None)
    add_rule(ward, "contract", hours=8, weight=48)
    for number, owed in (("A", 24), ("B", -8)):
        open_balance(staff(ward, number), None, date(2027, 2, 1), 60 * owed, by=CONSOLE)
    worked = []
    for start in (MONDAY, march(29)):
        run = generate(ward, start)
        worked.append([8 * row.count("D") for _name, row in sorted(rows_of(run.roster.current_draft().cells).items())])
        publish(run.roster, revision=run.revision + 1, by=CONSOLE)
    assert worked == [[144, 168], [152, 160]]
    assert balance(ward) == 24 * 60
    assert "pays back 16 h of her time owed" in text_of(client.get("/wards/w/balances/"))
    for payback in Payback.objects.all():
        for _tap in range(2):
            client.post(f"/wards/w/balances/paybacks/{payback.pk}/", {"book": "", "seen": payback.planned})
    assert [balance(ward, number=number) for number in "AB"] == [0, 0]
