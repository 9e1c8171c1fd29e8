"""Read what a form sent, and show a refusal."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from wards.errors import RefusedError
from wards.fields import NOTE_LENGTH
from wards.models import Ward

# No roster has this revision, so an action that is given it refuses.
_UNKNOWN_REVISION = -1

# Decorates a view that both shows a form and takes it.
form_page = require_http_methods(["GET", "HEAD", "POST"])


def posted_data(request: HttpRequest, button: str = "") -> QueryDict | None:
    """Return the data to bind a form to, or None if that form was not sent.

    On a page with several forms, each sends its own value in the field "do". `button` is this form's value.
    """
    is_sent = request.method == "POST" and request.POST.get("do", "") == button
    return request.POST if is_sent else None


@contextmanager
def refusal_on(form: BaseForm) -> Iterator[None]:
    """Catch a refusal, which ends the block, and show it on the form.

    It stands beside the field that it is about, or above the form if the form has no such field.
    """
    try:
        yield
    except RefusedError as refusal:
        field = refusal.field if refusal.field in form.fields else None
        form.add_error(field, str(refusal))


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    """Catch a refusal, which ends the block, and show it as a message on the next page."""
    try:
        yield
    except RefusedError as refusal:
        messages.error(request, str(refusal))


def seen_revision(request: HttpRequest) -> int:
    """Return the roster's revision that the sender's page showed. If it is missing, return one that no roster has."""
    try:
        return int(request.POST.get("revision", ""))
    except ValueError:
        return _UNKNOWN_REVISION


def selected_in_grid(request: HttpRequest, ward: Ward) -> dict[str, object]:
    """Return a form's initial values, from the nurse and days that a button above the grid put in the address.

    The staff member is given by id and the days as unchecked text. What the address does not name is None.
    """
    nurse_id = request.GET.get("nurse")
    matching_staff_ids = (staff.pk for staff in ward.staff.all() if str(staff.nurse_id) == nurse_id)
    return {
        "staff": next(matching_staff_ids, None),
        "first_day": request.GET.get("first_day"),
        "last_day": request.GET.get("last_day"),
    }


def typed_answer(request: HttpRequest) -> str:
    """Return the reason that was typed beside a button that declines. Refuse one that is too long."""
    # PostgreSQL cannot store a null character.
    answer = request.POST.get("answer", "").replace("\0", "")
    if len(answer) > NOTE_LENGTH:
        raise RefusedError(_("The reason is longer than %(limit)s characters.") % {"limit": NOTE_LENGTH})
    return answer
