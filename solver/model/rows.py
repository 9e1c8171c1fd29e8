"""A roster in the solver's own form, and how primitives are measured against it."""

from collections.abc import Collection, Sequence

from solver.model.primitives import Pattern, Primitive, Sum
from solver.problem.definition import Problem, Roster
from solver.problem.errors import InputError, quoted
from solver.problem.errors import gettext_noop as _

# The number of each cell's code, by nurse and day.
Rows = list[list[int]]


def to_rows(problem: Problem, roster: Roster) -> Rows:
    numbers = {code: number for number, code in enumerate(problem.codes)}
    for stranger in roster.keys() - {nurse.id for nurse in problem.nurses}:
        raise InputError(_("The ward has no nurse %(nurse)s."), nurse=quoted(stranger))
    rows = []
    for nurse in problem.nurses:
        codes = roster.get(nurse.id, ())
        if len(codes) != problem.days:
            raise InputError(
                _("Nurse %(nurse)s has %(found)s days in the roster, and the period has %(days)s."),
                nurse=quoted(nurse.id),
                found=len(codes),
                days=problem.days,
            )
        for code in set(codes) - numbers.keys():
            raise InputError(_("There is no shift with the code %(code)s."), place=quoted(nurse.id), code=quoted(code))
        rows.append([numbers[code] for code in codes])
    return rows


def to_roster(problem: Problem, rows: Rows) -> dict[str, list[str]]:
    """The period's days alone: any days planned ahead are dropped."""
    return {
        nurse.id: [problem.codes[number] for number in row[: problem.days]]
        for nurse, row in zip(problem.nurses, rows, strict=True)
    }


class Matcher:
    """Finds patterns in one roster, with each nurse's days as a bit mask for each set of codes."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self._days: list[dict[int, int]] = [{} for _ in rows]

    def change(self, nurse: int, day: int, code: int) -> None:
        self.rows[nurse][day] = code
        self._days[nurse].clear()

    def days_on(self, nurse: int, codes: int) -> int:
        days = self._days[nurse].get(codes)
        if days is None:
            days = sum(1 << day for day, code in enumerate(self.rows[nurse]) if codes >> code & 1)
            self._days[nurse][codes] = days
        return days

    def matches(self, nurse: int, steps: Sequence[int], starts: int) -> int:
        """Those of `starts` from which the nurse's days follow the steps."""
        for offset, step in enumerate(steps):
            starts &= self.days_on(nurse, step) >> offset
            if not starts:
                break
        return starts

    def total(self, bounded: Sum, among: Collection[int] | None = None) -> int:
        """With `among`, what those nurses alone add to it."""
        total = 0
        for part in bounded.parts:
            nurses = part.nurses if among is None else filter(part.nurses.__contains__, among)
            if len(part.steps) == 1 and part.starts.bit_count() == 1:
                # Cover: most of a check is spent here.
                step, day, rows = part.steps[0], part.starts.bit_length() - 1, self.rows
                total += part.value * sum([step >> rows[nurse][day] & 1 for nurse in nurses])
            else:
                total += part.value * sum(self.matches(nurse, part.steps, part.starts).bit_count() for nurse in nurses)
        return total

    def is_missed(self, primitive: Primitive) -> bool:
        if isinstance(primitive, Pattern):
            return bool(self.matches(primitive.nurse, primitive.steps, primitive.starts))
        return bool(primitive.miss(self.total(primitive)))

    def counted(self, bounded: Sum) -> list[int]:
        """The nurses who add to the sum."""
        return [
            nurse for part in bounded.parts for nurse in part.nurses if self.matches(nurse, part.steps, part.starts)
        ]
