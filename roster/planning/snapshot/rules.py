"""The rules in force in one period, and whom each of them concerns."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, cast

from django.utils.translation import gettext as _

from roster.planning.snapshot.consents import Consents
from roster.planning.snapshot.contents import CellKey
from roster.planning.snapshot.other_wards import rules_of_other_wards
from roster.planning.snapshot.team import NO_DAYS, MemberDays, Team
from solver.vocabulary import AnyRule, CoverRule, limits
from wards.errors import refuse_bad_input
from wards.meanings import Meanings
from wards.models import Rule, ShiftType, StaffMember
from wards.parameters import only_day_keys
from wards.presets import consent_terms
from wards.public_holidays import Holidays
from wards.rule_kinds import RuleKind, kind_of
from wards.rule_kinds.pairs import TRAINEE
from wards.rule_kinds.personal import REQUEST
from wards.rule_kinds.record import MeasuredMeaning, Section
from wards.sentences import WardWords, title_of

_LEAST_REACH_DAYS = 7


@dataclass(frozen=True)
class RuleInForce:
    """One of the ward's rules, with what it asks of the solver in this period."""

    stored: Rule
    title: str
    # The staff numbers that it is for; None if it is for its group, or for everyone.
    nurses: tuple[str, ...] | None
    # Empty for a kind whose numbers planning works out, and for a rule that has nothing to be about.
    solver_rules: tuple[AnyRule, ...]

    @property
    def kind(self) -> RuleKind[Any]:
        """The record of its kind."""
        return kind_of(self.stored)

    @property
    def group_name(self) -> str | None:
        """The name of the group that it is for, if it is for one."""
        return self.stored.group.name if self.stored.group else None

    @property
    def is_for_everyone(self) -> bool:
        """Whether it names neither nurses nor a group."""
        return self.nurses is None and self.stored.group is None


