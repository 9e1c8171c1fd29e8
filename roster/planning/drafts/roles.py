"""Name the nurse in charge of each shift, and mark the trainees."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple
from uuid import UUID

from roster.models.rosters import ShiftRole
from roster.planning.snapshot.balances import limit_to_step
from roster.planning.snapshot.contents import CellKey, Cells, Contents
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF, CoverRule
from wards.measures import Measure
from wards.rule_kinds.cover import CHARGE

# How many turns one roster may add or take away to even out the year.
_MOST_TURNS_TO_EVEN_OUT = 3
# Turns are counted in fractions, whose last digits must not make a shift change hands for ever.
_ROUNDING_SLACK = 1e-9


class _DatedShift(NamedTuple):
    """One shift on one day."""

    day: date
    code: str


# The nurses who could take charge of each shift.
_Candidates = Mapping[_DatedShift, list[UUID]]


def with_roles(snapshot: Snapshot, contents: Contents) -> Contents:
    """Return the contents with each trainee marked, and a nurse in charge of each shift that needs one.

    Whoever is in charge already stays so. A shift with nobody goes to the nurse who has had the fewest turns.
    """
    cells = contents.cells
    roles: dict[CellKey, str] = {}
    for key in snapshot.rules.trainee_cells:
        if cells.get(key, OFF) != OFF:
            roles[key] = ShiftRole.TRAINEE

    in_charge = {}
    for (nurse, day), role in contents.roles.items():
        code = cells.get((nurse, day), OFF)
        if role == ShiftRole.CHARGE and code != OFF and (nurse, day) not in roles:
            in_charge[_DatedShift(day, code)] = nurse

    candidates = _candidates(snapshot, cells)
    unnamed = {shift: nurses for shift, nurses in candidates.items() if shift not in in_charge}
    if unnamed:
        excess = _excess_turns(snapshot, candidates, Counter(in_charge.values()))
        in_charge |= _share_out(unnamed, excess)

    for shift, nurse in in_charge.items():
        roles[nurse, shift.day] = ShiftRole.CHARGE
    return replace(contents, roles=roles)


def even_turns(snapshot: Snapshot, cells: Cells) -> dict[UUID, float]:
    """Return how many turns each nurse would have, if every shift's were shared among those on it who could take it."""
    return _even_turns_among(_candidates(snapshot, cells))


def _even_turns_among(candidates: _Candidates) -> dict[UUID, float]:
    turns: dict[UUID, float] = defaultdict(float)
    for nurses in candidates.values():
        for nurse in nurses:
            turns[nurse] += 1 / len(nurses)
    return turns


def _candidates(snapshot: Snapshot, cells: Cells) -> _Candidates:
    """Return who could take charge of each shift that needs someone to. Agency staff do only where nobody else can."""
    own_staff: dict[_DatedShift, list[UUID]] = defaultdict(list)
    agency_staff: dict[_DatedShift, list[UUID]] = defaultdict(list)
    for rule in snapshot.rules.of_kind(CHARGE):
        covers = [cover for cover in rule.solver_rules if isinstance(cover, CoverRule)]
        shifts = {(day, cover.of[0]) for cover in covers for day in snapshot.dates if cover.applies_on(day)}
        for staff, days in snapshot.rules.staff_concerned(rule):
            for day, terms in days.items():
                key = (staff.nurse_id, day)
                code = cells.get(key, OFF)
                if (day, code) not in shifts or key in snapshot.rules.trainee_cells:
                    continue
                if snapshot.availability.is_available(staff, day):
                    candidates = agency_staff if terms.is_agency else own_staff
                    candidates[_DatedShift(day, code)].append(staff.nurse_id)
    # Two rules can name one nurse for one shift.
    return {shift: list(dict.fromkeys(nurses)) for shift, nurses in sorted((agency_staff | own_staff).items())}


def _excess_turns(snapshot: Snapshot, candidates: _Candidates, turns_so_far: Counter[UUID]) -> dict[UUID, float]:
    """Return how far each candidate is beyond an even part of this roster's turns, and of the year's."""
    excess = {}
    for nurse, even_part in _even_turns_among(candidates).items():
        over_the_year = snapshot.fairness_balances.excess(snapshot.team.by_nurse[nurse], Measure.CHARGE)
        excess[nurse] = turns_so_far[nurse] - even_part + limit_to_step(over_the_year, _MOST_TURNS_TO_EVEN_OUT)
    return excess


def _share_out(candidates: _Candidates, excess_before: Mapping[UUID, float]) -> dict[_DatedShift, UUID]:
    """Give each shift to one of its candidates, so that their excess turns come out as level as can be."""
    excess = dict(excess_before)
    in_charge: dict[_DatedShift, UUID] = {}
    has_changed = True
    # Each pass hands a shift to another nurse only if that narrows the gap between the two, so this ends.
    while has_changed:
        has_changed = False
        for shift, nurses in candidates.items():
            furthest_behind = min(nurses, key=excess.__getitem__)
            holder = in_charge.get(shift)
            if holder is not None:
                if excess[holder] - excess[furthest_behind] <= 1 + _ROUNDING_SLACK:
                    continue
                excess[holder] -= 1
            in_charge[shift] = furthest_behind
            excess[furthest_behind] += 1
            has_changed = True
    return in_charge
