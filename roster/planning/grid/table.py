"""`Grid`: a roster's rows, with its wishes, changes and broken rules marked on them."""

from collections import Counter, defaultdict
from collections.abc import Collection
from datetime import date
from functools import cached_property
from uuid import UUID

from django.utils.translation import gettext as _

from roster.models.wishes import Wish
from roster.notices.wording import clock_times
from roster.planning.grid.cells import GridCell, GridRow
from roster.planning.grid.days import DayCells, day_headings
from roster.planning.grid.totals import TotalColumns, count_cover
from roster.planning.publishing.versions import bars_publishing
from roster.planning.rule_ids import WISH_RULE, rule_of
from roster.planning.snapshot.contents import Cells, Contents, differing_cells
from roster.planning.snapshot.period import Snapshot
from roster.planning.verdict.findings import Finding
from roster.planning.verdict.judging import Judged
from roster.planning.wording.misses import describe_miss, describe_wish
from roster.planning.wording.voice import Voice
from solver import Problem
from solver.vocabulary import OFF, CoverRule
from wards.rule_kinds.cover import SPREAD
from wards.rule_kinds.time_off import LABELS

# A miss over more days than this frames the nurse's name, and only underscores the cells.
_MOST_DAYS_FRAMED = 10


class Grid:
    """A roster as the month's page shows it. `mark_misses` and `mark_changes` add to it."""

    def __init__(self, snapshot: Snapshot, contents: Contents, only: Collection[UUID] | None = None) -> None:
        """With `only`, it has just those nurses' rows. Its cover and its counts are still the whole ward's."""
        contents = snapshot.standing_in(contents)
        self._snapshot = snapshot
        self._contents = contents
        self.days = day_headings(snapshot)
        day_cells = DayCells(snapshot, contents, self.days)

        shown_codes = {*snapshot.codes_in_use, *contents.cells.values()}
        shift_types = [shift_type for code, shift_type in snapshot.shift_types.items() if code in shown_codes]
        self.marks = day_cells.marks
        self.legend = [(shift_type, day_cells.shift_classes[shift_type.code]) for shift_type in shift_types]
        members = [staff for staff in snapshot.team.members if only is None or staff.nurse_id in only]
        totals = TotalColumns(snapshot, shift_types, contents.cells, members)
        self.accounts = totals.accounts
        self.has_targets = totals.has_contracts

        # By staff number.
        self.rows: dict[str, GridRow] = {}
        for staff in members:
            heading = GridCell(staff.nurse.name, note=staff.number)
            cells = day_cells.of_staff(staff)
            self.rows[staff.number] = GridRow(heading, cells, totals.of_staff(staff, cells), staff.nurse_id)

        on_duty = count_cover(snapshot, contents.cells, [day for day in self.days if day < snapshot.period.start])
        self.empty_cells = sum(on_duty[day, ""] for day in snapshot.dates)
        # By code.
        self.cover: dict[str, GridRow] = {}
        for shift_type in shift_types:
            cells = {
                day: GridCell(str(on_duty[day, shift_type.code]), heading.css) for day, heading in self.days.items()
            }
            self.cover[shift_type.code] = GridRow(GridCell(shift_type.title), cells, totals.blanks())

        self.wishes = len(snapshot.wishes)
        self.met_wishes = self.wishes
        for wish in snapshot.wishes:
            self._mark_wish(wish)

        # By rule, a line for each missed preference.
        self.preferences: dict[str, list[str]] = {}
        self.cannot_be_published = False
        # How many of each nurse's days differ from those that it was compared with.
        self.changes = Counter[UUID]()

    @property
    def changed_days(self) -> int:
        """How many cells `mark_changes` found."""
        return self.changes.total()

    @property
    def changed_nurses(self) -> int:
        """How many nurses those cells belong to."""
        return len(self.changes)

    @property
    def has_labels(self) -> bool:
        """Whether the legend needs the labels of days off."""
        return bool(self._snapshot.rules.of_kind(LABELS) or self._contents.labels)

    @property
    def has_work_elsewhere(self) -> bool:
        """Whether the legend needs the mark of another ward."""
        return bool(self._snapshot.availability.work_elsewhere)

    @property
    def has_duties(self) -> bool:
        """Whether the legend needs the mark of a duty."""
        availability = self._snapshot.availability
        return bool(availability.duties or availability.duties_within_shifts)

    @property
    def has_lost_shifts(self) -> bool:
        """Whether the legend needs the mark of a shift that no longer stands."""
        return bool(self._snapshot.lost_shifts)

    @cached_property
    def published_times(self) -> list[str]:
        """A line for each shift that the grid holds at other times than its type now has, with its days."""
        snapshot = self._snapshot
        days_by_times: dict[tuple[str, str], list[date]] = defaultdict(list)
        for nurse in snapshot.team.by_nurse:
            for day, shift in snapshot.retimed_shifts_of(nurse).items():
                if day in snapshot.period and self._contents.cells.get((nurse, day)) == shift.code:
                    times = clock_times(snapshot.ward, shift.span.start, shift.span.end)
                    days_by_times[shift.code, times].append(day)
        lines = []
        for (code, times), days in sorted(days_by_times.items()):
            values = {"code": code, "times": times, "when": Voice().stretch(min(days), max(days))}
            lines.append(_("%(code)s was published for %(times)s: %(when)s") % values)
        return lines

    @property
    def has_trainees(self) -> bool:
        """Whether the legend needs the mark of a trainee."""
        return bool(self._snapshot.rules.trainee_cells)

    def mark_changes(self, other_cells: Cells, note: str) -> None:
        """Mark the cells that differ from another roster's. `note` says, with a %(code)s, what that one has."""
        other_cells = self._snapshot.standing_in(Contents(other_cells)).cells
        for nurse, day in differing_cells(other_cells, self._contents.cells):
            staff = self._snapshot.team.by_nurse.get(nurse)
            if staff is None or day not in self._snapshot.period:
                continue
            self.changes[nurse] += 1
            if staff.number in self.rows:
                self.rows[staff.number].cells[day].mark("changed", note % {"code": other_cells.get((nurse, day), OFF)})

    def mark_misses(self, problem: Problem, judged: Judged) -> None:
        """Mark the verdict's breaches on their cells, and list the missed preferences by rule."""
        for breach in judged.verdict.breaches:
            self._mark_broken(problem, breach)
        voice = Voice(self._snapshot.team.names)
        # Some spare nurses on a shift are no fault, though the solver charges for each.
        unmentioned_rules = {rule.stored.solver_id for rule in self._snapshot.rules.of_kind(SPREAD)}
        preferences = defaultdict(list)
        for miss in judged.report.misses:
            rule = rule_of(problem, miss)
            # The verdict has told of the law.
            if miss.cost > 0 and rule and not rule.law and rule.id not in unmentioned_rules:
                heading = _("Wishes") if rule.id == WISH_RULE else miss.name
                preferences[heading].append(describe_miss(problem, miss, voice))
        self.preferences = dict(sorted(preferences.items()))

    @cached_property
    def nurses_without_shifts(self) -> list[str]:
        """The names of the ward's own nurses who could have a shift here, and have none in any ward."""
        snapshot = self._snapshot
        with_shifts = {nurse for (nurse, _day), code in self._contents.cells.items() if code != OFF}
        return [
            staff.nurse.name
            for staff in snapshot.team.members
            if staff.nurse_id not in with_shifts
            and not any(day in snapshot.period for day in snapshot.availability.work_elsewhere_of(staff.nurse_id))
            and any(snapshot.team.days_of(staff)[day].is_home for day in snapshot.availability.days_of(staff))
        ]

    def _mark_wish(self, wish: Wish) -> None:
        """Mark the wish's cell. A wish for a cell that is still empty is not yet refused."""
        cells = self._contents.cells
        staff = wish.staff
        is_refused = (staff.nurse_id, wish.day) in cells and not self._snapshot.is_wish_met(wish, cells)
        if is_refused:
            self.met_wishes -= 1
        if staff.number not in self.rows:
            return
        cell = self.rows[staff.number].cells[wish.day]
        template = _("Wish not met: %(wish)s") if is_refused else _("Wish: %(wish)s")
        note = template % {"wish": describe_wish(wish)}
        cell.mark("wish-unmet" if is_refused else "wish", f"★ {note}" if wish.starred else note)
        if not cell.text:
            # Translators: a wish for a day off, in an empty cell of the month grid.
            codes = "/".join(_("off") if code == OFF else code for code in wish.codes)
            cell.aside = f"×{codes}" if wish.avoid else codes

    def _mark_broken(self, problem: Problem, breach: Finding) -> None:
        """Mark a breach's days: in its shifts' rows if it is of cover, and otherwise in its nurses'."""
        line = breach.text
        if breach.miss and bars_publishing(problem, breach.miss):
            self.cannot_be_published = True
        rule = rule_of(problem, breach.miss) if breach.miss else None
        if isinstance(rule, CoverRule):
            rows = [row for code, row in self.cover.items() if isinstance(rule.of, str) or code in rule.of]
        else:
            rows = [self.rows[staff.number] for staff in breach.staff if staff.number in self.rows]
        days = [day for day in self.days if breach.first <= day <= breach.last]
        is_long = len(days) > _MOST_DAYS_FRAMED
        for row in rows:
            for day in days:
                row.cells[day].mark("broken-over" if is_long else "broken", line)
            if is_long:
                row.heading.mark("broken", line)
