"""Carry out one of the solver's fixes for an impossible period, on the ward's records."""

from datetime import date, timedelta
from itertools import groupby

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import Concession, Leave, Roster, Run, audit
from roster.planning.drafts import locked
from roster.planning.problem import build_problem
from roster.planning.records import Records
from roster.planning.runs import request_run
from solver import Problem, format_problem
from solver.changes import Borrow, Exempt, Fix, LeaveDay, MoveLeave
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Membership, Nurse, Rule, Ward


@transaction.atomic
def apply_fix(run: Run, number: int, *, by: Actor) -> Run:
    """Make the change, and queue the run that it makes possible."""
    roster = locked(run.roster)
    require_manager(by, roster.ward)
    fixes = run.explanation.fixes if run.explanation else ()
    problem = build_problem(Records(roster.ward, roster.period))
    if not 0 <= number < len(fixes) or not is_about(run, problem):
        raise RefusedError(_("The records have changed since this fix was tried. Generate again."))
    _store(roster, problem, fixes[number])
    audit("apply_fix", by, roster.ward, run=run.pk, fix=number, kind=fixes[number].kind)
    return request_run(roster.ward, roster.period, by=by)


def is_about(run: Run, problem: Problem) -> bool:
    return run.ward_file == format_problem(problem)


@transaction.atomic
def withdraw_concession(concession: Concession, *, by: Actor) -> None:
    require_manager(by, concession.roster.ward)
    audit("withdraw_concession", by, concession.roster.ward, rule=concession.rule_id, day=concession.first_day)
    concession.delete()


def problem_after(roster: Roster, problem: Problem, fix: Fix) -> Problem | None:
    """Try the fix on the records and take it back, so that the solver checks exactly what a click would do."""
    try:
        with transaction.atomic():
            _store(roster, problem, fix)
            changed = build_problem(Records(roster.ward, roster.period))
            transaction.set_rollback(True)
    except RefusedError:
        return None
    return changed


def _store(roster: Roster, problem: Problem, fix: Fix) -> None:
    ward = roster.ward
    if isinstance(fix, MoveLeave):
        for moved in fix.days:
            _move_leave(ward, moved)
    elif isinstance(fix, Borrow):
        _borrow(ward, fix)
    else:
        for change in fix.changes:
            rule = _rule(ward, problem, change.rule)
            roster.concessions.create(rule=rule, first_day=change.day, last_day=change.day, nurses=change.nurses)
        for waiver in fix.waivers if isinstance(fix, Exempt) else ():
            rule, staff = _rule(ward, problem, waiver.rule), ward.staff.get(number=waiver.nurse)
            roster.concessions.create(rule=rule, first_day=waiver.first, last_day=waiver.last, staff=staff)


def _rule(ward: Ward, problem: Problem, index: int) -> Rule:
    """Only the ward's own rules give way, and not those that the application adds."""
    for rule in ward.rules.all():
        if rule.solver_id == problem.rules[index].id:
            return rule
    raise RefusedError(_("This rule has no exceptions."))


def _require_to_come(ward: Ward, *days: date | None) -> None:
    if any(day and day <= ward.today() for day in days):
        raise RefusedError(_("That day has come already."))


def _move_leave(ward: Ward, moved: LeaveDay) -> None:
    _require_to_come(ward, moved.day, moved.to)
    hers = Leave.objects.approved().filter(nurse__staff__ward=ward, nurse__staff__number=moved.nurse)
    for leave in hers.touching(moved.day, moved.day):
        same = {"nurse": leave.nurse, "kind": leave.kind, "note": leave.note}
        before, after = (leave.first_day, moved.day - timedelta(1)), (moved.day + timedelta(1), leave.last_day)
        stretches = [(first, last) for first, last in (before, after) if first <= last]
        stretches += [(moved.to, moved.to)] if moved.to else []
        # The record itself keeps the first stretch, so that calendars change its event and do not add one.
        if stretches:
            leave.first_day, leave.last_day = stretches.pop(0)
        else:
            leave.state = Leave.State.WITHDRAWN
        leave.save()
        Leave.objects.bulk_create(Leave(first_day=first, last_day=last, **same) for first, last in stretches)


def _borrow(ward: Ward, fix: Borrow) -> None:
    _require_to_come(ward, *fix.days)
    for number in fix.ids(set(ward.staff.values_list("number", flat=True))):
        nurse = Nurse.objects.create(name=_("Lent nurse %(number)s") % {"number": number.rpartition("-")[2]})
        staff = ward.staff.create(nurse=nurse, number=number)
        for _offset, stretch in groupby(enumerate(fix.days), lambda entry: entry[1].toordinal() - entry[0]):
            days = [day for _position, day in stretch]
            dates = staff.memberships.create(kind=Membership.Kind.AGENCY, since=days[0], until=days[-1])
            dates.groups.set(ward.groups.filter(name__in=fix.groups))
