"""Comparing what people type."""

import unicodedata


def folded(text: str) -> str:
    """The same for any letter case, spacing, or width of letters."""
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()
