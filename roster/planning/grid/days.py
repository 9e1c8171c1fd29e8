"""What the grid shows for each of a nurse's days."""

from collections.abc import Mapping
from datetime import date, timedelta

from django.utils.translation import gettext as _

from roster.days.day import EMPTY_DAY, Duty, NurseDay
from roster.days.spans import Span
from roster.models.rosters import Label, ShiftRole
from roster.notices.wording import clock_times
from roster.planning.drafts.labels import LABEL_MARKS
from roster.planning.drafts.marks import DayMarks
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
        self._notes = {value: str(text) for value, text in (*ShiftRole.choices, *Label.choices)}
        self.marks = DayMarks(snapshot.shift_types)
        self.shift_classes = {code: shift_class(position) for position, code in enumerate(snapshot.shift_types)}

    def of_staff(self, staff: StaffMember) -> dict[date, GridCell]:
        """Return the staff member's cell under each heading."""
        snapshot = self._snapshot
        nurse = staff.nurse_id
        real_days = snapshot.real_times.days_of(nurse)
        unusual_days = snapshot.availability.unusual_days_of(nurse)
        retimed = snapshot.retimed_shifts_of(nurse)
        cells = {}
        for day, heading in self._headings.items():
            key = (nurse, day)
            contents = self._contents if day >= snapshot.period.start else snapshot.published
            code = contents.cells.get(key, "")
            # A key is slow to hash, so a mapping or a set that is empty is not asked.
            label = contents.labels.get(key) if contents.labels else None
            cell = GridCell(code, heading.css, code=code)
            if code and code != OFF:
                cell.mark(self.shift_classes[code])
            else:
                self._show_day_without_shift(cell, staff, day, unusual_days.get(day, EMPTY_DAY), label)
            if label:
                self._show_label(cell, label)
            self._show_role(cell, key, code, contents)
            if day in retimed and retimed[day].code == code:
                cell.mark("retimed", _("Published for %s") % self._times_of(retimed[day].span))
            if day in unusual_days:
                self._show_lost_shift_and_duties(cell, unusual_days[day])
            if day in real_days:
                cell.mark("recorded", self._describe_real_day(real_days[day]))
            if code and snapshot.pins and key in snapshot.pins:
                cell.mark("pinned", _("Pinned"))
            cells[day] = cell
        return cells

    def _show_day_without_shift(
        self, cell: GridCell, staff: StaffMember, day: date, nurse_day: NurseDay, label: str | None
    ) -> None:
        """Show why the nurse has no shift here: leave, a duty, another ward, not being in the ward, or a day off."""
        availability = self._snapshot.availability
        duty = availability.duties_of(staff.nurse_id).get(day)
        shift_elsewhere = availability.work_elsewhere_of(staff.nurse_id).get(day)
        is_outside = self._is_outside_the_ward(staff, day)
        if shift_elsewhere and not nurse_day.is_on_leave:
            cell.text = self.marks.elsewhere
            cell.mark("leave", _("Working in %(ward)s") % {"ward": shift_elsewhere.place})
        elif duty:
            cell.text = self.marks.of_kind(duty.kind)
            cell.mark("leave duty", _name_of_duty(duty))
            if label:
                cell.aside = LABEL_MARKS[label]
        elif is_outside:
            cell.text = ""
            cell.code = ""
            cell.mark("absent", _("Not in the ward"))
        elif nurse_day.absence:
            kind = nurse_day.absence.kind
            cell.text = self.marks.of_kind(kind)
            cell.mark("leave", _("Leave") if kind.is_private else kind.name)
        elif cell.code:
            cell.text = self.marks.unlike_any_shift(LABEL_MARKS[label] if label else "·")
            cell.mark("off")

    def _show_lost_shift_and_duties(self, cell: GridCell, nurse_day: NurseDay) -> None:
        """Add the published shift that no longer stands, and the times of each duty."""
        lost = nurse_day.lost_in(self._snapshot.ward.pk)
        if lost and cell.code in ("", OFF):
            cell.aside = lost.shift.code
            cell.mark("lost", _("The published shift no longer stands: %s") % lost.shift.title)
        for duty in nurse_day.duties:
            cell.mark("has-duty", f"{_name_of_duty(duty)} {self._times_of(duty.span)}")
            if not cell.text and not duty.takes_day:
                cell.aside = self.marks.of_kind(duty.kind)

    def _times_of(self, span: Span) -> str:
        return clock_times(self._snapshot.ward, span.start, span.end)

    def _is_outside_the_ward(self, staff: StaffMember, day: date) -> bool:
        """Return whether the nurse is no member on that day. The snapshot knows that only of the period's own days."""
        return day >= self._snapshot.period.start and day not in self._snapshot.team.days_of(staff)

    def _show_label(self, cell: GridCell, label: str) -> None:
        """Show the label in the cell's corner, unless it is the cell's text already."""
        if not cell.text.startswith(LABEL_MARKS[label]):
            cell.aside = LABEL_MARKS[label]
        cell.mark("labelled", self._notes[label])

    def _show_role(self, cell: GridCell, key: CellKey, code: str, contents: Contents) -> None:
        """Mark a trainee's shift by today's rules, and any other role as the contents have it."""
        trainee_cells = self._snapshot.rules.trainee_cells
        if trainee_cells and code not in ("", OFF) and key in trainee_cells:
            cell.mark(ShiftRole.TRAINEE, self._notes[ShiftRole.TRAINEE])
        elif contents.roles and key in contents.roles:
            role = contents.roles[key]
            cell.mark(role, self._notes[role])

    def _describe_real_day(self, real_day: RealDay) -> str:
        clocks = [f"{instant.astimezone(self._snapshot.ward.zone):%H:%M}" for instant in real_day.span or ()]
        return _("Really worked: %s") % ("–".join(clocks) or _("nothing"))


def _name_of_duty(duty: Duty) -> str:
    return _("Duty") if duty.kind.is_private else duty.kind.name
