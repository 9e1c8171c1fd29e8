from datetime import date

import pytest

from roster.models import Assignment, Wish
from roster.planning.publishing.versions import publish
from roster.planning.snapshot.balances import balances_before
from solver import check, parse_problem
from tests.records import (
    MONDAY,
    add_leave,
    add_rule,
    generate,
    make_ward,
    march,
    problem_for,
    put_published,
    rows_of,
    text_of,
)
from tests.samples import SHIFTS, ward_data
from wards.access import CONSOLE
from wards.periods import dates_from, is_weekend

pytestmark = pytest.mark.usefixtures("database")

A_NIGHT = {"kind": "cover", "of": ["N"], "min": 1, "max": 1}
IDLE = "......."


def balances(ward, measure="nights", start=None):
    found = balances_before(ward, ward.period_of(start or march(8)))
    return {staff.number: round(found.excess(staff, measure), 2) for staff in ward.staff.all()}


def night_targets(ward, start=None):
    rules = (rule for rule in problem_for(ward, start or march(8)).rules if rule.name.startswith("Even out nights"))
    return {number: (rule.min, rule.max) for rule in rules for number in rule.nurses}


def test_part_follows_the_contract_and_the_days_that_she_could_have_worked():
    ward = make_ward(nurses="ABC")
    ward.staff.get(number="B").memberships.update(week_minutes=20 * 60)
    add_leave(ward, march(1), march(3), number="C"), add_leave(ward, march(7), number="C")
    put_published(ward, A="NNNNNN.", B="NNN....", C=IDLE)
    # Nine nights, shared as 7 : 3.5 : 3.
    assert balances(ward) == {"A": 1.33, "B": 0.67, "C": -2}


def test_nobody_owes_nights_after_a_pregnancy_and_chosen_nights_are_not_counted():
    ward = make_ward(nurses=["A", "B", "P", "M", {"id": "F", "shifts": ["N"]}])
    add_rule(ward, "restriction", "P", between=["22:00", "06:00"], until=march(7))
    add_rule(ward, "one_shift", "M", of=["N"], since=march(1), until=march(7))
    put_published(ward, A="NNN....", B="N......", P="DDDDD..", M="NNNNN..", F="NNNNN..")
    assert balances(ward) == {"A": 1, "B": -1, "P": 0, "M": 0, "F": 0}


def test_next_run_evens_out_by_a_capped_step_and_a_new_nurse_starts_level():
    ward = make_ward({**A_NIGHT, "min": 2, "max": 2}, nurses="ABCN")
    ward.staff.last().memberships.update(since=march(8))
    put_published(ward, A="NNNNNNN", B="NNNNNNN", C=IDLE, N=IDLE)
    assert balances(ward) == {"A": 2.33, "B": 2.33, "C": -4.67, "N": 0}
    # An even part is 3.5, and the step is 2.
    assert night_targets(ward) == {"A": (1, 2), "B": (1, 2), "C": (5, 6), "N": (3, 4)}


def test_new_version_replaces_the_months_record_and_a_year_later_it_is_forgotten():
    ward = make_ward(nurses="AB")
    put_published(ward, A="NN.....", B=IDLE), put_published(ward, A=IDLE, B="NNNN...")
    assert balances(ward, start=date(2028, 2, 21)) == {"A": -2, "B": 2}
    assert balances(ward, start=date(2028, 2, 28)) == {"A": 0, "B": 0}


def test_ward_files_fair_shares_hold_in_its_own_period_and_then_yield():
    share = {
        "kind": "count",
        "name": "share",
        "nurses": ["A"],
        "of": ["N"],
        "min": 7,
        "max": 7,
        "weight": 4,
        "square": True,
    }
    ward = make_ward(A_NIGHT, share, nurses="AB")
    assert night_targets(ward, MONDAY) == {}
    assert night_targets(ward) == {"A": (3, 4), "B": (3, 4)}
    assert ["share" in [rule.name for rule in problem_for(ward, start).rules] for start in (MONDAY, march(8))] == [
        True,
        False,
    ]


def test_hours_over_her_colleagues_lower_her_next_target():
    ward = make_ward(nurses="AB")
    add_rule(ward, "contract", hours=24, weight=48)
    put_published(ward, A="DDDDDDD", B="DDD....")
    rules = (rule for rule in problem_for(ward, march(8)).rules if rule.name.startswith("Even out hours"))
    assert [(rule.nurses, rule.min / 60, rule.max / 60) for rule in rules] == [(("A",), 32, 32), (("B",), 48, 48)]


