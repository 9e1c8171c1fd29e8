"""Log lines without the secrets that some addresses hold."""

import logging
import re

_SECRET_ADDRESS = re.compile(r"(/(?:feeds|join|set-up|accounts/reset)/)(?!\w+\.py)[^\s'\"]+")


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _SECRET_ADDRESS.sub(r"\1…", super().format(record))
