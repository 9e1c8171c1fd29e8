"""A period's wishes as a nurse may know them: her own, what became of them, and how many others have asked."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from uuid import UUID

from django.utils.translation import gettext as _

from roster.models import Leave, Want, Wish
from roster.planning.snapshot.period import Snapshot
from roster.web.styles import day_classes
from roster.wishes.windows import is_published
from solver.vocabulary import OFF
from wards.models import StaffMember, Ward
from wards.periods import Period


@dataclass(frozen=True)
class ShownWish:
    wish: Wish
    words: str
    # None until the period is published.
    is_met: bool | None


@dataclass(frozen=True)
class WishDay:
    day: date
    css: str
    # Her wish, in a letter or two.
    mark: str
    starred: bool
    on_leave: bool
    others: int


class Overview:
    def __init__(self, ward: Ward, period: Period) -> None:
        self.snapshot, self.is_published = Snapshot(ward, period), is_published(ward, period)

    def in_words(self, want: Want) -> str:
        shift_types = self.snapshot.shift_types
        titles = " / ".join(shift_types[code].title if code in shift_types else _("Day off") for code in want.codes)
        return _("Not %s") % titles if want.avoid else titles

    def wishes_of(self, staff: StaffMember) -> list[ShownWish]:
        """With each day on which the published roster goes against a standing wish of hers."""
        snapshot = self.snapshot
        dated = [self._shown(wish) for wish in snapshot.wishes if wish.staff == staff]
        free = snapshot.availability.days_of(staff) - {each.wish.day for each in dated}
        standing = (
            self._shown(wish.on(day))
            for wish in snapshot.standing_wishes
            if wish.staff == staff
            for day in free
            if day.weekday() == wish.weekday
        )
        return sorted([*dated, *(each for each in standing if each.is_met is False)], key=lambda each: each.wish.day)

    def _shown(self, wish: Wish) -> ShownWish:
        is_met = self.snapshot.is_wish_met(wish, self.snapshot.published.cells) if self.is_published else None
        return ShownWish(wish, self.in_words(wish), is_met)

    @cached_property
    def _asked(self) -> dict[date, dict[UUID, str]]:
        """What each nurse has asked of each day. Leave reads as a day off, and private leave is left out."""
        period, asked = self.snapshot.period, defaultdict[date, dict[UUID, str]](dict)
        for wish in self.snapshot.wishes:
            asked[wish.day][wish.staff.nurse_id] = self.in_words(wish)
        ours = Leave.objects.standing().filter(
            nurse__staff__ward=self.snapshot.ward, kind__is_private=False, kind__is_sickness=False
        )
        for leave in ours.touching(period.start, period.end):
            for day in leave.days_between(period.start, period.end):
                asked[day][leave.nurse_id] = _("Day off")
        return asked

    def asked_by_others(self, day: date, staff: StaffMember | None) -> Counter[str]:
        return Counter(words for nurse, words in self._asked[day].items() if not staff or nurse != staff.nurse_id)

    def days(self, staff: StaffMember | None = None) -> list[WishDay]:
        snapshot = self.snapshot
        hers = {each.wish.day: each for each in self.wishes_of(staff)} if staff else {}
        days = []
        for day in snapshot.dates:
            shown, on_leave = hers.get(day), bool(staff and day in snapshot.availability.leave_of(staff.nurse_id))
            classes = day_classes(day, snapshot.today) + ["holiday"] * (day in snapshot.holidays) + ["leave"] * on_leave
            if shown:
                classes.append("wish-unmet" if shown.is_met is False else "wished")
            mark, starred = (_mark(shown.wish), shown.wish.starred) if shown else ("", False)
            days.append(
                WishDay(day, " ".join(classes), mark, starred, on_leave, self.asked_by_others(day, staff).total())
            )
        return days


def _mark(wish: Wish) -> str:
    return "×" * wish.avoid + "/".join(_("Off") if code == OFF else code for code in wish.codes)
