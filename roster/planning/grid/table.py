"""Every cell, total and mark that the grid shows, worked out before the template runs."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, timedelta
from uuid import UUID

from django.utils.translation import gettext as _

from roster.models import Duty, Label, Wish
from roster.models.ledger import LedgerEntry
from roster.planning.drafts.labels import LABEL_MARKS
from roster.planning.problem.contracts import contracts_under_rules, minutes_away
from roster.planning.publishing.versions import bars_publishing
from roster.planning.rule_ids import WISH_RULE
from roster.planning.snapshot.contents import Cells, Contents, differing_cells
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.misses import describe_miss, describe_wish
from roster.planning.wording.voice import Voice
from roster.web.styles import day_classes, shift_class
from roster.worked.ledger import account_name, balances
from solver import Miss, Problem, Report
from solver.vocabulary import OFF, CoverRule
from wards.fields import in_hours
from wards.models import ShiftType, StaffMember
from wards.periods import dates_from, is_weekend
from wards.text import describe_minutes

# A miss over more days than this frames the nurse's name, and only underscores the cells.
_LONGEST_MARK = 10
_DAYS_BEFORE = 5
# Days off, weekend days and hours.
_OTHER_TOTALS = 3


@dataclass(slots=True)
class GridCell:
    text: str
    css: str = ""
    note: str = ""
    # What an edit finds in it.
    code: str = ""
    # Small print in its corner: the label of a day off that is worked, or the wish for a day that is empty.
    aside: str = ""

    def mark(self, css_class: str, note: str) -> None:
        self.css = f"{self.css} {css_class}".lstrip()
        self.note = f"{self.note}\n{note}".strip()


@dataclass
class GridRow:
    heading: GridCell
    cells: dict[date, GridCell]
    totals: list[GridCell] = field(default_factory=list)
    nurse: UUID | None = None

    @property
    def all_cells(self) -> list[GridCell]:
        return [self.heading, *self.cells.values(), *self.totals]


class Grid:
    def __init__(self, snapshot: Snapshot, sheet: Contents, only: Collection[UUID] | None = None) -> None:
        """With `only`, it has just those nurses' rows. Its cover and its counts are still the whole ward's."""
        self._snapshot, self._sheet = snapshot, sheet
        self.days = self._headings()
        used = set(sheet.cells.values())
        self._classes = {code: shift_class(position) for position, code in enumerate(snapshot.shift_types)}
        self._notes = {value: str(text) for value, text in (*Duty.choices, *Label.choices)}
        self._shown = [each for code, each in snapshot.shift_types.items() if code in used or not each.retired]
        self.legend = [(shift_type, self._classes[shift_type.code]) for shift_type in self._shown]
        self._targets = {staff: minutes for staff, (_days, minutes) in contracts_under_rules(snapshot).items()}
        self._balances = balances(
            LedgerEntry.objects.filter(staff__ward=snapshot.ward).exclude(account__is_private=True)
        )
        kept = {account for _staff, account in self._balances}
        # Time owed, as None, and each kind of leave that has balances.
        self.accounts = [*[None] * (None in kept), *snapshot.ward.absence_kinds.filter(pk__in=list(filter(None, kept)))]
        self.rows = {
            staff.number: self._row(staff) for staff in snapshot.team.members if only is None or staff.nurse_id in only
        }
        on_duty = self._on_duty()
        self.cover = {shift_type.code: self._cover_row(shift_type, on_duty) for shift_type in self._shown}
        self.empty_cells = sum(on_duty[day, ""] for day in snapshot.dates)
        self.wishes, self.unmet_wishes = len(snapshot.wishes), 0
        for wish in snapshot.wishes:
            self._mark_wish(wish)
        self.broken: list[str] = []
        self.preferences: dict[str, list[str]] = {}
        self.cannot_be_published = False
        # How many of each nurse's days differ from those that it was compared with.
        self.changes = Counter[UUID]()

    @property
    def changed_days(self) -> int:
        return self.changes.total()

    @property
    def changed_nurses(self) -> int:
        return len(self.changes)

    @property
    def met_wishes(self) -> int:
        return self.wishes - self.unmet_wishes

    @property
    def has_targets(self) -> bool:
        return bool(self._targets)

    @property
    def has_labels(self) -> bool:
        return bool(self._snapshot.rules.of_kind("labels") or self._sheet.labels)

    @property
    def has_work_elsewhere(self) -> bool:
        return bool(self._snapshot.availability.work_elsewhere)

    @property
    def has_trainees(self) -> bool:
        return bool(self._snapshot.rules.trainee_cells)

    def _headings(self) -> dict[date, GridCell]:
        """The period's days, after the last few published ones before it."""
        snapshot = self._snapshot
        start = snapshot.period.start
        has_earlier = any(
            (staff.nurse_id, start - timedelta(1)) in snapshot.published.cells for staff in snapshot.team.members
        )
        first = start - timedelta(_DAYS_BEFORE * has_earlier)
        holidays = snapshot.calendar.between(first, snapshot.period.end)
        headings = {}
        for day in dates_from(first, snapshot.period.end):
            classes = day_classes(day, snapshot.today) + ["holiday"] * (day in holidays) + ["before"] * (day < start)
            headings[day] = GridCell(
                str(day.day), " ".join(classes), snapshot.calendar.shown(day, holidays.get(day, ""))
            )
        return headings

    def _row(self, staff: StaffMember) -> GridRow:
        snapshot = self._snapshot
        cells = {day: self._cell(staff, day, heading.css) for day, heading in self.days.items()}
        own = [(day, cells[day]) for day in snapshot.dates]
        counts = Counter(cell.code for _day, cell in own)
        days_off = sum(cell.code == OFF and "leave" not in cell.css for _day, cell in own)
        weekend_days = sum(cell.code not in ("", OFF) for day, cell in own if is_weekend(day))
        minutes = sum(counts[shift_type.code] * shift_type.shift.worked_minutes for shift_type in self._shown)
        minutes += minutes_away(snapshot, staff, snapshot.team.days_of(staff))
        numbers = [*(counts[shift_type.code] for shift_type in self._shown), days_off, weekend_days]
        totals = [GridCell(text, "total") for text in (*map(str, numbers), in_hours(6 * round(minutes / 6)))]
        if staff in self._targets:
            target = self._targets[staff]
            note = _("Contracted hours: %s") % in_hours(6 * round(target / 6))
            totals.append(GridCell(f"{round((minutes - target) / 60):+}".replace("+0", "0"), "total", note))
        elif self._targets:
            totals.append(GridCell("", "total"))
        for account in self.accounts:
            balance = self._balances.get((staff.pk, account.pk if account else None))
            note = "" if balance is None else f"{account_name(account)}: {describe_minutes(balance)}"
            totals.append(GridCell("" if balance is None else in_hours(6 * round(balance / 6)), "total", note))
        return GridRow(GridCell(staff.nurse.name, note=staff.number), cells, totals, staff.nurse_id)

    def _cell(self, staff: StaffMember, day: date, css: str) -> GridCell:
        snapshot, key = self._snapshot, (staff.nurse_id, day)
        sheet = self._sheet if day >= snapshot.period.start else snapshot.published
        code, label = sheet.cells.get(key, ""), sheet.labels and sheet.labels.get(key)
        cell = GridCell(code, css, "", code)
        if code and code != OFF:
            cell.css = f"{css} {self._classes[code]}" if css else self._classes[code]
        elif leave := snapshot.availability.leave_of(staff.nurse_id).get(day):
            # Translators: the letter that stands for leave in the month grid.
            cell.text, note = (_("L"), _("Leave")) if leave.kind.is_private else (leave.kind.code, leave.kind.name)
            cell.mark("leave", note)
        elif shift := snapshot.availability.work_elsewhere_of(staff.nurse_id).get(day):
            cell.text = "↗"
            cell.mark("leave", _("Working in %(ward)s") % {"ward": shift.place})
        elif sheet is self._sheet and day not in snapshot.team.days_of(staff):
            cell.text, cell.code = "", ""
            cell.mark("absent", _("Not in the ward"))
        elif code:
            cell.text = LABEL_MARKS[label] if label else "·"
            cell.mark("off", "")
        if label:
            cell.aside = "" if cell.text == LABEL_MARKS[label] else LABEL_MARKS[label]
            cell.mark("labelled", self._notes[label])
        if code not in ("", OFF) and snapshot.rules.trainee_cells and key in snapshot.rules.trainee_cells:
            cell.mark(Duty.TRAINEE, self._notes[Duty.TRAINEE])
        elif sheet.duties and (duty := sheet.duties.get(key)):
            cell.mark(duty, self._notes[duty])
        if real := snapshot.real_times.days_of(staff.nurse_id).get(day):
            worked = "–".join(f"{each.astimezone(snapshot.ward.zone):%H:%M}" for each in real.span or ())
            cell.mark("recorded", _("Really worked: %s") % (worked or _("nothing")))
        if code and snapshot.pins and key in snapshot.pins:
            cell.mark("pinned", _("Pinned"))
        return cell

    def _on_duty(self) -> Counter[tuple[date, str]]:
        """How many of the nurses who count toward cover have each code, or none, on each day."""
        snapshot, on_duty = self._snapshot, Counter[tuple[date, str]]()
        cells, published = self._sheet.cells, snapshot.published
        earlier = [day for day in self.days if day < snapshot.period.start]
        for staff in snapshot.team.members:
            nurse = staff.nurse_id
            on_duty.update([(day, cells.get((nurse, day), "")) for day in snapshot.availability.days_of(staff)])
            keys = ((nurse, day) for day in earlier)
            on_duty.update(
                [(key[1], published.cells.get(key, "")) for key in keys if published.duties.get(key) != Duty.TRAINEE]
            )
        for nurse, day in snapshot.rules.trainee_cells:
            if (nurse, day) in cells and snapshot.availability.is_available(snapshot.team.by_nurse[nurse], day):
                on_duty[day, cells[nurse, day]] -= 1
        return on_duty

    def _cover_row(self, shift_type: ShiftType, on_duty: Counter[tuple[date, str]]) -> GridRow:
        counts = {day: GridCell(str(on_duty[day, shift_type.code]), heading.css) for day, heading in self.days.items()}
        totals = len(self._shown) + _OTHER_TOTALS + self.has_targets + len(self.accounts)
        return GridRow(GridCell(shift_type.title), counts, [GridCell("", "total") for _total in range(totals)])

    def _mark_wish(self, wish: Wish) -> None:
        unmet = (wish.staff.nurse_id, wish.day) in self._sheet.cells and not self._snapshot.is_wish_met(
            wish, self._sheet.cells
        )
        self.unmet_wishes += unmet
        if wish.staff.number not in self.rows:
            return
        cell = self.rows[wish.staff.number].cells[wish.day]
        note = _("Wish not met: %(wish)s") if unmet else _("Wish: %(wish)s")
        cell.mark("wish-unmet" if unmet else "wish", "★ " * wish.starred + note % {"wish": describe_wish(wish)})
        if not cell.text:
            # Translators: a wish for a day off, in an empty cell of the month grid.
            codes = "/".join(_("off") if code == OFF else code for code in wish.codes)
            cell.aside = f"×{codes}" if wish.avoid else codes

    def mark_changes(self, other: Cells, note: str) -> None:
        """`note` says, with a %(code)s, what the other roster has in a cell."""
        for nurse, day in differing_cells(other, self._sheet.cells):
            if day in self._snapshot.period and (staff := self._snapshot.team.by_nurse.get(nurse)):
                self.changes[nurse] += 1
                if row := self.rows.get(staff.number):
                    row.cells[day].mark("changed", note % {"code": other.get((nurse, day), OFF)})

    def show(self, problem: Problem, report: Report) -> None:
        """Add what the checker found: broken rules on their cells, and missed preferences by rule."""
        preferences, voice = defaultdict(list), Voice(self._snapshot.team.names)
        # Some spare nurses on a shift are no fault, though the solver charges for each.
        unsaid = {rule.stored.solver_id for rule in self._snapshot.rules.of_kind("spread")}
        for miss in report.misses:
            if miss.hard:
                self.broken.append(line := describe_miss(problem, miss, voice))
                self.cannot_be_published |= bars_publishing(problem, miss)
                self._mark_broken(problem, miss, line)
            elif miss.cost > 0 and miss.rule is not None and (rule_id := problem.rules[miss.rule].id) not in unsaid:
                preferences[_("Wishes") if rule_id == WISH_RULE else miss.name].append(
                    describe_miss(problem, miss, voice)
                )
        self.preferences = dict(sorted(preferences.items()))

    def _mark_broken(self, problem: Problem, miss: Miss, line: str) -> None:
        rule = None if miss.rule is None else problem.rules[miss.rule]
        if isinstance(rule, CoverRule):
            rows = [row for code, row in self.cover.items() if isinstance(rule.of, str) or code in rule.of]
        else:
            rows = [self.rows[nurse] for nurse in miss.nurses if nurse in self.rows]
        days = [day for day in miss.dates if day in self.days]
        is_long = len(days) > _LONGEST_MARK
        for row in rows:
            for day in days:
                row.cells[day].mark("broken-over" if is_long else "broken", line)
            if is_long:
                row.heading.mark("broken", line)
