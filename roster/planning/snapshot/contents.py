"""A roster's contents as the application holds them: its cells, duties and labels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache, lru_cache
from types import MappingProxyType
from uuid import UUID

from django.db.models import QuerySet, TextField, Value
from django.db.models.functions import Cast

from roster.models import Assignment, DraftCell, Roster
from solver.vocabulary import OFF

# A nurse's id and a day.
CellKey = tuple[UUID, date]
# A shift's code, or OFF, for each cell that is not empty.
Cells = Mapping[CellKey, str]

_MOST_NURSES_REMEMBERED = 10_000


@dataclass(frozen=True)
class Contents:
    """What a draft or a version holds."""

    cells: Cells = field(default_factory=dict)
    # A `Duty`, for the cells that have one: in charge, or a trainee.
    duties: Mapping[CellKey, str] = field(default_factory=dict)
    # A `Label`, for the days off that Taiwan's law names. A draft has none.
    labels: Mapping[CellKey, str] = field(default_factory=dict)

    def with_cells(self, cells: Cells) -> "Contents":
        """Return contents with those cells, and no labels. A duty stays only where its shift does."""
        kept_duties = {key: duty for key, duty in self.duties.items() if cells.get(key) == self.cells[key]}
        return Contents(cells, kept_duties)


@lru_cache(maxsize=_MOST_NURSES_REMEMBERED)
def nurse_key(text: str) -> UUID:
    """Return the one UUID object for a nurse's id, which a dictionary then finds without comparing."""
    return UUID(text)


def read_contents(stored: QuerySet[Assignment] | QuerySet[DraftCell]) -> Contents:
    """Read assignments, or a draft's cells, as contents that nobody can change."""

    @cache
    def nurse_of(text: str) -> UUID:
        # PostgreSQL writes a UUID with hyphens, and SQLite without.
        return nurse_key(UUID(text).hex)

    # As text, since Django takes longer to convert each row's UUID and date than the checker takes over them all.
    rows = stored.order_by().values_list(
        Cast("nurse", TextField()),
        Cast("day", TextField()),
        "shift_type__code",
        "duty",
        "label" if stored.model is Assignment else Value(""),
    )
    cells = {}
    duties = {}
    labels = {}
    for nurse, day, code, duty, label in rows:
        key = (nurse_of(nurse), date.fromisoformat(day))
        cells[key] = code or OFF
        if duty:
            duties[key] = duty
        if label:
            labels[key] = label
    return Contents(MappingProxyType(cells), MappingProxyType(duties), MappingProxyType(labels))


def published_contents(roster: Roster) -> Contents:
    """Read the roster's latest version."""
    return read_contents(Assignment.objects.current().filter(added_in__roster=roster))


def working_contents(roster: Roster) -> Contents:
    """Read what the manager sees: the draft, or failing that the latest version."""
    draft = roster.current_draft()
    return read_contents(draft.cells.all()) if draft else published_contents(roster)


def differing_cells(before: Cells, after: Cells) -> list[CellKey]:
    """Return the cells that differ, by day. An empty cell and a day off are the same to a nurse."""
    keys = {key for key, code in before.items() ^ after.items() if code != OFF}
    return sorted(keys, key=day_then_nurse)


def unequal_keys(before: Mapping[CellKey, str], after: Mapping[CellKey, str]) -> set[CellKey]:
    """Return the cells whose code, duty or label differs, or is in only one of the two."""
    return {key for key, _value in before.items() ^ after.items()}


def day_then_nurse(key: CellKey) -> tuple[date, UUID]:
    """Return the sort key that puts cells in the order of their days."""
    nurse, day = key
    return day, nurse
