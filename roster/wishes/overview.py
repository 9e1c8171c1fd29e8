"""A period's wishes as a nurse may know them: their own, what became of those, and how many others have asked."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from uuid import UUID

from django.utils.translation import gettext as _

from roster.models.leave import Leave
from roster.models.wishes import Want, Wish
from roster.planning.snapshot.period import Snapshot
from roster.web.styles import day_classes
from roster.wishes.windows import is_published
from solver.vocabulary import OFF
from wards.models import StaffMember, Ward
from wards.periods import Period


@dataclass(frozen=True)
class ShownWish:
    """A wish, with its words and what became of it."""

    wish: Wish
    words: str
    # None until the period is published.
    is_met: bool | None

    @property
    def is_refused(self) -> bool:
        """Whether the published roster goes against it."""
        return self.is_met is False


@dataclass(frozen=True)
class WishDay:
    """One day of the calendar of wishes."""

    day: date
    css: str
    # The nurse's wish, in a letter or two.
    mark: str
    starred: bool
    on_leave: bool
    # How many other nurses have asked something of the day.
    others: int


class WishOverview:
    """One period's wishes, for the nurses' pages and the manager's."""

    def __init__(self, ward: Ward, period: Period) -> None:
        self.snapshot = Snapshot(ward, period)
        self.is_published = is_published(ward, period)

    def in_words(self, want: Want) -> str:
        """Return what the wish asks for, with the shifts' titles."""
        shift_types = self.snapshot.shift_types
        titles = " / ".join(shift_types[code].title if code in shift_types else _("Day off") for code in want.codes)
        return _("Not %s") % titles if want.avoid else titles

    def wishes_of(self, staff: StaffMember) -> list[ShownWish]:
        """Return the nurse's wishes by day, with each day on which the published roster refuses a standing one."""
        snapshot = self.snapshot
        wishes = [self._show(wish) for wish in snapshot.wishes if wish.staff == staff]
        days_without_wish = snapshot.availability.days_of(staff) - {shown.wish.day for shown in wishes}
        for standing in snapshot.standing_wishes:
            if standing.staff == staff:
                each_week = [
                    self._show(standing.as_wish_for(day))
                    for day in days_without_wish
                    if day.weekday() == standing.weekday
                ]
                wishes += [shown for shown in each_week if shown.is_refused]
        return sorted(wishes, key=lambda shown: shown.wish.day)

    def asked_by_others(self, day: date, staff: StaffMember | None) -> Counter[str]:
        """Count what the nurses other than this one have asked of the day, by its words."""
        return Counter(words for nurse, words in self._asked[day].items() if not staff or nurse != staff.nurse_id)

    def days(self, staff: StaffMember | None = None) -> list[WishDay]:
        """Return the period's calendar: for one nurse, or without one, for the whole ward."""
        snapshot = self.snapshot
        wish_by_day = {shown.wish.day: shown for shown in self.wishes_of(staff)} if staff else {}
        leave = snapshot.availability.leave_of(staff.nurse_id) if staff else {}
        days = []
        for day in snapshot.dates:
            shown = wish_by_day.get(day)
            classes = day_classes(day, snapshot.today)
            if day in snapshot.holidays:
                classes.append("holiday")
            if day in leave:
                classes.append("leave")
            if shown:
                classes.append("wish-unmet" if shown.is_refused else "wished")
            wish_day = WishDay(
                day=day,
                css=" ".join(classes),
                mark=_mark_of(shown.wish) if shown else "",
                starred=shown is not None and shown.wish.starred,
                on_leave=day in leave,
                others=self.asked_by_others(day, staff).total(),
            )
            days.append(wish_day)
        return days

    def _show(self, wish: Wish) -> ShownWish:
        is_met = self.snapshot.is_wish_met(wish, self.snapshot.published.cells) if self.is_published else None
        return ShownWish(wish, self.in_words(wish), is_met)

    @cached_property
    def _asked(self) -> dict[date, dict[UUID, str]]:
        """What each nurse has asked of each day. Leave reads as a day off, and private leave is left out."""
        period = self.snapshot.period
        asked: dict[date, dict[UUID, str]] = defaultdict(dict)
        for wish in self.snapshot.wishes:
            asked[wish.day][wish.staff.nurse_id] = self.in_words(wish)
        open_leave = Leave.objects.approved_or_waiting().filter(
            nurse__staff__ward=self.snapshot.ward,
            kind__is_private=False,
            kind__is_sickness=False,
            is_within_shift=False,
        )
        for leave in open_leave.with_days_between(period.start, period.end):
            for day in leave.days_between(period.start, period.end):
                asked[day][leave.nurse_id] = _("Day off")
        return asked


def _mark_of(wish: Wish) -> str:
    codes = "/".join(_("Off") if code == OFF else code for code in wish.codes)
    return f"×{codes}" if wish.avoid else codes
