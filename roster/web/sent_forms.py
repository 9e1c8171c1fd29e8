"""Carry a form out once, however often it is sent, and give each sending the same answer.

A form is the same if its key, its address and all that was typed into it are. A record of it is stored in the same
transaction as its action, so either both are there or neither is. A post without a key, as from a program, is carried
out each time.
"""

from base64 import urlsafe_b64encode
from collections.abc import Callable
from datetime import timedelta
from hashlib import sha256
from http import HTTPStatus
from typing import Any, NamedTuple, TypeVar

from cryptography.fernet import Fernet
from django.conf import settings
from django.contrib import messages
from django.contrib.sessions.backends.db import SessionStore
from django.db import connection, transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import Resolver404, resolve
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.safestring import SafeData, mark_safe
from django.utils.translation import gettext as _
from pydantic import BaseModel

from roster.models.audit import AuditEntry, entries_made
from roster.models.upkeep import SentForm

View = TypeVar("View", bound=Callable[..., Any])
_Responder = Callable[[HttpRequest], HttpResponseBase]

# The hidden field that holds a form's key.
KEY_FIELD = "form_key"
_KEPT_FOR = timedelta(days=7)
# A form that comes again later than this was found with the Back button, and its first words may no longer be true.
_FRESH_FOR = timedelta(minutes=10)


class _Message(NamedTuple):
    """One of the messages that the next page shows."""

    level: int
    text: str
    is_html: bool = False


class _Browser(NamedTuple):
    """The secrets by which a browser is known. Logging in changes both."""

    session_key: str | None
    csrf_secret: str | None


class _FirstAnswer(BaseModel):
    """All that is needed to answer a form again."""

    status: int
    headers: dict[str, str]
    content: str
    messages: list[_Message]
    # The sender has one or the other, by whether the first answer arrived.
    browser_before: _Browser
    browser_after: _Browser
    # Who sent it, and which wards it changed.
    account_id: int | None
    ward_ids: list[int]


def harmless_twice(view: View) -> View:
    """Leave out a view that may be repeated as it is, and that sets cookies or is too slow for one transaction."""
    view.is_harmless_twice = True  # type: ignore[attr-defined]
    return view


def needs_guarding(request: HttpRequest) -> bool:
    """Return whether the request is a form of one of our pages, which must be carried out only once."""
    # htmx posts only to show what a form would do.
    if request.method != "POST" or "HX-Request" in request.headers:
        return False
    if request.content_type not in ("application/x-www-form-urlencoded", "multipart/form-data"):
        return False
    try:
        view = resolve(request.path_info).func
    except Resolver404:
        return False
    # The API is exempt from CSRF checks, takes no forms, and reads the body itself.
    if getattr(view, "is_harmless_twice", False) or getattr(view, "csrf_exempt", False):
        return False
    return bool(request.POST.get(KEY_FIELD))


def carry_out_once(request: HttpRequest, respond: _Responder) -> HttpResponseBase:
    """Answer the form through `respond`; or if it has been carried out already, as it was answered then."""
    sent = _all_that_was_sent(request)
    fingerprint = salted_hmac("form fingerprint", sent, algorithm="sha256").hexdigest()
    cipher = Fernet(urlsafe_b64encode(salted_hmac("form answer", sent, algorithm="sha256").digest()))
    with transaction.atomic():
        # Of two that come together, the second waits here until the first has committed.
        record, is_new = SentForm.objects.get_or_create(fingerprint=fingerprint)
        if not is_new:
            first_answer = _FirstAnswer.model_validate_json(cipher.decrypt(bytes(record.answer)))
            return _answer_again(request, record, first_answer)
        response, answer = _carry_out(request, respond)
        if response.status_code >= HTTPStatus.BAD_REQUEST:
            transaction.set_rollback(True)
        elif answer:
            record.answer = cipher.encrypt(answer.model_dump_json().encode())
            record.sent_at = timezone.now()
            record.save()
        else:
            # What was refused may be tried again, once its cause is put right.
            record.delete()
    return response


