"""Who may do what. Every action and every page asks here.

- An administrator may do anything, and so may the console.
- A director sees every ward, queues runs and asks for loans.
- A manager does everything in their ward.
- A deputy takes their ward's sick calls, and mends its roster.
- A nurse sees what their wards have published, and acts for themself.

An account that is not active has none of these rights. Each `require_...` function raises PermissionDenied.
"""

from typing import Final, Literal

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from wards.models import Nurse, Role, StaffMember, User, Ward

# Whoever runs a command on the server can read the database anyway, and so may do anything.
CONSOLE: Final = "console"
# Whoever asks for an action.
Actor = User | Literal["console"]


def user_of(request: HttpRequest) -> User:
    """Return the account that made the request. Refuse a visitor who is not logged in."""
    if isinstance(request.user, AnonymousUser):
        raise PermissionDenied
    return request.user


# Rights over the whole installation.


def is_administrator(actor: Actor) -> bool:
    """Return whether the actor may do anything: the console, or an administrator's active account."""
    if actor == CONSOLE:
        return True
    return actor.is_active and actor.is_superuser


def require_administrator(actor: Actor) -> None:
    """Refuse anyone but an administrator or the console."""
    if not is_administrator(actor):
        raise PermissionDenied


def is_director(actor: Actor) -> bool:
    """Return whether the actor has a director's rights. An administrator has them too."""
    if actor == CONSOLE or is_administrator(actor):
        return True
    return actor.is_active and actor.is_director


def require_director(actor: Actor) -> None:
    """Refuse anyone but a director or an administrator."""
    if not is_director(actor):
        raise PermissionDenied


# Rights that come from a role in a ward.


def _wards_with_role(actor: Actor, *kinds: Role.Kind) -> QuerySet[Ward]:
    """Return the wards in which the actor has one of those roles. A role in a retired ward does not count.

    An administrator gets every ward, retired or not.
    """
    wards = Ward.objects.all()
    if actor == CONSOLE or is_administrator(actor):
        return wards
    return wards.filter(retired=False, roles__user=actor, roles__user__is_active=True, roles__kind__in=kinds)


def managed_wards(actor: Actor) -> QuerySet[Ward]:
    """Return the wards in which the actor may do everything. For an administrator, that is all of them."""
    return _wards_with_role(actor, Role.Kind.MANAGER)


def managed_ward_ids(actor: Actor) -> set[int]:
    """Return the keys of the actor's `managed_wards`, so that one query can answer for many wards."""
    return set(managed_wards(actor).values_list("pk", flat=True))


def wards_with_any_role(actor: Actor) -> QuerySet[Ward]:
    """Return the wards in which the actor may take a sick call and mend the roster, as a manager or a deputy."""
    return _wards_with_role(actor, Role.Kind.MANAGER, Role.Kind.DEPUTY)


def is_manager(actor: Actor, ward: Ward) -> bool:
    """Return whether the actor may do everything in the ward, as its manager or as an administrator."""
    return managed_wards(actor).filter(pk=ward.pk).exists()


def require_manager(actor: Actor, ward: Ward) -> None:
    """Refuse anyone but the ward's managers and administrators."""
    if not is_manager(actor, ward):
        raise PermissionDenied


def require_deputy(actor: Actor, ward: Ward) -> None:
    """Refuse anyone but the ward's deputies, and its managers and administrators, who may do all that a deputy may."""
    if not wards_with_any_role(actor).filter(pk=ward.pk).exists():
        raise PermissionDenied


def may_add_wards(actor: Actor) -> bool:
    """Return whether the actor may set up a new ward: an administrator may, and so may any ward's manager."""
    return is_administrator(actor) or managed_wards(actor).exists()


# A nurse's own rights.


def nurse_of(user: User) -> Nurse | None:
    """Return the nurse whose account this is. None if it is no nurse's, or is not active."""
    return Nurse.objects.filter(user=user, user__is_active=True).first()


def require_nurse(user: User) -> Nurse:
    """Return the nurse whose account this is. Refuse an account that is no nurse's."""
    nurse = nurse_of(user)
    if nurse is None:
        raise PermissionDenied
    return nurse


def is_self(actor: Actor, staff: StaffMember) -> bool:
    """Return whether the actor is that staff member's own nurse, in a ward that is not retired.

    It stays true after the nurse has left the ward.
    """
    if actor == CONSOLE or not actor.is_active:
        return False
    return staff.nurse.user_id == actor.pk and not staff.ward.retired


def require_self(actor: Actor, staff: StaffMember) -> None:
    """Refuse anyone but the staff member's own nurse: even a manager, an administrator or the console."""
    if not is_self(actor, staff):
        raise PermissionDenied


def require_self_or_manager(actor: Actor, staff: StaffMember) -> None:
    """Refuse anyone but the staff member's own nurse, or a manager, who acts for a nurse who has no account."""
    if not is_self(actor, staff):
        require_manager(actor, staff.ward)


def current_staff_members_of(nurse: Nurse) -> list[StaffMember]:
    """Return the nurse's place on the list of each ward that they have not left. Retired wards are left out."""
    listed = nurse.staff.filter(ward__retired=False).select_related("ward", "nurse").prefetch_related("memberships")
    return [staff for staff in listed if _is_still_in_ward(staff)]


def _is_still_in_ward(staff: StaffMember) -> bool:
    """Return whether any of the staff member's memberships holds today or later."""
    return any(membership.overlaps(staff.ward.today(), None) for membership in staff.memberships.all())


def require_staff_member(user: User, slug: str) -> StaffMember:
    """Return the account's place on the list of the ward with that short name. Refuse an account that has none.

    What is published is for the ward's own nurses, and only until they leave it.
    """
    for staff in current_staff_members_of(require_nurse(user)):
        if staff.ward.slug == slug:
            return staff
    raise PermissionDenied


# Rights that draw on several of the above.


def visible_wards(user: User) -> QuerySet[Ward]:
    """Return the wards whose published rosters the account may see.

    A director sees every ward. Anyone else sees those in which they have a role, or still work as a nurse.
    """
    if is_director(user):
        return Ward.objects.all()
    nurse = nurse_of(user)
    places = current_staff_members_of(nurse) if nurse else []
    own_ward_ids = [staff.ward_id for staff in places]
    return Ward.objects.filter(Q(pk__in=wards_with_any_role(user)) | Q(pk__in=own_ward_ids))


def is_responsible_for(actor: Actor, nurse: Nurse) -> bool:
    """Return whether the actor manages every ward that the nurse is in.

    For a nurse who has left them all, it is every ward that they were in. Only an administrator is responsible for a
    nurse who is on no ward's list.
    """
    if is_administrator(actor):
        return True
    places = current_staff_members_of(nurse) or nurse.staff.all()
    ward_ids = {staff.ward_id for staff in places}
    # A place that has no dates yet is not one that the nurse has left.
    ward_ids.update(nurse.staff.filter(memberships=None).values_list("ward", flat=True))
    if not ward_ids:
        return False
    return ward_ids <= managed_ward_ids(actor)
