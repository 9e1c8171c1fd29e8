"""Nurses who work their shifts together, or apart."""

from collections.abc import Iterator

from solver.model.clock import DayTimes
from solver.model.masks import CodeMask, bit_positions, days_in, single_bit
from solver.model.primitives import UNBOUNDED, Charge, DayRange, Part, Sum
from solver.model.timeline import Timeline
from solver.model.translation.registry import translates
from solver.problem.rules import PairRule


@translates(PairRule)
def translate_pair(timeline: Timeline, rule: PairRule, charge: Charge) -> Iterator[Sum]:
    """Yield a sum for each day and shift, over the first nurse on that shift and the partners alongside it."""
    first, *others = (timeline.nurses_by_id[nurse_id] for nurse_id in rule.nurses)
    partners = tuple(nurse.index for nurse in others)
    if rule.apart:
        # The first nurse plus the second is 1 at most.
        partner_value = 1
        most = 1
    else:
        # The first nurse less the partners is 0 at most.
        partner_value = -1
        most = 0

    days = timeline.days_in_force(rule) & timeline.chosen_days(rule) & first.cells
    for nurse_id, exempt_days in timeline.exempt_days(rule).items():
        if nurse_id in rule.nurses:
            days &= ~exempt_days

    for day in days_in(days):
        starts = single_bit(day)
        shown = DayRange(day, day)
        for code in bit_positions(timeline.symbols.shifts):
            shift = single_bit(code)
            alongside = _shifts_alongside(shift, timeline.clock.planned_times(day)) if rule.overlap else shift
            first_part = Part((first.index,), (shift,), starts)
            partners_part = Part(partners, (alongside,), starts, partner_value)
            yield Sum(charge, (first_part, partners_part), -UNBOUNDED, most, shown, (first.index, *partners))


def _shifts_alongside(shift: CodeMask, times: DayTimes) -> CodeMask:
    """Return the shift itself, and those that share more than half of it. A handover is not working together."""
    shift_time = times[shift]
    half_length = (shift_time.end - shift_time.start) / 2
    alongside = shift
    for other_shift, other_time in times.items():
        if other_time.seconds_shared_with(shift_time) > half_length:
            alongside |= other_shift
    return alongside