def _carry_out(request: HttpRequest, respond: _Responder) -> tuple[HttpResponseBase, _FirstAnswer | None]:
    """Return the view's response; and if the form has done something, what to answer when it comes again.

    It has if an action is in the audit trail, or if it has stored anything and leads on without an error.
    """
    browser_before = _cookies_of(request)
    earlier_count = len(_waiting_messages(request))
    writes = _WriteWatch()
    with entries_made() as entry_ids, connection.execute_wrapper(writes):
        response = respond(request)
    # A download is simply made again.
    is_download = "Content-Disposition" in response
    if not isinstance(response, HttpResponse) or is_download or response.status_code >= HTTPStatus.BAD_REQUEST:
        return response, None
    is_redirect = "Location" in response
    new_messages = _waiting_messages(request)[earlier_count:] if is_redirect else []
    leads_on = is_redirect and all(message.level < messages.ERROR for message in new_messages)
    # An action that was refused in the end has taken its entry back with it.
    ward_ids = set(AuditEntry.objects.filter(pk__in=entry_ids).values_list("ward", flat=True))
    if not ward_ids and not (leads_on and writes.has_written):
        return response, None
    # The second sending may read the session as soon as this commits.
    if request.session.modified:
        request.session.save()
    return response, _FirstAnswer(
        status=response.status_code,
        headers=dict(response.headers.items()),
        content=response.text,
        messages=new_messages,
        browser_before=browser_before,
        browser_after=_Browser(request.session.session_key, request.META.get("CSRF_COOKIE")),
        account_id=request.user.pk,
        ward_ids=[ward_id for ward_id in ward_ids if ward_id],
    )


class _WriteWatch:
    """A wrapper around queries, which notices whether any of them changes a record."""

    has_written = False

    def __call__(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        if sql.startswith(("INSERT", "UPDATE", "DELETE")):
            self.has_written = True
        return execute(sql, *arguments)


def _all_that_was_sent(request: HttpRequest) -> str:
    files = []
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            files.append((name, sha256(upload.read()).hexdigest()))
            upload.seek(0)
    return ascii((request.get_full_path(), sorted(request.POST.lists()), files))


def _cookies_of(request: HttpRequest) -> _Browser:
    # Not the session's own key, which is gone once a new password has ended that session.
    return _Browser(request.COOKIES.get(settings.SESSION_COOKIE_NAME), request.META.get("CSRF_COOKIE"))


def _waiting_messages(request: HttpRequest) -> list[_Message]:
    """Return the messages that the next page will show, and leave them for it."""
    storage: Any = messages.get_messages(request)
    waiting = [_Message(message.level, str(message), isinstance(message.message, SafeData)) for message in storage]
    storage.used = False
    return waiting


def _answer_again(request: HttpRequest, record: SentForm, first: _FirstAnswer) -> HttpResponseBase:
    """Give the first answer again. Where that may no longer be true, or is not this browser's, only say so."""
    if not _is_same_browser(request, first):
        return _say_that_it_was_sent(request, "home")
    if _cookies_of(request) != first.browser_after:
        # The form logged its sender in or changed the password, and the answer with the new cookies was lost.
        request.session = SessionStore(first.browser_after.session_key)
        request.session.modified = True
        request.META["CSRF_COOKIE"] = first.browser_after.csrf_secret
        request.META["CSRF_COOKIE_NEEDS_UPDATE"] = True
    next_address = first.headers.get("Location")
    if not _is_fresh(record, first):
        return _say_that_it_was_sent(request, next_address or "home")
    if next_address is None:
        return HttpResponse(first.content, status=first.status, headers=first.headers)
    # The first answer's are still waiting, if it arrived and the page after it did not.
    waiting = _waiting_messages(request)
    for message in first.messages:
        if message not in waiting:
            messages.add_message(request, message.level, mark_safe(message.text) if message.is_html else message.text)
    return HttpResponseRedirect(next_address, status=first.status, headers=first.headers)


def _say_that_it_was_sent(request: HttpRequest, next_page: str) -> HttpResponse:
    text = _(
        "That form had been carried out before, so nothing was done this time. To do it again, open the form anew."
    )
    messages.warning(request, text)
    return redirect(next_page)


def _is_same_browser(request: HttpRequest, first: _FirstAnswer) -> bool:
    """Return whether the request has the first one's cookies, or those of its answer, and the session still lives.

    This stands in for the CSRF check, which a form from before a log-in would fail.
    """
    if _cookies_of(request) not in (first.browser_before, first.browser_after):
        return False
    session_key = first.browser_after.session_key
    return session_key is None or SessionStore().exists(session_key)


def _is_fresh(record: SentForm, first: _FirstAnswer) -> bool:
    """Return whether the form was sent a moment ago, and nothing has been done since that might have undone it."""
    is_near = Q(ward__in=first.ward_ids)
    if first.account_id:
        is_near |= Q(user=first.account_id)
    later_actions = AuditEntry.objects.filter(is_near, at__gt=record.sent_at)
    return record.sent_at > timezone.now() - _FRESH_FOR and not later_actions.exists()


def forget_old_forms() -> None:
    """Delete the records of forms that nobody will send again."""
    SentForm.objects.filter(sent_at__lt=timezone.now() - _KEPT_FOR).delete()
