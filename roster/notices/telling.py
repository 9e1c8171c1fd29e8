"""Store a notice for each person, and queue its email."""

from collections.abc import Iterable

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation

from roster.models import Notice, audit
from roster.notices.mail import can_mail, queue_mail
from roster.notices.wording import worded
from wards.access import require_deputy
from wards.languages import language_of
from wards.models import Nurse, Role, User, Ward


def tell(nurses: Iterable[Nurse], ward: Ward, kind: str, **facts: object) -> None:
    send([Notice(nurse=nurse, ward=ward, kind=kind, facts=facts) for nurse in nurses])


def tell_managers(ward: Ward, kind: str, **facts: object) -> None:
    managers = User.objects.filter(roles__ward=ward, roles__kind=Role.Kind.MANAGER, is_active=True)
    send([Notice(user=user, ward=ward, kind=kind, facts=facts) for user in managers])


def send(notices: list[Notice]) -> None:
    Notice.objects.bulk_create(notices)
    if not can_mail():
        return
    mails = []
    # Read back, so that a mail says just what the page will.
    for notice in Notice.objects.filter(pk__in=[each.pk for each in notices]).select_related(
        "ward", "user", "nurse__user"
    ):
        if address := _address(notice):
            with translation.override(language_of(notice.nurse.user if notice.nurse else notice.user)):
                words = worded(notice)
            link = [settings.WARDROSTER_URL + words.address] if settings.WARDROSTER_URL else []
            mails.append(
                (address, f"{notice.ward}: {words.title}", "\n".join([words.title, "", *words.lines, *link, ""]))
            )
    queue_mail(mails)


def _address(notice: Notice) -> str:
    """A nurse without an account can still be written to."""
    user = notice.nurse.user if notice.nurse else notice.user
    if user and not (user.is_active and user.wants_mail):
        return ""
    return (user.email if user else "") or (notice.nurse.email if notice.nurse else "")


@transaction.atomic
def acknowledge(notice: Notice, *, by: User) -> None:
    """By the nurse; or by a manager or deputy who has told her."""
    if not (notice.nurse and notice.nurse.user == by):
        require_deputy(by, notice.ward)
    if (
        Notice.objects.unacknowledged()
        .filter(pk=notice.pk)
        .update(acknowledged_at=timezone.now(), acknowledged_by=by, is_read=True)
    ):
        audit("acknowledge", by, notice.ward, notice=notice.pk, nurse=notice.nurse_id)
