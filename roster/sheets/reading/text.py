"""CSV and other text, in any common encoding and with any common separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from roster.sheets.reading.questions import Given, OpenQuestionError
from solver.toolkit import unicode_encoding
from wards.errors import RefusedError

# What Excel saves text as in Taiwan, Japan and the West. Python's big5 and shift_jis lack characters of names.
ENCODINGS = {
    "cp950": gettext_lazy("Traditional Chinese (Big5)"),
    "cp932": gettext_lazy("Japanese (Shift JIS)"),
    "cp1252": gettext_lazy("Western European"),
}
_SEPARATORS = "\t;,|，；"
# The two bytes of each encoding's everyday characters.
_EVERYDAY = {"cp950": (b"\xa1\x40", b"\xc6\x7e"), "cp932": (b"\x81\x40", b"\x98\x72")}
_CLEAR_LEAD, _SAMPLE_LETTERS, _SAMPLE_LINES, _MOST_LINES_IN_A_CELL = 0.2, 20_000, 200, 20
_FOREIGN_WORD = r"\w*[^\x00-\x7f]+\w*"


def decoded(content: bytes, given: Given) -> str:
    encoding = unicode_encoding(content)
    with suppress(UnicodeDecodeError):
        return content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    if encoding != "utf-8" or content.startswith(codecs.BOM_UTF8):
        raise RefusedError(_("The file is damaged or cut short. Open it in your spreadsheet, and save it again."))
    readings = {}
    for encoding in ENCODINGS:
        with suppress(UnicodeDecodeError):
            readings[encoding] = content.decode(encoding).rstrip("\x1a")
    scores = {encoding: _plausibility(text[:_SAMPLE_LETTERS], encoding) for encoding, text in readings.items()}
    rivals = [encoding for encoding, score in scores.items() if score > max(scores.values()) - _CLEAR_LEAD]
    if not rivals or max(scores.values()) < 2 * _CLEAR_LEAD:
        raise RefusedError(
            _("The text is not in UTF-8, UTF-16, cp950, cp932 or cp1252. Save it as .xlsx, or as “CSV UTF-8”.")
        )
    if len(rivals) == 1 or given.encoding in rivals:
        return readings[given.encoding if given.encoding in rivals else rivals[0]]
    samples = {each: f"{ENCODINGS[each]}: {' '.join(re.findall(_FOREIGN_WORD, readings[each])[:4])}" for each in rivals}
    raise OpenQuestionError(_("The file’s text can be read in more than one way."), "encoding", samples)


def _plausibility(text: str, encoding: str) -> float:
    """How much of what is not ASCII looks like that encoding's own language, from 0 to 1."""
    runs = list(re.finditer(r"[^\x00-\x7f]+", text))
    fitting = 0.0
    for run in runs:
        is_in_a_word = bool(
            re.search("[a-z]", text[max(0, run.start() - 1) : run.start()] + text[run.end() : run.end() + 1])
        )
        if encoding in _EVERYDAY:
            first, last = _EVERYDAY[encoding]
            marks = (letter.encode(encoding, "replace") for letter in run[0])
            fitting += sum(len(mark) == 2 and (1 if first <= mark <= last else 0.4) for mark in marks) / (
                1 + 3 * is_in_a_word
            )
        elif len(run[0]) <= 2:
            fitting += sum(
                (letter.isalpha() and (is_in_a_word or len(run[0]) == 1)) or letter in "–—’“”·×\xa0€°"
                for letter in run[0]
            )
    return fitting / max(1, sum(len(run[0]) for run in runs)) if runs else 1


def rows_of_text(text: str) -> Iterator[list[str]]:
    lines = re.split(r"\r\n?|\n", text)
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip("\ufeff "), re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        sample = list(islice(filter(str.strip, lines), _SAMPLE_LINES))
        separator = max(_SEPARATORS, key=lambda each: _cells_apart(sample, each))
        if not _cells_apart(sample, separator):
            # Columns that are lined up with spaces.
            separator, lines = "\t", [re.sub(" +", "\t", line.strip()) for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any(
                cell.count("\n") > _MOST_LINES_IN_A_CELL or (cell.count(separator) > 1 and "\n" in cell) for cell in row
            ):
                raise csv.Error(_("a quotation mark is not closed"))
            yield row
    except csv.Error as error:
        raise RefusedError(
            _("Line %(line)s is not CSV: %(cause)s.") % {"line": reader.line_num, "cause": error}
        ) from None


def _cells_apart(lines: list[str], separator: str) -> int:
    return sum(re.sub('"[^"]*"', "", line).count(separator) for line in lines)
