"""`load_ward`: turn a ward file into ordinary, editable records."""

from collections import defaultdict
from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.audit import account_of
from roster.models.rosters import Version
from roster.planning.drafts.saving import roster_for
from roster.planning.publishing.assignments import store_version
from roster.planning.snapshot.contents import CellKey, Contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.ward_files.requests import DatedRequests, is_leave_or_wish
from roster.planning.ward_files.rules import store_rule
from solver import Problem
from solver.vocabulary import OFF, MemberDates, NurseEntry, RequestRule, Shift
from wards.access import Actor, require_administrator
from wards.defaults import add_absence_kinds, add_fairness_rules
from wards.errors import RefusedError
from wards.models import Group, Membership, Nurse, ShiftType, StaffMember, Ward
from wards.periods import Period


@transaction.atomic
def load_ward(problem: Problem, slug: str, *, by: Actor) -> Ward:
    """Make a new ward, with new nurses, from a ward file's problem.

    The file's period keeps the file's numbers, and its rules stand for later periods too.
    """
    require_administrator(by)
    if any(nurse.actual for nurse in problem.nurses):
        raise RefusedError(
            _("A ward cannot be made from real times. Take “actual” out of the file, and record them under Hours.")
        )
    ward = _store_ward(problem, slug)
    shift_types = {shift.code: _store_shift(ward, shift) for shift in problem.shifts}
    groups = _store_groups(ward, problem)
    add_absence_kinds(ward)

    requests = DatedRequests(ward)
    staff_by_number = {}
    for nurse in problem.nurses:
        staff_by_number[nurse.id] = _store_nurse(ward, nurse, groups, shift_types)
        requests.add_days_away(nurse)
    for rule in problem.rules:
        if isinstance(rule, RequestRule) and is_leave_or_wish(rule):
            requests.add_request(rule)
        else:
            store_rule(ward, problem, rule, staff_by_number, groups)
    requests.store(staff_by_number)

    _store_known_days(ward, problem, staff_by_number, by)
    add_fairness_rules(ward, since=problem.date_of(problem.days))
    audit("load_ward", by, ward, nurses=len(problem.nurses))
    return ward


def _store_ward(problem: Problem, slug: str) -> Ward:
    """Store the ward itself. It plans by the month if the file's period is one, and otherwise in cycles like it."""
    if Ward.objects.filter(slug=slug).exists():
        raise RefusedError(_("A ward has the short name “%(slug)s” already. Choose another.") % {"slug": slug})
    ward = Ward(name=problem.name.strip() or slug, slug=slug, timezone=problem.timezone)
    if not Period(problem.start, problem.days).is_month:
        ward.cycle_start = problem.start
        ward.cycle_days = problem.days
    try:
        ward.full_clean()
    except ValidationError:
        raise RefusedError(_("A short name has up to 50 plain letters, digits, hyphens and underscores.")) from None
    ward.save()
    return ward


def _store_shift(ward: Ward, shift: Shift) -> ShiftType:
    """Store one of the file's shifts. A name of nothing but spaces is one that was left out."""
    fields = {**dict(shift), "name": shift.name.strip()}
    return ShiftType.objects.create(ward=ward, **fields)


def _store_groups(ward: Ward, problem: Problem) -> dict[str, Group]:
    """Store the groups that the file lists, and then any others that its nurses are in. Return them by name."""
    names = list(problem.groups)
    for nurse in problem.nurses:
        names += sorted(nurse.all_groups)
    return {name: Group.objects.create(ward=ward, name=name) for name in dict.fromkeys(names)}


def _store_nurse(
    ward: Ward, entry: NurseEntry, groups: Mapping[str, Group], shift_types: Mapping[str, ShiftType]
) -> StaffMember:
    """Store one of the file's nurses, with a membership for each of their `member` dates."""
    nurse = Nurse.objects.create(name=entry.name.strip() or entry.id)
    staff = StaffMember.objects.create(ward=ward, nurse=nurse, number=entry.id)
    all_dates = [MemberDates()] if entry.member is None else entry.member
    memberships: list[Membership] = []
    for dates in all_dates:
        if any(earlier.overlaps(dates.since, dates.until) for earlier in memberships):
            raise RefusedError(_("The “member” dates of nurse %(nurse)s overlap.") % {"nurse": entry.id})
        membership = staff.memberships.create(
            since=dates.since, until=dates.until, works_any_shift=entry.shifts is None
        )
        membership.groups.set(groups[name] for name in (*entry.groups, *dates.groups))
        membership.shift_types.set(shift_types[code] for code in entry.shifts or () if code != OFF)
        memberships.append(membership)
    return staff


def _store_known_days(ward: Ward, problem: Problem, staff_by_number: Mapping[str, StaffMember], by: Actor) -> None:
    """Store the nurses' history and future as published days of the periods on either side."""
    cells_by_period: dict[Period, dict[CellKey, str]] = defaultdict(dict)
    for nurse in problem.nurses:
        nurse_id = staff_by_number[nurse.id].nurse_id
        history = enumerate(nurse.history, start=-len(nurse.history))
        future = enumerate(nurse.future, start=problem.days)
        for offset, code in (*history, *future):
            day = problem.date_of(offset)
            cells_by_period[ward.period_of(day)][nurse_id, day] = code
    for period, cells in cells_by_period.items():
        version = Version(roster=roster_for(ward, period), published_by=account_of(by), is_history=True)
        store_version(version, Contents(cells), Snapshot(ward, period))
