"""The judge of each measured kind of rule: a function from one nurse's working time to its readings."""

from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.days.spans import minutes_between
from roster.models.rosters import Label, LabelOrigin
from roster.planning.drafts.labels import blocks_touching
from roster.planning.problem.long_limits import RunningTotal, average_windows, overtime_windows
from roster.planning.problem.working_days import WorkingDay
from roster.planning.verdict.readings import DatedSpan, NurseUnderRule, Reading
from solver.vocabulary import DAY_MINUTES, SHIFT_REACH, limits
from wards.models import Ward
from wards.rule_kinds import RuleKind
from wards.rule_kinds.time_off import LABELS
from wards.rule_kinds.working_time import AVERAGE, BANKED, DAILY_REST, NORMAL_DAY, OVERTIME, REGULAR_DAY, WORKING_DAY
from wards.text import describe_minutes

_ONE_DAY = timedelta(1)


def _hours_in_each_day(nurse: NurseUnderRule) -> Iterator[Reading]:
    """Yield each day's work. Two days whose work runs on without a break are one (Enforcement Rules, Art. 17)."""
    most = 60 * WORKING_DAY.parameters_of(nurse.rule.stored)["hours"]
    for day in nurse.days_worked:
        own = nurse.on(day)
        first = last = day
        minutes = own.minutes
        day_before = nurse.on(day - _ONE_DAY)
        if _runs_on(day_before, own):
            first -= _ONE_DAY
            minutes += day_before.minutes
        day_after = nurse.on(day + _ONE_DAY)
        if _runs_on(own, day_after):
            last += _ONE_DAY
            minutes += day_after.minutes
        yield Reading(first, last, minutes, most, (day, day))


def _runs_on(day: WorkingDay, next_day: WorkingDay) -> bool:
    """Return whether the day's work lasts until the next day's begins."""
    if next_day.spans:
        for span in day.spans:
            if span.end >= next_day.spans[0].start:
                return True
    return False


def _overtime_on_each_day(nurse: NurseUnderRule) -> Iterator[Reading]:
    """Yield each day's overtime against a limit of none, so that any of it needs the consent that the rule names."""
    for day in nurse.days_worked:
        if overtime := nurse.on(day).overtime:
            remark = _("%s of overtime") % describe_minutes(overtime)
            yield Reading(day, day, overtime, 0, at_issue=(day, day), remark=remark)


def _daily_rests(nurse: NurseUnderRule) -> Iterator[Reading]:
    """Yield the longest rest in the 24 hours from the start of each spell of work."""
    least = 60 * DAILY_REST.parameters_of(nurse.rule.stored)["hours"]
    period = nurse.snapshot.period
    reach = timedelta(SHIFT_REACH)
    for spell in spells_of(nurse.spans_between(period.start - reach, period.end + reach), break_minutes=least):
        first = min(dated.day for dated in spell)
        last = max(dated.day for dated in spell)
        days = nurse.days_worked_between(first, last)
        if not days:
            continue
        free_from = spell[0].span.start
        day_ends = _a_day_after(free_from, nurse.snapshot.ward)
        longest = 0
        for _day, span in spell:
            longest = max(longest, minutes_between(free_from, min(span.start, day_ends)))
            free_from = max(free_from, span.end)
        longest = max(longest, minutes_between(free_from, day_ends))
        yield Reading(first, last, longest, least, at_issue=(days[0], days[-1]), is_least=True)


def spells_of(spans: list[DatedSpan], *, break_minutes: float) -> list[list[DatedSpan]]:
    """Divide working time, which is in order, wherever a break of that length lies in it."""
    spells: list[list[DatedSpan]] = []
    free_from = None
    for dated in spans:
        if free_from is None or minutes_between(free_from, dated.span.start) >= break_minutes:
            spells.append([])
        spells[-1].append(dated)
        free_from = max(free_from or dated.span.end, dated.span.end)
    return spells


def _a_day_after(instant: datetime, ward: Ward) -> datetime:
    """Return the instant 24 hours later; or 25 when the clocks go back, which makes no ordinary night unlawful."""
    by_the_clock = (instant.astimezone(ward.zone) + timedelta(days=1)).astimezone(UTC)
    return max(instant + timedelta(days=1), by_the_clock)


def _average_weeks(nurse: NurseUnderRule) -> Iterator[Reading]:
    """Yield the highest average among the windows that end in the period: one with consent, and one without."""
    limit = 60 * AVERAGE.parameters_of(nurse.rule.stored)["hours"]
    minutes = RunningTotal(nurse.row, lambda day: day.minutes)
    highest: dict[bool, Reading] = {}
    for window in average_windows(nurse.snapshot, nurse.rule, nurse.staff, nurse.row):
        if window.last not in nurse.days or not nurse.days_worked or nurse.days_worked[0] > window.last:
            continue
        total = minutes.between(window.first, window.last)
        average = total / window.weeks if total != window.most else limit
        has_consent = bool(window.consents)
        if has_consent not in highest or average >= highest[has_consent].value:
            highest[has_consent] = Reading(window.first, window.last, average, limit, (window.last, window.last))
    yield from highest.values()


