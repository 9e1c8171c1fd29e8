"""What the views share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from roster.files.tables import XLSX
from roster.models import Roster
from wards.access import is_herself, places_of, require_deputy, require_her_or_manager, require_manager, user_of
from wards.errors import RefusedError
from wards.fields import NOTE_LENGTH
from wards.models import StaffMember, Ward
from wards.periods import Period

form_page = require_http_methods(["GET", "HEAD", "POST"])


def managed_ward(request: HttpRequest, slug: str) -> Ward:
    ward = get_object_or_404(Ward, slug=slug)
    require_manager(user_of(request), ward)
    return ward


def ward_for_deputy(request: HttpRequest, slug: str) -> Ward:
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


def period_navigation(ward: Ward, period: Period) -> dict[str, Period]:
    return {"period": period, "earlier": ward.period_of(period.day_before), "later": ward.period_of(period.day_after)}


def roster_or_404(ward: Ward, key: str) -> Roster:
    return get_object_or_404(ward.rosters, start=period_or_404(ward, key).start)


def managed_roster(request: HttpRequest, slug: str, key: str) -> Roster:
    return roster_or_404(managed_ward(request, slug), key)


def posted_data(request: HttpRequest, button: str = "") -> QueryDict | None:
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


def download_response(content: bytes | str, filename: str, content_type: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=filename)
    charset = "" if content_type == XLSX else "; charset=utf-8"
    return HttpResponse(content, content_type + charset, headers={"Content-Disposition": disposition})


def selected_in_grid(request: HttpRequest, ward: Ward) -> dict[str, Any]:
    """A form's first values, from a button above the grid."""
    chosen = (staff.pk for staff in ward.staff.all() if str(staff.nurse_id) == request.GET.get("nurse"))
    return {"staff": next(chosen, None), **{key: request.GET.get(key) for key in ("first_day", "last_day")}}


def own_or_managed_staff(request: HttpRequest, number: int) -> StaffMember:
    staff = get_object_or_404(StaffMember.objects.select_related("ward", "nurse"), pk=number)
    user = user_of(request)
    require_her_or_manager(user, staff)
    if is_herself(user, staff) and staff not in places_of(staff.nurse):
        raise PermissionDenied
    return staff


def staff_page_context(request: HttpRequest, staff: StaffMember) -> dict[str, Any]:
    """A manager keeps the ward's links at the top of the page."""
    is_hers = is_herself(user_of(request), staff)
    return {"staff": staff, "is_hers": is_hers, "ward": None if is_hers else staff.ward}


def typed_answer(request: HttpRequest) -> str:
    """The reason given beside a button that declines."""
    answer = request.POST.get("answer", "").replace("\0", "")
    if len(answer) > NOTE_LENGTH:
        raise RefusedError(_("The reason is longer than %(limit)s characters.") % {"limit": NOTE_LENGTH})
    return answer
