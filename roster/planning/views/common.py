"""What the manager's views share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header

from wards.access import require_manager, user_of
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


def managed_ward(request: HttpRequest, slug: str) -> Ward:
    ward = get_object_or_404(Ward, slug=slug)
    require_manager(user_of(request), ward)
    return ward


def managed_period(request: HttpRequest, slug: str, key: str) -> tuple[Ward, Period]:
    ward = managed_ward(request, slug)
    try:
        return ward, ward.period_named(key)
    except RefusedError:
        raise Http404 from None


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
