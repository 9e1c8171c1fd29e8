"""A roster in the solver's own form, and how primitives are measured against it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from solver.model.masks import CodeMask, DayMask, single_bit
from solver.model.primitives import Pattern, Primitive, Sum
from solver.problem.definition import Problem, Roster
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _

# The number of each cell's code, by nurse and day.
Rows = list[list[int]]


def to_rows(problem: Problem, roster: Roster) -> Rows:
    """Return the roster with numbers for its nurses and codes. Raises InputError if it is not of this problem."""
    unknown_nurses = roster.keys() - {nurse.id for nurse in problem.nurses}
    if unknown_nurses:
        raise InputError(_("The ward has no nurse %(nurse)s."), nurse=quote(unknown_nurses.pop()))

    numbers = {code: number for number, code in enumerate(problem.codes)}
    rows = []
    for nurse in problem.nurses:
        codes = roster.get(nurse.id, ())
        if len(codes) != problem.days:
            raise InputError(
                _("Nurse %(nurse)s has %(found)s days in the roster, and the period has %(days)s."),
                nurse=quote(nurse.id),
                found=len(codes),
                days=problem.days,
            )
        unknown_codes = set(codes) - numbers.keys()
        if unknown_codes:
            raise InputError(
                _("There is no shift with the code %(code)s."), place=quote(nurse.id), code=quote(unknown_codes.pop())
            )
        rows.append([numbers[code] for code in codes])
    return rows


def to_roster(problem: Problem, rows: Rows) -> dict[str, list[str]]:
    """Return each nurse's codes by id, for the period's days alone: any days planned ahead are dropped."""
    roster = {}
    for nurse, row in zip(problem.nurses, rows, strict=True):
        roster[nurse.id] = [problem.codes[number] for number in row[: problem.days]]
    return roster


def _days_of_each_code(row: Sequence[int]) -> defaultdict[int, DayMask]:
    days_by_code: defaultdict[int, DayMask] = defaultdict(int)
    for day, code in enumerate(row):
        # `single_bit`, spelt out.
        days_by_code[code] |= 1 << day
    return days_by_code


class Matcher:
    """Measures primitives against one roster.

    It remembers the days on which each nurse has each set of codes, so change a cell only through `change`.
    """

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self._days_by_codes: list[dict[CodeMask, DayMask]] = [{} for _row in rows]
        # For each nurse, the days that hold each code.
        self.held_days = [_days_of_each_code(row) for row in rows]

    def change(self, nurse: int, day: int, code: int) -> None:
        """Give one cell another code. This changes the rows that the matcher was given."""
        days_by_code = self.held_days[nurse]
        days_by_code[self.rows[nurse][day]] &= ~single_bit(day)
        days_by_code[code] |= single_bit(day)
        self.rows[nurse][day] = code
        self._days_by_codes[nurse].clear()

    def days_on(self, nurse: int, codes: CodeMask) -> DayMask:
        """Return the days on which the nurse has one of the codes."""
        days = self._days_by_codes[nurse].get(codes)
        if days is None:
            days = 0
            for code, days_of_code in self.held_days[nurse].items():
                # `has_bit`, spelt out.
                if (codes >> code) & 1:
                    days |= days_of_code
            self._days_by_codes[nurse][codes] = days
        return days

    def matches(self, nurse: int, steps: Sequence[CodeMask], starts: DayMask) -> DayMask:
        """Return those of `starts` from which the nurse's days follow the steps. `masks.py` shows how."""
        for offset, step in enumerate(steps):
            starts &= self.days_on(nurse, step) >> offset
            if not starts:
                break
        return starts

    def total(self, bounded: Sum, among: Collection[int] | None = None) -> int:
        """Return the sum's total; or with `among`, what those nurses alone add to it."""
        total = 0
        for part in bounded.parts:
            nurses: Iterable[int] = part.nurses
            if among is not None:
                nurses = [nurse for nurse in among if nurse in part.nurses]

            matches = 0
            if len(part.steps) == 1 and part.starts.bit_count() == 1:
                # One day, as in cover. Most of a check is spent here.
                # So `highest_position` and `has_bit` are spelt out.
                step = part.steps[0]
                day = part.starts.bit_length() - 1
                rows = self.rows
                for nurse in nurses:
                    if (step >> rows[nurse][day]) & 1:
                        matches += 1
            else:
                for nurse in nurses:
                    matches += self.matches(nurse, part.steps, part.starts).bit_count()
            total += part.value * matches
        return total

    def is_missed(self, primitive: Primitive) -> bool:
        """Return whether the pattern matches anywhere, or the sum lies outside its range."""
        if isinstance(primitive, Pattern):
            return bool(self.matches(primitive.nurse, primitive.steps, primitive.starts))
        return bool(primitive.miss(self.total(primitive)))

    def counted_nurses(self, bounded: Sum) -> list[int]:
        """Return the nurses who add to the sum, once for each part that they add to."""
        nurses = []
        for part in bounded.parts:
            for nurse in part.nurses:
                if self.matches(nurse, part.steps, part.starts):
                    nurses.append(nurse)
        return nurses
