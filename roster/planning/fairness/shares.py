"""Write the fairness record, each time a roster is published."""

from collections import Counter
from collections.abc import Iterator, Mapping

from roster.models.fairness import Share
from roster.models.rosters import Roster, ShiftRole
from roster.planning.drafts.roles import even_turns
from roster.planning.problem.chances import DAY_MEASURES, Chances, NurseTally
from roster.planning.problem.contracts import contracted_days, minutes_toward_contract
from roster.planning.snapshot.contents import Cells, Contents
from roster.planning.snapshot.period import Snapshot
from wards.measures import Measure
from wards.models import StaffMember

_Tallies = Mapping[StaffMember, NurseTally]


def store_fairness(roster: Roster, chances: Chances, contents: Contents) -> None:
    """Store what a published roster adds to the fairness record, and what it pays back."""
    store_shares(roster, chances, contents)
    if roster.versions.filter(is_history=False).exists():
        _store_paybacks(roster, chances, contents.cells)


def store_shares(roster: Roster, chances: Chances, contents: Contents) -> None:
    """Replace the roster's part of the record: what each nurse had of each measure, and what a fair part was."""
    contents = chances.snapshot.standing_in(contents)
    # An imported roster may leave a nurse out, and then says nothing of them.
    listed_nurses = {nurse for nurse, _day in contents.cells}
    roster.shares.all().delete()
    shares = []
    for measure, tallies in _tallies_by_measure(chances, contents):
        sharing = {staff: tally for staff, tally in tallies.items() if tally.basis and staff.nurse_id in listed_nurses}
        total_had = sum(tally.had for tally in sharing.values())
        total_basis = sum(tally.basis for tally in sharing.values())
        for staff, tally in sharing.items():
            due = total_had * tally.basis / total_basis
            shares.append(Share(roster=roster, staff=staff, measure=measure, had=tally.had, due=due, basis=tally.basis))
    Share.objects.bulk_create(shares)


def _store_paybacks(roster: Roster, chances: Chances, cells: Cells) -> None:
    """Store how much of each nurse's time owed the roster aimed to pay back, and how much it does."""
    snapshot = chances.snapshot
    for staff in snapshot.team.members:
        aim = snapshot.paybacks.get(staff.pk)
        if not aim or not contracted_days(snapshot.team.days_of(staff)):
            continue
        minutes = _tally_minutes(chances, cells, staff)
        # The contract was lowered by the aim, which is negative for a nurse who owes time.
        below_full_contract = round(minutes.basis + aim - minutes.had)
        # What lies beyond the aim, or on the other side of zero, is left to the fairness record.
        planned = max(min(0, aim), min(below_full_contract, max(0, aim)))
        roster.paybacks.update_or_create(staff=staff, defaults={"aimed": aim, "planned": planned})


def _tallies_by_measure(chances: Chances, contents: Contents) -> Iterator[tuple[Measure, _Tallies]]:
    snapshot = chances.snapshot
    for measure in DAY_MEASURES:
        yield measure, chances.tally_days(measure, contents.cells)
    yield Measure.HOURS, {staff: _tally_minutes(chances, contents.cells, staff) for staff in snapshot.team.members}
    yield Measure.WISHES, _tally_refused_wishes(snapshot, contents.cells)
    yield Measure.CHARGE, _tally_turns_in_charge(snapshot, contents)


def _tally_minutes(chances: Chances, cells: Cells, staff: StaffMember) -> NurseTally:
    """Return the nurse's planned minutes, against the contract."""
    contract = chances.contract_of(staff)
    planned = minutes_toward_contract(chances.snapshot, staff, contract.days, cells)
    return NurseTally(had=planned, basis=contract.minutes)


def _tally_refused_wishes(snapshot: Snapshot, cells: Cells) -> _Tallies:
    """Return each nurse's refused wishes, against the wishes made. A wish for a day away is neither."""
    wishes = [wish for wish in snapshot.wishes if snapshot.availability.is_available(wish.staff, wish.day)]
    made = Counter(wish.staff for wish in wishes)
    refused = Counter(wish.staff for wish in wishes if not snapshot.is_wish_met(wish, cells))
    return {staff: NurseTally(had=refused[staff], basis=made[staff]) for staff in made}


def _tally_turns_in_charge(snapshot: Snapshot, contents: Contents) -> _Tallies:
    """Return each nurse's turns in charge, against an even part of the shifts that they could have taken."""
    turns = Counter(nurse for (nurse, _day), role in contents.roles.items() if role == ShiftRole.CHARGE)
    return {
        snapshot.team.by_nurse[nurse]: NurseTally(had=turns[nurse], basis=even_part)
        for nurse, even_part in even_turns(snapshot, contents.cells).items()
    }
