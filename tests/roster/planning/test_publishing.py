from datetime import UTC, datetime, time

import pytest
from django.core.exceptions import PermissionDenied

from roster.models import Assignment, AuditEntry, Version
from roster.planning.drafts.saving import discard_draft
from roster.planning.publishing.versions import publish
from tests.records import (
    account_for,
    add_leave,
    make_ward,
    manager_of,
    march,
    nurse,
    put_draft,
    put_published,
    rows_of,
)
from tests.samples import SHIFTS
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")


def test_publishing_freezes_a_version_and_uses_up_the_draft():
    ward = make_ward()
    manager, roster = manager_of(ward), put_draft(ward, A="DE.N...")
    version = publish(roster, revision=roster.revision, by=manager)
    assert (version.number, version.published_by, rows_of(Assignment.objects.in_version(version))) == (
        1,
        manager,
        {"A": "DE.N..."},
    )
    assert roster.current_draft() is None
    assert AuditEntry.objects.filter(action="publish", user=manager, ward=ward).count() == 1
    evening = Assignment.objects.in_version(version).get(day=march(2))
    assert (evening.starts_at, evening.ends_at) == (
        datetime(2027, 3, 2, 8, tzinfo=UTC),
        datetime(2027, 3, 2, 16, tzinfo=UTC),
    )


def test_versions_never_change_and_share_what_is_unchanged():
    ward = make_ward()
    versions = [put_published(ward, A=row) for row in ("DDD....", "DED....", "DDD...N")]
    assert [rows_of(Assignment.objects.in_version(version))["A"] for version in versions] == [
        "DDD....",
        "DED....",
        "DDD...N",
    ]
    assert Assignment.objects.count() == 7 + 1 + 2


def test_new_times_for_a_shift_type_do_not_rewrite_the_past(set_today):
    ward = make_ward(timezone="UTC")
    first = put_published(ward, A="DD.....")
    ward.shift_types.filter(code="D").update(start=time(9))
    set_today(march(1))
    second = put_published(ward, A="DD.....")
    assert [shift.starts_at.hour for shift in Assignment.objects.in_version(first).shifts()] == [8, 8]
    assert [shift.starts_at.hour for shift in Assignment.objects.in_version(second).shifts()] == [8, 9]


def test_broken_rule_takes_a_reason_which_is_recorded():
    ward = make_ward({"kind": "cover", "min": 1})
    with pytest.raises(RefusedError, match="give a reason"):
        put_published(ward, A="DDDDD..", reason="  ")
    version = put_published(ward, A="DDDDD..", reason="Agency booked")
    assert (version.number, version.broken_places, version.reason) == (1, 2, "Agency booked")


@pytest.mark.parametrize("is_rest", [True, False])
def test_no_reason_allows_a_shift_during_leave_approved_since_the_run(is_rest):
    ward = make_ward()
    roster = put_draft(ward, A="D......")
    add_leave(ward, march(1), is_rest=is_rest)
    with pytest.raises(RefusedError, match=r"cannot be published\. Leave: A, Mon 1 Mar"):
        publish(roster, revision=roster.revision, reason="Needs must", by=CONSOLE)


def test_nurse_is_never_booked_twice_for_the_same_hours():
    home = make_ward(shifts=[{**SHIFTS[2], "next_day": True}])
    other = make_ward(slug="other", nurses="B")
    other.staff.create(nurse=nurse(home), number="A").memberships.create(kind="float")
    put_published(home, A="N......")
    for row, message in ((".N.....", "overlap"), ("D......", "Working in another ward")):
        with pytest.raises(RefusedError, match=message):
            put_published(other, reason="Needs must", A=row, B=".......")
    assert not Version.objects.filter(roster__ward=other).exists()


def test_draft_that_the_manager_has_not_seen_is_neither_published_nor_discarded():
    ward = make_ward()
    seen = put_draft(ward, A="D......").revision
    roster = put_draft(ward, A="N......")
    for action in (publish, discard_draft):
        with pytest.raises(RefusedError, match="has changed since you opened it"):
            action(roster, revision=seen, by=CONSOLE)
    assert rows_of(roster.current_draft().cells) == {"A": "N......"}


def test_only_the_wards_own_manager_may_publish():
    ward = make_ward()
    roster = put_draft(ward, A="D......")
    for outsider in (account_for(ward), manager_of(make_ward(slug="other"))):
        with pytest.raises(PermissionDenied):
            publish(roster, revision=roster.revision, by=outsider)
