"""A ward's calendar: an event for each shift, which names who is on."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from django.utils import translation

from roster.days.day import PublishedShift
from roster.days.history import PastCell, shifts_ever_of_ward
from roster.days.reading import LATEST_DAY, days_of, nurses_of
from roster.feeds.ical import NOT_BUSY, safe_text, write_calendar, write_event
from roster.feeds.wording import mark_if_in_charge
from roster.models.feeds import DayChange
from roster.models.rosters import ShiftRole, Version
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
    teams = _read_teams(ward, first_day)
    losses = defaultdict(list)
    for nurse, day, changed_at in DayChange.objects.filter(ward=ward, day__gte=first_day).values_list(
        "nurse", "day", "changed_at"
    ):
        losses[nurse, day].append(changed_at)

    for shift, cells in _read_cells(ward, first_day).items():
        team = teams.get(shift)
        if not team:
            continue
        version_ids = _versions_that_changed_the_event(cells)
        losses_of_team = [
            instant for nurse in {cell.nurse_id for cell in cells} for instant in losses[nurse, shift.day]
        ]
        _name, first_shift = team[0]
        yield write_event(
            uid=f"{ward.slug}-{shift.shift_type_id}-{shift.day:%Y%m%d}",
            summary=f"{first_shift.title} ({len(team)})",
            # The first of those versions made the event.
            sequence=len(version_ids) - 1 + len(losses_of_team),
            changed_at=max([published_at_by_version[max(version_ids)], *losses_of_team]),
            dtstart=first_shift.span.start,
            dtend=first_shift.span.end,
            location=safe_text(first_shift.place),
            description="\n".join(safe_text(mark_if_in_charge(name, own_shift.role)) for name, own_shift in team),
            # The ward's shifts are not the manager's own, and should not make the manager look busy.
            transp=NOT_BUSY,
        )


def _read_teams(ward: Ward, first_day: date) -> dict[_ShiftOnDay, list[tuple[str, PublishedShift]]]:
    """Return the name and the shift of each nurse who is on each shift from that day on, in the order of the names."""
    days = days_of(nurses_of(ward), first_day, LATEST_DAY)
    teams = defaultdict(list)
    for nurse, name in sorted(nurses_of(ward).values_list("pk", "name"), key=lambda row: row[1]):
        for day, nurse_day in days.of(nurse).items():
            shift = nurse_day.shift_in(ward.pk)
            if shift and not nurse_day.is_cut_short:
                teams[_ShiftOnDay(day, shift.shift_type.pk)].append((name, shift))
    return teams


def _read_cells(ward: Ward, first_day: date) -> dict[_ShiftOnDay, list[PastCell]]:
    """Return every cell, in force or replaced, that each shift from that day on has ever had."""
    cells = defaultdict(list)
    for cell in shifts_ever_of_ward(ward, first_day):
        cells[_ShiftOnDay(cell.day, cell.shift_type_id)].append(cell)
    return cells


def _versions_that_changed_the_event(assignments: list[PastCell]) -> list[int]:
    """Return the ids of the versions that changed who is on one shift, who is in charge of it, or its times.

    A version that replaced an assignment by one that looks the same, as for a new label, is not among them.
    """
    # What each version added or took away. Where it did both with the same entry, `^=` cancels the two out.
    differences: dict[int, set[_NurseInEvent]] = defaultdict(set)
    for assignment in assignments:
        is_in_charge = assignment.duty == ShiftRole.CHARGE
        entry = _NurseInEvent(assignment.nurse_id, is_in_charge, assignment.starts_at, assignment.ends_at)
        differences[assignment.added_in_id] ^= {entry}
        if assignment.replaced_in_id is not None:
            differences[assignment.replaced_in_id] ^= {entry}
    return [version_id for version_id, entries in differences.items() if entries]
