"""Find out why a wish was refused, by trying to grant it. The facts hold only what was checked, and nothing private."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal

from roster.models import Inquiry, Wish
from roster.planning.problem.building import build_problem, check_cells, with_rules
from roster.planning.problem.wishes import wish_rules
from roster.planning.publishing.exchanges import Exchange, legality_for
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.published import PublishedRoster
from roster.planning.rule_ids import AGENCY_RULE, ASKED_RULE, PAST_RULE, PIN_RULE, STANDING_WISH_RULE, WISH_RULE
from roster.planning.snapshot.contents import Cells
from roster.planning.wording.misses import rule_title
from solver import Miss, Problem
from solver.toolkit import COST_TOLERANCE, find_repair
from solver.vocabulary import OFF

_KEPT_RULE = "kept"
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
        self._published = published = PublishedRoster(inquiry.run.roster)
        self._records, self._wish = published.records, inquiry.wish
        self._seconds = inquiry.run.seconds / _ATTEMPTS
        self._is_to_come = inquiry.day > self._records.today
        if not self._is_to_come:
            # The question is then whether it could have been planned otherwise.
            published.problem = build_problem(self._records, keep_past=False)

    def answer(self) -> tuple[Facts, Exchange | None]:
        records, wish, cells = self._records, self._wish, self._published.baseline
        if wish.staff not in records.staff or records.meets(wish, cells):
            return Facts("met"), None
        same = [
            each for each in records.wishes if (each.day, each.codes, each.avoid) == (wish.day, wish.codes, wish.avoid)
        ]
        met = [each for each in records.wishes if records.meets(each, cells)]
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
        self._name(facts, self._broken_by_her_alone())
        return facts, None

    def _grant(self, kept: list[Wish]) -> tuple[Cells | None, bool]:
        """The nearest roster that meets the wish and those others; or else whether it was proved that none does."""
        records = self._records
        rules = [rule for each in kept for rule in wish_rules(records, each, [each.day], id=_KEPT_RULE)]
        problem = with_rules(
            self._published.problem, [*rules, *wish_rules(records, self._wish, [self._wish.day], id=ASKED_RULE)]
        )
        found = find_repair(
            problem,
            records.solver_roster(self._published.baseline),
            mend=lambda miss: _id_of(problem, miss) == ASKED_RULE,
            seconds=self._seconds,
        )
        cells = {
            (staff.nurse_id, day): code
            for staff in records.staff
            for day, code in zip(records.dates, found.roster[staff.number], strict=True)
        }
        return cells if records.meets(self._wish, cells) else None, found.is_fewest

    def _weigh(self, facts: Facts, granted: Cells) -> Exchange | None:
        """Her own gain is left out: it costs nothing only if the rest of the roster is no worse."""
        published, wish = self._published, self._wish
        exchange = Exchange.of(published.baseline, published.changes_in(granted))
        others = [nurse for nurse, _day in exchange.after if nurse != wish.staff.nurse_id]
        facts.colleagues, facts.days = len(set(others)), len(others)
        before, after = (
            {
                miss
                for miss in check_cells(self._records, published.problem, cells).misses
                if miss.cost and not self._is_her_wish(miss)
            }
            for cells in (published.baseline, granted)
        )
        costs: dict[int | None, float] = {}
        for sign, misses in ((1, after - before), (-1, before - after)):
            for miss in misses:
                costs[miss.rule] = costs.get(miss.rule, 0) + sign * miss.cost
        if sum(costs.values()) > COST_TOLERANCE:
            self._name(facts, (miss for miss in after ^ before if costs[miss.rule] > COST_TOLERANCE))
            return None
        if self._is_to_come and not (
            (legality := legality_for(self._records.ward, exchange.days)) and exchange.is_possible(legality)
        ):
            facts.outcome = "unknown"
            return None
        facts.outcome = "free"
        return exchange if self._is_to_come else None

    def _is_her_wish(self, miss: Miss) -> bool:
        is_wish = _id_of(self._published.problem, miss) in (WISH_RULE, STANDING_WISH_RULE)
        return is_wish and miss.nurses == (self._wish.staff.number,) and miss.last == self._wish.day

    def _broken_by_her_alone(self) -> Iterable[Miss]:
        """Of the ways to change only her own days, the one that breaks least."""
        records, wish, cells = self._records, self._wish, self._published.baseline
        nurse, legality = wish.staff.nurse_id, Legality([self._published])
        eve = (nurse, wish.day - timedelta(1))
        night = {eve: OFF} if wish.is_whole_day and cells.get(eve) in records.sleep_codes else {}
        codes = [code for code in (OFF, *records.shift_types) if wish.is_met_by(code, after_night=False)]
        return min((legality.of({**night, (nurse, wish.day): code}).worsened for code in codes), key=len, default=())

    def _name(self, facts: Facts, misses: Iterable[Miss]) -> None:
        stored = {rule.stored.solver_id: rule for rule in self._records.rules}
        names = set()
        for miss in misses:
            rule_id = _id_of(self._published.problem, miss)
            if rule_id in (PIN_RULE, PAST_RULE):
                facts.has_pin = True
            elif rule_id == AGENCY_RULE:
                facts.has_agency = True
            elif rule_id in stored and not stored[rule_id].nurses:
                names.add(miss.name)
            # What is hers alone she may know. A rule that keeps two nurses apart is the manager's business.
            elif miss.nurses == (self._wish.staff.number,) and (
                rule_id not in stored or stored[rule_id].nurses == [*miss.nurses]
            ):
                names.add(rule_title(miss))
            else:
                facts.has_personal = True
        facts.rules = sorted(names)


def _id_of(problem: Problem, miss: Miss) -> str | None:
    return None if miss.rule is None else problem.rules[miss.rule].id
