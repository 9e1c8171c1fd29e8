"""Who is on each ward's shifts today. A ward's are kept in memory for as long as its stamp holds, as its gaps are."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from django.core.cache import caches

from roster.days.reading import days_of, nurses_of
from roster.days.stored import names_of
from wards.models import Ward


class _KeptShift(NamedTuple):
    """One shift with its nurses. Their names are not kept, since the stamp does not follow those."""

    title: str
    # Their ids as numbers, which a cache reads far faster.
    nurses: list[int]


def names_on_today(wards: Collection[Ward], stamps: Mapping[int, str]) -> dict[int, dict[str, list[str]]]:
    """Return, by ward id and then by title, the names on each shift that stands on the ward's own today."""
    if not wards:
        return {}
    names = {nurse.int: name for nurse, name in names_of(nurses_of(*wards)).items()}
    names_by_ward: dict[int, dict[str, list[str]]] = {}
    for ward_id, shifts in _shifts_today(wards, stamps).items():
        names_by_title = names_by_ward.setdefault(ward_id, {})
        for shift in shifts:
            names_by_title.setdefault(shift.title, []).extend(sorted(names[nurse] for nurse in shift.nurses))
    return names_by_ward


def _shifts_today(wards: Collection[Ward], stamps: Mapping[int, str]) -> dict[int, list[_KeptShift]]:
    """Return each ward's shifts, and read only those that are not kept."""
    today_by_ward = {ward.pk: ward.today() for ward in wards}
    keys = {ward_id: f"{ward_id}:{today}:{stamps.get(ward_id)}" for ward_id, today in today_by_ward.items()}
    kept = caches["overview"].get_many(keys.values())
    shifts = {ward_id: kept[key] for ward_id, key in keys.items() if key in kept}
    unknown = {ward_id: today for ward_id, today in today_by_ward.items() if ward_id not in shifts}
    if unknown:
        shifts |= _read_shifts(unknown)
        caches["overview"].set_many({keys[ward_id]: shifts[ward_id] for ward_id in unknown})
    return shifts


def _read_shifts(day_by_ward: Mapping[int, date]) -> dict[int, list[_KeptShift]]:
    """Read each ward's shifts on its day, the earliest first."""
    days = days_of(nurses_of(*day_by_ward), min(day_by_ward.values()), max(day_by_ward.values()))
    nurses_by_shift: dict[tuple[int, datetime, str], list[UUID]] = {}
    for nurse, shift in days.shifts():
        if shift.day == day_by_ward.get(shift.ward_id):
            nurses_by_shift.setdefault((shift.ward_id, shift.span.start, shift.title), []).append(nurse)

    shifts: dict[int, list[_KeptShift]] = {ward_id: [] for ward_id in day_by_ward}
    for (ward_id, _start, title), nurses in sorted(nurses_by_shift.items()):
        shifts[ward_id].append(_KeptShift(title, [nurse.int for nurse in nurses]))
    return shifts
