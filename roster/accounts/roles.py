"""Make someone a ward's manager or deputy, or end that."""

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import audit
from wards.access import Actor, is_administrator, require_manager
from wards.errors import RefusedError
from wards.models import Role, User, Ward


@transaction.atomic
def give_role(ward: Ward, user: User, kind: str, *, by: Actor) -> None:
    """Make the account a manager or a deputy of the ward, in place of any role that it had there."""
    require_manager(by, ward)
    if kind != Role.Kind.MANAGER:
        _require_another_manager(ward, user, by)
    ward.roles.update_or_create(user=user, defaults={"kind": kind})
    audit("give_role", by, ward, account=user.pk, role=kind)


@transaction.atomic
def end_role(role: Role, *, by: Actor) -> None:
    """Take a role away. A manager may end their own, if the ward has another manager."""
    require_manager(by, role.ward)
    _require_another_manager(role.ward, role.user, by)
    audit("end_role", by, role.ward, account=role.user_id, role=role.kind)
    role.delete()


def _require_another_manager(ward: Ward, leaving: User, by: Actor) -> None:
    """Refuse unless the ward has an active manager besides `leaving`. Only an administrator may leave it none."""
    other_managers = ward.roles.filter(kind=Role.Kind.MANAGER, user__is_active=True).exclude(user=leaving)
    if not other_managers.exists() and not is_administrator(by):
        raise RefusedError(_("The ward would have no manager. Add another first."))
