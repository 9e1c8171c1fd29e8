"""One nurse's month, from published rosters alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from roster.days.day import Duty
from roster.days.reading import days_of
from roster.models.rosters import Roster
from roster.models.wishes import Wish
from roster.planning.drafts.labels import LABEL_MARKS
from roster.planning.problem.chances import contracts_with_fair_shares
from roster.planning.problem.contracts import contract_of, minutes_toward_contract
from roster.planning.publishing.published import published_rosters
from roster.planning.publishing.shown_shifts import ShownShift, on_wards_clock, shown_shifts
from roster.planning.snapshot.period import Snapshot
from roster.web.styles import day_classes
from wards.models import Nurse, StaffMember
from wards.periods import Period
from wards.text import describe_minutes


@dataclass(frozen=True)
class ShownDuty:
    """One day of a duty, such as training."""

    code: str
    title: str
    place: str
    # On the ward's clock, with no zone.
    start: datetime
    end: datetime
    takes_day: bool


@dataclass(frozen=True)
class ShownDay:
    """One day of a nurse's own calendar."""

    day: date
    css: str
    is_published: bool
    # Such as 例, in a ward that labels days off.
    mark: str
    shift: ShownShift | None
    duties: list[ShownDuty]
    # The records of overtime, time off and being on call.
    records: Sequence[object]
    on_leave: bool
    # Whether it is published only by a ward that the nurse is not in then.
    has_left: bool
    has_wish: bool
    # The day after a night is no day off.
    is_after_night: bool


@dataclass(frozen=True)
class HoursAgainstContract:
    """A nurse's hours in one roster beside those of their contract, in words."""

    period: Period
    # With what leave and other wards add.
    planned: str
    contracted: str
    # Without a sign: `is_over` says which way it goes.
    difference: str
    is_over: bool


def shown_days(nurse: Nurse, period: Period) -> list[ShownDay]:
    """Return each of the nurse's days in the period, with their shifts and duties in every ward."""
    today = nurse.today()
    # From the day before, whose night may end on the period's first day.
    days = days_of([nurse.pk], period.day_before, period.end)
    shift_by_day = {shift.day: shift for shift in shown_shifts(days.shifts())}
    wishes = Wish.objects.filter(staff__nurse=nurse, day__range=(period.start, period.end))
    wished_days = set(wishes.values_list("day", flat=True))

    shown = []
    for day in period.dates:
        nurse_day = days.on(nurse.pk, day)
        shift_of_eve = shift_by_day.get(day - timedelta(1))
        shown_day = ShownDay(
            day,
            css=" ".join(day_classes(day, today)),
            is_published=nurse_day.is_published,
            mark=LABEL_MARKS.get(nurse_day.label, ""),
            shift=shift_by_day.get(day),
            duties=[shown_duty(duty) for duty in nurse_day.duties],
            records=nurse_day.records,
            on_leave=nurse_day.absence is not None,
            has_left=bool(nurse_day.cells) and not nurse_day.is_published,
            has_wish=day in wished_days,
            is_after_night=shift_of_eve is not None and shift_of_eve.takes_next_day,
        )
        shown.append(shown_day)
    return shown


def shown_duty(duty: Duty) -> ShownDuty:
    """Return one day of a duty, for its own nurse's pages."""
    kind = duty.kind
    start = on_wards_clock(duty.span.start, kind.ward)
    end = on_wards_clock(duty.span.end, kind.ward)
    return ShownDuty(kind.code, kind.name, kind.ward.name, start, end, duty.takes_day)


def hours_against_contract(staff: StaffMember, month: Period) -> list[HoursAgainstContract]:
    """Return the nurse's hours in each of the ward's published rosters that the month touches.

    A contract is counted by the roster, and not by the month.
    """
    hours_by_roster = []
    for roster in published_rosters(staff.ward, month.start, month.end):
        hours = _hours_in_roster(staff, roster)
        if hours:
            hours_by_roster.append(hours)
    return hours_by_roster


def _hours_in_roster(staff: StaffMember, roster: Roster) -> HoursAgainstContract | None:
    """Return the nurse's hours in the roster, or None if they have no contract in it, as a guest has none."""
    snapshot = Snapshot(staff.ward, roster.period, keeps_times=True, only_nurse=staff.nurse_id)
    contracted_days, exact_minutes = contract_of(snapshot, staff, contracts_with_fair_shares(snapshot))
    if not contracted_days:
        return None
    planned_minutes = minutes_toward_contract(snapshot, staff, contracted_days, snapshot.published.cells)
    contracted_minutes = round(exact_minutes)
    return HoursAgainstContract(
        roster.period,
        planned=describe_minutes(planned_minutes),
        contracted=describe_minutes(contracted_minutes),
        difference=describe_minutes(abs(planned_minutes - contracted_minutes)),
        is_over=planned_minutes > contracted_minutes,
    )
