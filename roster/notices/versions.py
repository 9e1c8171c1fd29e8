"""Tell nurses of a new version: that the roster is out, or exactly which of their shifts have changed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from roster.models import Assignment, Duty, Notice, Roster, Version
from roster.notices.telling import send
from wards.models import Ward

Shift = dict[str, Any]


def announce(versions: Sequence[Version]) -> None:
    notices = []
    for version in versions:
        roster = version.roster
        common = {"ward": roster.ward, "version": version}
        if roster.versions.filter(is_history=False, number__lt=version.number).exists():
            notices += [
                Notice(nurse_id=nurse, kind="changed", facts={"start": roster.start, "changes": changes}, **common)
                for nurse, changes in _changes(version).items()
            ]
        else:
            nurses = set(version.assignments().values_list("nurse", flat=True))
            notices += [
                Notice(nurse_id=nurse, kind="published", facts={"start": roster.start}, **common) for nurse in nurses
            ]
    send(notices)


def _changes(version: Version) -> dict[UUID, list[dict[str, Any]]]:
    """From the stored assignments, so that new times for a shift are a change too."""
    before, after = (
        {(cell.nurse_id, cell.day): _shift(cell, version) for cell in cells.filter(shift_type__isnull=False)}
        for cells in (version.replaced, version.added)
    )
    changes = defaultdict(list)
    for nurse, day in sorted(before | after, key=lambda key: key[1]):
        old, new = before.get((nurse, day)), after.get((nurse, day))
        if old != new:
            changes[nurse].append({"day": day, "before": old, "after": new})
    return changes


def _shift(cell: Assignment, version: Version) -> Shift:
    start, end = (instant.astimezone(version.roster.ward.zone) for instant in (cell.starts_at, cell.ends_at) if instant)
    return {
        "title": cell.title,
        "times": f"{start:%H:%M}–{end:%H:%M}",
        "next_day": start.date() > cell.day,
        "in_charge": cell.duty == Duty.CHARGE,
    }


def untold_rosters(ward: Ward) -> dict[Roster, int]:
    """How many nurses have yet to acknowledge a change to a day that is still to come."""
    nurses = defaultdict(set)
    waiting = Notice.objects.unacknowledged().filter(
        ward=ward, version__roster__start__gte=ward.period_of(ward.today()).start
    )
    for notice in waiting.select_related("version__roster"):
        if notice.version and notice.facts["changes"][-1]["day"] >= str(ward.today()):
            nurses[notice.version.roster].add(notice.nurse_id)
    return {roster: len(untold) for roster, untold in nurses.items()}
