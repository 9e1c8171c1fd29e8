"""A ward's calendar: an event for each shift, which names who is on."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from django.utils import translation

from roster.feeds.ical import NOT_BUSY, safe_text, write_calendar, write_event
from roster.feeds.wording import mark_if_in_charge
from roster.models import Assignment, Duty, Version
from wards.languages import language_of
from wards.models import User, Ward


class _ShiftOnDay(NamedTuple):
    """What one event stands for: one of the ward's shifts on one day."""

    day: date
    shift_type_id: int | None


class _NurseInEvent(NamedTuple):
    """What an event shows of one nurse's assignment."""

    nurse_id: UUID
    is_in_charge: bool
    starts_at: datetime | None
    ends_at: datetime | None


def calendar_of_ward(ward: Ward, user: User) -> bytes:
    """Return the body of a manager's feed of the ward, in that manager's language."""
    with translation.override(language_of(user)):
        return write_calendar(ward.name, _team_events(ward))


def _team_events(ward: Ward) -> Iterator[bytes]:
    """Yield an event for each shift that has anyone on it, from the start of the period before the present one."""
    present_period = ward.period_of(ward.today())
    first_day = ward.period_of(present_period.day_before).start
    versions = Version.objects.filter(roster__ward=ward, roster__start__gte=first_day)
    published_at_by_version = dict(versions.values_list("pk", "published_at"))

    for shift, assignments in _read_assignments(ward, first_day).items():
        team = [assignment for assignment in assignments if assignment.replaced_in_id is None]
        if not team:
            continue
        team.sort(key=lambda assignment: assignment.nurse.name)
        names = [mark_if_in_charge(assignment.nurse.name, assignment.duty) for assignment in team]
        version_ids = _versions_that_changed_the_event(assignments)
        first_assignment = team[0]
        yield write_event(
            uid=f"{ward.slug}-{shift.shift_type_id}-{shift.day:%Y%m%d}",
            summary=f"{first_assignment.title} ({len(team)})",
            # The first of those versions made the event.
            sequence=len(version_ids) - 1,
            changed_at=published_at_by_version[max(version_ids)],
            dtstart=first_assignment.starts_at,
            dtend=first_assignment.ends_at,
            location=safe_text(first_assignment.place),
            description="\n".join(safe_text(name) for name in names),
            # The ward's shifts are not the manager's own, and should not make the manager look busy.
            transp=NOT_BUSY,
        )


def _read_assignments(ward: Ward, first_day: date) -> dict[_ShiftOnDay, list[Assignment]]:
    """Return every assignment, current or replaced, that each shift from that day on has ever had."""
    assignments = defaultdict(list)
    for assignment in Assignment.objects.shifts().filter(ward=ward, day__gte=first_day).select_related("nurse"):
        assignments[_ShiftOnDay(assignment.day, assignment.shift_type_id)].append(assignment)
    return assignments


def _versions_that_changed_the_event(assignments: list[Assignment]) -> list[int]:
    """Return the ids of the versions that changed who is on one shift, who is in charge of it, or its times.

    A version that replaced an assignment by one that looks the same, as for a new label, is not among them.
    """
    # What each version added or took away. Where it did both with the same entry, `^=` cancels the two out.
    differences: dict[int, set[_NurseInEvent]] = defaultdict(set)
    for assignment in assignments:
        is_in_charge = assignment.duty == Duty.CHARGE
        entry = _NurseInEvent(assignment.nurse_id, is_in_charge, assignment.starts_at, assignment.ends_at)
        differences[assignment.added_in_id] ^= {entry}
        if assignment.replaced_in_id is not None:
            differences[assignment.replaced_in_id] ^= {entry}
    return [version_id for version_id, entries in differences.items() if entries]
