"""Turn a file's bytes into text. Ward files, roster files and spreadsheets all do so here."""

from dataclasses import dataclass
from math import inf
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

from solver.problem import limits
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _

# "utf-16" and "utf-32" begin with a byte order mark.
UNICODE_ENCODINGS = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# Excel saves "CSV" as these in Taiwan, Japan and the West. Python's big5 and shift_jis lack characters of names.
ENCODINGS = (*UNICODE_ENCODINGS, "cp950", "cp932", "cp1252")
# The first bytes of a zip archive (.xlsx and .ods), and of .xls.
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

# The library decodes the whole file, but rates only this much of it, so that a large file stays quick.
_RATED_BYTES = 20_000
# The library rates a reading by its "chaos", which is 0 for clean text. Rare characters in names add up to 0.2 to the
# right reading, so a smaller lead proves nothing.
_CLEAR_LEAD = 0.2
# Above this, the best reading is often of an encoding that is not among ours, such as GBK read as cp950.
_MOST_CHAOS = 0.06


@dataclass(frozen=True)
class EncodingGuess:
    """What charset-normalizer makes of a file's bytes."""

    # Those of ENCODINGS that the bytes can be read in, the likeliest first. There may be none.
    encodings: tuple[str, ...]
    # Whether the likeliest can be used without asking.
    is_sure: bool


def guess_encoding(content: bytes) -> EncodingGuess:
    """Return the encodings that the bytes may be in, and whether the library can tell them apart."""
    matches = list(
        from_bytes(
            content,
            cp_isolation=list(ENCODINGS),
            steps=1,
            chunk_size=_RATED_BYTES,
            # Keep every reading, however odd it looks: the user may choose it.
            threshold=inf,
            # Find no language. A roster is names and codes, and the letters of its codes would vote for cp1252.
            language_threshold=inf,
            # A cell that says "charset=..." declares nothing.
            preemptive_behaviour=False,
        )
    )
    readings = {match.encoding.replace("_", "-"): match for match in matches}
    encodings = tuple(readings)
    if "utf-8" in readings:
        # Valid UTF-8 is UTF-8, except that English in UTF-16 is valid too, with a NUL beside each letter.
        # NULs at the end are only padding.
        is_utf_16 = encodings[0].startswith("utf-16") and "\0" in str(readings["utf-8"]).rstrip("\0")
        if not is_utf_16:
            return EncodingGuess(("utf-8",), is_sure=True)
    return EncodingGuess(encodings, is_sure=_has_clear_winner(matches))


def _has_clear_winner(matches: list[CharsetMatch]) -> bool:
    """Return whether the first of the library's readings can be trusted over the others."""
    if not matches:
        return False
    best, *others = matches
    if best.byte_order_mark:
        return True
    if best.encoding == "cp1252":
        # Nearly any bytes are valid cp1252, and the library rates Polish "Pawe³" as highly as French "Hélène".
        return False
    return best.chaos <= _MOST_CHAOS and all(other.chaos > best.chaos + _CLEAR_LEAD for other in others)


def decode(content: bytes, encoding: str) -> str:
    """Return the text that the bytes hold in that encoding, which may be any that Python knows.

    Raises InputError if the encoding is unknown, or does not fit the bytes.
    """
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            _(
                "Line %(line)s is not %(encoding)s text. Save the file as UTF-8. "
                "Or give the encoding that it is in, such as cp950, cp932 or cp1252."
            ),
            line=content.count(b"\n", 0, error.start) + 1,
            encoding=encoding,
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            _("There is no encoding %(encoding)s. The usual ones are %(known)s."),
            encoding=quote(encoding),
            known=", ".join(ENCODINGS),
        ) from None
    # A byte order mark is no part of the text. Nor is the Ctrl-Z that old Windows tools end a file with.
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_bytes(path: Path) -> bytes:
    """Return the file's bytes. Of an oversized file, return just enough for its size to be refused."""
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(_("The file cannot be read: %(cause)s."), cause=error.strerror) from None


def require_text_file(content: bytes) -> None:
    """Refuse a ward file or a roster file that is too large, or that is a workbook."""
    if len(content) > limits.FILE_BYTES:
        raise InputError(_("The file is larger than the limit of %(limit)s MB."), limit=limits.FILE_BYTES // 10**6)
    if content.startswith(WORKBOOK_MARKS):
        raise InputError(_("This is a workbook or an archive, and a text file is needed."))


def check_line_count(text: str) -> None:
    """Refuse a roster file or a benchmark instance that has too many lines."""
    if text.count("\n") > limits.LINES:
        raise InputError(_("The file has more lines than the limit of %(limit)s."), limit=limits.LINES)


def check_value_count(text: str, marks: str) -> None:
    """Refuse a text with too many values. They are counted without parsing, by the `marks` that stand before one."""
    if sum(text.count(mark) for mark in marks) > limits.VALUES:
        raise InputError(_("The file has more values than the limit of %(limit)s."), limit=limits.VALUES)


def text_to_parse(content: bytes, encoding: str) -> str:
    """Return the text of a ward file or a roster file, with Unix line ends. Refuse a file that has none."""
    text = decode(content, encoding)
    if not text.strip():
        raise InputError(_("The file is empty."))
    return text.replace("\r\n", "\n").replace("\r", "\n")
