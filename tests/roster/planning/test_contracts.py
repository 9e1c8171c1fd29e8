"""Contracted hours, paid days away and agency staff."""

import pytest

from tests.records import (
    add_leave,
    add_rule,
    broken,
    generate,
    make_ward,
    march,
    problem_for,
    put_draft,
    rows_of,
    text_of,
)
from tests.samples import SHIFTS

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward():
    """Four weeks."""
    return make_ward(days=28)


def hours(ward):
    return [(rule.min / 60, rule.max / 60) for rule in problem_for(ward).rules if rule.kind == "count"]


def test_target_is_her_weeks_hours_give_or_take(ward):
    add_rule(ward, "contract", hours=8)
    assert hours(ward) == [(152, 168)]
    ward.staff.get().memberships.update(week_minutes=30 * 60)
    assert hours(ward) == [(112, 128)]


def test_hours_follow_a_change_in_the_middle_of_the_roster(ward):
    add_rule(ward, "contract", hours=0)
    staff = ward.staff.get()
    staff.memberships.update(since=march(8), until=march(14))
    staff.memberships.create(since=march(15), week_minutes=20 * 60)
    assert hours(ward) == [(80, 80)]


@pytest.mark.parametrize(("shifts", "is_kept"), [(13, False), (14, True), (15, False)])
def test_leave_counts_toward_the_target(ward, shifts, is_kept):
    """Eight days are worth 48 hours: a week and one day."""
    add_rule(ward, "contract", hours=0)
    add_leave(ward, march(1), march(8))
    assert hours(ward) == [(160, 160)]
    assert (not broken(ward, A="." * 8 + ("D" * shifts).ljust(20, "."))) is is_kept


def test_training_counts_as_work_and_shows_in_her_hours(admin_client, ward):
    add_rule(ward, "contract", hours=0)
    add_leave(ward, march(1), code="TR", minutes=450)
    assert hours(ward) == [(159.5, 167.5)]
    put_draft(ward, A=".DDDD.." + "DDDDD.." * 3)
    page = text_of(admin_client.get("/wards/w/2027-03-01/"))
    assert "Every rule is kept" in page
    assert "19 0 0 8 0 159.5 0" in page


def test_weekday_holidays_can_come_off_the_target(ward):
    add_rule(ward, "contract", hours=0, holidays=True)
    (
        ward.holiday_changes.create(day=march(2), name="A Tuesday"),
        ward.holiday_changes.create(day=march(6), name="A Saturday"),
    )
    assert hours(ward) == [(152, 152)]


def test_agency_nurse_has_no_target_and_works_only_where_nobody_else_can():
    rules = [{"kind": "cover", "min": 1}, {"kind": "request", "nurses": ["A"], "of": "off", "weight": 48}]
    ward = make_ward(*rules, nurses="AB", shifts=SHIFTS[:1])
    add_rule(ward, "contract", hours=0, weight=48)
    ward.staff.last().memberships.update(kind="agency")
    add_leave(ward, march(3))
    assert rows_of(generate(ward).roster.current_draft().cells) == {"A": "DD.DDDD", "B": "..D...."}