@dataclass(frozen=True, eq=False)
class RulesInForce:
    """The rules that bind one team."""

    team: Team
    shift_types: Mapping[str, ShiftType]
    calendar: Holidays

    @cached_property
    def own(self) -> tuple[RuleInForce, ...]:
        """The ward's active rules that touch the horizon. One that was for nurses who are gone is left out."""
        ward = self.team.ward
        numbers = {staff.pk: staff.number for staff in self.team.members}
        named_staff = self._read_named_staff()
        words = WardWords(ward, self.shift_types)
        meanings = Meanings(self.shift_types, self.calendar, self.team.period)

        rules = []
        for rule in self.stored:
            nurses = [numbers[staff_id] for staff_id in named_staff[rule.pk] if staff_id in numbers]
            has_lost_its_nurses = bool(named_staff[rule.pk]) and not nurses
            # Cover is still wanted when those who were to give it have left, so the verdict has to name it.
            if not rule.active or (has_lost_its_nurses and kind_of(rule).section != Section.COVER):
                continue
            title = title_of(rule, words, named_staff[rule.pk])
            partners = [numbers[staff_id] for staff_id in (rule.partner_id, rule.deputy_id) if staff_id in numbers]
            solver_rules: list[AnyRule] = []
            with refuse_bad_input(place=title):
                if rule.partner_id and not partners:
                    solver_rules = _without_partner(rule, title, nurses, meanings)
                elif not has_lost_its_nurses:
                    solver_rules = meanings.solver_rules_for(rule, title, [*nurses, *partners] or None)
            solver_rules = list(self._while_shifts_are_worked(rule, solver_rules))
            rules.append(RuleInForce(rule, title, tuple(nurses) if named_staff[rule.pk] else None, tuple(solver_rules)))
        return tuple(rules)

    @cached_property
    def stored(self) -> tuple[Rule, ...]:
        """All the ward's rules that touch the horizon, with those that are switched off."""
        horizon = self.team.horizon
        rules = self.team.ward.rules.exclude(since__gt=horizon.end).exclude(until__lt=horizon.start)
        return tuple(rules.select_related("group"))

    def _while_shifts_are_worked(self, rule: Rule, solver_rules: list[AnyRule]) -> Iterator[AnyRule]:
        """Yield the solver's rules, each ending before the retirement of a shift that it cannot do without."""
        retired = [shift_type for shift_type in self.shift_types.values() if shift_type.retired]
        for solver_rule in solver_rules:
            first_days_without = [
                shift_type.first_day_retired
                for shift_type in retired
                if kind_of(rule).depends_on_shift(rule.parameters, shift_type.code)
                or (isinstance(solver_rule, CoverRule) and solver_rule.of == (shift_type.code,))
            ]
            first_day_without = min(first_days_without, default=date.max)
            if first_day_without > (solver_rule.until or self.team.horizon.end):
                yield solver_rule
            elif first_day_without > max(self.team.period.start, solver_rule.since or date.min):
                yield solver_rule.model_copy(update={"until": first_day_without - timedelta(1)})

    @cached_property
    def in_period(self) -> tuple[RuleInForce, ...]:
        """Those of the ward's own rules that touch the period itself, and not only the days ahead."""
        period = self.team.period
        return tuple(rule for rule in self.own if rule.stored.overlaps(period.start, period.end))

    @cached_property
    def from_other_wards(self) -> tuple[AnyRule, ...]:
        """The musts that follow the team's nurses from their other wards."""
        team = self.team
        own = self._own_solver_rules()
        with refuse_bad_input():
            return tuple(rules_of_other_wards(team.ward, team.horizon, team.members, self.shift_types, own))

    @cached_property
    def reach_days(self) -> int:
        """How many days on each side of the period any of the rules can see."""
        reaches = [rule.reach + 1 for rule in (*self._own_solver_rules(), *self.from_other_wards)]
        return min(max([_LEAST_REACH_DAYS, *reaches]), limits.REACH_DAYS)

    @cached_property
    def measured(self) -> tuple[RuleInForce, ...]:
        """The period's rules that are judged by the time really worked."""
        return tuple(rule for rule in self.in_period if rule.kind.is_measured)

    def measured_reach_days(self, consents: Consents) -> int:
        """Return how many days on each side of the period the measured rules have to see, as consent loosens them."""
        reaches = [0]
        for rule in self.measured:
            stored = rule.stored
            loosened = consent_terms(stored.provision).loosened if consents.given(stored, None) else {}
            reaches.append(cast(MeasuredMeaning[Any], rule.kind.meaning).reach_days({**stored.parameters, **loosened}))
        return max(reaches)

    @cached_property
    def trainee_cells(self) -> frozenset[CellKey]:
        """The cells in which a nurse is a trainee, and so does not count toward cover."""
        return frozenset(
            (staff.nurse_id, day)
            for rule in self.of_kind(TRAINEE)
            for staff, days in self.staff_concerned(rule)
            for day in days
        )

    def of_kind(self, kind: RuleKind[Any]) -> list[RuleInForce]:
        """Return the ward's own rules of that kind."""
        return [rule for rule in self.own if rule.kind is kind]

    def staff_concerned(self, rule: RuleInForce) -> Iterator[tuple[StaffMember, MemberDays]]:
        """Yield each staff member whom the rule is for, with the days of the period on which it is."""
        members = self.team.members if rule.nurses is None else self.team.with_numbers(rule.nurses)
        for staff in members:
            if days := self.days_concerned(rule, staff):
                yield staff, days

    def days_concerned(self, rule: RuleInForce, staff: StaffMember) -> MemberDays:
        """Return the days of the period on which the rule is for the staff member."""
        if rule.nurses is not None and staff.number not in rule.nurses:
            return NO_DAYS
        period = self.team.period
        days = self.team.days_of(staff)
        if not (rule.stored.covers(period.start) and rule.stored.covers(period.end)):
            days = {day: terms for day, terms in days.items() if rule.stored.covers(day)}
        group = rule.group_name
        if not group:
            return days
        # Most nurses are in a group on all their days or on none, and need not be asked about each day.
        is_in_group = [group in terms.groups for terms in self.team.terms_of(staff)]
        if all(is_in_group):
            return days
        if not any(is_in_group):
            return NO_DAYS
        return {day: terms for day, terms in days.items() if group in terms.groups}

    def _own_solver_rules(self) -> list[AnyRule]:
        return [solver_rule for rule in self.own for solver_rule in rule.solver_rules]

    def _read_named_staff(self) -> dict[int, list[int]]:
        """Return the ids of the staff members that each rule names, in the order in which they were named."""
        links = Rule.nurses.through.objects.filter(rule__ward=self.team.ward).order_by("pk")
        named_staff = defaultdict(list)
        for rule_id, staff_id in links.values_list("rule", "staffmember"):
            named_staff[rule_id].append(staff_id)
        return named_staff


def _without_partner(rule: Rule, title: str, nurses: list[str], meanings: Meanings) -> list[AnyRule]:
    """Return what a pair still asks once the second nurse is gone: if the first must work only with them, no shift."""
    if rule.weight is not None or rule.parameters.get("apart"):
        return []
    no_shifts = copy(rule)
    no_shifts.kind = REQUEST.key
    no_shifts.parameters = {"avoid": True, **only_day_keys(rule.parameters)}
    return meanings.solver_rules_for(no_shifts, _("%s (the second nurse has left)") % title, nurses)
