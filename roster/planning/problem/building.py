"""`build_problem`: a ward's records as the solver's problem. Every run, check and export goes through it."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import takewhile

from django.utils.translation import gettext as _

from roster.planning.problem import settled
from roster.planning.problem.chances import Chances
from roster.planning.problem.contracts import Data, contract_rules
from roster.planning.problem.fair_targets import fair_rules
from roster.planning.problem.floating import floating_rules, with_other_drafts
from roster.planning.problem.ward_rules import standing_rules, worked_out_rules
from roster.planning.problem.wishes import wishes_and_agency
from roster.planning.rule_ids import OVERLAP_RULE, PIN_RULE
from roster.planning.snapshot.contents import CellKey, Cells
from roster.planning.snapshot.period import LOOKAHEAD_DAYS, Snapshot
from solver import Problem, Report, check, parse_problem
from solver.toolkit import parse_rule, with_exemptions
from solver.vocabulary import OFF, AnyRule, Exemption, RestRule
from wards.errors import RefusedError, refusing_bad_input
from wards.models import StaffMember


def build_problem(records: Snapshot, *, keep_past: bool = True, musts_only: bool = False) -> Problem:
    """With `keep_past`, published shifts that have begun are pinned. `musts_only` is enough to tell what is broken."""
    ward, period = records.ward, records.period
    if not records.shift_types:
        raise RefusedError(_("%(ward)s has no shift types yet.") % {"ward": ward})
    if not records.staff:
        raise RefusedError(_("%(ward)s has no nurses in %(period)s.") % {"ward": ward, "period": period})

    nurses = [_nurse(records, staff) for staff in records.staff]
    begun = settled.begun_cells(records) if keep_past else {}
    with refusing_bad_input():
        own = [*standing_rules(records), *worked_out_rules(records, contract_rules(records))]
        rules: list[AnyRule | Data] = [rule for rule in own if rule.weight is None or not musts_only]
        rules += [*records.rules_of_other_wards, *_no_overlaps(records)]
        rules += settled.shift_limits(records, begun)
        rules += settled.leave_rules(records, begun)
        rules += settled.past_rules(records, begun) if keep_past else []
        rules += [] if musts_only else [*wishes_and_agency(records), *floating_rules(records)]
        problem = parse_problem(
            {
                "name": ward.name,
                "start": period.start,
                "days": period.days,
                "timezone": ward.timezone,
                "lookahead": 0 if any(nurse["future"] for nurse in nurses) else LOOKAHEAD_DAYS,
                "groups": [group.name for group in ward.groups.all()],
                "shifts": [shift_type.shift for shift_type in records.shift_types.values()],
                "nurses": nurses,
                "rules": rules,
            }
        )
        if musts_only:
            return problem
        # Fair parts depend on what all the other rules leave open.
        return _adding(problem, worked_out_rules(records, fair_rules(records, Chances(records, problem))))


def check_cells(records: Snapshot, problem: Problem, cells: Cells) -> Report:
    return check(problem, records.solver_roster(cells))


def with_cells_pinned(records: Snapshot, problem: Problem, cells: Cells, name: str) -> Problem:
    """The problem in which those cells stay as they are, except where the nurse has since become unavailable."""
    if not cells:
        return problem
    kept = [
        (staff.number, day, (code,))
        for staff in records.staff
        for day in records.dates
        if (code := cells.get((staff.nurse_id, day)))
        and records.is_available(staff, day)
        and not records.runs_into_leave(staff, day, code)
    ]
    return with_rules(problem, settled.requests(PIN_RULE, name, kept, pinned=True))


def with_pins(records: Snapshot, problem: Problem, cells: Cells) -> Problem:
    return with_cells_pinned(records, problem, {key: cells[key] for key in records.pins if key in cells}, _("Pinned"))


def problem_to_generate(records: Snapshot, problem: Problem, cells: Cells, filled: Collection[CellKey]) -> Problem:
    """`cells` are the ones that the manager sees. Nobody hears of a new roster in time to change today's shifts."""
    begun = settled.begun_cells(records)
    today = {
        key: code
        for key, code in records.published.cells.items()
        if key[1] == records.today and key not in begun and key not in filled and key not in records.pins
    }
    problem = with_cells_pinned(records, problem, today, _("Today stays as it was published"))
    problem = with_cells_pinned(
        records, problem, {key: cells[key] for key in filled if key in cells}, _("Filled in already")
    )
    kept = {*begun, *today, *(key for key in (*filled, *records.pins) if cells.get(key, OFF) != OFF)}
    problem = with_other_drafts(records, problem, kept)
    return with_pins(records, _forgiving_the_past(records, problem), cells)


