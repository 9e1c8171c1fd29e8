"""Bytes on disk to text, however the file was saved."""

import codecs
from pathlib import Path

from solver.problem import limits
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 2000
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_bytes(path: Path) -> bytes:
    """The file's bytes; of an oversized file, just enough for `decode` to refuse it."""
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(_("The file cannot be read: %(cause)s."), cause=error.strerror) from None


def decode(content: bytes, legacy_encoding: str | None = None) -> str:
    """Unicode in any of its encodings; failing that, the one legacy encoding that the caller wants tried."""
    if len(content) > limits.FILE_BYTES:
        raise InputError(_("The file is larger than the limit of %(limit)s MB."), limit=limits.FILE_BYTES // 10**6)
    if content.startswith(WORKBOOK_MARKS):
        raise InputError(_("This is a workbook or an archive, and a text file is needed."))
    try:
        text = content.decode(unicode_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        refusal = InputError(_("Line %(line)s is not UTF-8 text. Save the file as UTF-8."), line=line)
        if legacy_encoding is None:
            raise refusal from None
        try:
            text = content.decode(legacy_encoding)
        except UnicodeDecodeError:
            raise refusal from None
    # Old Windows tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError(_("The file is empty."))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Any such file has ASCII in it, so UTF-16 without a mark shows in where its zero bytes are.
    even, odd = (content[first:_SNIFFED_BYTES:2].count(0) for first in (0, 1))
    if 8 * (even + odd) < len(content[:_SNIFFED_BYTES]) or even == odd:
        return "utf-8"
    return "utf-16-le" if odd > even else "utf-16-be"
