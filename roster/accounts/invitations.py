"""Invite a nurse, a deputy or a manager by a link that works once."""

import secrets
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.audit import account_of
from roster.models.credentials import hash_token
from roster.models.invitations import Invitation
from roster.notices.mail import can_mail, queue_mail
from wards.access import CONSOLE, Actor, is_manager, is_responsible_for, require_manager
from wards.errors import RefusedError
from wards.models import Nurse, Role, StaffMember, User, Ward

LIFETIME = timedelta(days=14)
_TOKEN_BYTES = 32


@dataclass(frozen=True)
class InvitationLink:
    """A link that has just been made. Only its token's hash is stored, so it cannot be shown again later."""

    address: str
    # Empty if the link's maker is to pass it on.
    mailed_to: str


def _may_hand_out_link(nurse: Nurse, by: Actor) -> bool:
    """Return whether the actor may make a link for the nurse.

    Whoever holds the link can be that nurse. So its maker must manage all that the nurse's account can reach.
    """
    account = nurse.user
    if account and (account.has_more_than_a_nurses_rights() or not account.is_active):
        return False
    return is_responsible_for(by, nurse)


@transaction.atomic
def invite_nurse(staff: StaffMember, *, site: str, by_mail: bool, by: Actor) -> InvitationLink:
    """Make a link that creates the nurse's account, or sets a new password for the one that they have.

    The nurse's earlier links stop working. `site` is the address that the link begins with.
    """
    require_manager(by, staff.ward)
    nurse = staff.nurse
    if not _may_hand_out_link(nurse, by):
        raise RefusedError(
            _("%s has rights beyond this ward’s nurses, so an administrator must set her password.") % nurse
        )
    if by_mail and not nurse.email:
        raise RefusedError(_("%s has no email address yet.") % nurse)
    nurse.invitations.all().delete()
    email = nurse.email if by_mail else ""
    return _issue(Invitation(ward=staff.ward, nurse=nurse, email=email), site, by)


@transaction.atomic
def invite_colleague(ward: Ward, role: str, *, email: str, site: str, by: Actor) -> InvitationLink:
    """Make a link that gives whoever accepts it that role in the ward. Mail it, unless `email` is empty."""
    require_manager(by, ward)
    return _issue(Invitation(ward=ward, role=role, email=email), site, by)


def _issue(invitation: Invitation, site: str, by: Actor) -> InvitationLink:
    """Store a new invitation with a token of its own, and mail its link if it has an email address."""
    if invitation.email and not can_mail():
        raise RefusedError(_("This server sends no email. Make a link, and pass it on yourself."), "email")
    token = secrets.token_urlsafe(_TOKEN_BYTES)
    invitation.token_hash = hash_token(token)
    invitation.made_by = account_of(by)
    invitation.expires_at = timezone.now() + LIFETIME
    invitation.save()
    audit("invite", by, invitation.ward, nurse=invitation.nurse_id, role=invitation.role)
    address = site + reverse("join", args=[token])
    if invitation.email:
        _mail_link(invitation, address)
    return InvitationLink(address, mailed_to=invitation.email)


def _mail_link(invitation: Invitation, address: str) -> None:
    values = {"ward": invitation.ward, "link": address, "days": LIFETIME.days}
    subject = _("Your account for %(ward)s")
    body = _(
        "You are invited to the roster of %(ward)s. Open this link to choose a password:\n\n"
        "%(link)s\n\nIt works once, within %(days)s days.\n"
    )
    queue_mail([(invitation.email, subject % values, body % values)])


def find_valid_invitation(token: str) -> Invitation | None:
    """Return the invitation that has this token, or None if there is none that can still be accepted.

    Its maker's rights are checked again: they, or the nurse's, may have changed since.
    """
    unexpired = Invitation.objects.filter(token_hash=hash_token(token), expires_at__gt=timezone.now())
    invitation = unexpired.select_related("ward", "nurse__user", "made_by").first()
    if invitation is None:
        return None
    maker: Actor = invitation.made_by or CONSOLE
    if not is_manager(maker, invitation.ward):
        return None
    if invitation.nurse and not _may_hand_out_link(invitation.nurse, maker):
        return None
    return invitation


@transaction.atomic
def accept_invitation(invitation: Invitation, user: User) -> None:
    """Use the invitation up: store the account, and make it the invited nurse's or give it the role.

    `user` is a new account, the nurse's own with its new password, or the one that opened the link.
    """
    # Of two people who open it together, only one deletes it.
    deleted_count, _counts_by_model = Invitation.objects.filter(pk=invitation.pk).delete()
    if not deleted_count:
        raise RefusedError(_("This link has been used already."))
    if not user.email:
        user.email = invitation.email
    is_new_account = not user.pk
    if is_new_account and invitation.ward.is_demo:
        user.is_demo = True
    user.save()
    if invitation.nurse:
        _give_nurse_the_account(invitation.nurse, user)
    else:
        _give_invited_role(invitation, user)
    audit("accept_invitation", user, invitation.ward, nurse=invitation.nurse_id, role=invitation.role)


def _give_nurse_the_account(nurse: Nurse, user: User) -> None:
    """Make the account the nurse's. If it was theirs already, the link has set a new password."""
    if nurse.user == user:
        # A new password is often a sign that the old one got out.
        user.api_tokens.all().delete()
    nurse.user = user
    nurse.save()


def _give_invited_role(invitation: Invitation, user: User) -> None:
    """Give the account the invitation's role. A manager who opens a deputy's link stays a manager."""
    if not user.roles.filter(ward=invitation.ward, kind=Role.Kind.MANAGER).exists():
        user.roles.update_or_create(ward=invitation.ward, defaults={"kind": invitation.role})


@transaction.atomic
def cancel_invitation(invitation: Invitation, *, by: Actor) -> None:
    """Delete an invitation, so that its link stops working."""
    require_manager(by, invitation.ward)
    audit("cancel_invitation", by, invitation.ward, nurse=invitation.nurse_id, role=invitation.role)
    invitation.delete()
