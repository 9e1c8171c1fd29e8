"""What the grid shows for each of a nurse's days."""

from collections.abc import Mapping
from datetime import date, timedelta

from django.utils.translation import gettext as _

from roster.models import Duty, Label
from roster.planning.drafts.labels import LABEL_MARKS
from roster.planning.drafts.typed_codes import ELSEWHERE_MARK
from roster.planning.grid.cells import GridCell
from roster.planning.snapshot.contents import CellKey, Contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.real_times import RealDay
from roster.web.styles import day_classes, shift_class
from solver.vocabulary import OFF
from wards.models import StaffMember
from wards.periods import dates_from

# How many published days before the period the grid shows.
_DAYS_BEFORE = 5


def day_headings(snapshot: Snapshot) -> dict[date, GridCell]:
    """Return a heading for each of the period's days, after the last few before it if those are published."""
    period = snapshot.period
    published = snapshot.published.cells
    has_days_before = any((staff.nurse_id, period.day_before) in published for staff in snapshot.team.members)
    first = period.start - timedelta(_DAYS_BEFORE) if has_days_before else period.start
    holidays = snapshot.calendar.between(first, period.end)
    headings = {}
    for day in dates_from(first, period.end):
        classes = day_classes(day, snapshot.today)
        if day in holidays:
            classes.append("holiday")
        if day < period.start:
            classes.append("before")
        holiday_name = snapshot.calendar.name_to_show(day, holidays.get(day, ""))
        headings[day] = GridCell(str(day.day), " ".join(classes), holiday_name)
    return headings


class DayCells:
    """Makes the cells of nurses' days, under some headings."""

    def __init__(self, snapshot: Snapshot, contents: Contents, headings: Mapping[date, GridCell]) -> None:
        self._snapshot = snapshot
        self._contents = contents
        self._headings = headings
        self._notes = {value: str(text) for value, text in (*Duty.choices, *Label.choices)}
        self.shift_classes = {code: shift_class(position) for position, code in enumerate(snapshot.shift_types)}

    def of_staff(self, staff: StaffMember) -> dict[date, GridCell]:
        """Return the staff member's cell under each heading."""
        snapshot = self._snapshot
        real_days = snapshot.real_times.days_of(staff.nurse_id)
        cells = {}
        for day, heading in self._headings.items():
            key = (staff.nurse_id, day)
            contents = self._contents if day >= snapshot.period.start else snapshot.published
            code = contents.cells.get(key, "")
            # A key is slow to hash, so a mapping or a set that is empty is not asked.
            label = contents.labels.get(key) if contents.labels else None
            cell = GridCell(code, heading.css, code=code)
            if code and code != OFF:
                cell.mark(self.shift_classes[code])
            else:
                self._show_day_without_shift(cell, staff, day, label)
            if label:
                self._show_label(cell, label)
            self._show_duty(cell, key, code, contents)
            if day in real_days:
                cell.mark("recorded", self._describe_real_day(real_days[day]))
            if code and snapshot.pins and key in snapshot.pins:
                cell.mark("pinned", _("Pinned"))
            cells[day] = cell
        return cells

    def _show_day_without_shift(self, cell: GridCell, staff: StaffMember, day: date, label: str | None) -> None:
        """Show why the nurse has no shift here: leave, another ward, not being in the ward, or a day off."""
        snapshot = self._snapshot
        leave = snapshot.availability.leave_of(staff.nurse_id).get(day)
        shift_elsewhere = snapshot.availability.work_elsewhere_of(staff.nurse_id).get(day)
        if leave and leave.kind.is_private:
            # Translators: the letter that stands for leave in the month grid.
            cell.text = _("L")
            cell.mark("leave", _("Leave"))
        elif leave:
            cell.text = leave.kind.code
            cell.mark("leave", leave.kind.name)
        elif shift_elsewhere:
            cell.text = ELSEWHERE_MARK
            cell.mark("leave", _("Working in %(ward)s") % {"ward": shift_elsewhere.place})
        elif self._is_outside_the_ward(staff, day):
            cell.text = ""
            cell.code = ""
            cell.mark("absent", _("Not in the ward"))
        elif cell.code:
            cell.text = LABEL_MARKS[label] if label else "·"
            cell.mark("off")

    def _is_outside_the_ward(self, staff: StaffMember, day: date) -> bool:
        """Return whether the nurse is no member on that day. The snapshot knows that only of the period's own days."""
        return day >= self._snapshot.period.start and day not in self._snapshot.team.days_of(staff)

    def _show_label(self, cell: GridCell, label: str) -> None:
        """Show the label in the cell's corner, unless it is the cell's text already."""
        if cell.text != LABEL_MARKS[label]:
            cell.aside = LABEL_MARKS[label]
        cell.mark("labelled", self._notes[label])

    def _show_duty(self, cell: GridCell, key: CellKey, code: str, contents: Contents) -> None:
        """Mark a trainee's shift by today's rules, and any other duty as the contents have it."""
        trainee_cells = self._snapshot.rules.trainee_cells
        if trainee_cells and code not in ("", OFF) and key in trainee_cells:
            cell.mark(Duty.TRAINEE, self._notes[Duty.TRAINEE])
        elif contents.duties and key in contents.duties:
            duty = contents.duties[key]
            cell.mark(duty, self._notes[duty])

    def _describe_real_day(self, real_day: RealDay) -> str:
        clocks = [f"{instant.astimezone(self._snapshot.ward.zone):%H:%M}" for instant in real_day.span or ()]
        return _("Really worked: %s") % ("–".join(clocks) or _("nothing"))
