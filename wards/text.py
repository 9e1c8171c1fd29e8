"""Comparing what people type, and listing it."""

import unicodedata
from collections.abc import Iterable

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from solver.toolkit import without_controls


def fold_text(text: str) -> str:
    """Return the text in a form for comparing: the same for any letter case, spacing, or width of letters."""
    words = unicodedata.normalize("NFKC", text).split()
    return " ".join(words).casefold()


def join_list(items: Iterable[str]) -> str:
    """Join the items of a list, such as names, with the reader's comma for lists. Chinese has one of its own."""
    # Translators: what stands between the items of a list.
    return _(", ").join(items)


def join_clauses(clauses: Iterable[str]) -> str:
    """Join the clauses of one sentence with the reader's ordinary comma."""
    return pgettext("between the clauses of a sentence", ", ").join(clauses)


def join_remarks(remarks: Iterable[str]) -> str:
    """Join remarks that could each stand alone with the reader's semicolon."""
    return pgettext("between remarks", "; ").join(remarks)


def one_line(text: str) -> str:
    """Return a user's text without the line breaks and control characters that garble a terminal or a calendar."""
    words = without_controls(text).split()
    return " ".join(words)


def describe_minutes(minutes: int) -> str:
    """Return a length of time in the reader's language, such as "7 h 30 min" or "8 h". It may be negative."""
    if minutes < 0:
        return "−" + describe_minutes(-minutes)
    hours, minutes_over = divmod(minutes, 60)
    if minutes_over:
        return _("%(hours)s h %(minutes)s min") % {"hours": hours, "minutes": minutes_over}
    return _("%(hours)s h") % {"hours": hours}
