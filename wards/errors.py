"""How an action says no."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext

from solver import InputError
from solver.toolkit import as_input_errors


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
