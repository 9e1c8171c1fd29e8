"""A version's cells as stored assignments, each with its own times."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple
from uuid import UUID

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models import Assignment, Roster, Version
from roster.planning.drafts.saving import note_change
from roster.planning.overlaps import TimedShift, first_overlap
from roster.planning.snapshot.contents import CellKey, Cells, Contents
from roster.planning.snapshot.period import Snapshot
from roster.worked.closing import refuse_rewriting
from roster.worked.spans import Span
from solver.vocabulary import OFF, SHIFT_REACH
from wards.errors import RefusedError
from wards.models import Nurse, ShiftType, Ward
from wards.periods import Period

_BATCH_SIZE = 500


class _Times(NamedTuple):
    """When an assignment is worked. A day off has no instants."""

    starts_at: datetime | None
    ends_at: datetime | None
    minutes: int


def store_version(version: Version, contents: Contents, shift_types: Mapping[str, ShiftType]) -> None:
    """Save the version as its roster's next. It shares each assignment that has not changed with the one before."""
    roster = version.roster
    version.number = roster.versions.count() + 1
    version.save()
    today = roster.ward.today()
    current = Assignment.objects.current().filter(added_in__roster=roster)
    replaced = {(assignment.nurse_id, assignment.day): assignment for assignment in current}
    added = []
    for key, code in contents.cells.items():
        new = _new_assignment(version, key, contents, shift_types.get(code))
        old = replaced.get(key)
        if old and old.shift_type_id == new.shift_type_id:
            if _keeps_published_times(new.day, today) or _times(old) == _times(new):
                _copy_times_and_title(old, new)
            if (_times(old), old.duty, old.label) == (_times(new), new.duty, new.label):
                del replaced[key]
                continue
        added.append(new)
    for assignment in replaced.values():
        assignment.replaced_in = version
    Assignment.objects.bulk_update(replaced.values(), ["replaced_in"], batch_size=_BATCH_SIZE)
    Assignment.objects.bulk_create(added)
    refuse_rewriting(version)
    note_change(roster)


def refuse_overlaps(roster: Roster) -> None:
    """Refuse a roster that has just been stored, if one of its shifts overlaps another of the same nurse."""
    overlap = first_overlap(shift for shift, _code in _stored_shifts_near(roster.ward, roster.period))
    if overlap:
        earlier, later = overlap
        values = {
            "nurse": Nurse.objects.get(pk=later.nurse),
            "first": date_format(earlier.day),
            "second": date_format(later.day),
        }
        raise RefusedError(
            _("This cannot be published. The shifts of %(nurse)s on %(first)s and %(second)s overlap.") % values
        )


def would_overlap(snapshot: Snapshot, cells: Cells) -> bool:
    """Return whether `refuse_overlaps` would refuse a version with those cells.

    The checker reports an overlap as too little rest, which a reason could excuse. So the review page asks this too.
    """

    @cache
    def span_today(day: date, code: str) -> Span:
        shift_type = snapshot.shift_types[code]
        return Span(*shift_type.instants(day), shift_type.shift.worked_minutes)

    shifts = []
    published_spans: dict[tuple[UUID, date, str], Span] = {}
    for shift, code in _stored_shifts_near(snapshot.ward, snapshot.period):
        if not shift.is_judged:
            shifts.append(shift)
        elif _keeps_published_times(shift.day, snapshot.today):
            published_spans[shift.nurse, shift.day, code] = shift.span
    for (nurse, day), code in cells.items():
        if code != OFF:
            span = published_spans.get((nurse, day, code)) or span_today(day, code)
            shifts.append(TimedShift(nurse, day, span, is_judged=True))
    return first_overlap(shifts) is not None


def _keeps_published_times(day: date, today: date) -> bool:
    """Return whether a shift that stays on that day keeps its times. A shift type's new times apply from tomorrow."""
    return day <= today


def _stored_shifts_near(ward: Ward, period: Period) -> list[tuple[TimedShift, str]]:
    """Read the published shifts of the ward's nurses in and around the period, in every ward, each with its code."""
    reach = timedelta(SHIFT_REACH)
    near = Assignment.objects.current().shifts().filter(day__range=(period.start - reach, period.end + reach))
    rows = near.filter(nurse__staff__ward=ward).values_list(
        "nurse", "day", "ward", "shift_type__code", "starts_at", "ends_at", "minutes"
    )
    return [
        (TimedShift(nurse, day, Span(start, end, minutes), is_judged=ward_id == ward.pk and day in period), code)
        for nurse, day, ward_id, code, start, end, minutes in rows
        if start and end
    ]


def _new_assignment(version: Version, key: CellKey, contents: Contents, shift_type: ShiftType | None) -> Assignment:
    """Return the cell as an unsaved assignment, with the shift type's present times and title."""
    ward = version.roster.ward
    nurse, day = key
    assignment = Assignment(
        ward=ward,
        added_in=version,
        nurse_id=nurse,
        day=day,
        shift_type=shift_type,
        duty=contents.duties.get(key, ""),
        label=contents.labels.get(key, ""),
    )
    if shift_type:
        assignment.starts_at, assignment.ends_at = shift_type.instants(day)
        assignment.minutes = shift_type.shift.worked_minutes
        assignment.unpaid_minutes = shift_type.shift.clock_minutes - assignment.minutes
        assignment.title = shift_type.title
        assignment.place = ward.name
    return assignment


def _times(assignment: Assignment) -> _Times:
    return _Times(assignment.starts_at, assignment.ends_at, assignment.minutes)


def _copy_times_and_title(source: Assignment, target: Assignment) -> None:
    target.starts_at = source.starts_at
    target.ends_at = source.ends_at
    target.minutes = source.minutes
    target.unpaid_minutes = source.unpaid_minutes
    target.title = source.title
    target.place = source.place
