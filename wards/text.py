"""Comparing what people type, and listing it."""

import re
import unicodedata
from collections.abc import Iterable

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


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


def one_line(text: str) -> str:
    """Users' text without the line breaks and control characters that would garble a terminal or a calendar."""
    return " ".join(_CONTROL.sub(" ", text).split())


def describe_minutes(minutes: int) -> str:
    if minutes < 0:
        return "−" + describe_minutes(-minutes)
    if minutes % 60:
        return _("%(hours)s h %(minutes)s min") % {"hours": minutes // 60, "minutes": minutes % 60}
    return _("%(hours)s h") % {"hours": minutes // 60}
