"""Log lines without the secrets that some addresses hold."""

import logging
import re

# What follows these paths is a token. A traceback's `/feeds/views.py` is not, and is left alone.
_SECRET_ADDRESS = re.compile(r"(/(?:feeds|join|set-up|accounts/reset)/)(?!\w+\.py)[^\s'\"]+")


class SecretHidingFormatter(logging.Formatter):
    """A formatter that keeps the tokens of calendar feeds and one-time links out of the log."""

    def format(self, record: logging.LogRecord) -> str:
        """Return the record's text, traceback included, with "…" in place of each token."""
        return _SECRET_ADDRESS.sub(r"\1…", super().format(record))
