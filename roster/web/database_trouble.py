"""Say why the database could not be used, and keep the form that it could not take."""

import logging
from dataclasses import dataclass
from enum import Enum
from http import HTTPStatus

from django import db
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext, gettext_noop

from roster.web.sent_forms import KEY_FIELD
from wards.text import one_line

# What a caller is asked to wait, in the Retry-After header.
RETRY_SECONDS = "5"
# Fields that are sent again as they were, and mean nothing to a reader.
_PLUMBING = {"csrfmiddlewaretoken", KEY_FIELD, "revision", "seen", "do", "next"}

logger = logging.getLogger(__name__)


class DatabaseTrouble(Enum):
    """A state of the database that is no fault of the request, and will pass or can be put right."""

    BUSY = gettext_noop("The database is busy.")
    FULL = gettext_noop("The disk is full.")
    READ_ONLY = gettext_noop("The database can be read, but not written to.")
    CROWDED = gettext_noop("The database has no connection to spare.")
    SILENT = gettext_noop("The database does not answer.")

    @property
    def words(self) -> str:
        """The cause, in the active language."""
        return gettext(self.value)


# By the beginning of SQLite's name for an error, or of PostgreSQL's SQLSTATE.
_TROUBLES_BY_CODE = {
    "SQLITE_BUSY": DatabaseTrouble.BUSY,
    "SQLITE_LOCKED": DatabaseTrouble.BUSY,
    "SQLITE_FULL": DatabaseTrouble.FULL,
    # There is no room for the index of the write-ahead log.
    "SQLITE_IOERR_SHMSIZE": DatabaseTrouble.FULL,
    "SQLITE_READONLY": DatabaseTrouble.READ_ONLY,
    "SQLITE_IOERR": DatabaseTrouble.SILENT,
    "SQLITE_CANTOPEN": DatabaseTrouble.SILENT,
    # A lock that was waited for too long; a deadlock, or another conflict of transactions; a cancelled query.
    "55P03": DatabaseTrouble.BUSY,
    "40": DatabaseTrouble.BUSY,
    "57014": DatabaseTrouble.BUSY,
    "53100": DatabaseTrouble.FULL,
    "25006": DatabaseTrouble.READ_ONLY,
    # A lost connection, and a server that is stopping or starting.
    "08": DatabaseTrouble.SILENT,
    "57P": DatabaseTrouble.SILENT,
}


def trouble_behind(error: BaseException) -> DatabaseTrouble | None:
    """Return what is wrong with the database, or None if the error is of another kind, such as a faulty query."""
    if not isinstance(error, db.Error):
        return None
    code = getattr(error.__cause__, "sqlite_errorname", None) or getattr(error.__cause__, "sqlstate", None)
    if code:
        return next((trouble for start, trouble in _TROUBLES_BY_CODE.items() if code.startswith(start)), None)
    # A connection that could not be made has no code.
    if not isinstance(error, db.OperationalError | db.InterfaceError):
        return None
    is_crowded = "too many clients" in str(error) or "connection slots" in str(error)
    return DatabaseTrouble.CROWDED if is_crowded else DatabaseTrouble.SILENT


@dataclass(frozen=True)
class KeptField:
    """One value of a form that is to be sent again."""

    name: str
    value: str

    @property
    def is_password(self) -> bool:
        """Whether it has to be typed again, since no page may hold it."""
        return "password" in self.name and not self.name.endswith("usable_password")

    @property
    def is_worth_showing(self) -> bool:
        """Whether it is words, a date or a time that somebody gave, and not a tick, an id, a key or a button."""
        is_readable = not self.value.isdecimal() and self.value not in ("", "on", "true", "false")
        is_plumbing = self.name in _PLUMBING or self.name.startswith(("_", "initial-"))
        return is_readable and not is_plumbing and not self.is_password


def try_again_page(request: HttpRequest, error: BaseException) -> HttpResponse | None:
    """Return a page that names the database's trouble, and sends the same form again. None for any other error."""
    trouble = trouble_behind(error)
    if trouble is None:
        return None
    logger.warning("A request could not use the database: %s", one_line(str(error)))
    # The CSRF token too is the one that was sent: it may not have been checked yet, so no good one is given out.
    fields = [KeptField(name, value) for name, values in request.POST.lists() for value in values]
    context = {
        "cause": trouble.words,
        "will_pass": trouble == DatabaseTrouble.BUSY,
        "fields": fields,
        "typed": [field.value for field in fields if field.is_worth_showing],
        "file_fields": list(request.FILES),
    }
    # Without the request, since the page's header would ask the database who is logged in.
    page = render_to_string("try_again.html", context)
    response = HttpResponse(page, status=HTTPStatus.SERVICE_UNAVAILABLE, headers={"Retry-After": RETRY_SECONDS})
    add_never_cache_headers(response)
    return response
