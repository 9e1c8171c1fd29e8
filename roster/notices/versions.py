"""Tell nurses of a new version: that the roster is out, or exactly which of their shifts have changed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from django.db.models import Q

from roster.models.assignments import Assignment
from roster.models.notices import SHIFTS_CHANGED, Notice
from roster.models.rosters import Roster, ShiftRole, Version
from roster.notices.facts import NoticeFacts, ShiftChangeFacts, ShiftFacts, facts_of
from roster.notices.telling import send
from roster.notices.wording import clock_times
from wards.models import Ward


class _NurseAndDay(NamedTuple):
    """Where a shift stands in a roster."""

    nurse_id: UUID
    day: date


def announce(versions: Sequence[Version]) -> None:
    """Store and mail the notices for versions that have just been published.

    A roster's first version is announced to every nurse in it, and a later one only to the nurses whose shifts it
    changed. An imported record of past days does not count as a first version.
    """
    notices = []
    for version in versions:
        earlier_versions = version.roster.versions.filter(is_history=False, number__lt=version.number)
        if version.cause != Version.Cause.DRAFT or earlier_versions.exists():
            notices += _notices_of_changes(version)
        else:
            notices += _notices_of_publication(version)
    send(notices)


def _notices_of_publication(version: Version) -> list[Notice]:
    """Return a notice that the roster is out for each nurse who has a cell in the version."""
    roster = version.roster
    nurse_ids = set(Assignment.objects.in_version(version).values_list("nurse", flat=True))
    facts = NoticeFacts(start=roster.start.isoformat())
    return [
        Notice(nurse_id=nurse_id, ward=roster.ward, version=version, kind="published", facts=facts)
        for nurse_id in nurse_ids
    ]


def _notices_of_changes(version: Version) -> list[Notice]:
    """Return a notice for each nurse whose shifts the version changed, which lists those changes."""
    roster = version.roster
    notices = []
    for nurse_id, changes in _changes_by_nurse(version).items():
        facts = NoticeFacts(start=roster.start.isoformat(), changes=changes)
        notices.append(Notice(nurse_id=nurse_id, ward=roster.ward, version=version, kind=SHIFTS_CHANGED, facts=facts))
    return notices


def _changes_by_nurse(version: Version) -> dict[UUID, list[ShiftChangeFacts]]:
    """Return what the version changed in each nurse's shifts, in the order of the days.

    The stored assignments are compared and not their codes, so that new times for a shift are a change too.
    """
    ward = version.roster.ward
    replaced_shifts = _facts_of_shifts(version.replaced.shifts(), ward)
    added_shifts = _facts_of_shifts(version.added.shifts().filter(absence=""), ward)
    # A shift that is kept only because it had begun is no news: the nurse was told when it stopped standing.
    for nurse_id, day in version.added.shifts().exclude(absence="").values_list("nurse", "day"):
        replaced_shifts.pop(_NurseAndDay(nurse_id, day), None)
    changes = defaultdict(list)
    for key in sorted(replaced_shifts | added_shifts, key=lambda key: key.day):
        before = replaced_shifts.get(key)
        after = added_shifts.get(key)
        if before != after:
            changes[key.nurse_id].append(ShiftChangeFacts(day=key.day.isoformat(), before=before, after=after))
    return changes


def _facts_of_shifts(shifts: Iterable[Assignment], ward: Ward) -> dict[_NurseAndDay, ShiftFacts]:
    """Return what a notice shows of each of those shifts."""
    facts = {}
    for shift in shifts:
        if shift.starts_at is None or shift.ends_at is None:
            raise ValueError(f"The published shift {shift.pk} has no times.")
        facts[_NurseAndDay(shift.nurse_id, shift.day)] = shift_facts(
            ward, shift.day, shift.title, (shift.starts_at, shift.ends_at), shift.duty
        )
    return facts


def shift_facts(ward: Ward, day: date, title: str, instants: tuple[datetime, datetime], role: str) -> ShiftFacts:
    """Return what a notice shows of a shift that is listed under that day."""
    start, end = instants
    return ShiftFacts(
        title=title,
        times=clock_times(ward, start, end),
        next_day=start.astimezone(ward.zone).date() > day,
        in_charge=role == ShiftRole.CHARGE,
    )


def changed_days(notice: Notice) -> list[date]:
    """Return the days of a notice of changed shifts, in order."""
    return [date.fromisoformat(change["day"]) for change in facts_of(notice)["changes"]]


def count_untold_nurses(ward: Ward) -> dict[Roster, int]:
    """Return, by roster, how many nurses have yet to acknowledge a change to today or to a later day."""
    today = ward.today()
    present_period = ward.period_of(today)
    is_not_of_the_past = Q(version=None) | Q(version__roster__start__gte=present_period.start)
    untold_nurses = defaultdict(set)
    for notice in Notice.objects.unacknowledged().filter(is_not_of_the_past, ward=ward):
        for day in changed_days(notice):
            if day >= today:
                untold_nurses[ward.period_of(day).start].add(notice.nurse_id)
    return {roster: len(untold_nurses[roster.start]) for roster in ward.rosters.filter(start__in=untold_nurses)}
