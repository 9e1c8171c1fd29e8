"""Make, star and withdraw wishes. The window binds a nurse, and not a manager who enters a wish for her."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import Leave, StandingWish, Wish, WishWindow, audit
from roster.notices.wording import short_date
from roster.wishes.windows import FURTHEST_AHEAD, why_closed, window_for
from solver.vocabulary import OFF
from wards.access import Actor, is_herself, require_her_or_manager
from wards.errors import RefusedError
from wards.models import Membership, ShiftType, StaffMember

MOST_STANDING_WISHES = 3
# In a ward that has opened no window.
USUAL_STARS = 2


def shifts_she_works(membership: Membership | None) -> list[ShiftType]:
    if membership is None:
        return []
    hers = membership.staff.ward.shift_types if membership.works_any_shift else membership.shift_types
    return list(hers.filter(retired=False))


def present_membership(staff: StaffMember) -> Membership | None:
    """Or her next, if she is yet to join."""
    return staff.membership_on(staff.ward.today()) or staff.memberships.exclude(until__lt=staff.ward.today()).first()


def why_no_wish(staff: StaffMember, day: date, *, by: Actor) -> str:
    """Empty if that day's wish can be made or changed."""
    ward = staff.ward
    if day <= ward.today():
        return _("That day has come already.")
    if day > ward.today() + FURTHEST_AHEAD:
        return _("Wishes can be made two years ahead at most.")
    return why_closed(ward, ward.period_of(day)) if is_herself(by, staff) else ""


def _begin(staff: StaffMember, day: date, by: Actor) -> tuple[WishWindow | None, QuerySet[Wish]]:
    """Gives the window, and her wishes for the period's other days."""
    require_her_or_manager(by, staff)
    staff.nurse.lock()
    if reason := why_no_wish(staff, day, by=by):
        raise RefusedError(reason)
    period = staff.ward.period_of(day)
    return window_for(staff.ward, period), staff.wishes.filter(day__range=(period.start, period.end)).exclude(day=day)


def _require_possible(membership: Membership | None, code: str, *, avoid: bool) -> None:
    if (code, avoid) != (OFF, False) and code not in [each.code for each in shifts_she_works(membership)]:
        raise RefusedError(_("Choose a day off, or one of the shifts on offer."))


@transaction.atomic
def make_wish(staff: StaffMember, day: date, code: str = OFF, *, avoid: bool = False, by: Actor) -> Wish:
    """It takes the place of any other for that day. Making the same twice changes nothing."""
    window, others = _begin(staff, day, by)
    membership, values = staff.membership_on(day), {"nurse": staff.nurse, "day": short_date(day)}
    if membership is None:
        raise RefusedError(_("%(nurse)s is not in the ward on %(day)s.") % values)
    if Leave.objects.approved().touching(day, day).filter(nurse=staff.nurse).exists():
        raise RefusedError(_("%(nurse)s is on leave on %(day)s already.") % values)
    _require_possible(membership, code, avoid=avoid)
    earlier = staff.wishes.filter(day=day)
    if same := earlier.filter(codes=[code], avoid=avoid).first():
        return same
    if window and is_herself(by, staff) and not earlier and others.count() >= window.allowance:
        used = ngettext(
            "You have used your %s wish. Withdraw one to make another.",
            "You have used your %s wishes. Withdraw one to make another.",
            window.allowance,
        )
        raise RefusedError(used % window.allowance)
    starred = earlier.filter(starred=True).exists()
    earlier.delete()
    audit("make_wish", by, staff.ward, nurse=staff.nurse_id, day=day)
    return staff.wishes.create(day=day, codes=[code], avoid=avoid, starred=starred)


@transaction.atomic
def star_wish(staff: StaffMember, day: date, *, starred: bool, by: Actor) -> None:
    window, others = _begin(staff, day, by)
    stars = window.stars if window else USUAL_STARS
    if starred and is_herself(by, staff) and others.filter(starred=True).count() >= stars:
        used = ngettext(
            "You can star %s wish. Take a star off first.", "You can star %s wishes. Take a star off first.", stars
        )
        raise RefusedError(used % stars if stars else _("No wishes can be starred this time."))
    if staff.wishes.filter(day=day, starred=not starred).update(starred=starred):
        audit("star_wish", by, staff.ward, nurse=staff.nurse_id, day=day, starred=starred)


@transaction.atomic
def withdraw_wish(staff: StaffMember, day: date, *, by: Actor) -> None:
    _begin(staff, day, by)
    if staff.wishes.filter(day=day).delete()[0]:
        audit("withdraw_wish", by, staff.ward, nurse=staff.nurse_id, day=day)


@transaction.atomic
def make_standing_wish(staff: StaffMember, weekday: int, code: str, *, avoid: bool = False, by: Actor) -> None:
    require_her_or_manager(by, staff)
    staff.nurse.lock()
    _require_possible(present_membership(staff), code, avoid=avoid)
    if staff.standing_wishes.exclude(weekday=weekday).count() >= MOST_STANDING_WISHES:
        raise RefusedError(
            _("A nurse can have %s standing wishes. Withdraw one to make another.") % MOST_STANDING_WISHES
        )
    StandingWish.objects.update_or_create(staff=staff, weekday=weekday, defaults={"codes": [code], "avoid": avoid})
    audit("make_standing_wish", by, staff.ward, nurse=staff.nurse_id, weekday=weekday)


@transaction.atomic
def withdraw_standing_wish(staff: StaffMember, weekday: int, *, by: Actor) -> None:
    require_her_or_manager(by, staff)
    if staff.standing_wishes.filter(weekday=weekday).delete()[0]:
        audit("withdraw_standing_wish", by, staff.ward, nurse=staff.nurse_id, weekday=weekday)
