"""Write the fairness record, each time a roster is published."""

from collections import Counter
from collections.abc import Iterator, Mapping

from roster.models import Duty, Roster, Share
from roster.planning.drafts.duties import even_turns
from roster.planning.problem.chances import DAY_MEASURES, Chances
from roster.planning.problem.contracts import contracted_days, minutes_toward_contract
from roster.planning.snapshot.contents import Cells, Contents
from roster.planning.snapshot.period import Snapshot
from wards.measures import Measure
from wards.models import StaffMember

# By staff member: what she had, and what her part is in proportion to.
Counts = Mapping[StaffMember, tuple[int, float]]


def store_shares(roster: Roster, chances: Chances, sheet: Contents) -> None:
    """An imported roster may leave a nurse out, and then says nothing of her."""
    listed = {nurse for nurse, _day in sheet.cells}
    roster.shares.all().delete()
    Share.objects.bulk_create(
        Share(roster=roster, staff=staff, measure=measure, had=had, due=due, basis=basis)
        for measure, counts in _counts(chances.snapshot, chances, sheet)
        for staff, had, due, basis in _parts(
            {staff: each for staff, each in counts.items() if staff.nurse_id in listed}
        )
    )


def store_paybacks(roster: Roster, chances: Chances, cells: Cells) -> None:
    snapshot = chances.snapshot
    for staff in snapshot.team.members:
        if (aim := snapshot.paybacks.get(staff.pk)) and contracted_days(snapshot.team.days_of(staff)):
            planned, target = _hours(snapshot, chances, cells, staff)
            # What lies beyond the aim is left to the fairness record.
            achieved = sorted([0, round(target + aim - planned), aim])[1]
            roster.paybacks.update_or_create(staff=staff, defaults={"aimed": aim, "planned": achieved})


def _parts(counts: Counts) -> Iterator[tuple[StaffMember, int, float, float]]:
    counted = {staff: (had, basis) for staff, (had, basis) in counts.items() if basis}
    total, whole = sum(had for had, _basis in counted.values()), sum(basis for _had, basis in counted.values())
    for staff, (had, basis) in counted.items():
        yield staff, had, total * basis / whole, basis


def _counts(snapshot: Snapshot, chances: Chances, sheet: Contents) -> Iterator[tuple[Measure, Counts]]:
    cells = sheet.cells
    for measure in DAY_MEASURES:
        codes = chances.codes_of(measure)
        yield (
            measure,
            {
                staff: (sum(cells.get((staff.nurse_id, day)) in codes for day in chance.days), chance.basis)
                for staff, chance in chances.by_staff(measure).items()
            },
        )
    yield Measure.HOURS, {staff: _hours(snapshot, chances, cells, staff) for staff in snapshot.team.members}

    wishes = [wish for wish in snapshot.wishes if snapshot.availability.is_available(wish.staff, wish.day)]
    refused = Counter(wish.staff for wish in wishes if not snapshot.is_wish_met(wish, cells))
    yield (
        Measure.WISHES,
        {staff: (refused[staff], made) for staff, made in Counter(wish.staff for wish in wishes).items()},
    )

    turns = Counter(nurse for (nurse, _day), duty in sheet.duties.items() if duty == Duty.CHARGE)
    yield (
        Measure.CHARGE,
        {snapshot.team.by_nurse[nurse]: (turns[nurse], part) for nurse, part in even_turns(snapshot, cells).items()},
    )


def _hours(snapshot: Snapshot, chances: Chances, cells: Cells, staff: StaffMember) -> tuple[int, float]:
    days, contracted = chances.contract_of(staff)
    return minutes_toward_contract(snapshot, staff, days, cells), contracted
