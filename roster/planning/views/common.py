"""What the views share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_http_methods

from roster.models import Roster
from wards.access import require_deputy, require_manager, user_of
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period

form_page = require_http_methods(["GET", "HEAD", "POST"])


def managed_ward(request: HttpRequest, slug: str) -> Ward:
    ward = get_object_or_404(Ward, slug=slug)
    require_manager(user_of(request), ward)
    return ward


def staffed_ward(request: HttpRequest, slug: str) -> Ward:
    """For pages that a deputy may open too."""
    ward = get_object_or_404(Ward, slug=slug)
    require_deputy(user_of(request), ward)
    return ward


def period_or_404(ward: Ward, key: str) -> Period:
    try:
        return ward.period_named(key)
    except RefusedError:
        raise Http404 from None


def managed_period(request: HttpRequest, slug: str, key: str) -> tuple[Ward, Period]:
    ward = managed_ward(request, slug)
    return ward, period_or_404(ward, key)


def stepping(ward: Ward, period: Period) -> dict[str, Period]:
    return {"period": period, "earlier": ward.period_of(period.day_before), "later": ward.period_of(period.day_after)}


def roster_or_404(ward: Ward, key: str) -> Roster:
    return get_object_or_404(ward.rosters, start=period_or_404(ward, key).start)


def managed_roster(request: HttpRequest, slug: str, key: str) -> Roster:
    return roster_or_404(managed_ward(request, slug), key)


def posted(request: HttpRequest, button: str = "") -> QueryDict | None:
    """What to bind a form to. On a page with several forms, `button` names the one that was sent."""
    is_sent = request.method == "POST" and request.POST.get("do", "") == button
    return request.POST if is_sent else None


@contextmanager
def refusal_on(form: BaseForm) -> Iterator[None]:
    """A refusal ends the block, and is shown beside the field that it is about."""
    try:
        yield
    except RefusedError as refusal:
        form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))


@contextmanager
def showing_refusal(request: HttpRequest) -> Iterator[None]:
    """A refusal ends the block, and becomes a message on the next page."""
    try:
        yield
    except RefusedError as refusal:
        messages.error(request, str(refusal))


def seen_revision(request: HttpRequest) -> int:
    try:
        return int(request.POST.get("revision", ""))
    except ValueError:
        return -1


def download(content: bytes | str, filename: str, content_type: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=filename)
    return HttpResponse(content, f"{content_type}; charset=utf-8", headers={"Content-Disposition": disposition})
