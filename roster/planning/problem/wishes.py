"""Wishes as the solver's rules, weighed against the ward's own preferences and against agency shifts."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.utils.translation import gettext as _

from roster.models import Wish
from roster.planning.problem.contracts import Data
from roster.planning.problem.fair_targets import wish_factors
from roster.planning.rule_ids import AGENCY_RULE, STANDING_WISH_RULE, WISH_RULE
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import limits

# A wish without a weight of its own outranks the heaviest preference, so that a run meets it if it legally can.
_WISH_FACTOR, _LEAST_WISH_WEIGHT = 3, 10
_STAR_FACTOR = 2
# A standing wish has no allowance and comes every week, so it weighs as a normal preference does beside a high one.
_STANDING_SHARE = 1 / 12
# A shift from an agency is this many times dearer than the dearest wish.
_AGENCY_FACTOR = 2


def wish_rules(records: Snapshot, wish: Wish, days: list[date], **keys: object) -> Iterator[Data]:
    """What it asks on each of those days."""
    rule = {"nurses": [wish.staff.number], **keys}
    yield {**rule, "kind": "request", "on": days, "of": wish.codes, "avoid": wish.avoid}
    if wish.is_whole_day and records.sleep_codes:
        eves = [day - timedelta(1) for day in days]
        yield {**rule, "kind": "sequence", "on": eves, "pattern": [records.sleep_codes, "off"]}


def wishes_and_agency(records: Snapshot) -> list[Data]:
    in_force = (rule.stored for rule in records.rules if rule.stored.overlaps(records.period.start, records.period.end))
    first_rank = max(_LEAST_WISH_WEIGHT, _WISH_FACTOR * max((abs(rule.weight or 0) for rule in in_force), default=0))
    factors, name, rules, dearest = wish_factors(records), _("Wish"), list[Data](), first_rank
    for wish in records.wishes:
        weight = (
            factors[wish.staff_id] * (first_rank if wish.weight is None else wish.weight) * _STAR_FACTOR**wish.starred
        )
        rules += wish_rules(records, wish, [wish.day], id=WISH_RULE, name=name, weight=_within_limits(weight))
        dearest = max(dearest, weight)

    dated = {(wish.staff_id, wish.day) for wish in records.wishes}
    keys = {
        "id": STANDING_WISH_RULE,
        "name": _("Standing wish"),
        "weight": _within_limits(_STANDING_SHARE * first_rank),
    }
    for standing in records.standing_wishes:
        # A wish for the date itself comes first.
        days = [
            day for day in records.dates if day.weekday() == standing.weekday and (standing.staff_id, day) not in dated
        ]
        rules += wish_rules(records, standing.on(records.period.start), days, **keys)

    agency = {"kind": "request", "id": AGENCY_RULE, "name": _("Agency staff are used last"), "of": "off"}
    return rules + [
        {
            **agency,
            "nurses": [staff.number],
            "since": terms.since,
            "until": terms.until,
            "weight": _within_limits(_AGENCY_FACTOR * dearest),
        }
        for staff in records.staff
        for terms in records.terms[staff.pk]
        if terms.is_agency
    ]


def _within_limits(weight: float) -> float:
    return min(round(weight, 9), limits.NUMBER)
