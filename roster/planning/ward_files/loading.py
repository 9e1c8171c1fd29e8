"""`load_ward`: turn a ward file into ordinary, editable records."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import Leave, Version, Wish, audit
from roster.models.audit import account_of
from roster.planning.drafts.saving import roster_for
from roster.planning.publishing.assignments import store_version
from roster.planning.snapshot.contents import CellKey, Contents
from solver import Problem
from solver.vocabulary import OFF, AnyRule, BaseRule, CountRule, MemberDates, NurseEntry, PairRule, RequestRule, limits
from wards.access import Actor, require_administrator
from wards.defaults import add_absence_kinds, add_fairness_rules
from wards.errors import RefusedError
from wards.models import AbsenceKind, Group, Membership, Nurse, Rule, ShiftType, StaffMember, Ward
from wards.periods import Period


@transaction.atomic
def load_ward(problem: Problem, slug: str, *, by: Actor) -> Ward:
    """A new ward with new nurses. The file's period keeps the file's numbers, and its rules stand for later ones."""
    require_administrator(by)
    if any(nurse.actual for nurse in problem.nurses):
        raise RefusedError(
            _("A ward cannot be made from real times. Take “actual” out of the file, and record them under Hours.")
        )
    loader = _Loader(problem, _new_ward(problem, slug))
    for nurse in problem.nurses:
        loader.add_nurse(nurse)
    for rule in problem.rules:
        loader.add_rule(rule)
    loader.store_leave_and_wishes()
    loader.store_known_days(by)
    add_fairness_rules(loader.ward, since=problem.date_of(problem.days))
    audit("load_ward", by, loader.ward, nurses=len(problem.nurses))
    return loader.ward


def _new_ward(problem: Problem, slug: str) -> Ward:
    if Ward.objects.filter(slug=slug).exists():
        raise RefusedError(_("A ward has the short name “%(slug)s” already. Choose another.") % {"slug": slug})
    ward = Ward(name=problem.name.strip() or slug, slug=slug, timezone=problem.timezone)
    if not Period(problem.start, problem.days).is_month:
        ward.cycle_start, ward.cycle_days = problem.start, problem.days
    try:
        ward.full_clean()
    except ValidationError:
        raise RefusedError(_("A short name has up to 50 plain letters, digits, hyphens and underscores.")) from None
    ward.save()
    return ward


class _Loader:
    def __init__(self, problem: Problem, ward: Ward) -> None:
        self.problem, self.ward = problem, ward
        self.shift_types = {shift.code: ShiftType.objects.create(ward=ward, **dict(shift)) for shift in problem.shifts}
        names = [*problem.groups, *(name for nurse in problem.nurses for name in sorted(nurse.all_groups))]
        self.groups = {name: Group.objects.create(ward=ward, name=name) for name in dict.fromkeys(names)}
        self.staff: dict[str, StaffMember] = {}
        add_absence_kinds(ward)
        # In a ward file, leave is a day off like any other, so this kind counts as rest.
        self.plain_leave = AbsenceKind.objects.create(ward=ward, code="L", name=_("Leave"), is_rest=True)
        self.leave: dict[tuple[str, date], tuple[AbsenceKind, str]] = {}
        self.wish_weights: dict[tuple[str, date, tuple[str, ...], bool], float] = defaultdict(float)

    def add_nurse(self, entry: NurseEntry) -> None:
        nurse = Nurse.objects.create(name=entry.name.strip() or entry.id)
        staff = self.staff[entry.id] = StaffMember.objects.create(ward=self.ward, nurse=nurse, number=entry.id)
        memberships: list[Membership] = []
        for dates in [MemberDates()] if entry.member is None else entry.member:
            if any(other.overlaps(dates.since, dates.until) for other in memberships):
                raise RefusedError(_("The “member” dates of nurse %(nurse)s overlap.") % {"nurse": entry.id})
            membership = staff.memberships.create(
                since=dates.since, until=dates.until, works_any_shift=entry.shifts is None
            )
            membership.groups.set(self.groups[name] for name in (*entry.groups, *dates.groups))
            membership.shift_types.set(self.shift_types[code] for code in entry.shifts or () if code != OFF)
            memberships.append(membership)
        for away in entry.away:
            self.leave[entry.id, away.on] = (self._absence_kind(away.minutes), "")

    def _absence_kind(self, minutes: int) -> AbsenceKind:
        """The other ward is not in the file, so a shift elsewhere becomes an absence too."""
        name = _("Away, %(minutes)s minutes a day") % {"minutes": minutes}
        return self.ward.absence_kinds.get_or_create(code=f"A{minutes}", defaults={"name": name, "minutes": minutes})[0]

    def add_rule(self, rule: AnyRule) -> None:
        if isinstance(rule, RequestRule) and self._took_as_leave_or_wishes(rule):
            return
        fields = rule.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude=set(BaseRule.model_fields))
        nurses = [self.staff[number] for number in rule.nurses or ()]
        partners = nurses[1:] if isinstance(rule, PairRule) else []
        if partners[2:]:
            raise RefusedError(
                _("The pair “%(rule)s” has more than one deputy, which a ward cannot store.") % {"rule": rule.title}
            )
        stored = Rule.objects.create(
            ward=self.ward,
            name=rule.title,
            kind=rule.kind,
            parameters=fields,
            weight=rule.weight,
            square=rule.square,
            group=self.groups.get(rule.group or ""),
            **dict(zip(("partner", "deputy"), partners, strict=False)),
            **self._dates(rule),
        )
        stored.nurses.set(nurses[:1] if partners else nurses)
        for exemption in rule.exempt:
            period = self.ward.period_of(self.problem.start)
            days = {"first_day": exemption.since or period.start, "last_day": exemption.until or period.end}
            roster_for(self.ward, period).concessions.create(rule=stored, staff=self.staff[exemption.nurse], **days)

    def _dates(self, rule: AnyRule) -> dict[str, Any]:
        dates = {"since": rule.since, "until": rule.until}
        if not isinstance(rule, CountRule):
            return dates
        listed = rule.plain_dates
        if listed is not None and rule.until is None:
            # A minimum over given dates could never be met in a period that holds none of them.
            dates["until"] = max([*listed, self.problem.dates[-1], rule.since or date.min])
        return dates if rule.reach else {**dates, "written_for": self.problem.start}

    def _took_as_leave_or_wishes(self, request: RequestRule) -> bool:
        """Requests that name nurses and dates. Weekly requests and pinned shifts stay rules."""
        days = request.plain_dates
        if (
            days is None
            or request.nurses is None
            or request.except_
            or request.since
            or request.until
            or request.exempt
        ):
            return False
        codes = (OFF,) if isinstance(request.of, str) else tuple(sorted(set(request.of)))
        avoid = request.avoid != (request.of == "work")
        if request.weight is None and (codes != (OFF,) or avoid or request.pinned):
            return False
        for number in request.nurses:
            for day in sorted(set(days)):
                if request.weight is None:
                    self.leave.setdefault((number, day), (self.plain_leave, request.name))
                else:
                    self.wish_weights[number, day, codes, avoid] += request.weight
        return True

    def store_leave_and_wishes(self) -> None:
        stretches: list[Leave] = []
        for (number, day), (kind, note) in sorted(self.leave.items()):
            nurse, last = self.staff[number].nurse, stretches[-1] if stretches else None
            if last and (last.nurse, last.kind, last.note, last.last_day) == (nurse, kind, note, day - timedelta(1)):
                last.last_day = day
            else:
                stretches.append(Leave(nurse=nurse, kind=kind, note=note, first_day=day, last_day=day))
        Leave.objects.bulk_create(stretches)
        Wish.objects.bulk_create(
            Wish(staff=self.staff[number], day=day, codes=list(codes), avoid=avoid, weight=min(weight, limits.NUMBER))
            for (number, day, codes, avoid), weight in self.wish_weights.items()
        )

    def store_known_days(self, by: Actor) -> None:
        """History and future become published days of the periods on either side."""
        periods: dict[Period, dict[CellKey, str]] = defaultdict(dict)
        for nurse in self.problem.nurses:
            known = [*enumerate(nurse.history, -len(nurse.history)), *enumerate(nurse.future, self.problem.days)]
            for offset, code in known:
                day = self.problem.date_of(offset)
                periods[self.ward.period_of(day)][self.staff[nurse.id].nurse_id, day] = code
        for period, cells in periods.items():
            version = Version(roster=roster_for(self.ward, period), published_by=account_of(by), is_history=True)
            store_version(version, Contents(cells), self.shift_types)
