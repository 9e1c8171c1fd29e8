"""Find the ward, period, roster or nurse that an address names, and check who asks.

What does not exist raises Http404, and what the user may not open raises PermissionDenied.
"""

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from roster.models.rosters import Roster
from wards.access import (
    current_staff_members_of,
    is_self,
    require_deputy,
    require_manager,
    require_self_or_manager,
    user_of,
)
from wards.errors import RefusedError
from wards.models import StaffMember, Ward
from wards.periods import Period

# What `read_id` gives for text that is no id. Ids begin at 1, so it finds nothing.
NO_ID = 0
# A longer number may not fit the database's 64-bit keys.
_MOST_ID_DIGITS = 18


def read_id(text: str) -> int:
    """Return the record's id that a form or a query holds, or NO_ID if the text cannot be one."""
    if text.isdecimal() and len(text) <= _MOST_ID_DIGITS:
        return int(text)
    return NO_ID


def managed_ward(request: HttpRequest, slug: str) -> Ward:
    """Return the ward with that slug, if the user manages it."""
    ward = get_object_or_404(Ward, slug=slug)
    require_manager(user_of(request), ward)
    return ward


def ward_for_deputy(request: HttpRequest, slug: str) -> Ward:
    """Return the ward with that slug, if the user is its manager or its deputy."""
    ward = get_object_or_404(Ward, slug=slug)
    require_deputy(user_of(request), ward)
    return ward


def period_or_404(ward: Ward, key: str) -> Period:
    """Return the ward's period that a month or a first date names. It need not have a roster yet."""
    try:
        return ward.period_named(key)
    except RefusedError:
        raise Http404 from None


def managed_period(request: HttpRequest, slug: str, key: str) -> tuple[Ward, Period]:
    """Return the ward and the period that an address names, if the user manages the ward."""
    ward = managed_ward(request, slug)
    return ward, period_or_404(ward, key)


def roster_or_404(ward: Ward, key: str) -> Roster:
    """Return the ward's roster for the period that `key` names. The caller checks who may see it."""
    period = period_or_404(ward, key)
    return get_object_or_404(ward.rosters, start=period.start)


def managed_roster(request: HttpRequest, slug: str, key: str) -> Roster:
    """Return the roster that an address names, if the user manages its ward."""
    return roster_or_404(managed_ward(request, slug), key)


def own_or_managed_staff(request: HttpRequest, number: int) -> StaffMember:
    """Return the staff member with that id, if the user is that nurse or manages the ward.

    A nurse who has left the ward may no longer open their own pages there.
    """
    staff = get_object_or_404(StaffMember.objects.select_related("ward", "nurse"), pk=number)
    user = user_of(request)
    require_self_or_manager(user, staff)
    if is_self(user, staff) and staff not in current_staff_members_of(staff.nurse):
        raise PermissionDenied
    return staff
