"""Nurses who work in more than one ward: how often each has floated, and what other wards' drafts hold for them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date, timedelta
from uuid import UUID

from django.utils.translation import gettext as _

from roster.days.reading import days_of
from roster.models.rosters import DraftCell
from roster.planning.rule_ids import FLOAT_RULE
from roster.planning.snapshot.contents import CellKey
from roster.planning.snapshot.period import Snapshot
from solver import Problem
from solver.vocabulary import OFF, AnyRule, AwayDay, CountRule, RequestRule
from wards.models import Membership, ShiftType, StaffMember
from wards.priorities import WEIGHTS, Priority

_YEAR = timedelta(days=366)
# How many shifts one roster may hand first to those who have floated least.
_MOST_SHIFTS_TO_CATCH_UP = 3


def times_floated(nurses: Collection[UUID], before: date) -> Counter[UUID]:
    """Count each nurse's shifts as a float, in the year before that day."""
    first = before - _YEAR
    last = before - timedelta(1)
    floating = Membership.objects.filter(kind=Membership.Kind.FLOAT, staff__nurse__in=nurses)
    memberships = list(floating.exclude(since__gt=last).exclude(until__lt=first).select_related("staff"))
    if not memberships:
        return Counter()
    first = max(first, min(membership.since or first for membership in memberships))
    days = days_of({membership.staff.nurse_id for membership in memberships}, first, last)

    floated = Counter[UUID]()
    for membership in memberships:
        staff = membership.staff
        for day, nurse_day in days.of(staff.nurse_id).items():
            if nurse_day.shift_in(staff.ward_id) and membership.covers(day):
                floated[staff.nurse_id] += 1
    return floated


def floating_rules(snapshot: Snapshot) -> Iterator[AnyRule]:
    """Yield the cost of using a nurse who has a home elsewhere. It grows the faster, the more they have floated."""
    guests = guests_with_homes(snapshot)
    floated = times_floated([staff.nurse_id for staff in guests], snapshot.period.start)
    name = _("Floating is shared fairly")
    weight = WEIGHTS[Priority.NORMAL]
    for staff in guests:
        nurses = (staff.number,)
        shifts_behind = max(floated.values(), default=0) - floated[staff.nurse_id]
        yield RequestRule(kind="request", id=FLOAT_RULE, name=name, nurses=nurses, of="off", weight=weight)
        yield CountRule(
            kind="count",
            id=FLOAT_RULE,
            name=name,
            nurses=nurses,
            of=tuple(snapshot.shift_types),
            max=min(_MOST_SHIFTS_TO_CATCH_UP, shifts_behind),
            weight=weight,
            square=True,
        )


def with_other_wards_drafts(snapshot: Snapshot, problem: Problem, *, except_on: Collection[CellKey]) -> Problem:
    """Return the problem in which nurses' shifts in other wards' drafts bind as if they were published."""
    drafted = _drafted_elsewhere(snapshot, except_on)
    if not drafted:
        return problem
    nurses = []
    for nurse in problem.nurses:
        if nurse.id in drafted:
            # Leave and published shifts come before a draft.
            away_by_day = drafted[nurse.id] | {away.on: away for away in nurse.away}
            nurse = nurse.model_copy(update={"away": tuple(away_by_day.values())})
        nurses.append(nurse)
    return problem.model_copy(update={"nurses": tuple(nurses)})


def as_work_elsewhere(shift_type: ShiftType, day: date) -> AwayDay:
    """Return a shift on that day, as the problem of any other ward sees it."""
    start, end = shift_type.instants(day)
    return AwayDay(on=day, role="elsewhere", minutes=shift_type.shift.worked_minutes, start=start, end=end)


def guests_with_homes(snapshot: Snapshot) -> list[StaffMember]:
    """Return the members who only float here, and have a home ward. One who has none belongs to a float pool."""
    team = snapshot.team
    guests = [
        staff for staff in team.members if {terms.kind for terms in team.terms_of(staff)} == {Membership.Kind.FLOAT}
    ]
    homes = Membership.objects.filter(kind=Membership.Kind.HOME, staff__nurse__in=[staff.nurse_id for staff in guests])
    with_homes = set(homes.exclude(until__lt=snapshot.period.start).values_list("staff__nurse", flat=True))
    return [staff for staff in guests if staff.nurse_id in with_homes]


def _drafted_elsewhere(snapshot: Snapshot, except_on: Collection[CellKey]) -> dict[str, dict[date, AwayDay]]:
    """Read the team's shifts in other wards' drafts, by staff number and day."""
    near = DraftCell.objects.filter(
        nurse__staff__ward=snapshot.ward,
        day__range=(snapshot.surroundings.start, snapshot.surroundings.end),
        shift_type__isnull=False,
    )
    elsewhere = near.exclude(shift_type__ward=snapshot.ward).select_related("shift_type__ward")
    drafted: dict[str, dict[date, AwayDay]] = defaultdict(dict)
    for cell in elsewhere.order_by("day", "shift_type"):
        staff = snapshot.team.by_nurse.get(cell.nurse_id)
        key = (cell.nurse_id, cell.day)
        is_worked_here = cell.day not in snapshot.period and snapshot.published.cells.get(key, OFF) != OFF
        # A draft still holds a published shift that has stopped standing.
        is_lost = cell.shift_type and snapshot.nurse_days.on(*key).lost_in(cell.shift_type.ward_id)
        if staff and cell.shift_type and key not in except_on and not is_worked_here and not is_lost:
            drafted[staff.number][cell.day] = as_work_elsewhere(cell.shift_type, cell.day)
    return drafted