@pytest.mark.parametrize(("refused", "other"), ["AB", "BA"])
def test_nurse_whose_wish_was_refused_wins_the_next_contest(refused, other):
    ward = make_ward({"kind": "cover", "min": 1, "on": ["mon"]}, nurses="AB", shifts=SHIFTS[:1])
    Wish.objects.bulk_create(Wish(staff=staff, day=day) for staff in ward.staff.all() for day in (march(1), march(8)))
    put_published(ward, **{refused: "D......", other: IDLE})
    assert balances(ward, "wishes") == {refused: 0.5, other: -0.5}
    rows = rows_of(generate(ward, march(8)).roster.current_draft().cells)
    assert (rows[refused][0], rows[other][0]) == (".", "D")


@pytest.mark.parametrize(("worked", "other"), ["AB", "BA"])
def test_peak_day_goes_to_the_nurse_who_did_not_work_it_last_year(worked, other):
    ward = make_ward({"kind": "cover", "min": 1, "on": ["2027-03-10", "2028-03-10"]}, nurses="AB", shifts=SHIFTS[:1])
    ward.peak_days.create(name="Festival", month=3, day=10)
    put_published(ward, march(8), **{worked: "..D....", other: IDLE})
    rows = rows_of(generate(ward, date(2028, 3, 10)).roster.current_draft().cells)
    assert (rows[worked][4], rows[other][4]) == (".", "D")


def test_page_charts_each_measure(admin_client):
    ward = make_ward(nurses="AB")
    assert "The record begins when you publish" in admin_client.get("/wards/w/fairness/").text
    ward.holiday_changes.create(day=march(2), name="Holiday")
    put_published(ward, A="NNN..DD", B="D......")
    page = admin_client.get("/wards/w/fairness/")
    for line in (
        "Nights Nurse Had Her part Less or more A 3 1.5 +1.5 B 0 1.5 -1.5",
        "Weekend days Nurse Had Her part Less or more A 2 1 +1 B 0 1 -1",
        "Holidays Nurse Had Her part Less or more A 1 0.5 +0.5",
        "Hours against contract Nurse Had Contract Less or more A 40 40 0 B 8 40 -32",
    ):
        assert line in text_of(page)
    assert '<rect class="less" x="25.0" width="25.0"' in page.text


def test_chain_of_months_breaks_no_rule_at_their_ends_and_ends_even():
    """The first nurse likes nights and the second likes weekends, so without the record they would get them."""
    hard = [
        {"kind": "cover", "of": ["D"], "min": 2, "max": 3},
        {"kind": "cover", "of": ["E"], "min": 1, "max": 1},
        A_NIGHT,
        {"kind": "rest", "hours": 11},
        {"kind": "run", "max": 5},
        {"kind": "run", "of": ["N"], "max": 3},
        {"kind": "count", "of": "off", "min": 4, "every": 14, "from": "2027-03-01"},
    ]
    likes = [
        {"kind": "request", "nurses": ["A"], "of": ["N"], "weight": 3},
        {"kind": "request", "nurses": ["B"], "on": ["sat", "sun"], "weight": 3},
    ]
    ward, last = make_ward(*hard, *likes, nurses="ABCDEFGH", days=31), date(2027, 5, 31)
    ward.rules.filter(kind="fair").update(since=None)
    for period in ward.periods_over(MONDAY, last):
        run = generate(ward, period.start, seconds=3)
        publish(run.roster, revision=run.revision + 1, by=CONSOLE)
    rows, days = rows_of(Assignment.objects.current()), dates_from(MONDAY, last)
    whole = parse_problem(ward_data(*hard, nurses="ABCDEFGH", days=len(days)))
    assert check(whole, {name: [code.replace(".", "OFF") for code in row] for name, row in rows.items()}).legal
    nights = [row.count("N") for row in rows.values()]
    weekends = [
        sum(code != "." and is_weekend(day) for code, day in zip(row, days, strict=True)) for row in rows.values()
    ]
    assert max(nights) - min(nights) <= 3
    assert max(weekends) - min(weekends) <= 3
