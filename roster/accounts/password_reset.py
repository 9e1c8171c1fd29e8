"""A link for a new password, by email."""

from datetime import timedelta

from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from roster.models import AuditEntry, audit
from roster.notices.mail import can_mail, queue_mail
from wards.models import User

# So that nobody can fill another's mailbox.
_BETWEEN_MAILS = timedelta(minutes=5)


@transaction.atomic
def mail_reset_links(who: str, *, site: str) -> None:
    """Only to an account's own address. The one on the staff list is a manager's to edit, so it proves nothing."""
    matching = User.objects.filter(Q(username=who) | Q(email__iexact=who), is_active=True).exclude(email="")
    lately = AuditEntry.objects.filter(action="mail_reset_link", at__gt=timezone.now() - _BETWEEN_MAILS)
    for user in matching if can_mail() else ():
        if not lately.filter(user=user).exists():
            keys = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
            body = _(
                "Open this link to choose a new password for %(name)s:\n\n%(link)s\n\n"
                "It works once, within a day. If you did not ask for it, you need do nothing.\n"
            )
            values = {"name": user.username, "link": site + reverse("reset-password", args=keys)}
            queue_mail([(user.email, _("A new password for Wardroster"), body % values)])
            audit("mail_reset_link", user, None)
