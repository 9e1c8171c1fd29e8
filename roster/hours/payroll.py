"""The payroll export, and closing a period. Closed days are read from what was stored then, so they never change."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from roster.files.tables import Value, as_csv, as_workbook, in_decimal_hours
from roster.models import Leave, audit
from roster.models.audit import account_of
from roster.models.hours import Adjustment, TimeRecord
from roster.planning.publishing.locks import lock_nurses
from roster.worked.closing import last_closed_day
from roster.worked.totals import LEAVE_OF_KIND, Minutes, daily_minutes
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import dates_from, stretches

LONGEST_RANGE = timedelta(days=400)
COLUMNS = {
    "planned": _("Planned"),
    "worked": _("Worked"),
    "overtime": _("Overtime"),
    "overtime_paid": _("Overtime, paid"),
    "overtime_banked": _("Overtime, banked"),
    "night": _("Night hours"),
    "weekday": _("Monday to Friday"),
    "saturday": _("Saturday"),
    "sunday": _("Sunday"),
    "holiday": _("Holiday"),
    "rest_day": _("Rest day"),
    "regular_day_off": _("Of which regular days off"),
    "own_holiday": _("On a day labelled as her holiday"),
    "on_call": _("On call"),
    "went_home": _("Went home early"),
    "leave": _("Leave"),
}
_LEADING = {"staff_number": _("Staff number"), "name": _("Name"), "adjustment_for": _("Adjustment for")}


@dataclass(frozen=True)
class Line:
    number: str
    name: str
    minutes: Minutes
    # For an adjustment: the first closed day that it corrects.
    corrects: date | None = None

    @property
    def hours(self) -> list[Decimal]:
        return [in_decimal_hours(self.minutes[column]) for column in COLUMNS]


def require_range(first: date, last: date) -> None:
    if last < first:
        raise RefusedError(gettext("The last day is before the first."), "last_day")
    if last - first >= LONGEST_RANGE:
        raise RefusedError(gettext("Choose %s days at most.") % LONGEST_RANGE.days, "last_day")


def _people(ward: Ward, first: date, last: date, with_minutes: Collection[int]) -> dict[int, list[str]]:
    listed = ward.staff.filter(Q(pk__in=ward.staff.between(first, last)) | Q(pk__in=with_minutes))
    return {key: [number, name] for key, number, name in listed.values_list("pk", "number", "nurse__name")}


def _adjustments(ward: Ward, first: date, last: date) -> list[Adjustment]:
    return list(Adjustment.objects.filter(staff__ward=ward, booked_on__range=(first, last)))


def payroll(ward: Ward, first: date, last: date, *, by: Actor) -> list[Line]:
    """From midnight on the first day to the end of the last: a line for each nurse, then one for each adjustment."""
    require_manager(by, ward)
    require_range(first, last)
    totals: dict[int, Minutes] = defaultdict(Counter)
    people: dict[int, list[str]] = {}
    open_days, adjustments = set(dates_from(first, last)), _adjustments(ward, first, last)
    for closed in ward.closed_periods.filter(first_day__lte=last, last_day__gte=first):
        people |= {int(key): person for key, person in closed.people.items()}
        for key, days in closed.minutes.items():
            for minutes in (minutes for day, minutes in days.items() if str(first) <= day <= str(last)):
                totals[int(key)].update(minutes)
        open_days -= set(dates_from(closed.first_day, closed.last_day))
    for span in stretches(open_days):
        for (key, _day), minutes in daily_minutes(ward, *span).items():
            totals[key].update(minutes)
        people |= _people(ward, *span, {*totals, *(each.staff_id for each in adjustments)})
    lines = [Line(number, name, totals[key]) for key, (number, name) in sorted(people.items())]
    return lines + [
        Line(people[each.staff_id][0], people[each.staff_id][1], Counter(each.minutes), each.corrected_day)
        for each in adjustments
    ]


def export_hours(ward: Ward, first: date, last: date, *, as_xlsx: bool, by: Actor) -> bytes:
    """The CSV's headings are for programs, and so are the same in every language."""
    lines = payroll(ward, first, last, by=by)
    kinds = sorted({column for line in lines for column in line.minutes if column.startswith(LEAVE_OF_KIND)})
    rows: list[list[Value]] = [
        [line.number, line.name, line.corrects, *line.hours, *(in_decimal_hours(line.minutes[kind]) for kind in kinds)]
        for line in lines
    ]
    if not as_xlsx:
        return as_csv([[*_LEADING, *COLUMNS, *kinds], *rows])
    by_kind = (f"{COLUMNS['leave']}: {kind.removeprefix(LEAVE_OF_KIND)}" for kind in kinds)
    return as_workbook(f"{first} – {last}", [[*map(str, (*_LEADING.values(), *COLUMNS.values())), *by_kind], *rows])


@transaction.atomic
def close_period(ward: Ward, first: date, last: date, *, by: Actor) -> None:
    require_manager(by, ward)
    require_range(first, last)
    lock_nurses(ward)
    if ward.closed_periods.filter(first_day=first, last_day=last).exists():
        return
    if last >= ward.today():
        raise RefusedError(gettext("A period can be closed once its last day is over."), "last_day")
    if (closed := last_closed_day(ward)) > date.min and first != closed + timedelta(1):
        following = gettext("The next period to close begins on %s, the day after the last closed one.")
        raise RefusedError(following % date_format(closed + timedelta(1)), "first_day")
    planned = set(ward.rosters.filter(versions__isnull=False).values_list("start", flat=True))
    begun = ward.rosters.values_list("start", flat=True).first() or date.max
    if unpublished := [
        each for each in ward.periods_over(first, last) if each.start >= begun and each.start not in planned
    ]:
        raise RefusedError(gettext("%(period)s is not published yet.") % {"period": unpublished[0]})
    if TimeRecord.objects.waiting().filter(staff__ward=ward, starts_at__lt=ward.midnight(last + timedelta(1))).exists():
        raise RefusedError(gettext("Reports of overtime for those days are waiting. Decide on them first."))
    if Leave.objects.filter(kind__ward=ward, state=Leave.State.ASKED).touching(first, last).exists():
        raise RefusedError(gettext("Requests for leave on those days are waiting. Decide on them first."))
    minutes: dict[int, dict[str, Minutes]] = defaultdict(dict)
    for (key, day), each in daily_minutes(ward, first, last).items():
        minutes[key][str(day)] = each
    people = _people(ward, first, last, {*minutes, *(each.staff_id for each in _adjustments(ward, first, last))})
    ward.closed_periods.create(first_day=first, last_day=last, closed_by=account_of(by), people=people, minutes=minutes)
    audit("close_period", by, ward, first=first, last=last)
