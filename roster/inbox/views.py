from collections import defaultdict

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from roster.models import Notice
from roster.notices import telling
from roster.notices.wording import text_for_group, worded
from roster.web.lookups import roster_or_404, ward_for_deputy
from wards.access import user_of

_MOST_NOTICES = 100


@require_safe
def notices(request: HttpRequest) -> HttpResponse:
    hers = Notice.objects.of(user_of(request)).select_related("ward")
    shown = sorted({*hers.reverse()[:_MOST_NOTICES], *hers.unacknowledged()}, key=lambda notice: -notice.pk)
    if shown and request.method == "GET":
        hers.filter(is_read=False, pk__lte=shown[0].pk).update(is_read=True)
    return render(request, "inbox/notices.html", {"notices": [(notice, worded(notice)) for notice in shown]})


@require_POST
def acknowledge(request: HttpRequest, number: int) -> HttpResponse:
    notice, user = get_object_or_404(Notice.objects.exclude(version=None), pk=number), user_of(request)
    telling.acknowledge(notice, by=user)
    if notice.version and request.POST.get("page") == "told":
        return redirect("told", notice.ward.slug, notice.version.roster.period.key)
    return redirect("notices" if request.POST.get("page") == "notices" else "my-shifts")


@require_safe
def told(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Each version's text for the ward's chat group, and who has yet to acknowledge it."""
    roster = roster_or_404(ward_for_deputy(request, slug), key)
    by_version: dict[int | None, list[Notice]] = defaultdict(list)
    for notice in (
        Notice.objects.filter(version__roster=roster, kind="changed")
        .select_related("ward", "nurse", "acknowledged_by")
        .order_by("nurse__name")
    ):
        by_version[notice.version_id].append(notice)
    versions = [
        (
            version,
            text_for_group(version, by_version[version.pk]),
            [(each, worded(each)) for each in by_version[version.pk]],
        )
        for version in roster.versions.filter(is_history=False).reverse()
    ]
    return render(request, "inbox/told.html", {"ward": roster.ward, "period": roster.period, "versions": versions})
