"""Read CSV and other text, in the encoding that is given or guessed, and with any common separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from roster.sheets.reading.questions import FileAnswers, OpenQuestionError
from solver.toolkit import decode, guess_encoding
from wards.errors import RefusedError, refuse_bad_input
from wards.text import one_line

# The Unicode encodings go by their own names.
_ENCODING_LABELS = {
    "cp950": gettext_lazy("Traditional Chinese (Big5)"),
    "cp932": gettext_lazy("Japanese (Shift JIS)"),
    "cp1252": gettext_lazy("Western European"),
}
_FOREIGN_WORD = re.compile(r"\w*[^\x00-\x7f]+\w*")
# An encoding is shown with a few words from around the first letter that is not ASCII.
_LETTERS_SEARCHED = 500
_WORDS_SHOWN = 4
_LETTERS_SHOWN = 40

_SEPARATORS = "\t;,|，；"
_SPACES = re.compile(" +")
_LINES_THAT_SHOW_THE_SEPARATOR = 200
_MOST_LINES_IN_A_CELL = 20
# As in "Lee, Ann, RN, MSc".
_MOST_COMMAS_IN_A_NAME = 3
# A line's cells are all made at once, before any is counted. This is room for a spreadsheet's every column.
_LONGEST_LINE = 1_000_000


def read_text(content: bytes, given: FileAnswers) -> str:
    """Return a file's text, in the encoding that is given. If none is, and the guess is not sure, ask for one."""
    encoding = given.encoding or _sure_encoding(content)
    with refuse_bad_input():
        return decode(content, encoding)


def _sure_encoding(content: bytes) -> str:
    guess = guess_encoding(content)
    if guess.is_sure:
        return guess.encodings[0]
    if not guess.encodings:
        raise RefusedError(
            _("The text is not in UTF-8, UTF-16, cp950, cp932 or cp1252. Save it as .xlsx, or as “CSV UTF-8”.")
        )
    raise OpenQuestionError(encoding_question(), "encoding", encoding_options(content, guess.encodings))


def encoding_question() -> str:
    """Return the words that ask for a file's encoding."""
    return _(
        "The file’s text can be read in more than one way. Choose the encoding in which it is right. If there is none, "
        "the file is damaged, or not in UTF-8, UTF-16, cp950, cp932 or cp1252: save it as .xlsx, or as “CSV UTF-8”."
    )


def encoding_label(encoding: str) -> str:
    """Return what an encoding is called for people."""
    return str(_ENCODING_LABELS.get(encoding, encoding.upper()))


def encoding_options(content: bytes, encodings: Iterable[str]) -> dict[str, str]:
    """Return each encoding's label, with a few words of the file as it reads them. The bytes must fit each."""
    options = {}
    for encoding in encodings:
        label = encoding_label(encoding)
        words = _foreign_words(decode(content, encoding))
        options[encoding] = f"{label}: {words}" if words else label
    return options


def _foreign_words(text: str) -> str:
    """Return the first few words that are not ASCII, since those are what encodings read differently."""
    first_letter = re.search(r"[^\x00-\x7f]", text)
    if first_letter is None:
        return ""
    start = max(0, first_letter.start() - _LETTERS_SHOWN)
    words = dict.fromkeys(_FOREIGN_WORD.findall(text[start : start + _LETTERS_SEARCHED]))
    return one_line(" ".join(islice(words, _WORDS_SHOWN)))[:_LETTERS_SHOWN]


def rows_of_text(text: str) -> Iterator[list[str]]:
    """Yield the cells of each row. The separator is the one that the text declares, or else the commonest."""
    separator, lines = _separator_and_lines(text)
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any(_has_swallowed_rows(cell, separator) for cell in row if "\n" in cell):
                raise csv.Error(_("a quotation mark is not closed"))
            yield row
    except csv.Error as error:
        values = {"line": reader.line_num, "cause": error}
        raise RefusedError(_("Line %(line)s is not CSV: %(cause)s.") % values) from None


def _lines_in(text: str) -> Iterator[str]:
    """Yield the lines one at a time, since a list of millions would take more memory than any sheet."""
    for line in io.StringIO(text, newline=None):
        if len(line) > _LONGEST_LINE:
            raise RefusedError(_("A line is longer than the limit of %s characters.") % _LONGEST_LINE)
        yield line.removesuffix("\n")


def _separator_and_lines(text: str) -> tuple[str, Iterable[str]]:
    declared = re.fullmatch(r'"?sep=(.)"?', next(_lines_in(text), "").strip("\ufeff "), re.IGNORECASE)
    if declared:
        # The declaration's line stays as an empty row, so that the others keep their numbers.
        return declared[1], chain([""], islice(_lines_in(text), 1, None))
    sample = list(islice(filter(str.strip, _lines_in(text)), _LINES_THAT_SHOW_THE_SEPARATOR))
    commonest = max(_SEPARATORS, key=lambda separator: _count_outside_quotes(sample, separator))
    if _count_outside_quotes(sample, commonest):
        return commonest, _lines_in(text)
    # The columns are lined up with spaces.
    return "\t", (_SPACES.sub("\t", line.strip()) for line in _lines_in(text))


def _count_outside_quotes(lines: list[str], separator: str) -> int:
    return sum(re.sub('"[^"]*"', "", line).count(separator) for line in lines)


def _has_swallowed_rows(cell: str, separator: str) -> bool:
    """Return whether a cell of several lines looks like the rows that follow an unclosed quotation mark."""
    if cell.count("\n") > _MOST_LINES_IN_A_CELL or cell.count(separator) > _MOST_COMMAS_IN_A_NAME:
        return True
    # Within a name, a space or the line break follows a comma.
    as_punctuation = cell.count(separator + " ") + cell.count(separator + "\n")
    return cell.count(separator) - as_punctuation > 1
