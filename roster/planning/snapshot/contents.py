"""A roster's contents as the application holds them: its cells, roles and labels."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import repeat
from types import MappingProxyType
from uuid import UUID

from django.db.models import Max, QuerySet, Value

from roster.days.day import PublishedShift
from roster.days.stored import JOINED_NURSES, nurse_key
from roster.models.assignments import Assignment
from roster.models.rosters import DraftCell, Roster, Version
from solver.vocabulary import OFF
from wards.models import Ward

# A nurse's id and a day.
CellKey = tuple[UUID, date]
# A shift's code, or OFF, for each cell that is not empty.
Cells = Mapping[CellKey, str]


@dataclass(frozen=True)
class Contents:
    """What a draft or a version holds."""

    cells: Cells = field(default_factory=dict)
    # A `ShiftRole`, for the cells that have one: in charge, or a trainee.
    roles: Mapping[CellKey, str] = field(default_factory=dict)
    # A `Label`, for the days off that Taiwan's law names. A draft has none.
    labels: Mapping[CellKey, str] = field(default_factory=dict)
    # A `LabelOrigin`, for the cells whose label was not simply worked out.
    label_origins: Mapping[CellKey, str] = field(default_factory=dict)

    def with_cells(self, cells: Cells) -> "Contents":
        """Return contents with those cells, and no labels. A role stays only where its shift does."""
        kept_roles = {key: role for key, role in self.roles.items() if cells.get(key) == self.cells[key]}
        return Contents(cells, kept_roles)

    def with_shifts(self, shifts: Mapping[CellKey, PublishedShift]) -> "Contents":
        """Return the contents with those published shifts put in, each with its role."""
        if not shifts:
            return self
        cells = copy_of(self.cells) | {key: shift.code for key, shift in shifts.items()}
        roles = {**self.roles, **{key: shift.role for key, shift in shifts.items() if shift.role}}
        return replace(self, cells=cells, roles=roles)


def copy_of(facts: Mapping[CellKey, str]) -> dict[CellKey, str]:
    """Return a copy that can be changed. `dict` would hash each key of a read-only mapping again, which is slow."""
    return facts.copy() if isinstance(facts, MappingProxyType) else dict(facts)


def read_contents(stored: QuerySet[Assignment] | QuerySet[DraftCell]) -> Contents:
    """Read assignments, or a draft's cells, as contents that nobody can change."""
    label_column = "label" if stored.model is Assignment else Value("")
    # One row for each shift, since Django takes longer over a row for each cell than the checker takes over them all.
    rows = stored.order_by().values_list("day", "shift_type__code", "duty", label_column).annotate(nurses=JOINED_NURSES)
    cells: dict[CellKey, str] = {}
    roles: dict[CellKey, str] = {}
    labels: dict[CellKey, str] = {}
    for day, code, role, label, nurses in rows:
        keys = list(zip(map(nurse_key, nurses.split(",")), repeat(day)))
        cells |= dict.fromkeys(keys, code or OFF)
        if role:
            roles |= dict.fromkeys(keys, role)
        if label:
            labels |= dict.fromkeys(keys, label)
    return Contents(MappingProxyType(cells), MappingProxyType(roles), MappingProxyType(labels))


def version_contents(version: Version) -> Contents:
    """Read a version as it was published. `Snapshot.standing_in` takes out the shifts that no longer stand."""
    return read_contents(Assignment.objects.in_version(version))


def published_contents(roster: Roster) -> Contents:
    """Read the roster's latest version, as it was published."""
    return read_contents(published_cells(roster))


def published_cells(roster: Roster) -> QuerySet[Assignment]:
    """Return a query for the cells of the roster's latest version."""
    return Assignment.objects.current().filter(added_in__roster=roster)


def working_contents(roster: Roster) -> Contents:
    """Read what the manager sees: the draft, or failing that the latest version."""
    draft = roster.current_draft()
    return read_contents(draft.cells.all()) if draft else published_contents(roster)


def differing_cells(before: Cells, after: Cells) -> list[CellKey]:
    """Return the cells that differ, by day. An empty cell and a day off are the same to a nurse."""
    keys = {key for key, code in before.items() ^ after.items() if code != OFF}
    return sorted(keys, key=day_then_nurse)


def unequal_keys(before: Mapping[CellKey, str], after: Mapping[CellKey, str]) -> set[CellKey]:
    """Return the cells whose code, role or label differs, or is in only one of the two."""
    return {key for key, _value in before.items() ^ after.items()}


def day_then_nurse(key: CellKey) -> tuple[date, UUID]:
    """Return the sort key that puts cells in the order of their days."""
    nurse, day = key
    return day, nurse


def imported_cells(ward: Ward, length: timedelta) -> Cells:
    """Read the last stretch, of that length, of the cells that the ward has imported."""
    imported = Assignment.objects.current().filter(ward=ward, added_in__is_history=True)
    last_day = imported.aggregate(last=Max("day"))["last"]
    return read_contents(imported.filter(day__gt=last_day - length)).cells if last_day else {}
