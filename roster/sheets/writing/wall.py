"""What all three show. It holds nothing that the ward's nurses may not see: no wishes, pins or balances."""

from dataclasses import dataclass, replace
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.files.tables import as_csv
from roster.models import Roster, Version
from roster.planning.drafts.labels import LABEL_MARKS, labels_for
from roster.planning.grid.cells import GridCell
from roster.planning.grid.table import Grid
from roster.planning.snapshot.contents import read_contents, working_contents
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.access import Actor, require_manager
from wards.models import ShiftType, Ward
from wards.periods import Period

_SHOWN_CLASSES = ("weekend", "holiday", "leave", "absent", "charge", "trainee", "off")


@dataclass(frozen=True)
class WallRow:
    number: str
    name: str
    cells: list[GridCell]


@dataclass(frozen=True)
class Wall:
    ward: Ward
    period: Period
    # Its version and date.
    edition: str
    days: dict[date, GridCell]
    rows: list[WallRow]
    # Each shift that it shows, with the class of its colour.
    shifts: list[tuple[ShiftType, str]]
    # What else stands in a cell, with its meaning. None of it is worked here.
    marks: dict[str, str]

    def on_duty(self, code: str) -> list[int]:
        return [sum(row.cells[place].code == code for row in self.rows) for place in range(len(self.days))]


def wall_for(roster: Roster, version: Version | None, *, by: Actor) -> Wall:
    """Of that version, or with none of the draft."""
    ward, snapshot = roster.ward, Snapshot(roster.ward, roster.period)
    require_manager(by, ward)
    sheet = read_contents(version.assignments()) if version else working_contents(roster)
    if version:
        edition = _("Version %(number)s, %(when)s") % {
            "number": version.number,
            "when": date_format(version.published_at.astimezone(ward.zone), _("j M Y, H:i")),
        }
    else:
        sheet = replace(sheet, labels=labels_for(snapshot, sheet.cells))
        edition = _("Draft, not published, %s") % date_format(ward.now(), _("j M Y, H:i"))
    grid, marks, rows = Grid(snapshot, sheet), dict[str, str](), []
    for staff in snapshot.team.members:
        cells = [_plain(grid.rows[staff.number].cells[day]) for day in snapshot.dates]
        rows.append(WallRow(staff.number, staff.nurse.name, cells))
        marks |= {cell.text: cell.note for cell in cells if cell.text and cell.code in ("", OFF)}
    used = {cell.code for row in rows for cell in row.cells}
    shifts = [(each, css) for each, css in grid.legend if each.code in used]
    return Wall(ward, roster.period, edition, {day: grid.days[day] for day in snapshot.dates}, rows, shifts, marks)


def _plain(cell: GridCell) -> GridCell:
    classes = [name for name in cell.css.split() if name in _SHOWN_CLASSES or name.startswith("shift-")]
    is_labelled = "leave" in classes or cell.text in LABEL_MARKS.values()
    note = cell.note.partition("\n")[0] if is_labelled else _("Day off")
    return GridCell(
        OFF if cell.text == "·" else cell.text, " ".join(classes), note if cell.code in ("", OFF) else "", cell.code
    )


def wall_as_csv(wall: Wall) -> bytes:
    """Any day that is not worked is OFF, as in a roster file."""
    rows = ([row.number, row.name, *(cell.code or OFF for cell in row.cells)] for row in wall.rows)
    return as_csv([[_("Staff number"), _("Name"), *wall.days], *rows])
