"""Whether a change to published days is legal: across the ends of rosters, and in each nurse's other wards."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from itertools import takewhile
from typing import Self

from roster.models import Roster
from roster.planning.problem.floating import as_work_elsewhere
from roster.planning.publishing.published import PublishedRoster
from roster.planning.rule_ids import OTHER_WARD
from roster.planning.snapshot.contents import Cells
from solver import Miss, Problem, check
from solver.toolkit import ChangeChecker, ChangeEffect, join_periods, problem_of_one_nurse
from solver.vocabulary import OFF, Away, NurseEntry, limits
from wards.models import StaffMember, Ward

# Another ward's roster further from a change than this is not looked at.
_NEAR = timedelta(days=31)


def published_rosters(ward: Ward, first: date, last: date) -> list[Roster]:
    near = ward.rosters.filter(start__range=(first - timedelta(limits.DAYS), last), versions__is_history=False)
    return [roster for roster in near.distinct() if roster.period.end >= first]


class Legality:
    """`rosters` follow one another. A change is legal when it adds or enlarges no hard miss."""

    def __init__(self, rosters: Sequence[PublishedRoster], changed: Cells | None = None) -> None:
        """`changed` are changes that count as made already."""
        self.rosters, self._records = rosters, rosters[0].records
        self.cells = {key: code for each in rosters for key, code in each.baseline.items()} | (changed or {})
        self.staff = {nurse: staff for each in rosters for nurse, staff in each.records.staff_by_nurse.items()}
        self.shift_types, self.now = self._records.shift_types, self._records.now
        self.problem = join_periods([each.problem for each in rosters])
        rows = {
            staff.number: [self.cells.get((nurse, day), OFF) for day in self.problem.dates]
            for nurse, staff in self.staff.items()
        }
        self._trials = ChangeChecker(self.problem, rows)

    @classmethod
    def around(cls, ward: Ward, day: date, first: date, last: date) -> Self | None:
        """Over the published rosters between those dates that run on unbroken from the one that holds `day`."""
        by_start = {roster.start: roster for roster in published_rosters(ward, first, last)}
        periods = ward.periods_over(first, last)
        before = takewhile(
            lambda period: period.start in by_start, (each for each in reversed(periods) if each.start <= day)
        )
        after = takewhile(lambda period: period.start in by_start, (each for each in periods if each.start > day))
        kept = list(before)[::-1]
        return (
            cls([PublishedRoster(by_start[period.start], musts_only=True) for period in (*kept, *after)])
            if kept
            else None
        )

    def holding(self, day: date) -> PublishedRoster | None:
        return next((each for each in self.rosters if day in each.roster.period), None)

    def of(self, changes: Cells) -> ChangeEffect:
        effect = self._trials.of({(self.staff[nurse].number, day): code for (nurse, day), code in changes.items()})
        if not effect.legal or not self._other_places:
            return effect
        return ChangeEffect(tuple(self._in_other_wards(changes)), effect.eased, effect.cost)

    @cached_property
    def _other_places(self) -> list[tuple[StaffMember, PublishedRoster]]:
        """Each nurse's place in another ward, with each of that ward's rosters near these."""
        ward, first, last = self._records.ward, self.problem.start - _NEAR, self.problem.dates[-1] + _NEAR
        shared = StaffMember.objects.between(first, last).filter(nurse__in=self.staff, ward__retired=False)
        places = list(shared.exclude(ward=ward).select_related("ward"))
        rosters = {
            other: [PublishedRoster(roster, musts_only=True) for roster in published_rosters(other, first, last)]
            for other in {staff.ward for staff in places}
        }
        return [(staff, roster) for staff in places for roster in rosters[staff.ward]]

    def _in_other_wards(self, changes: Cells) -> Iterator[Miss]:
        """These name no rule of this ward's problem, and no nurse by this ward's numbers."""
        for staff, other in self._other_places:
            hers = {
                day: code
                for (nurse, day), code in changes.items()
                if nurse == staff.nurse_id and day in other.records.surroundings
            }
            elsewhere = {
                day: as_work_elsewhere(self.shift_types[code], day) if code != OFF else None
                for day, code in hers.items()
            }
            for miss in worsened_by_work_elsewhere(other, staff, elsewhere):
                yield replace(miss, rule=None, kind=OTHER_WARD, nurses=(self.staff[staff.nurse_id].number,))


def worsened_by_work_elsewhere(
    roster: PublishedRoster, staff: StaffMember, shifts: Mapping[date, Away | None], *, replacing: bool = False
) -> list[Miss]:
    """Her own rules in that roster, if she had those shifts in another ward. None takes such a shift away.

    With `replacing`, they take the place of her shifts in that roster.
    """
    nurse = next((each for each in roster.problem.nurses if each.id == staff.number), None)
    if nurse is None or not shifts:
        return []
    away = {each.on: each for each in nurse.away if each.on not in shifts or each.role != "elsewhere"}
    away |= {day: shift for day, shift in shifts.items() if shift}
    row = {day: roster.baseline.get((staff.nurse_id, day), OFF) for day in roster.records.dates}
    changed = [OFF if replacing and day in shifts else code for day, code in row.items()]
    return worsened_alone(
        roster.problem, (nurse, list(row.values())), (nurse.model_copy(update={"away": tuple(away.values())}), changed)
    )


def worsened_alone(problem: Problem, *states: tuple[NurseEntry, list[str]]) -> list[Miss]:
    """What one nurse's own rules miss more in the second state than in the first."""
    before, after = (check(problem_of_one_nurse(problem, nurse), {nurse.id: row}).broken for nurse, row in states)
    old, new = _amounts(before), _amounts(after)
    return [
        miss
        for miss in after
        if new[miss.rule, miss.kind] > old[miss.rule, miss.kind]
        or (miss not in before and miss.kind in ("rest", "sequence"))
    ]


def _amounts(misses: Iterable[Miss]) -> Counter[tuple[int | None, str]]:
    amounts = Counter[tuple[int | None, str]]()
    for miss in misses:
        amounts[miss.rule, miss.kind] += miss.amount
    return amounts
