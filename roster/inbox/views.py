"""Show the notices that `roster.notices` has stored, and take acknowledgements of changed shifts."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from roster.models.notices import KINDS_TO_ACKNOWLEDGE, SHIFTS_BACK, SHIFTS_CHANGED, SHIFTS_LOST, Notice
from roster.models.rosters import Roster, Version
from roster.notices import telling
from roster.notices.versions import changed_days
from roster.notices.wording import NoticeText, describe_notice, text_for_chat_group
from roster.web.lookups import period_or_404, roster_or_404, ward_for_deputy
from roster.web.sent_forms import harmless_twice
from wards.access import user_of

_MOST_NOTICES = 100


class ShownNotice(NamedTuple):
    """A notice, and what it says in the reader's language."""

    notice: Notice
    words: NoticeText


@dataclass(frozen=True)
class AnnouncedVersion:
    """A version, with what was said about it, for the page of who has seen the changes."""

    version: Version
    chat_text: str
    # One for each nurse whose shifts it changed.
    notices: list[ShownNotice]


@require_safe
def my_notices(request: HttpRequest) -> HttpResponse:
    """Show the user's latest notices, newest first. The page then reports them as read.

    A notice that still has to be acknowledged is shown however old it is.
    """
    own_notices = Notice.objects.addressed_to(user_of(request)).select_related("ward")
    latest = set(own_notices.reverse()[:_MOST_NOTICES])
    unacknowledged = set(own_notices.unacknowledged())
    notices = sorted(latest | unacknowledged, key=lambda notice: notice.pk, reverse=True)
    has_unread = any(not notice.is_read for notice in notices)
    context = {"notices": _with_words(notices), "read_until": notices[0].pk if has_unread else None}
    return render(request, "inbox/notices.html", context)


@harmless_twice
@require_POST
def mark_as_read(request: HttpRequest, number: int) -> HttpResponse:
    """Record that the user has read their notices up to that one."""
    telling.mark_as_read(number, by=user_of(request))
    return redirect("notices")


@require_POST
def acknowledge(request: HttpRequest, number: int) -> HttpResponse:
    """Record that a nurse knows of changed shifts, and go back to the page that the button was on."""
    notice = get_object_or_404(Notice.objects.filter(nurse__isnull=False), pk=number)
    telling.acknowledge(notice, by=user_of(request))
    came_from = request.POST.get("page")
    if came_from == "told" and notice.kind in KINDS_TO_ACKNOWLEDGE:
        own_period = notice.version.roster.period if notice.version else notice.ward.period_of(changed_days(notice)[0])
        # Shifts that are lost or back may be listed under two rosters.
        period = period_or_404(notice.ward, request.POST.get("period") or own_period.key)
        return redirect("told", notice.ward.slug, period.key)
    if came_from == "notices":
        return redirect("notices")
    return redirect("my-shifts")


@require_safe
def who_has_been_told(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Show a manager or deputy who has yet to acknowledge each version, and its text for the ward's chat group."""
    roster = roster_or_404(ward_for_deputy(request, slug), key)
    context = {
        "ward": roster.ward,
        "period": roster.period,
        "lost_and_returned": _lost_and_returned(roster),
        "announcements": _announced_versions(roster),
    }
    return render(request, "inbox/told.html", context)


def _lost_and_returned(roster: Roster) -> list[ShownNotice]:
    """Return the notices that shifts of this roster are lost or stand again, newest first. No version tells."""
    notices = roster.ward.notices.filter(kind__in=(SHIFTS_LOST, SHIFTS_BACK))
    notices = notices.select_related("ward", "nurse", "acknowledged_by").reverse()
    return _with_words([notice for notice in notices if any(day in roster.period for day in changed_days(notice))])


def _announced_versions(roster: Roster) -> list[AnnouncedVersion]:
    """Return the roster's versions, newest first, each with its notices of changes in the order of the nurses' names.

    An imported record of past days is left out, since nobody is told of one.
    """
    change_notices = Notice.objects.filter(version__roster=roster, kind=SHIFTS_CHANGED)
    notices_by_version: dict[int | None, list[Notice]] = defaultdict(list)
    for notice in change_notices.select_related("ward", "nurse", "acknowledged_by").order_by("nurse__name"):
        notices_by_version[notice.version_id].append(notice)

    announcements = []
    for version in roster.versions.exclude(is_history=True, cause=Version.Cause.DRAFT).reverse():
        notices = notices_by_version[version.pk]
        chat_text = text_for_chat_group(version, notices)
        announcements.append(AnnouncedVersion(version, chat_text, _with_words(notices)))
    return announcements


def _with_words(notices: list[Notice]) -> list[ShownNotice]:
    return [ShownNotice(notice, describe_notice(notice)) for notice in notices]
