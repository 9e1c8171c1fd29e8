"""A roster as the application holds it."""

from dataclasses import dataclass, field
from datetime import date
from functools import cache, lru_cache
from uuid import UUID

from django.db.models import QuerySet, TextField, Value
from django.db.models.functions import Cast

from roster.models import Assignment, DraftCell, Roster
from solver.vocabulary import OFF

# A nurse and a day.
CellKey = tuple[UUID, date]
# A code for each nurse and day that has a cell.
Cells = dict[CellKey, str]

_MOST_REMEMBERED = 10_000


@dataclass
class Contents:
    cells: Cells = field(default_factory=dict)
    duties: dict[CellKey, str] = field(default_factory=dict)
    labels: dict[CellKey, str] = field(default_factory=dict)

    def with_cells(self, cells: Cells) -> "Contents":
        """A duty stays only where the shift does."""
        return Contents(cells, {key: duty for key, duty in self.duties.items() if cells.get(key) == self.cells[key]})


@lru_cache(maxsize=_MOST_REMEMBERED)
def nurse_key(text: str) -> UUID:
    """One object for each nurse, which a dictionary then finds without comparing."""
    return UUID(text)


def read_contents(stored: QuerySet[Assignment] | QuerySet[DraftCell]) -> Contents:
    sheet, label = Contents(), "label" if stored.model is Assignment else Value("")
    # As text, since Django takes longer to convert each row's UUID and date than the checker takes over them all.
    columns = (Cast("nurse", TextField()), Cast("day", TextField()), "shift_type__code", "duty", label)
    nurses = cache(lambda text: nurse_key(UUID(text).hex))
    for nurse, day, code, duty, kind in stored.order_by().values_list(*columns):
        key = (nurses(nurse), date.fromisoformat(day))
        sheet.cells[key] = code or OFF
        if duty:
            sheet.duties[key] = duty
        if kind:
            sheet.labels[key] = kind
    return sheet


def published_contents(roster: Roster) -> Contents:
    return read_contents(Assignment.objects.current().filter(added_in__roster=roster))


def working_contents(roster: Roster) -> Contents:
    """What the manager sees: the draft, or failing that the latest version."""
    draft = roster.current_draft()
    return read_contents(draft.cells.all()) if draft else published_contents(roster)


def differing_cells(before: Cells, after: Cells) -> list[CellKey]:
    """In the order of their dates. An empty cell and a day off are the same to a nurse."""
    keys = {key for key, code in before.items() ^ after.items() if code != OFF}
    return sorted(keys, key=lambda key: key[::-1])
