"""The rules in force in one period, and whom each of them concerns."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from roster.planning.snapshot.contents import CellKey
from roster.planning.snapshot.other_wards import rules_of_other_wards
from roster.planning.snapshot.team import MemberDays, Team
from solver.vocabulary import AnyRule, limits
from wards.errors import refuse_bad_input
from wards.meanings import Meanings
from wards.models import Rule, ShiftType, StaffMember
from wards.public_holidays import Holidays
from wards.rule_kinds import RuleKind, kind_of
from wards.rule_kinds.pairs import TRAINEE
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


@dataclass(frozen=True, eq=False)
class RulesInForce:
    """The rules that bind one team."""

    team: Team
    shift_types: Mapping[str, ShiftType]
    calendar: Holidays

    @cached_property
    def own(self) -> tuple[RuleInForce, ...]:
        """The ward's active rules that touch the horizon. A rule whose named nurses are all gone is left out."""
        ward = self.team.ward
        horizon = self.team.horizon
        numbers = {staff.pk: staff.number for staff in self.team.members}
        named_staff = self._read_named_staff()
        words = WardWords(ward, self.shift_types)
        meanings = Meanings(self.shift_types, self.calendar, self.team.period)

        rules = []
        for rule in ward.rules.filter(active=True).select_related("group"):
            nurses = [numbers[staff_id] for staff_id in named_staff[rule.pk] if staff_id in numbers]
            has_lost_its_nurses = named_staff[rule.pk] and not nurses
            if has_lost_its_nurses or not rule.overlaps(horizon.start, horizon.end):
                continue
            title = title_of(rule, words, nurses)
            partners = [numbers[staff_id] for staff_id in (rule.partner_id, rule.deputy_id) if staff_id in numbers]
            has_lost_its_partners = rule.partner_id and not partners
            with refuse_bad_input(place=title):
                solver_rules = (
                    []
                    if has_lost_its_partners
                    else meanings.solver_rules_for(rule, title, [*nurses, *partners] or None)
                )
            rules.append(RuleInForce(rule, title, tuple(nurses) or None, tuple(solver_rules)))
        return tuple(rules)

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
        group = rule.group_name
        days_in_force = set(filter(rule.stored.covers, self.team.period.dates))
        holds_on_every_day = not group and len(days_in_force) == self.team.period.days
        for staff in self.team.members:
            if rule.nurses is not None and staff.number not in rule.nurses:
                continue
            days = self.team.days_of(staff)
            if not holds_on_every_day:
                days = {day: terms for day, terms in days.items() if day in days_in_force}
            if group:
                days = {day: terms for day, terms in days.items() if group in terms.groups}
            if days:
                yield staff, days

    def _own_solver_rules(self) -> list[AnyRule]:
        return [solver_rule for rule in self.own for solver_rule in rule.solver_rules]

    def _read_named_staff(self) -> dict[int, list[int]]:
        """Return the ids of the staff members that each rule names, in the order in which they were named."""
        links = Rule.nurses.through.objects.filter(rule__ward=self.team.ward).order_by("pk")
        named_staff = defaultdict(list)
        for rule_id, staff_id in links.values_list("rule", "staffmember"):
            named_staff[rule_id].append(staff_id)
        return named_staff
