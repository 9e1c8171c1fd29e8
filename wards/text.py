"""Comparing what people type, and listing it."""

import unicodedata
from collections.abc import Iterable

from django.utils.translation import gettext as _
from django.utils.translation import pgettext


def folded(text: str) -> str:
    """The same for any letter case, spacing, or width of letters."""
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


def join_list(items: Iterable[str]) -> str:
    # Translators: what stands between the items of a list.
    return _(", ").join(items)


def join_clauses(clauses: Iterable[str]) -> str:
    return pgettext("between the clauses of a sentence", ", ").join(clauses)


def join_remarks(remarks: Iterable[str]) -> str:
    return pgettext("between remarks", "; ").join(remarks)
