"""A version's cells as stored assignments, each with its own times."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple
from uuid import UUID

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.days.day import EMPTY_DAY, Days, Loss
from roster.days.reading import days_of, nurses_of
from roster.days.spans import Span, minutes_between, shift_span
from roster.models.assignments import Assignment
from roster.models.rosters import CellAbsence, Roster, Version
from roster.planning.drafts.saving import note_change
from roster.planning.overlaps import TimedShift, first_overlap
from roster.planning.snapshot.contents import CellKey, Cells, Contents
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF, SHIFT_REACH
from wards.errors import RefusedError
from wards.models import Nurse, Ward
from wards.periods import Period

_BATCH_SIZE = 500


class _Times(NamedTuple):
    """When an assignment is worked. A day off has no instants."""

    starts_at: datetime | None
    ends_at: datetime | None
    minutes: int


def store_version(version: Version, contents: Contents, snapshot: Snapshot, *, is_replanned: bool = False) -> None:
    """Save the version as its roster's next. It shares each assignment that has not changed with the one before.

    `is_replanned` says that the days to come were planned anew, so that an earlier day off among them is none.
    """
    roster = version.roster
    version.number = roster.versions.count() + 1
    version.save()
    current = Assignment.objects.current().filter(added_in__roster=roster)
    replaced = {(assignment.nurse_id, assignment.day): assignment for assignment in current}

    added = []
    for key in contents.cells:
        old = replaced.get(key)
        new = _new_assignment(version, key, contents, snapshot)
        if new.shift_type_id is None:
            _note_absence(new, old, snapshot, is_replanned=is_replanned)
        if old and old.shift_type_id == new.shift_type_id:
            if old.shift_type_id and (snapshot.keeps_times_on(new.day) or _times(old) == _times(new)):
                _copy_times_and_title(old, new)
                new.absence = new.absence or old.absence
            if _published_facts(old) == _published_facts(new):
                del replaced[key]
                continue
        added.append(new)

    _let_stand_ins_take_over(added, replaced, contents, snapshot)
    for assignment in replaced.values():
        assignment.replaced_in = version
    Assignment.objects.bulk_update(replaced.values(), ["replaced_in"], batch_size=_BATCH_SIZE)
    _overtake_lost_shifts(added, snapshot)
    Assignment.objects.bulk_create(added)
    _refuse_rewriting(snapshot, added, list(replaced.values()))
    note_change(roster)


def _note_absence(new: Assignment, old: Assignment | None, snapshot: Snapshot, *, is_replanned: bool) -> None:
    """Have a new day off say whether it only stands in for an absence, and which shift the nurse gave up for that."""
    lost = snapshot.lost_shifts.get((new.nurse_id, new.day))
    nurse_day = snapshot.nurse_days.on(new.nurse_id, new.day)
    absence = nurse_day.absence
    is_away = nurse_day.whole_day_duty is not None or (absence is not None and not absence.is_rest)
    version = new.added_in

    if old and lost and lost.why != Loss.OVERTAKEN:
        new.absence = CellAbsence.KNOWN
        is_import = version.is_history and version.cause == Version.Cause.DRAFT
        if lost.shift.span.start <= snapshot.now and not is_import:
            # Nobody can be taken off a shift that has begun: what was worked of it stands, and so does the rest of it
            # if the leave is withdrawn.
            new.shift_type = old.shift_type
            _copy_times_and_title(old, new)
        else:
            new.in_place_of = old
    elif old and old.shift_type_id is None and old.absence:
        # Once the manager has published the roster without the leave, the day is a day off like any other.
        if is_away or version.cause != Version.Cause.DRAFT or new.day <= snapshot.today:
            new.absence = old.absence
            new.in_place_of_id = old.in_place_of_id
    elif is_away and (old is None or (is_replanned and new.day > snapshot.today)):
        new.absence = CellAbsence.KNOWN


def _let_stand_ins_take_over(
    added: Iterable[Assignment], replaced: Mapping[CellKey, Assignment], contents: Contents, snapshot: Snapshot
) -> None:
    """Have a nurse who is newly put on a shift that another left part-way begin when that one stopped."""
    stops = defaultdict(list)
    for key, shift in snapshot.vacated.items():
        if contents.cells.get(key, OFF) == OFF:
            stops[shift.day, shift.shift_type.pk].append(snapshot.lost_shifts[key].since)
    for new in added:
        old = replaced.get((new.nurse_id, new.day))
        open_stops = stops.get((new.day, new.shift_type_id or 0))
        if not (open_stops and new.starts_at and new.ends_at) or (old and old.shift_type_id == new.shift_type_id):
            continue
        since = min(open_stops)
        open_stops.remove(since)
        if new.starts_at < since < new.ends_at and since <= snapshot.now:
            rest = shift_span(new.starts_at, new.ends_at, new.unpaid_minutes).part(since, new.ends_at)
            new.starts_at = since
            new.minutes = rest.minutes
            new.unpaid_minutes = minutes_between(since, new.ends_at) - rest.minutes


def _overtake_lost_shifts(added: Iterable[Assignment], snapshot: Snapshot) -> None:
    """Mark each lost shift of another ward on whose day the nurse is given a new one, so that it never comes back."""
    for assignment in added:
        nurse_day = snapshot.nurse_days.on(assignment.nurse_id, assignment.day)
        for lost in nurse_day.lost_shifts if assignment.shift_type_id and not assignment.absence else ():
            if lost.shift.ward_id != assignment.ward_id and not nurse_day.shift_in(lost.shift.ward_id):
                in_other_ward = Assignment.objects.current().filter(ward=lost.shift.ward_id, day=assignment.day)
                in_other_ward.filter(nurse=assignment.nurse_id).update(absence=CellAbsence.OVERTAKEN)


def _refuse_rewriting(snapshot: Snapshot, added: Sequence[Assignment], replaced: Sequence[Assignment]) -> None:
    """Refuse a version's assignments if they change closed hours, or put a shift over recorded overtime."""
    added_shifts = _timed_shifts(added)
    replaced_shifts = _timed_shifts(replaced)
    # A shift in both sets keeps its times, and only has a new role or label.
    closed = snapshot.closed_days
    if closed.periods and any(closed.touches(shift.span) for shift in added_shifts ^ replaced_shifts):
        raise closed.refusal(_("Leave those days as they are, and record a correction under Hours."))

    for shift in added_shifts - replaced_shifts:
        nurse_days = snapshot.availability.unusual_days_of(shift.nurse)
        near = (nurse_days.get(shift.day + timedelta(offset), EMPTY_DAY) for offset in range(-1, SHIFT_REACH + 1))
        overtime = [piece.span for nurse_day in near for piece in nurse_day.work if piece.record]
        if any(span.overlaps(shift.span.start, shift.span.end) for span in overtime):
            message = _("This cannot be published. The shift of %(nurse)s on %(day)s overlaps her recorded overtime.")
            raise RefusedError(message % {"nurse": Nurse.objects.get(pk=shift.nurse), "day": date_format(shift.day)})


