"""Name the nurse in charge of each shift, and mark the trainees."""

from collections import Counter, defaultdict
from datetime import date
from uuid import UUID

from roster.models import Duty
from roster.planning.snapshot.balances import limit_to_step
from roster.planning.snapshot.contents import CellKey, Cells, Contents
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF, CoverRule
from wards.measures import Measure

# A day and a shift's code.
Slot = tuple[date, str]

# How many turns one roster may add or take away to even out the year.
_STEP = 3


def _candidates(snapshot: Snapshot, cells: Cells) -> dict[Slot, list[UUID]]:
    """Who could take charge of each shift that needs someone to. Agency staff do only where nobody else can."""
    own: dict[Slot, list[UUID]] = defaultdict(list)
    agency: dict[Slot, list[UUID]] = defaultdict(list)
    for rule in snapshot.rules.of_kind("charge"):
        covers = [cover for cover in rule.solver_rules if isinstance(cover, CoverRule)]
        slots = {(day, cover.of[0]) for cover in covers for day in snapshot.dates if cover.applies_on(day)}
        for staff, days in snapshot.rules.staff_concerned(rule):
            for day, terms in days.items():
                key = (staff.nurse_id, day)
                slot = (day, cells.get(key, OFF))
                if (
                    slot in slots
                    and key not in snapshot.rules.trainee_cells
                    and snapshot.availability.is_available(staff, day)
                ):
                    (agency if terms.is_agency else own)[slot].append(staff.nurse_id)
    return {slot: list(dict.fromkeys(nurses)) for slot, nurses in sorted((agency | own).items())}


def even_turns(snapshot: Snapshot, cells: Cells) -> dict[UUID, float]:
    """How many turns each would have, if every shift's were shared among those on it who could take it."""
    turns: dict[UUID, float] = defaultdict(float)
    for nurses in _candidates(snapshot, cells).values():
        for nurse in nurses:
            turns[nurse] += 1 / len(nurses)
    return turns


def with_duties(snapshot: Snapshot, sheet: Contents) -> Contents:
    """Whoever is in charge already stays so. A shift with nobody goes to the nurse who has had the fewest turns."""
    cells = sheet.cells
    duties: dict[CellKey, str] = {
        key: Duty.TRAINEE for key in snapshot.rules.trainee_cells if cells.get(key, OFF) != OFF
    }
    named = {
        (key[1], cells[key]): key[0]
        for key, duty in sheet.duties.items()
        if duty == Duty.CHARGE and cells.get(key, OFF) != OFF and key not in duties
    }
    if unnamed := {slot: nurses for slot, nurses in _candidates(snapshot, cells).items() if slot not in named}:
        named |= _shared_out(snapshot, cells, unnamed, Counter(named.values()))
    return Contents(cells, duties | {(nurse, day): Duty.CHARGE for (day, _code), nurse in named.items()}, sheet.labels)


def _shared_out(
    snapshot: Snapshot, cells: Cells, slots: dict[Slot, list[UUID]], turns: Counter[UUID]
) -> dict[Slot, UUID]:
    excess = {
        nurse: turns[nurse]
        - part
        + limit_to_step(snapshot.fairness_balances.excess(snapshot.team.by_nurse[nurse], Measure.CHARGE), _STEP)
        for nurse, part in even_turns(snapshot, cells).items()
    }
    chosen: dict[Slot, UUID] = {}
    is_settled = False
    # Each pass hands a shift to another nurse only if that narrows the gap between the two, so this ends.
    while not is_settled:
        is_settled = True
        for slot, nurses in slots.items():
            least, holder = min(nurses, key=excess.__getitem__), chosen.get(slot)
            if holder is None or excess[holder] - excess[least] > 1 + 1e-9:
                if holder:
                    excess[holder] -= 1
                chosen[slot], is_settled = least, False
                excess[least] += 1
    return chosen
