"""Who may do what. Every action and every page asks here."""

from typing import Final, Literal

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from wards.models import Nurse, Role, StaffMember, User, Ward

# Whoever runs a command on the server can read the database anyway, and so may do anything.
CONSOLE: Final = "console"
Actor = User | Literal["console"]


def user_of(request: HttpRequest) -> User:
    if isinstance(request.user, AnonymousUser):
        raise PermissionDenied
    return request.user


def is_administrator(actor: Actor) -> bool:
    return actor == CONSOLE or (actor.is_active and actor.is_superuser)


def is_director(actor: Actor) -> bool:
    return actor == CONSOLE or is_administrator(actor) or (actor.is_active and actor.is_director)


def require_director(actor: Actor) -> None:
    if not is_director(actor):
        raise PermissionDenied


def _wards_with_role(actor: Actor, *kinds: Role.Kind) -> QuerySet[Ward]:
    wards = Ward.objects.all()
    if actor == CONSOLE or is_administrator(actor):
        return wards
    return wards.filter(retired=False, roles__user=actor, roles__user__is_active=True, roles__kind__in=kinds)


def managed_wards(actor: Actor) -> QuerySet[Ward]:
    return _wards_with_role(actor, Role.Kind.MANAGER)


def staffed_wards(actor: Actor) -> QuerySet[Ward]:
    """Where she may take a sick call and mend the roster."""
    return _wards_with_role(actor, Role.Kind.MANAGER, Role.Kind.DEPUTY)


def is_manager(actor: Actor, ward: Ward) -> bool:
    return managed_wards(actor).filter(pk=ward.pk).exists()


def may_add_wards(actor: Actor) -> bool:
    return is_administrator(actor) or managed_wards(actor).exists()


def require_administrator(actor: Actor) -> None:
    if not is_administrator(actor):
        raise PermissionDenied


def require_manager(actor: Actor, ward: Ward) -> None:
    if not is_manager(actor, ward):
        raise PermissionDenied


def require_deputy(actor: Actor, ward: Ward) -> None:
    """A manager may do all that a deputy may."""
    if not staffed_wards(actor).filter(pk=ward.pk).exists():
        raise PermissionDenied


def nurse_of(user: User) -> Nurse | None:
    return Nurse.objects.filter(user=user, user__is_active=True).first()


def require_nurse(user: User) -> Nurse:
    nurse = nurse_of(user)
    if nurse is None:
        raise PermissionDenied
    return nurse


def is_herself(actor: Actor, staff: StaffMember) -> bool:
    return actor != CONSOLE and actor.is_active and staff.nurse.user_id == actor.pk and not staff.ward.retired


def require_herself(actor: Actor, staff: StaffMember) -> None:
    if not is_herself(actor, staff):
        raise PermissionDenied


def require_her_or_manager(actor: Actor, staff: StaffMember) -> None:
    """A manager acts for a nurse who has no account."""
    if not is_herself(actor, staff):
        require_manager(actor, staff.ward)


def places_of(nurse: Nurse) -> list[StaffMember]:
    """Her place on the list of each ward that she has not left."""
    listed = nurse.staff.filter(ward__retired=False).select_related("ward", "nurse").prefetch_related("memberships")
    return [
        staff for staff in listed if any(dates.overlaps(staff.ward.today(), None) for dates in staff.memberships.all())
    ]


def visible_wards(user: User) -> QuerySet[Ward]:
    """Those whose published rosters she may see."""
    if is_director(user):
        return Ward.objects.all()
    nurse = nurse_of(user)
    own = [staff.ward_id for staff in places_of(nurse)] if nurse else []
    return Ward.objects.filter(Q(pk__in=staffed_wards(user)) | Q(pk__in=own))


def answers_for(actor: Actor, nurse: Nurse) -> bool:
    """Whether the actor manages each ward that the nurse is in; or if she has left them all, each that she was in."""
    wards = {staff.ward_id for staff in places_of(nurse) or nurse.staff.all()}
    # A place that has no dates yet is not one that she has left.
    wards |= set(nurse.staff.filter(memberships=None).values_list("ward", flat=True))
    return is_administrator(actor) or (bool(wards) and wards <= set(managed_wards(actor).values_list("pk", flat=True)))


def place_in(user: User, slug: str) -> StaffMember:
    """What is published is for the ward's own nurses, and only until they leave it."""
    for staff in places_of(require_nurse(user)):
        if staff.ward.slug == slug:
            return staff
    raise PermissionDenied