def _timed_shifts(assignments: Iterable[Assignment]) -> set[TimedShift]:
    return {
        TimedShift(cell.nurse_id, cell.day, Span(cell.starts_at, cell.ends_at, cell.minutes), is_judged=True)
        for cell in assignments
        if cell.starts_at and cell.ends_at
    }


def refuse_overlaps(roster: Roster) -> None:
    """Refuse a roster that has just been stored, if one of its shifts overlaps another of the same nurse."""
    reach = timedelta(SHIFT_REACH)
    days = days_of(nurses_of(roster.ward), roster.start - reach, roster.period.end + reach)
    overlap = first_overlap(shift for shift, _code in _shifts_near(days, roster.ward, roster.period))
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
    for shift, code in _shifts_near(snapshot.nurse_days, snapshot.ward, snapshot.period):
        if not shift.is_judged:
            shifts.append(shift)
        elif snapshot.keeps_times_on(shift.day):
            published_spans[shift.nurse, shift.day, code] = shift.span
    for (nurse, day), code in cells.items():
        if code != OFF:
            span = published_spans.get((nurse, day, code)) or span_today(day, code)
            shifts.append(TimedShift(nurse, day, span, is_judged=True))
    return first_overlap(shifts) is not None


def _shifts_near(days: Days, ward: Ward, period: Period) -> list[tuple[TimedShift, str]]:
    """Return the shifts that stand in and around the period, in every ward, each with its code."""
    reach = timedelta(SHIFT_REACH)
    return [
        (
            TimedShift(nurse, shift.day, shift.span, is_judged=shift.ward_id == ward.pk and shift.day in period),
            shift.code,
        )
        for nurse, shift in days.shifts()
        if period.start - reach <= shift.day <= period.end + reach
    ]


def _new_assignment(version: Version, key: CellKey, contents: Contents, snapshot: Snapshot) -> Assignment:
    """Return the cell as an unsaved assignment, with the shift type's present times and title."""
    ward = version.roster.ward
    nurse, day = key
    shift_type = snapshot.shift_types.get(contents.cells[key])
    assignment = Assignment(
        ward=ward,
        added_in=version,
        nurse_id=nurse,
        day=day,
        shift_type=shift_type,
        duty=contents.roles.get(key, ""),
        label=contents.labels.get(key, ""),
        label_origin=contents.label_origins.get(key, ""),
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


def _published_facts(cell: Assignment) -> tuple[object, ...]:
    """Return all by which two assignments of one nurse, day and shift type can differ."""
    return _times(cell), cell.duty, cell.label, cell.label_origin, cell.absence, cell.in_place_of_id


def _copy_times_and_title(source: Assignment, target: Assignment) -> None:
    target.starts_at = source.starts_at
    target.ends_at = source.ends_at
    target.minutes = source.minutes
    target.unpaid_minutes = source.unpaid_minutes
    target.title = source.title
    target.place = source.place
