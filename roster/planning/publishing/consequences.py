"""All that follows at once when a nurse's days change, so that no action has to remember it.

Whatever changes leave, a duty or a membership does so inside `changing_days`. Publishing calls `follow_publication`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext as _

from roster.days.day import EMPTY_DAY, NurseDay, Piece
from roster.days.reading import EARLIEST_DAY, LATEST_DAY, days_of, nurses_of
from roster.models.feeds import DayChange
from roster.models.leave import Leave
from roster.models.rosters import Roster
from roster.models.time_records import TimeRecord
from roster.notices.lost_shifts import ShiftChange, announce_lost_and_returned
from roster.notices.wording import describe_times
from roster.planning.fairness.shares import store_fairness
from roster.planning.problem.building import build_problem
from roster.planning.problem.chances import Chances
from roster.planning.publishing.locks import lock_days_of
from roster.planning.publishing.open_places import lapse_filled_places, lapse_impossible_loans
from roster.planning.publishing.open_swaps import lapse_impossible_swaps, open_swaps
from roster.planning.snapshot.contents import published_contents
from roster.planning.snapshot.period import Snapshot
from roster.worked.closing import guard_closed_hours
from roster.worked.ledger import book_leave, book_record
from solver.vocabulary import SHIFT_REACH
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import Nurse, StaffMember, Ward


class _ChangedDay(NamedTuple):
    """One of the nurse's days, before and after a change to their records."""

    day: date
    before: NurseDay
    after: NurseDay


@contextmanager
def changing_days(
    nurse: Nurse, first: date, last: date, *, ward: Ward | None, is_correction: bool = False, by: Actor
) -> Iterator[None]:
    """Wrap a block that changes the nurse's leave, duties or memberships from `first` to `last`, in a transaction.

    It guards closed hours, and refuses work that would overlap. Then it brings the ledger and the fairness record in
    step, tells the nurse of each shift that goes or comes back, and lets lapse what no longer makes sense. `ward` is
    the one that makes the change: the managers of any other are told of its shifts.
    """
    lock_days_of(nurse, first, last)
    reach = timedelta(SHIFT_REACH)
    before = days_of([nurse.pk], first - reach, last + reach).of(nurse.pk)
    with guard_closed_hours([nurse.pk], first, last, is_correction=is_correction):
        yield
    after = days_of([nurse.pk], first - reach, last + reach).of(nurse.pk)
    _refuse_new_overlaps(nurse, before, after)

    all_days = [
        _ChangedDay(day, before.get(day, EMPTY_DAY), after.get(day, EMPTY_DAY)) for day in sorted({*before, *after})
    ]
    _book_what_changed(all_days, by)
    for changed_ward, changes in _changed_shifts(all_days).items():
        DayChange.objects.bulk_create(DayChange(nurse=nurse, ward=changed_ward, day=change.day) for change in changes)
        announce_lost_and_returned(nurse, changed_ward, changes, tells_managers=changed_ward != ward)
    DayChange.objects.bulk_create(
        DayChange(nurse=nurse, ward_id=ward_id, day=changed.day)
        for changed in all_days
        for ward_id in _wards_of_changed_duties(changed)
    )
    for own_ward in Ward.objects.filter(staff__nurse=nurse):
        _renew_fairness(own_ward, [changed.day for changed in all_days if _changes_fairness(changed, own_ward)])
        lapse_impossible_swaps(own_ward, first - reach, last)
        lapse_filled_places(own_ward)
    lapse_impossible_loans(nurse)


def changing_memberships(staff: StaffMember, *, by: Actor) -> AbstractContextManager[None]:
    """Return `changing_days` for a block that changes when the nurse is in a ward, which can bear on any day.

    Whatever it does to closed days reaches payroll as an adjustment.
    """
    return changing_days(staff.nurse, EARLIEST_DAY, LATEST_DAY, ward=staff.ward, is_correction=True, by=by)


def follow_publication(roster: Roster, by: Actor) -> None:
    """Let lapse what a new version has made pointless, in each ward that shares a nurse, and book what it changed."""
    period = roster.period
    nurses = nurses_of(roster.ward)
    # Leave stops counting for the night that it took, once the nurse has been given another shift on that day.
    starting = Leave.objects.approved().filter(
        nurse__in=nurses, first_day__range=(period.start, period.end + timedelta(SHIFT_REACH))
    )
    for leave in starting.select_related("kind__ward"):
        if any(day < leave.first_day.isoformat() for day in leave.day_minutes):
            book_leave(leave, by)
    # A record of time off counts only while its shift stands.
    cuts = TimeRecord.objects.approved().filter(staff__ward=roster.ward, kind__in=TimeRecord.CUTS)
    for record in cuts.filter(day__range=(max(period.start, roster.ward.today() - timedelta(1)), period.end)):
        book_record(record, by)

    for ward in Ward.objects.filter(
        pk__in=open_swaps().filter(asker__ward__staff__nurse__in=nurses).values("asker__ward")
    ):
        lapse_impossible_swaps(ward, period.start, period.end)
    lapse_filled_places(roster.ward)


