"""Make, star and withdraw wishes. The window binds a nurse, and not a manager who enters a wish for them."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.days.reading import day_of
from roster.models import audit
from roster.models.wishes import StandingWish, Wish
from roster.notices.wording import short_date
from roster.wishes.windows import FURTHEST_AHEAD, why_closed, window_for
from solver.vocabulary import OFF
from wards.access import Actor, is_self, require_self_or_manager
from wards.errors import RefusedError
from wards.models import Membership, ShiftType, StaffMember

MOST_STANDING_WISHES = 3
# In a ward that has opened no window.
USUAL_STARS = 2


def shifts_to_wish_for(membership: Membership | None) -> list[ShiftType]:
    """Return the shifts in use that the membership allows."""
    if membership is None:
        return []
    shift_types = membership.staff.ward.shift_types if membership.works_any_shift else membership.shift_types
    return list(shift_types.filter(retired=False))


def present_membership(staff: StaffMember) -> Membership | None:
    """Return today's membership, or the next one for a nurse who is yet to join."""
    today = staff.ward.today()
    return staff.membership_on(today) or staff.memberships.exclude(until__lt=today).first()


def why_no_wish(staff: StaffMember, day: date, *, by: Actor) -> str:
    """Return why that day's wish cannot be made or changed, or nothing if it can."""
    ward = staff.ward
    if day <= ward.today():
        return _("That day has come already.")
    if day > ward.today() + FURTHEST_AHEAD:
        return _("Wishes can be made two years ahead at most.")
    if is_self(by, staff):
        return why_closed(ward, ward.period_of(day))
    return ""


@transaction.atomic
def make_wish(staff: StaffMember, day: date, code: str = OFF, *, avoid: bool = False, by: Actor) -> Wish:
    """Store a wish for that code, or against it, in place of any other for the day. Twice is the same as once."""
    _lock_for_change(staff, day, by)
    membership = staff.membership_on(day)
    values = {"nurse": staff.nurse, "day": short_date(day)}
    if membership is None:
        raise RefusedError(_("%(nurse)s is not in the ward on %(day)s.") % values)
    nurse_day = day_of(staff.nurse_id, day)
    if nurse_day.is_on_leave:
        raise RefusedError(_("%(nurse)s is on leave on %(day)s already.") % values)
    if nurse_day.whole_day_duty:
        raise RefusedError(_("%(nurse)s has a duty on %(day)s already.") % values)
    _require_on_offer(membership, code, avoid=avoid)
    earlier_wishes = staff.wishes.filter(day=day)
    same_wish = earlier_wishes.filter(codes=[code], avoid=avoid).first()
    if same_wish:
        return same_wish
    if is_self(by, staff) and not earlier_wishes.exists():
        _require_allowance_left(staff, day)
    was_starred = earlier_wishes.filter(starred=True).exists()
    earlier_wishes.delete()
    audit("make_wish", by, staff.ward, nurse=staff.nurse_id, day=day)
    return staff.wishes.create(day=day, codes=[code], avoid=avoid, starred=was_starred)


@transaction.atomic
def star_wish(staff: StaffMember, day: date, *, starred: bool, by: Actor) -> None:
    """Mark the day's wish as one of those that matter most, or take the mark off."""
    _lock_for_change(staff, day, by)
    if starred and is_self(by, staff):
        _require_star_left(staff, day)
    if staff.wishes.filter(day=day, starred=not starred).update(starred=starred):
        audit("star_wish", by, staff.ward, nurse=staff.nurse_id, day=day, starred=starred)


@transaction.atomic
def withdraw_wish(staff: StaffMember, day: date, *, by: Actor) -> None:
    """Delete the day's wish, if there is one."""
    _lock_for_change(staff, day, by)
    deleted, _by_model = staff.wishes.filter(day=day).delete()
    if deleted:
        audit("withdraw_wish", by, staff.ward, nurse=staff.nurse_id, day=day)


@transaction.atomic
def make_standing_wish(staff: StaffMember, weekday: int, code: str, *, avoid: bool = False, by: Actor) -> None:
    """Store a wish for that weekday of every week, in place of any other. Monday is 0."""
    require_self_or_manager(by, staff)
    staff.nurse.lock()
    _require_on_offer(present_membership(staff), code, avoid=avoid)
    if staff.standing_wishes.exclude(weekday=weekday).count() >= MOST_STANDING_WISHES:
        message = _("A nurse can have %s standing wishes. Withdraw one to make another.")
        raise RefusedError(message % MOST_STANDING_WISHES)
    StandingWish.objects.update_or_create(staff=staff, weekday=weekday, defaults={"codes": [code], "avoid": avoid})
    audit("make_standing_wish", by, staff.ward, nurse=staff.nurse_id, weekday=weekday)


@transaction.atomic
def withdraw_standing_wish(staff: StaffMember, weekday: int, *, by: Actor) -> None:
    """Delete the standing wish for that weekday, if there is one."""
    require_self_or_manager(by, staff)
    deleted, _by_model = staff.standing_wishes.filter(weekday=weekday).delete()
    if deleted:
        audit("withdraw_standing_wish", by, staff.ward, nurse=staff.nurse_id, weekday=weekday)


def _lock_for_change(staff: StaffMember, day: date, by: Actor) -> None:
    """Refuse unless the actor may change that day's wish. Lock the nurse, so that two wishes cannot share one place."""
    require_self_or_manager(by, staff)
    staff.nurse.lock()
    reason = why_no_wish(staff, day, by=by)
    if reason:
        raise RefusedError(reason)


def _require_on_offer(membership: Membership | None, code: str, *, avoid: bool) -> None:
    is_day_off = code == OFF and not avoid
    if not is_day_off and code not in [shift_type.code for shift_type in shifts_to_wish_for(membership)]:
        raise RefusedError(_("Choose a day off, or one of the shifts on offer."))


def _require_allowance_left(staff: StaffMember, day: date) -> None:
    window = window_for(staff.ward, staff.ward.period_of(day))
    if window and _wishes_on_other_days(staff, day).count() >= window.allowance:
        message = ngettext(
            "You have used your %s wish. Withdraw one to make another.",
            "You have used your %s wishes. Withdraw one to make another.",
            window.allowance,
        )
        raise RefusedError(message % window.allowance)


def _require_star_left(staff: StaffMember, day: date) -> None:
    window = window_for(staff.ward, staff.ward.period_of(day))
    stars = window.stars if window else USUAL_STARS
    if not stars:
        raise RefusedError(_("No wishes can be starred this time."))
    if _wishes_on_other_days(staff, day).filter(starred=True).count() >= stars:
        message = ngettext(
            "You can star %s wish. Take a star off first.", "You can star %s wishes. Take a star off first.", stars
        )
        raise RefusedError(message % stars)


def _wishes_on_other_days(staff: StaffMember, day: date) -> QuerySet[Wish]:
    """Return the nurse's wishes for the rest of that day's period."""
    period = staff.ward.period_of(day)
    return staff.wishes.filter(day__range=(period.start, period.end)).exclude(day=day)
