"""The time in which nurses can make wishes for a period."""

from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import WishWindow, audit
from roster.notices.telling import tell
from roster.notices.wording import short_date
from roster.planning.publishing.published import published_rosters
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Nurse, Ward
from wards.periods import Period

FURTHEST_AHEAD = timedelta(days=2 * 366)
_REMINDER = timedelta(days=2)


def window_for(ward: Ward, period: Period) -> WishWindow | None:
    return ward.wish_windows.filter(start=period.start).first()


def is_published(ward: Ward, period: Period) -> bool:
    return bool(published_rosters(ward, period.start, period.end))


def why_closed(ward: Ward, period: Period) -> str:
    """Empty while a nurse can wish. A ward that has never opened a window takes wishes until it publishes."""
    window, values = window_for(ward, period), {"period": period}
    if is_published(ward, period):
        return _("%(period)s is published, so it takes no more wishes. You can ask for a swap or for leave.") % values
    if period.end <= ward.today():
        return _("%(period)s is over.") % values
    if window and window.deadline < ward.today():
        closed = _("Wishes for %(period)s closed on %(deadline)s. Your manager can still enter one for you.")
        return closed % {**values, "deadline": short_date(window.deadline)}
    if not window and ward.wish_windows.exists():
        return _("Wishes for %(period)s are not open yet. You will get a notice when they are.") % values
    return ""


def period_to_wish_for(ward: Ward) -> Period:
    """The first that is open; failing that, the next."""
    for window in ward.wish_windows.filter(deadline__gte=ward.today()):
        if not is_published(ward, period := ward.period_of(window.start)):
            return period
    return ward.period_of(ward.period_of(ward.today()).day_after)


@transaction.atomic
def open_window(ward: Ward, period: Period, *, deadline: date, allowance: int, stars: int, by: Actor) -> None:
    """Or change it. Nurses are told of a new deadline. Wishes that are made already stay, whatever the allowance."""
    require_manager(by, ward)
    today = ward.today()
    if is_published(ward, period):
        raise RefusedError(_("%s is published already.") % period)
    if period.start > today + FURTHEST_AHEAD:
        raise RefusedError(_("Wishes can be made two years ahead at most."))
    if deadline > period.end:
        raise RefusedError(_("The deadline is after the end of %s.") % period, "deadline")
    if stars > allowance:
        raise RefusedError(_("A nurse cannot star more wishes than she may make."), "stars")
    Ward.objects.select_for_update(no_key=True).get(pk=ward.pk)
    window = window_for(ward, period) or WishWindow(ward=ward, start=period.start)
    if not window.pk or deadline != window.deadline:
        if deadline < today:
            raise RefusedError(_("That day has passed."), "deadline")
        window.deadline, window.is_reminded = deadline, deadline - today <= _REMINDER
        _tell(window, "window_open")
    window.allowance, window.stars = allowance, stars
    window.save()
    audit("open_window", by, ward, period=period.key, deadline=deadline, allowance=allowance)


def remind_of_deadlines() -> None:
    for window in WishWindow.objects.filter(is_reminded=False, ward__retired=False).select_related("ward"):
        ward = window.ward
        if window.deadline - ward.today() <= _REMINDER:
            with transaction.atomic():
                # Two workers can find the same window: only one of them wins this update.
                is_mine = WishWindow.objects.filter(pk=window.pk, is_reminded=False).update(is_reminded=True)
                if is_mine and not why_closed(ward, ward.period_of(window.start)):
                    _tell(window, "window_closing")


def _tell(window: WishWindow, kind: str) -> None:
    period = window.ward.period_of(window.start)
    members = window.ward.staff.between(period.start, period.end)
    tell(Nurse.objects.filter(staff__in=members), window.ward, kind, start=window.start, deadline=window.deadline)
