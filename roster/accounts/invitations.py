"""Invite a nurse, a deputy or a manager by a link that works once."""

import secrets
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.models import Invitation, audit
from roster.models.audit import account_of
from roster.models.credentials import hashed
from roster.notices.mail import can_mail, queue_mail
from wards.access import CONSOLE, Actor, answers_for, is_manager, require_manager
from wards.errors import RefusedError
from wards.models import Nurse, Role, StaffMember, User, Ward

LIFETIME = timedelta(days=14)


@dataclass(frozen=True)
class Link:
    address: str
    mailed_to: str


def _may_hand_out(nurse: Nurse, by: Actor) -> bool:
    """Whoever holds a link can be that nurse. So its maker must manage all that the nurse's account can reach."""
    user = nurse.user
    if user and (user.is_superuser or user.is_director or user.roles.exists() or not user.is_active):
        return False
    return answers_for(by, nurse)


@transaction.atomic
def invite_nurse(staff: StaffMember, *, site: str, by_mail: bool, by: Actor) -> Link:
    """The link makes her account, or sets a new password for the one that she has."""
    require_manager(by, staff.ward)
    if not _may_hand_out(staff.nurse, by):
        raise RefusedError(
            _("%s has rights beyond this ward’s nurses, so an administrator must set her password.") % staff.nurse
        )
    if by_mail and not staff.nurse.email:
        raise RefusedError(_("%s has no email address yet.") % staff.nurse)
    staff.nurse.invitations.all().delete()
    return _issue(Invitation(ward=staff.ward, nurse=staff.nurse, email=staff.nurse.email * by_mail), site, by)


@transaction.atomic
def invite_colleague(ward: Ward, role: str, *, email: str, site: str, by: Actor) -> Link:
    require_manager(by, ward)
    return _issue(Invitation(ward=ward, role=role, email=email), site, by)


def _issue(invitation: Invitation, site: str, by: Actor) -> Link:
    if invitation.email and not can_mail():
        raise RefusedError(_("This server sends no email. Make a link, and pass it on yourself."), "email")
    token = secrets.token_urlsafe(32)
    invitation.token_hash, invitation.made_by = hashed(token), account_of(by)
    invitation.expires_at = timezone.now() + LIFETIME
    invitation.save()
    audit("invite", by, invitation.ward, nurse=invitation.nurse_id, role=invitation.role)
    values = {"ward": invitation.ward, "link": site + reverse("join", args=[token]), "days": LIFETIME.days}
    if invitation.email:
        body = _(
            "You are invited to the roster of %(ward)s. Open this link to choose a password:\n\n"
            "%(link)s\n\nIt works once, within %(days)s days.\n"
        )
        queue_mail([(invitation.email, _("Your account for %(ward)s") % values, body % values)])
    return Link(str(values["link"]), invitation.email)


def open_invitation(token: str) -> Invitation | None:
    """Its maker's rights are checked again: they, or the nurse's, may have changed since."""
    unexpired = Invitation.objects.filter(token_hash=hashed(token), expires_at__gt=timezone.now())
    invitation = unexpired.select_related("ward", "nurse__user", "made_by").first()
    if invitation is None:
        return None
    maker: Actor = invitation.made_by or CONSOLE
    is_allowed = is_manager(maker, invitation.ward) and (not invitation.nurse or _may_hand_out(invitation.nurse, maker))
    return invitation if is_allowed else None


@transaction.atomic
def accept_invitation(invitation: Invitation, user: User) -> None:
    """`user` is a new account, the nurse's own with its new password, or the one that opened the link."""
    # Of two people who open it together, only one deletes it.
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise RefusedError(_("This link has been used already."))
    user.email = user.email or invitation.email
    user.is_demo |= invitation.ward.is_demo and not user.pk
    user.save()
    # A new password is often a sign that the old one got out.
    if invitation.nurse and invitation.nurse.user == user:
        user.api_tokens.all().delete()
    if nurse := invitation.nurse:
        nurse.user = user
        nurse.save()
    elif not user.roles.filter(ward=invitation.ward, kind=Role.Kind.MANAGER).exists():
        user.roles.update_or_create(ward=invitation.ward, defaults={"kind": invitation.role})
    audit("accept_invitation", user, invitation.ward, nurse=invitation.nurse_id, role=invitation.role)


@transaction.atomic
def cancel_invitation(invitation: Invitation, *, by: Actor) -> None:
    require_manager(by, invitation.ward)
    audit("cancel_invitation", by, invitation.ward, nurse=invitation.nurse_id, role=invitation.role)
    invitation.delete()
