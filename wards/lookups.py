"""Make a number that no column can hold match no record, in every query.

Django does so when an integer column is compared with one number. With a list, or through a foreign key, it hands the
number to the database, and SQLite raises an error. Forms and the administrator's pages make such queries by themselves.
"""

from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db.models import BigIntegerField, ForeignObject, IntegerField, lookups
from django.db.models.fields import related_lookups


def _is_too_large(value: object) -> bool:
    return isinstance(value, int) and abs(value) > BigIntegerField.MAX_BIGINT


class _StorableIn(lookups.In):
    """`in`, without the numbers that no column can hold."""

    def get_prep_lookup(self) -> Any:
        values = super().get_prep_lookup()
        if isinstance(values, list):
            return [value for value in values if not _is_too_large(value)]
        return values


class _StorableRelatedIn(related_lookups.RelatedIn, _StorableIn):
    """The same for a foreign key."""


class _StorableRelatedExact(related_lookups.RelatedExact):
    """`exact` for a foreign key, which no record matches if the number is too large."""

    def process_rhs(self, compiler: Any, connection: Any) -> Any:
        if _is_too_large(self.rhs):
            raise EmptyResultSet
        return super().process_rhs(compiler, connection)


def register_lookups() -> None:
    """Put these lookups in the place of Django's own."""
    IntegerField.register_lookup(_StorableIn)
    ForeignObject.register_lookup(_StorableRelatedIn)
    ForeignObject.register_lookup(_StorableRelatedExact)