def _overtime_in_each_window(nurse: NurseUnderRule) -> Iterator[Reading]:
    if not any(nurse.on(day).overtime for day in nurse.days_worked):
        return
    period = nurse.snapshot.period
    overtime = RunningTotal(nurse.row, lambda day: day.overtime)
    for window in overtime_windows(nurse.snapshot, nurse.rule, nurse.staff, nurse.row):
        if any(nurse.on(day).overtime for day in nurse.days_worked_between(window.first, window.last)):
            yield Reading(
                window.first,
                window.last,
                overtime.between(window.first, window.last),
                window.most,
                at_issue=(max(window.first, period.start), min(window.last, period.end)),
                limit_with_consent=window.most_with_consent,
            )


def _regular_days(nurse: NurseUnderRule) -> Iterator[Reading]:
    yield from _regular_days_worked(nurse)
    yield from _free_time_of_regular_days(nurse)
    yield from _regular_days_corrected_away(nurse)


def _regular_days_worked(nurse: NurseUnderRule) -> Iterator[Reading]:
    for day in nurse.days_worked:
        if nurse.on(day).label == Label.REGULAR:
            remark = _("%s of work on it") % describe_minutes(nurse.on(day).minutes)
            yield Reading(day, day, 0, DAY_MINUTES, at_issue=(day, day), is_least=True, remark=remark)


def _free_time_of_regular_days(nurse: NurseUnderRule) -> Iterator[Reading]:
    """Yield the time between the work before and the work after each 例假. Several that share it need 24 hours each."""
    period = nurse.snapshot.period
    reach = timedelta(limits.SHORT_REACH_DAYS)
    first = period.start - reach
    last = period.end + reach
    days = sorted(day for day in nurse.row if first <= day <= last)
    regular_days = {day for day in days if nurse.row[day].label == Label.REGULAR and not nurse.row[day].spans}
    stretches = [list(stretch) for _is_worked, stretch in groupby(days, lambda day: bool(nurse.row[day].spans))]
    for before, free, after in zip(stretches, stretches[1:], stretches[2:], strict=False):
        if regular_days.isdisjoint(free):
            continue
        regular = sorted(regular_days.intersection(free))
        own_regular = [day for day in regular if day in nurse.days and nurse.days[day].is_home]
        at_issue = sorted([*own_regular, *nurse.days_worked_between(before[-1], after[0])])
        if at_issue:
            free_from = max(span.end for span in nurse.on(before[-1]).spans)
            minutes = minutes_between(free_from, nurse.on(after[0]).spans[0].start) / len(regular)
            yield Reading(regular[0], regular[-1], minutes, DAY_MINUTES, (at_issue[0], at_issue[-1]), is_least=True)


def _regular_days_corrected_away(nurse: NurseUnderRule) -> Iterator[Reading]:
    """Yield each block that lacks a 例假, and in which a manager has corrected a label.

    Any other block gets its labels from its days off, which the rule of labelled days off counts.
    """
    origins = nurse.contents.label_origins
    if not origins:
        return
    corrected = {day for day in nurse.days if origins.get((nurse.staff.nurse_id, day)) == LabelOrigin.CORRECTED}
    for labels in nurse.snapshot.rules.of_kind(LABELS) if corrected else ():
        parameters = LABELS.parameters_of(labels.stored)
        for block in blocks_touching(
            nurse.snapshot.period, parameters["every"], date.fromisoformat(parameters["from"])
        ):
            at_issue = sorted(filter(labels.stored.covers, corrected.intersection(block)))
            could_be_regular = sum(nurse.on(day).label == Label.REGULAR or not nurse.on(day).is_known for day in block)
            lacking = parameters["regular"] - could_be_regular
            if at_issue and lacking > 0:
                remark = ngettext("%s 例假 is missing", "%s 例假 are missing", lacking) % lacking
                yield Reading(
                    block[0], block[-1], 0, DAY_MINUTES, (at_issue[0], at_issue[-1]), is_least=True, remark=remark
                )


def _banked_too_long(nurse: NurseUnderRule) -> Iterator[Reading]:
    """Yield what was neither taken nor paid of the banked overtime that has fallen due on a day of the period."""
    for credit in nurse.snapshot.banked_overtime[nurse.rule.stored.pk].get(nurse.staff.pk, ()):
        due_on = credit.due_on
        if due_on in nurse.days and due_on < nurse.snapshot.today:
            late = credit.late_on(nurse.snapshot.today)
            values = {"hours": describe_minutes(late), "day": date_format(credit.day)}
            remark = _("%(hours)s that were banked on %(day)s were not taken or paid in time") % values
            yield Reading(due_on, due_on, late, 0, at_issue=(due_on, due_on), remark=remark)


MEASURES: dict[RuleKind[Any], Callable[[NurseUnderRule], Iterator[Reading]]] = {
    WORKING_DAY: _hours_in_each_day,
    NORMAL_DAY: _overtime_on_each_day,
    DAILY_REST: _daily_rests,
    AVERAGE: _average_weeks,
    OVERTIME: _overtime_in_each_window,
    REGULAR_DAY: _regular_days,
    BANKED: _banked_too_long,
}