def _refuse_new_overlaps(nurse: Nurse, before: Mapping[date, NurseDay], after: Mapping[date, NurseDay]) -> None:
    """Refuse if the nurse would now be at work twice at once, as when a shift comes back over recorded overtime."""
    overlaps_before = {later.span for _earlier, later in _overlaps_in(before)}
    for earlier, later in _overlaps_in(after):
        if later.span not in overlaps_before:
            ward = Ward.objects.get(pk=later.ward_id)
            values = {
                "nurse": nurse,
                "first": describe_times(ward, earlier.span.start, earlier.span.end),
                "second": describe_times(ward, later.span.start, later.span.end),
            }
            message = _(
                "%(nurse)s would be at work twice at once: %(first)s and %(second)s. Change one of those first."
            )
            raise RefusedError(message % values)


def _overlaps_in(days: Mapping[date, NurseDay]) -> list[tuple[Piece, Piece]]:
    work = sorted((piece for day in days.values() for piece in day.work), key=lambda piece: piece.span.start)
    return [(earlier, later) for earlier, later in pairwise(work) if later.span.start < earlier.span.end]


def _book_what_changed(days: Iterable[_ChangedDay], by: Actor) -> None:
    """Book each leave, duty and record of time off again that counts for something else than it did."""
    leave_ids: set[UUID] = set()
    records: set[TimeRecord] = set()
    for changed in days:
        counted_differently = _leave_counted_on(changed.before) ^ _leave_counted_on(changed.after)
        leave_ids.update(leave_id for leave_id, _kind_id, _minutes in counted_differently)
        records.update(cut.record for cut in set(changed.before.time_off) ^ set(changed.after.time_off))
    for leave in Leave.objects.filter(pk__in=leave_ids).select_related("kind__ward"):
        book_leave(leave, by)
    for record in records:
        book_record(record, by)


def _leave_counted_on(day: NurseDay) -> set[tuple[UUID, int, int]]:
    """Return the id, the kind's id and the minutes of the day's leave and of each of its duties."""
    counted = {(duty.leave.pk, duty.kind.pk, duty.span.minutes) for duty in day.duties}
    if day.absence:
        counted.add((day.absence.leave.pk, day.absence.kind.pk, day.absence.minutes))
    return counted


def _changed_shifts(days: Iterable[_ChangedDay]) -> dict[Ward, list[ShiftChange]]:
    """Return, by ward, each shift that has stopped standing, has come back, or now ends at another time."""
    changes = defaultdict(list)
    for day, before, after in days:
        for ward in {shift.ward for shift in (before.shift, after.shift) if shift}:
            change = ShiftChange(day, before.shift_in(ward.pk), after.shift_in(ward.pk))
            if change.before != change.after:
                changes[ward].append(change)
    return changes


def _wards_of_changed_duties(changed: _ChangedDay) -> set[int]:
    """Return the wards of the day's duties that leave has cut short, taken away or given back."""
    if changed.before.absence == changed.after.absence:
        return set()
    return {duty.kind.ward_id for duty in set(changed.before.duties) ^ set(changed.after.duties)}


def _changes_fairness(changed: _ChangedDay, ward: Ward) -> bool:
    """Return whether the ward has published the day, and it now counts for something else."""
    _day, before, after = changed
    counts_alike = (before.shift, before.planned_minutes, before.is_published) == (
        after.shift,
        after.planned_minutes,
        after.is_published,
    )
    return after.cell_in(ward.pk) is not None and not (counts_alike and before.is_on_leave == after.is_on_leave)


def _renew_fairness(ward: Ward, days: Iterable[date]) -> None:
    """Work out again what the rosters that hold those days add to the fairness record."""
    starts = {ward.period_of(day).start for day in days}
    for roster in ward.rosters.filter(start__in=starts, shares__isnull=False).distinct():
        snapshot = Snapshot(ward, roster.period, keeps_times=True)
        # Rules that cannot be checked must not stop a sick call. The next version renews the record.
        with suppress(RefusedError):
            chances = Chances(snapshot, build_problem(snapshot, musts_only=True))
            store_fairness(roster, chances, published_contents(roster))
