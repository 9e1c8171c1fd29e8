"""Store a notice for each person and queue its email and pushes; and record that a nurse has seen one."""

from collections.abc import Iterable

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation

from roster.models import audit
from roster.models.notices import Notice
from roster.notices.mail import OutgoingMail, can_mail, queue_mail
from roster.notices.push.queueing import queue_pushes
from roster.notices.wording import describe_notice, topic_of
from wards.access import require_deputy
from wards.languages import language_of
from wards.models import Nurse, Role, User, Ward


def tell(nurses: Iterable[Nurse], ward: Ward, kind: str, **facts: object) -> None:
    """Send the same notice to each of those nurses.

    `kind` is one of those that `wording` lists, and `facts` are keys of `NoticeFacts`.
    """
    send([Notice(nurse=nurse, ward=ward, kind=kind, facts=facts) for nurse in nurses])


def tell_managers(ward: Ward, kind: str, **facts: object) -> None:
    """Send the same notice to each active manager of the ward, and to no deputy. The arguments are as for `tell`."""
    managers = User.objects.filter(roles__ward=ward, roles__kind=Role.Kind.MANAGER, is_active=True)
    send([Notice(user=manager, ward=ward, kind=kind, facts=facts) for manager in managers])


@transaction.atomic
def send(notices: list[Notice]) -> None:
    """Store new notices, and queue a push and an email for each reader who can be reached so."""
    Notice.objects.bulk_create(notices)
    # Read back, so that a mail says just what the page will.
    stored_notices = Notice.objects.filter(pk__in=[notice.pk for notice in notices])
    mails = []
    account_topics = set()
    for notice in stored_notices.select_related("ward", "user", "nurse__user"):
        account = _reader_account(notice)
        if account and account.is_active:
            account_topics.add((account.pk, topic_of(notice)))
        email_address = _email_address_for(notice)
        if email_address and can_mail():
            mails.append(_write_mail(notice, email_address))
    queue_mail(mails)
    queue_pushes(account_topics)


def _reader_account(notice: Notice) -> User | None:
    """Return the account of whoever the notice is for, or None for a nurse who has no account."""
    return notice.nurse.user if notice.nurse else notice.user


def _email_address_for(notice: Notice) -> str:
    """Return where to mail the notice, or "" if it is not to be mailed.

    The account's address comes first. A nurse without an account can still be written to, at their own address.
    """
    account = _reader_account(notice)
    if account:
        if not account.is_active or not account.wants_mail:
            return ""
        if account.email:
            return account.email
    return notice.nurse.email if notice.nurse else ""


def _write_mail(notice: Notice, email_address: str) -> OutgoingMail:
    """Return the notice as an email in its reader's language, with a link if the site's address is known."""
    with translation.override(language_of(_reader_account(notice))):
        text = describe_notice(notice)
    lines = [text.title, "", *text.lines]
    if settings.WARDROSTER_URL:
        lines.append(settings.WARDROSTER_URL + text.address)
    return OutgoingMail(to=email_address, subject=f"{notice.ward}: {text.title}", body="\n".join(lines) + "\n")


@transaction.atomic
def acknowledge(notice: Notice, *, by: User) -> None:
    """Record that the nurse knows of changed shifts. Doing so again, or for another kind of notice, changes nothing.

    The nurse may acknowledge it, and so may a manager or deputy who has told the nurse.
    """
    is_own_notice = notice.nurse is not None and notice.nurse.user == by
    if not is_own_notice:
        require_deputy(by, notice.ward)
    still_waiting = Notice.objects.unacknowledged().filter(pk=notice.pk)
    updated = still_waiting.update(acknowledged_at=timezone.now(), acknowledged_by=by, is_read=True)
    if updated:
        audit("acknowledge", by, notice.ward, notice=notice.pk, nurse=notice.nurse_id)


def mark_as_read(newest_id: int, *, by: User) -> None:
    """Record that the person has read their notices, up to that one. Any that has come since stays unread."""
    Notice.objects.addressed_to(by).filter(is_read=False, pk__lte=newest_id).update(is_read=True)
