"""How an action says no."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.utils.translation import gettext

from solver import InputError
from solver.toolkit import as_input_errors

REASON_LENGTH = 2000


class RefusedError(Exception):
    """A refusal: an action was not carried out, and nothing was stored. The message is for the person who asked."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        # Which of the action's arguments is at fault, so that a form can show the message beside it.
        self.field = field


@contextmanager
def refuse_bad_input(place: str = "") -> Iterator[None]:
    """Turn the solver's complaint about its input into a refusal in the user's language.

    `place` says where the input came from, for the message.
    """
    try:
        with as_input_errors():
            yield
    except InputError as error:
        message = error.at(place).worded(gettext(error.template))
        raise RefusedError(message) from None


@contextmanager
def refuse_unwritable(path: Path) -> Iterator[None]:
    """Turn the system's complaint about writing to that file or folder into a refusal, with the cause."""
    try:
        yield
    except OSError as error:
        values = {"path": path, "cause": error.strerror}
        raise RefusedError(gettext("%(path)s cannot be written: %(cause)s.") % values) from None


def required_reason(typed: str, if_empty: str, field: str = "reason") -> str:
    """Return a reason as it is stored. Refuse an empty one with that message, and one that is too long."""
    # No database stores a NUL.
    reason = typed.replace("\0", "").strip()
    if not reason:
        raise RefusedError(if_empty, field)
    if len(reason) > REASON_LENGTH:
        raise RefusedError(gettext("The reason is longer than %(limit)s characters.") % {"limit": REASON_LENGTH}, field)
    return reason
