"""Make and withdraw a wish."""

from datetime import date, timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models import Leave, Wish, audit
from roster.models.requests import day_off
from wards.access import require_nurse
from wards.errors import RefusedError
from wards.models import User

FURTHEST_AHEAD = timedelta(days=2 * 366)


@transaction.atomic
def ask_for_day_off(day: date, *, by: User) -> list[Wish]:
    """A wish in each ward that she belongs to on that day. Asking twice changes nothing."""
    nurse = require_nurse(by)
    listed = nurse.staff.filter(ward__retired=False).select_related("ward").prefetch_related("memberships")
    places = [staff for staff in listed if staff.membership_on(day)]
    values = {"date": date_format(day)}
    if not places:
        raise RefusedError(_("You do not belong to a ward on %(date)s.") % values)
    if any(day <= staff.ward.today() for staff in places):
        raise RefusedError(_("Choose a day after today."))
    if day > places[0].ward.today() + FURTHEST_AHEAD:
        raise RefusedError(_("Choose a day within the next two years."))
    if Leave.objects.approved().touching(day, day).filter(nurse=nurse).exists():
        raise RefusedError(_("You are on leave on %(date)s already.") % values)
    wishes = []
    for staff in places:
        wish, is_new = Wish.objects.get_or_create(staff=staff, day=day, codes=day_off(), avoid=False)
        if is_new:
            audit("ask_for_day_off", by, staff.ward, nurse=nurse.pk, day=day)
        wishes.append(wish)
    return wishes


@transaction.atomic
def withdraw_wish(wish: Wish, *, by: User) -> None:
    if wish.staff.nurse != require_nurse(by):
        raise PermissionDenied
    if wish.day <= wish.staff.ward.today():
        raise RefusedError(_("That day has come already."))
    audit("withdraw_wish", by, wish.staff.ward, nurse=wish.staff.nurse_id, day=wish.day)
    wish.delete()
