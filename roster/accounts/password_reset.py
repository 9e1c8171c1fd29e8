"""A link for a new password, by email."""

from datetime import timedelta

from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.audit import AuditEntry
from roster.notices.mail import can_mail, queue_mail
from wards.models import User

# So that nobody can fill another's mailbox.
_BETWEEN_MAILS = timedelta(minutes=5)


@transaction.atomic
def mail_reset_links(who: str, *, site: str) -> None:
    """Mail a link for a new password to each active account that has `who` as its user name or email address.

    A link goes only to an account's own address. The one on the staff list is a manager's to edit, so it proves
    nothing. An account that was sent a link in the last few minutes gets no other.
    """
    if not can_mail():
        return
    accounts = User.objects.filter(Q(username=who) | Q(email__iexact=who), is_active=True).exclude(email="")
    recent_mails = AuditEntry.objects.filter(action="mail_reset_link", at__gt=timezone.now() - _BETWEEN_MAILS)
    for user in accounts:
        if not recent_mails.filter(user=user).exists():
            _mail_reset_link(user, site)
            audit("mail_reset_link", user, None)


def _mail_reset_link(user: User, site: str) -> None:
    encoded_key = urlsafe_base64_encode(str(user.pk).encode())
    token = default_token_generator.make_token(user)
    values = {"name": user.username, "link": site + reverse("reset-password", args=[encoded_key, token])}
    body = _(
        "Open this link to choose a new password for %(name)s:\n\n%(link)s\n\n"
        "It works once, within a day. If you did not ask for it, you need do nothing.\n"
    )
    queue_mail([(user.email, _("A new password for Wardroster"), body % values)])
