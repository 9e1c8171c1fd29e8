"""The time in which nurses can make wishes for a period."""

from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.wishes import WishWindow
from roster.notices.telling import tell
from roster.notices.wording import short_date
from roster.planning.publishing.published import published_rosters
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Nurse, Ward
from wards.periods import Period

FURTHEST_AHEAD = timedelta(days=2 * 366)
# Nurses are reminded this long before a deadline.
_REMINDER = timedelta(days=2)


def window_for(ward: Ward, period: Period) -> WishWindow | None:
    """Return the window that the ward has opened for the period, if it has."""
    return ward.wish_windows.filter(start=period.start).first()


def is_published(ward: Ward, period: Period) -> bool:
    """Return whether the ward has published the period."""
    return bool(published_rosters(ward, period.start, period.end))


def why_closed(ward: Ward, period: Period) -> str:
    """Return why nurses cannot make wishes for the period, or nothing while they can.

    A ward that has never opened a window takes wishes until it publishes.
    """
    window = window_for(ward, period)
    values = {"period": period}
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
    """Return the first period that is open for wishes; or failing that, the one after today's."""
    for window in ward.wish_windows.filter(deadline__gte=ward.today()):
        period = ward.period_of(window.start)
        if not is_published(ward, period):
            return period
    return ward.period_of(ward.period_of(ward.today()).day_after)


@transaction.atomic
def open_window(ward: Ward, period: Period, *, deadline: date, allowance: int, stars: int, by: Actor) -> None:
    """Open the period's window, or change it. Nurses are told of a new deadline.

    Wishes that are made already stay, whatever the allowance.
    """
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
    # Lock the ward, so that two managers cannot both make the window.
    Ward.objects.select_for_update(no_key=True).get(pk=ward.pk)
    window = window_for(ward, period) or WishWindow(ward=ward, start=period.start)
    if not window.pk or deadline != window.deadline:
        if deadline < today:
            raise RefusedError(_("That day has passed."), "deadline")
        window.deadline = deadline
        window.is_reminded = deadline - today <= _REMINDER
        _tell_members(window, "window_open")
    window.allowance = allowance
    window.stars = stars
    window.save()
    audit("open_window", by, ward, period=period.key, deadline=deadline, allowance=allowance)


def remind_of_deadlines() -> None:
    """Tell nurses, once, of each window that is about to close."""
    for window in WishWindow.objects.filter(is_reminded=False, ward__retired=False).select_related("ward"):
        ward = window.ward
        if window.deadline - ward.today() <= _REMINDER:
            with transaction.atomic():
                # Two workers can find the same window: only one of them wins this update.
                is_claimed = WishWindow.objects.filter(pk=window.pk, is_reminded=False).update(is_reminded=True)
                if is_claimed and not why_closed(ward, ward.period_of(window.start)):
                    _tell_members(window, "window_closing")


def _tell_members(window: WishWindow, kind: str) -> None:
    """Send a notice of that kind about the window to every member of its period."""
    period = window.ward.period_of(window.start)
    members = window.ward.staff.between(period.start, period.end)
    tell(Nurse.objects.filter(staff__in=members), window.ward, kind, start=window.start, deadline=window.deadline)
