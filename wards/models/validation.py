"""Field checks that defer to the solver's, so that a record is valid exactly when its ward file would be."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError

from solver.toolkit import parse_label, parse_zone
from wards.errors import RefusedError, refuse_bad_input


@contextmanager
def as_validation_error() -> Iterator[None]:
    """Turn a refusal, or the solver's complaint about its input, into the error that Django's forms show."""
    try:
        with refuse_bad_input():
            yield
    except RefusedError as refusal:
        raise ValidationError(str(refusal)) from None


def validate_timezone(name: str) -> None:
    """Refuse a name that is not a time zone's, such as Asia/Taipei."""
    with as_validation_error():
        parse_zone(name)


def validate_label(label: str) -> None:
    """Refuse a staff number or a group's name that a ward file could not hold."""
    with as_validation_error():
        parse_label(label)
