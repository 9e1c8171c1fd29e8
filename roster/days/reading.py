"""`days_of`: the one way to learn what a nurse has on a day."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from operator import attrgetter
from types import MappingProxyType
from uuid import UUID

from django.db.models import QuerySet

from roster.days.combining import NurseRecords, plain_day
from roster.days.day import Days, NurseDay, PublishedCell
from roster.days.stored import SomeNurses, Stay, nurse_key, read_cells, read_leave, read_records, read_stays
from roster.models.leave import Leave
from roster.models.time_records import TimeRecord
from solver.vocabulary import SHIFT_REACH, limits
from wards.models import Nurse, Ward

# No record lies outside these.
EARLIEST_DAY = date(limits.FIRST_YEAR, 1, 1)
LATEST_DAY = date(limits.LAST_YEAR, 12, 31)


def days_of(nurses: SomeNurses, first: date, last: date, *, supposing: Leave | None = None) -> Days:
    """Return those nurses' days from `first` to `last`, in every ward.

    With `supposing`, they are as they would be if that leave or duty were stored as it is, in its own state.
    """
    cells = read_cells(nurses, first, last)
    records = read_records(nurses, first, last)
    leave = _leave_by_nurse(read_leave(nurses, first, last + timedelta(SHIFT_REACH)), supposing)
    stays = read_stays(nurses)

    plain_days: dict[int, NurseDay] = {}
    by_nurse = {}
    for nurse in sorted({*cells, *records, *leave}, key=attrgetter("int")):
        own_stays = stays.get(nurse, [])
        own_records = NurseRecords(own_stays, leave.get(nurse, ()), first, last)
        settled_wards = _wards_for_all_of(own_stays, first, last)
        days = _combine(own_records, cells.get(nurse, {}), records.get(nurse, {}), settled_wards, plain_days)
        by_nurse[nurse] = MappingProxyType(days)
    return Days(MappingProxyType(by_nurse))


def day_of(nurse: UUID, day: date) -> NurseDay:
    """Return one day of one nurse."""
    return days_of([nurse], day, day).on(nurse, day)


def days_around(nurses: SomeNurses, first: date, last: date) -> Days:
    """Return the days from `first` to `last`, and every day nearby whose work could reach into those dates."""
    return days_of(nurses, first - timedelta(SHIFT_REACH), last + timedelta(1))


def nurses_of(*wards: Ward | int) -> QuerySet[Nurse]:
    """Return everyone whom any of those wards has ever listed, for `days_of`."""
    return Nurse.objects.filter(staff__ward__in=wards)


def _leave_by_nurse(stored: Iterable[Leave], supposing: Leave | None) -> dict[UUID, list[Leave]]:
    entries = [entry for entry in stored if supposing is None or entry.pk != supposing.pk]
    if supposing and supposing.state == Leave.State.APPROVED:
        entries.append(supposing)
    by_nurse = defaultdict(list)
    for entry in entries:
        by_nurse[nurse_key(entry.nurse_id.hex)].append(entry)
    return by_nurse


def _wards_for_all_of(stays: Iterable[Stay], first: date, last: date) -> set[int]:
    """Return the wards in which one membership covers all of those days, as it does for most nurses."""
    return {stay.ward_id for stay in stays if stay.since <= first and last <= stay.until}


def _combine(
    nurse_records: NurseRecords,
    cells: Mapping[date, tuple[PublishedCell, ...]],
    records: Mapping[date, Sequence[TimeRecord]],
    settled_wards: set[int],
    plain_days: dict[int, NurseDay],
) -> dict[date, NurseDay]:
    """Return one nurse's days in order. `plain_days` keeps, by the id of its cell, each day that nurses can share."""
    unusual_days = nurse_records.touched_days.union(records)
    days = {}
    for day in sorted(unusual_days.union(cells) if unusual_days else cells):
        day_cells = cells.get(day, ())
        if len(day_cells) == 1 and day not in unusual_days:
            cell = day_cells[0]
            if not cell.absence and (cell.ward_id in settled_wards or nurse_records.is_member(cell.ward_id, day)):
                identity = id(cell)
                days[day] = plain_days.get(identity) or plain_days.setdefault(identity, plain_day(cell))
                continue
        nurse_day = nurse_records.day(day, day_cells, records.get(day, ()))
        if nurse_day.cells or nurse_day.pieces or nurse_day.absence:
            days[day] = nurse_day
    return days
