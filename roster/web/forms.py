"""Read what a form sent, and show a refusal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from wards.errors import RefusedError
from wards.fields import NOTE_LENGTH
from wards.models import Ward

form_page = require_http_methods(["GET", "HEAD", "POST"])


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


def selected_in_grid(request: HttpRequest, ward: Ward) -> dict[str, Any]:
    """A form's first values, from a button above the grid."""
    chosen = (staff.pk for staff in ward.staff.all() if str(staff.nurse_id) == request.GET.get("nurse"))
    return {"staff": next(chosen, None), **{key: request.GET.get(key) for key in ("first_day", "last_day")}}


def typed_answer(request: HttpRequest) -> str:
    """The reason given beside a button that declines."""
    answer = request.POST.get("answer", "").replace("\0", "")
    if len(answer) > NOTE_LENGTH:
        raise RefusedError(_("The reason is longer than %(limit)s characters.") % {"limit": NOTE_LENGTH})
    return answer
