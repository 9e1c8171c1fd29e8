"""The month grid: every cell, total and mark that its page shows, worked out before the template runs."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext as _

from roster.models import Wish
from roster.planning.problem import WISH_RULE
from roster.planning.publishing import bars_publishing
from roster.planning.records import Cells, Records
from roster.planning.wording import Voice, describe, describe_wish
from solver import Miss, Problem, Report
from solver.fields import OFF
from solver.rules import Cover
from wards.models import ShiftType, StaffMember
from wards.periods import dates_from

PALETTE_SIZE = 8
# A miss over more days than this marks the nurse's name, and not a whole row of cells.
_LONGEST_MARK = 10
_SATURDAY = 5


@dataclass
class GridCell:
    text: str
    classes: list[str]
    notes: list[str] = field(default_factory=list)

    def mark(self, css_class: str, note: str) -> None:
        self.classes.append(css_class)
        self.notes.append(note)

    @property
    def css(self) -> str:
        return " ".join(self.classes)

    @property
    def title(self) -> str:
        return "\n".join(self.notes)


@dataclass
class GridRow:
    heading: GridCell
    cells: dict[date, GridCell]
    totals: list[str] = field(default_factory=list)


def shift_class(position: int) -> str:
    return f"shift-{position % PALETTE_SIZE}"


def day_classes(day: date, today: date) -> list[str]:
    return ["weekend"] * (day.weekday() >= _SATURDAY) + ["today"] * (day == today)


class Grid:
    def __init__(self, records: Records, cells: Cells) -> None:
        self._records, self._cells = records, cells
        today = records.ward.today()
        self.days = {day: day_classes(day, today) for day in records.period.dates}
        used = set(cells.values())
        self._classes = {code: shift_class(position) for position, code in enumerate(records.shift_types)}
        shown = [
            shift_type for code, shift_type in records.shift_types.items() if code in used or not shift_type.retired
        ]
        self.legend = [(shift_type, self._classes[shift_type.code]) for shift_type in shown]
        self.rows = {staff.number: self._row(staff, shown) for staff in records.staff if self._is_shown(staff)}
        on_duty = Counter(
            (day, cells.get((staff.nurse_id, day), OFF))
            for staff in records.staff
            for day in self.days
            if staff.membership_on(day) and day not in records.leave[staff.nurse_id]
        )
        self.cover = {shift_type.code: self._cover_row(shift_type, on_duty) for shift_type in shown if cells}
        self.wishes, self.unmet_wishes = len(records.wishes), 0
        for wish in records.wishes:
            self._mark_wish(wish)
        self.broken: list[str] = []
        self.preferences: dict[str, list[str]] = {}
        self.cannot_be_published = False
        # How many of each nurse's days differ from what is published.
        self.changes = Counter[str]()

    @property
    def changed_days(self) -> int:
        return self.changes.total()

    @property
    def changed_nurses(self) -> int:
        return len(self.changes)

    @property
    def met_wishes(self) -> int:
        return self.wishes - self.unmet_wishes

    def _is_shown(self, staff: StaffMember) -> bool:
        return any((staff.nurse_id, day) in self._cells or staff.membership_on(day) for day in self.days)

    def _row(self, staff: StaffMember, shift_types: list[ShiftType]) -> GridRow:
        row = GridRow(
            GridCell(staff.nurse.name, [], [staff.number]), {day: self._cell(staff, day) for day in self.days}
        )
        if self._cells:
            codes = {day: self._cells.get((staff.nurse_id, day)) for day in self.days}
            counts = Counter(codes.values())
            minutes = sum(counts[shift_type.code] * shift_type.shift.worked_minutes for shift_type in shift_types)
            days_off = sum("off" in cell.classes for cell in row.cells.values())
            weekend_days = sum(code not in (None, OFF) for day, code in codes.items() if day.weekday() >= _SATURDAY)
            totals = [*(counts[shift_type.code] for shift_type in shift_types), days_off, weekend_days]
            row.totals = [*map(str, totals), f"{round(minutes / 60, 1):g}"]
        return row

    def _cell(self, staff: StaffMember, day: date) -> GridCell:
        code, classes = self._cells.get((staff.nurse_id, day)), self.days[day]
        if code and code != OFF:
            return GridCell(code, [*classes, self._classes[code]])
        if leave := self._records.leave[staff.nurse_id].get(day):
            # Translators: the letter that stands for leave in the month grid.
            text, note = (_("L"), _("Leave")) if leave.kind.is_private else (leave.kind.code, leave.kind.name)
            return GridCell(text, [*classes, "leave"], [note])
        if shift := self._records.elsewhere[staff.nurse_id].get(day):
            return GridCell("↗", [*classes, "leave"], [_("Working in %(ward)s") % {"ward": shift.place}])
        if not staff.membership_on(day):
            return GridCell("", [*classes, "absent"], [_("Not in the ward")])
        return GridCell("·", [*classes, "off"]) if code else GridCell("", [*classes])

    def _cover_row(self, shift_type: ShiftType, on_duty: Counter[tuple[date, str]]) -> GridRow:
        counts = {day: GridCell(str(on_duty[day, shift_type.code]), [*classes]) for day, classes in self.days.items()}
        return GridRow(GridCell(shift_type.title, []), counts)

    def _mark_wish(self, wish: Wish) -> None:
        code = self._cells.get((wish.staff.nurse_id, wish.day))
        unmet = code is not None and not wish.is_met_by(code)
        self.unmet_wishes += unmet
        if row := self.rows.get(wish.staff.number):
            wanted = describe_wish(wish)
            note = _("Wish not met: %(wish)s") if unmet else _("Wish: %(wish)s")
            row.cells[wish.day].mark("wish-unmet" if unmet else "wish", note % {"wish": wanted})

    def mark_changes(self, published: Cells) -> None:
        for staff in self._records.staff:
            for day in self.days if staff.number in self.rows else ():
                before = published.get((staff.nurse_id, day), OFF)
                if before != self._cells.get((staff.nurse_id, day), OFF):
                    self.changes[staff.number] += 1
                    self.rows[staff.number].cells[day].mark("changed", _("Published: %(code)s") % {"code": before})

    def show(self, problem: Problem, report: Report) -> None:
        """Add what the checker found: broken rules on their cells, and missed preferences by rule."""
        preferences = defaultdict(list)
        for miss in report.misses:
            line = describe(problem, miss, Voice(self._records.names))
            if miss.hard:
                self.broken.append(line)
                self.cannot_be_published |= bars_publishing(problem, miss)
                for cell in self._cells_of(problem, miss):
                    cell.mark("broken", line)
            elif miss.cost > 0 and miss.rule is not None:
                is_wish = problem.rules[miss.rule].id == WISH_RULE
                preferences[_("Wishes") if is_wish else miss.name].append(line)
        self.preferences = dict(sorted(preferences.items()))

    def _cells_of(self, problem: Problem, miss: Miss) -> list[GridCell]:
        rule = None if miss.rule is None else problem.rules[miss.rule]
        if isinstance(rule, Cover):
            rows = [row for code, row in self.cover.items() if isinstance(rule.of, str) or code in rule.of]
        else:
            rows = [self.rows[nurse] for nurse in miss.nurses if nurse in self.rows]
        days = [day for day in dates_from(miss.first, miss.last) if day in self.days]
        if len(days) > _LONGEST_MARK:
            return [row.heading for row in rows]
        return [row.cells[day] for row in rows for day in days]
