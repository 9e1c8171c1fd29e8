"""Find the ward, period, roster or nurse that an address names, and check who asks."""

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from roster.models import Roster
from wards.access import is_herself, places_of, require_deputy, require_her_or_manager, require_manager, user_of
from wards.errors import RefusedError
from wards.models import StaffMember, Ward
from wards.periods import Period


def managed_ward(request: HttpRequest, slug: str) -> Ward:
    ward = get_object_or_404(Ward, slug=slug)
    require_manager(user_of(request), ward)
    return ward


def ward_for_deputy(request: HttpRequest, slug: str) -> Ward:
    """For pages that a deputy may open too."""
    ward = get_object_or_404(Ward, slug=slug)
    require_deputy(user_of(request), ward)
    return ward


def period_or_404(ward: Ward, key: str) -> Period:
    try:
        return ward.period_named(key)
    except RefusedError:
        raise Http404 from None


def managed_period(request: HttpRequest, slug: str, key: str) -> tuple[Ward, Period]:
    ward = managed_ward(request, slug)
    return ward, period_or_404(ward, key)


def roster_or_404(ward: Ward, key: str) -> Roster:
    return get_object_or_404(ward.rosters, start=period_or_404(ward, key).start)


def managed_roster(request: HttpRequest, slug: str, key: str) -> Roster:
    return roster_or_404(managed_ward(request, slug), key)


def own_or_managed_staff(request: HttpRequest, number: int) -> StaffMember:
    staff = get_object_or_404(StaffMember.objects.select_related("ward", "nurse"), pk=number)
    user = user_of(request)
    require_her_or_manager(user, staff)
    if is_herself(user, staff) and staff not in places_of(staff.nurse):
        raise PermissionDenied
    return staff