def with_rules(problem: Problem, rules: Iterable[Data]) -> Problem:
    return _adding(problem, (parse_rule(data, problem.codes) for data in rules))


def _adding(problem: Problem, rules: Iterable[AnyRule]) -> Problem:
    return problem.model_copy(update={"rules": (*problem.rules, *rules)})


def _nurse(records: Snapshot, staff: StaffMember) -> Data:
    """Her name stays out: a ward file is for sending to others when reporting a fault."""

    def published(days: Iterable[date]) -> list[str]:
        return list(takewhile(bool, (records.published.cells.get((staff.nurse_id, day), "") for day in days)))

    allowed = settled.allowed_codes(records, staff)
    nurse: Data = {
        "id": staff.number,
        "shifts": None if len(allowed) == len(records.shift_types) else allowed,
        "history": published(reversed(records.days_before))[::-1],
        "future": published(records.days_after),
        "away": list(_away(records, staff)),
        "actual": list(_actual(records, staff)),
    }
    memberships = records.terms[staff.pk]
    if len(memberships) == 1 and all(map(memberships[0].covers, (records.horizon.start, records.horizon.end))):
        return {**nurse, "groups": memberships[0].groups}
    return {
        **nurse,
        "member": [{"since": each.since, "until": each.until, "groups": each.groups} for each in memberships],
    }


def _away(records: Snapshot, staff: StaffMember) -> Iterator[Data]:
    elsewhere = records.elsewhere[staff.nurse_id]
    for day, shift in elsewhere.items():
        real = records.real_days[staff.nurse_id].get(day)
        start, end = real.span if real and real.span else (shift.starts_at, shift.ends_at)
        yield {"on": day, "role": "elsewhere", "minutes": shift.minutes, "start": start, "end": end}
    for day, leave in records.leave[staff.nurse_id].items():
        if not leave.is_rest and day not in elsewhere:
            pinned = settled.is_settled(records, day, leave)
            yield {"on": day, "role": "absence", "minutes": leave.minutes, "pinned": pinned}


def _actual(records: Snapshot, staff: StaffMember) -> Iterator[Data]:
    nurse = staff.nurse_id
    for day, real in sorted(records.real_days[nurse].items()):
        code = OFF if day in records.leave[nurse] else records.published.cells.get((nurse, day), OFF)
        times = (
            dict(zip(("start", "end"), real.span, strict=True))
            if real.span and day not in records.elsewhere[nurse]
            else {}
        )
        yield {"on": day, "code": code, "minutes": real.minutes, **times}


def _forgiving_the_past(records: Snapshot, problem: Problem) -> Problem:
    """What real times have broken already must not make every roster impossible. They still bind the days to come."""
    over = [
        Exemption(nurse=staff.number, until=records.today)
        for staff in records.staff
        if records.real_days[staff.nurse_id]
        and (staff.nurse_id, min(records.today, records.period.end)) in records.published.cells
    ]
    if not over or records.today < records.period.start:
        return problem
    rules = tuple(
        with_exemptions(rule, *over)
        if rule.weight is None and rule.kind in ("rest", "break", "count") and rule.reach
        else rule
        for rule in problem.rules
    )
    return problem.model_copy(update={"rules": rules})


def _no_overlaps(records: Snapshot) -> list[Data]:
    """One shift a day is not enough: a night can run into the next morning's shift. Any rule of rest covers that."""
    for rest in (meant for rule in records.rules for meant in rule.meant if isinstance(meant, RestRule)):
        if (
            rest.of == "work"
            and rest.weight is None
            and not any((rest.group, rest.nurses, rest.since, rest.until, rest.run))
        ):
            return []
    return [{"kind": "rest", "id": OVERLAP_RULE, "name": _("Shifts never overlap"), "hours": 0}]
