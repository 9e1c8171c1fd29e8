"""Nurses who work in more than one ward: how often each has floated, and what other wards' drafts hold for them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date, timedelta
from uuid import UUID

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from roster.models import Assignment, DraftCell
from roster.planning.problem.contracts import Data
from roster.planning.rule_ids import FLOAT_RULE
from roster.planning.snapshot.contents import CellKey
from roster.planning.snapshot.period import Snapshot
from solver import Problem
from solver.vocabulary import OFF, Away
from wards.models import Membership, ShiftType, StaffMember
from wards.priorities import WEIGHTS, Priority

_YEAR = timedelta(days=366)
# How many shifts one roster may hand first to those who have floated least.
_STEP = 3


def times_floated(nurses: Collection[UUID], before: date) -> Counter[UUID]:
    """In the year before that day."""
    day = OuterRef("day")
    as_float = Membership.objects.filter(
        kind=Membership.Kind.FLOAT, staff__ward=OuterRef("ward"), staff__nurse=OuterRef("nurse")
    )
    floaters = StaffMember.objects.filter(nurse__in=nurses, memberships__kind=Membership.Kind.FLOAT)
    shifts = (
        Assignment.objects.current()
        .shifts()
        .filter(nurse__in=floaters.values("nurse"), day__gte=before - _YEAR, day__lt=before)
    )
    return Counter(
        shifts.filter(Exists(as_float.exclude(since__gt=day).exclude(until__lt=day))).values_list("nurse", flat=True)
    )


def floating_rules(records: Snapshot) -> Iterator[Data]:
    """A nurse with a home elsewhere is used only at a cost, which grows the faster the more she has floated."""
    guests = [
        staff for staff in records.staff if {terms.kind for terms in records.terms[staff.pk]} == {Membership.Kind.FLOAT}
    ]
    homes = Membership.objects.filter(kind=Membership.Kind.HOME, staff__nurse__in=[staff.nurse_id for staff in guests])
    with_homes = set(homes.exclude(until__lt=records.period.start).values_list("staff__nurse", flat=True))
    floated = times_floated(with_homes, records.period.start)
    for staff in (staff for staff in guests if staff.nurse_id in with_homes):
        rule = {
            "id": FLOAT_RULE,
            "name": _("Floating is shared fairly"),
            "nurses": [staff.number],
            "weight": WEIGHTS[Priority.NORMAL],
        }
        behind = max(floated.values(), default=0) - floated[staff.nurse_id]
        yield {**rule, "kind": "request", "of": "off"}
        yield {**rule, "kind": "count", "of": list(records.shift_types), "max": min(_STEP, behind), "square": True}


def with_other_drafts(records: Snapshot, problem: Problem, settled: Collection[CellKey]) -> Problem:
    """Her shifts in other wards' drafts bind a run as if they were published, except on the `settled` cells."""
    near = DraftCell.objects.filter(
        nurse__staff__ward=records.ward,
        day__range=(records.surroundings.start, records.surroundings.end),
        shift_type__isnull=False,
    )
    drafted: dict[str, dict[date, Away]] = defaultdict(dict)
    for cell in (
        near.exclude(shift_type__ward=records.ward).select_related("shift_type__ward").order_by("day", "shift_type")
    ):
        staff, key = records.staff_by_nurse.get(cell.nurse_id), (cell.nurse_id, cell.day)
        is_worked_here = cell.day not in records.period and records.published.cells.get(key, OFF) != OFF
        if staff and cell.shift_type and key not in settled and not is_worked_here:
            drafted[staff.number][cell.day] = as_work_elsewhere(cell.shift_type, cell.day)
    nurses = tuple(
        nurse.model_copy(update={"away": tuple((drafted[nurse.id] | {each.on: each for each in nurse.away}).values())})
        if nurse.id in drafted
        else nurse
        for nurse in problem.nurses
    )
    return problem.model_copy(update={"nurses": nurses}) if drafted else problem


def as_work_elsewhere(shift_type: ShiftType, day: date) -> Away:
    start, end = shift_type.instants(day)
    return Away(on=day, role="elsewhere", minutes=shift_type.shift.worked_minutes, start=start, end=end)
