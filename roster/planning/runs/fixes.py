"""Carry out one of the solver's fixes for an impossible period, on the ward's records."""

import json
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import Concession, Leave, Roster, Run, audit
from roster.notices.telling import tell
from roster.planning.drafts.saving import filled_cells, lock_roster
from roster.planning.problem.building import build_problem
from roster.planning.problem.variants import problem_to_generate
from roster.planning.runs.queueing import request_run
from roster.planning.snapshot.contents import working_contents
from roster.planning.snapshot.period import Snapshot
from roster.worked.ledger import book_leave
from solver import Problem, format_problem
from solver.vocabulary import Borrow, CoverRule, Exempt, Fix, LeaveDay, MoveLeave
from wards.access import CONSOLE, Actor, require_manager
from wards.errors import RefusedError
from wards.models import Membership, Nurse, Rule, Ward
from wards.periods import dates_from, stretches
from wards.sentences import SENTENCES


@transaction.atomic
def apply_fix(run: Run, number: int, *, by: Actor) -> Run:
    """Make the change, and queue the run that it makes possible."""
    roster = lock_roster(run.roster)
    require_manager(by, roster.ward)
    fixes = run.explanation.fixes if run.explanation else ()
    problem = problem_of(run)
    if not 0 <= number < len(fixes) or not is_about(run, problem):
        raise RefusedError(_("The records have changed since this fix was tried. Generate again."))
    _store(roster, problem, fixes[number], by)
    audit("apply_fix", by, roster.ward, run=run.pk, fix=number, kind=fixes[number].kind)
    return request_run(roster.ward, roster.period, by=by, filled=filled_cells(run))


def problem_of(run: Run, snapshot: Snapshot | None = None) -> Problem:
    """What the run would be asked to solve now."""
    snapshot = snapshot or Snapshot(run.roster.ward, run.roster.period)
    return problem_to_generate(snapshot, build_problem(snapshot), working_contents(run.roster).cells, filled_cells(run))


def is_about(run: Run, problem: Problem) -> bool:
    """Apart from the rules' names, which are in the language of whoever asked."""

    def nameless(ward_file: str) -> object:
        data = json.loads(ward_file or "{}")
        return data | {"rules": [rule | {"name": ""} for rule in data.get("rules", ())]}

    now = format_problem(problem)
    return run.ward_file == now or nameless(run.ward_file) == nameless(now)


@transaction.atomic
def withdraw_concession(concession: Concession, *, by: Actor) -> None:
    require_manager(by, concession.roster.ward)
    audit("withdraw_concession", by, concession.roster.ward, rule=concession.rule_id, day=concession.first_day)
    concession.delete()


def problem_after(run: Run, problem: Problem, fix: Fix) -> Problem | None:
    """Try the fix on the records and take it back, so that the solver checks exactly what a click would do."""
    try:
        with transaction.atomic():
            _store(run.roster, problem, fix, CONSOLE)
            changed = problem_of(run)
            transaction.set_rollback(True)
    except RefusedError:
        return None
    return changed


def _store(roster: Roster, problem: Problem, fix: Fix, by: Actor) -> None:
    ward = roster.ward
    if isinstance(fix, MoveLeave):
        for moved in fix.days:
            _move_leave(ward, moved, by)
    elif isinstance(fix, Borrow):
        _borrow(ward, fix)
    else:
        for change in fix.changes:
            rule = _rule(ward, problem, change.rule)
            cover = problem.rules[change.rule]
            code = cover.of[0] if isinstance(cover, CoverRule) and rule.kind == "charge" else ""
            roster.concessions.create(
                rule=rule, first_day=change.day, last_day=change.day, nurses=change.nurses, code=code
            )
        for waiver in fix.waivers if isinstance(fix, Exempt) else ():
            rule, staff = _rule(ward, problem, waiver.rule), ward.staff.get(number=waiver.nurse)
            roster.concessions.create(rule=rule, first_day=waiver.first, last_day=waiver.last, staff=staff)


def _rule(ward: Ward, problem: Problem, index: int) -> Rule:
    """Only the ward's own rules give way, and neither those that the application adds nor a private restriction."""
    for rule in ward.rules.all():
        if rule.solver_id == problem.rules[index].id and not SENTENCES[rule.kind].is_private:
            return rule
    raise RefusedError(_("This rule has no exceptions."))


def _require_to_come(ward: Ward, *days: date | None) -> None:
    if any(day and day <= ward.today() for day in days):
        raise RefusedError(_("That day has come already."))


def _move_leave(ward: Ward, moved: LeaveDay, by: Actor) -> None:
    _require_to_come(ward, moved.day, moved.to)
    hers = Leave.objects.approved().filter(nurse__staff__ward=ward, nurse__staff__number=moved.nurse)
    for leave in hers.touching(moved.day, moved.day):
        days = {*dates_from(leave.first_day, leave.last_day)} - {moved.day}
        _reshape_leave(leave, [*stretches(days), *([(moved.to, moved.to)] if moved.to else [])], by)
        tell([leave.nurse], ward, "leave_ended", first=moved.day, last=moved.day)
        if moved.to:
            tell([leave.nurse], ward, "leave_approved", first=moved.to, last=moved.to)


def _reshape_leave(leave: Leave, pieces: list[tuple[date, date]], by: Actor) -> None:
    """The record itself keeps the first piece, so that calendars change its event and do not add one."""
    if pieces:
        leave.first_day, leave.last_day = pieces[0]
    else:
        leave.state = Leave.State.WITHDRAWN
    leave.save()
    same = {name: getattr(leave, name) for name in ("nurse", "kind", "note", "rest_days", "shift_minutes")}
    for piece in (leave, *(Leave.objects.create(first_day=first, last_day=last, **same) for first, last in pieces[1:])):
        book_leave(piece, by)


def _borrow(ward: Ward, fix: Borrow) -> None:
    _require_to_come(ward, *fix.days)
    for number in fix.ids(set(ward.staff.values_list("number", flat=True))):
        nurse = Nurse.objects.create(name=_("Lent nurse %(number)s") % {"number": number.rpartition("-")[2]})
        staff = ward.staff.create(nurse=nurse, number=number)
        for first, last in stretches(fix.days):
            dates = staff.memberships.create(kind=Membership.Kind.AGENCY, since=first, until=last)
            dates.groups.set(ward.groups.filter(name__in=fix.groups))
