"""Find out why a wish was refused, by trying to grant it. The facts hold only what was checked, and nothing private."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal

from roster.models import Inquiry, Wish
from roster.planning.problem.building import check_cells
from roster.planning.problem.variants import with_rules
from roster.planning.problem.wishes import wish_rules
from roster.planning.publishing.exchanges import Exchange
from roster.planning.publishing.legality import Judgement, Legality
from roster.planning.publishing.published import PublishedRoster
from roster.planning.rule_ids import (
    AGENCY_RULE,
    ASKED_RULE,
    KEPT_RULE,
    PAST_RULE,
    PIN_RULE,
    STANDING_WISH_RULE,
    WISH_RULE,
    rule_id_of,
)
from roster.planning.snapshot.contents import Cells
from roster.planning.wording.misses import rule_title
from solver import Miss, Problem
from solver.toolkit import COST_TOLERANCE, find_repair
from solver.vocabulary import OFF

_ATTEMPTS = 3


@dataclass
class Facts:
    # met: the roster gives it to her now.
    # rule: it was proved that no legal roster does.
    # rivals: only in place of someone else's wish for the same day. That was proved too.
    # wishes: only in place of someone's wish, for that day or another.
    # cost: it can be done, against some preferences. free: against none. unknown: the time ran out.
    outcome: Literal["met", "rule", "rivals", "wishes", "cost", "free", "unknown"]
    # The rules that changing her day alone breaks; or the preferences that the change goes against.
    rules: list[str] = field(default_factory=list)
    # Whether a colleague's own rule, a pin or an agency shift is among them. Those are not named.
    has_personal: bool = False
    has_pin: bool = False
    has_agency: bool = False
    # How many asked for the same on that day, and how many have it.
    asked: int = 0
    granted: int = 0
    # What the smallest change that was found does to others.
    colleagues: int = 0
    days: int = 0


class WishTrial:
    def __init__(self, inquiry: Inquiry) -> None:
        self._published = published = PublishedRoster.read(inquiry.run.roster)
        self._snapshot, self._wish = published.snapshot, inquiry.wish
        self._seconds = inquiry.run.seconds / _ATTEMPTS
        self._is_to_come = inquiry.day > self._snapshot.today
        if not self._is_to_come:
            # The question is then whether it could have been planned otherwise.
            self._published = published.reopened()

    def answer(self) -> tuple[Facts, Exchange | None]:
        snapshot, wish, cells = self._snapshot, self._wish, self._published.standing_cells
        if wish.staff not in snapshot.team.members or snapshot.is_wish_met(wish, cells):
            return Facts("met"), None
        same = [
            each for each in snapshot.wishes if (each.day, each.codes, each.avoid) == (wish.day, wish.codes, wish.avoid)
        ]
        met = [each for each in snapshot.wishes if snapshot.is_wish_met(each, cells)]
        rivals = [each for each in same if each in met]
        facts = Facts("unknown", asked=len({wish.staff, *(each.staff for each in same)}), granted=len(rivals))

        # From keeping every other wish down to keeping none. Each failure that is proved says more.
        steps: list[tuple[list[Wish], Literal["cost", "wishes", "rivals"]]] = [
            (met, "cost"),
            (rivals, "wishes"),
            ([], "rivals"),
        ]
        for place, (kept, outcome) in enumerate(steps):
            if place and kept == steps[place - 1][0]:
                continue
            granted, is_proved = self._grant(kept)
            if granted is not None:
                facts.outcome = outcome
                return facts, self._weigh(facts, granted) if outcome == "cost" else None
            if not is_proved:
                return facts, None
        facts.outcome = "rule"
        alone = self._broken_by_her_alone()
        self._name(facts, alone.problem, alone.worsened)
        return facts, None

    def _grant(self, kept: list[Wish]) -> tuple[Cells | None, bool]:
        """The nearest roster that meets the wish and those others; or else whether it was proved that none does."""
        snapshot = self._snapshot
        rules = [rule for each in kept for rule in wish_rules(snapshot, each, [each.day], KEPT_RULE)]
        problem = with_rules(
            self._published.problem, [*rules, *wish_rules(snapshot, self._wish, [self._wish.day], ASKED_RULE)]
        )
        found = find_repair(
            problem,
            snapshot.solver_roster(self._published.standing_cells),
            mend=lambda miss: rule_id_of(problem, miss) == ASKED_RULE,
            seconds=self._seconds,
        )
        cells = snapshot.cells_of(found.roster)
        return cells if snapshot.is_wish_met(self._wish, cells) else None, found.is_fewest

    def _weigh(self, facts: Facts, granted: Cells) -> Exchange | None:
        """Her own gain is left out: it costs nothing only if the rest of the roster is no worse."""
        published, wish = self._published, self._wish
        exchange = Exchange.from_changes(published.standing_cells, published.changes_in(granted))
        others = [nurse for nurse, _day in exchange.after if nurse != wish.staff.nurse_id]
        facts.colleagues, facts.days = len(set(others)), len(others)
        before, after = (
            {
                miss
                for miss in check_cells(self._snapshot, published.problem, cells).misses
                if miss.cost and not self._is_her_wish(miss)
            }
            for cells in (published.standing_cells, granted)
        )
        costs: dict[int | None, float] = {}
        for sign, misses in ((1, after - before), (-1, before - after)):
            for miss in misses:
                costs[miss.rule] = costs.get(miss.rule, 0) + sign * miss.cost
        if sum(costs.values()) > COST_TOLERANCE:
            self._name(facts, published.problem, (miss for miss in after ^ before if costs[miss.rule] > COST_TOLERANCE))
            return None
        if self._is_to_come and not (
            (legality := Legality.for_days(self._snapshot.ward, exchange.days)) and exchange.is_possible(legality)
        ):
            facts.outcome = "unknown"
            return None
        facts.outcome = "free"
        return exchange if self._is_to_come else None

    def _is_her_wish(self, miss: Miss) -> bool:
        is_wish = rule_id_of(self._published.problem, miss) in (WISH_RULE, STANDING_WISH_RULE)
        return is_wish and miss.nurses == (self._wish.staff.number,) and miss.last == self._wish.day

    def _broken_by_her_alone(self) -> Judgement:
        """Of the ways to change only her own days, the one that breaks least."""
        snapshot, wish, cells = self._snapshot, self._wish, self._published.standing_cells
        nurse, legality = wish.staff.nurse_id, Legality([self._published])
        eve = (nurse, wish.day - timedelta(1))
        night = {eve: OFF} if wish.is_whole_day and cells.get(eve) in snapshot.sleep_codes else {}
        codes = [code for code in (OFF, *snapshot.shift_types) if wish.is_met_by(code, after_night=False)]
        judgements = [legality.judge({**night, (nurse, wish.day): code}) for code in codes]
        return min(judgements, key=lambda judgement: len(judgement.worsened), default=Judgement(legality.problem, ()))

    def _name(self, facts: Facts, problem: Problem, misses: Iterable[Miss]) -> None:
        stored = {rule.stored.solver_id: rule for rule in self._snapshot.rules.own}
        names = set()
        for miss in misses:
            rule_id = rule_id_of(problem, miss)
            if rule_id in (PIN_RULE, PAST_RULE):
                facts.has_pin = True
            elif rule_id == AGENCY_RULE:
                facts.has_agency = True
            elif rule_id in stored and not stored[rule_id].nurses:
                names.add(miss.name)
            # What is hers alone she may know. A rule that keeps two nurses apart is the manager's business.
            elif miss.nurses == (self._wish.staff.number,) and (
                rule_id not in stored or stored[rule_id].nurses == miss.nurses
            ):
                names.add(rule_title(miss))
            else:
                facts.has_personal = True
        facts.rules = sorted(names)
