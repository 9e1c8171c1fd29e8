"""Read and write a roster file: CSV, with a row for each nurse and a column for each date."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from solver.files.date_headings import heading_dates
from solver.files.text import (
    ENCODINGS,
    check_line_count,
    check_value_count,
    guess_encoding,
    read_bytes,
    require_text_file,
    text_to_parse,
)
from solver.problem.definition import Problem, Roster
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _
from solver.problem.names import substitute_names

_SEPARATORS = ",;\t|"
_LINES_BEFORE_HEADER = 30
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def format_roster(problem: Problem, roster: Roster) -> bytes:
    """Return the bytes of a roster file: UTF-8, with a byte order mark unless it is plain ASCII.

    Args:
        problem: The problem, which gives the dates and the order of the nurses.
        roster: By the id of each of the problem's nurses, a code for each day.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["nurse", *problem.dates])
    substitutes = substitute_names(problem)
    for nurse in problem.nurses:
        writer.writerow(_as_written(value, substitutes) for value in (nurse.id, *roster[nurse.id]))
    return csv_bytes(text.getvalue())


def _as_written(value: str, substitutes: Mapping[str, str]) -> str:
    """Return an id or a code as the file holds it, which is as the problem's ward file does."""
    return formula_safe(substitutes.get(value, value))


def csv_bytes(text: str) -> bytes:
    """Encode CSV for Excel, which needs a byte order mark to read anything but ASCII as UTF-8."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def formula_safe(value: str) -> str:
    """Return an id or a code with a leading apostrophe, if a spreadsheet would otherwise run it as a formula."""
    return "'" + value if _FORMULA.match(value) else value


def read_roster(problem: Problem, path: str | PathLike[str], *, encoding: str | None = None) -> dict[str, list[str]]:
    """Read a roster from a file, and return each nurse's codes, day by day, by the nurse's id.

    Args:
        problem: The problem that the roster is for. The file must have exactly its nurses and dates.
        path: A roster file, as `format_roster` wrote it or as a spreadsheet saved it again.
        encoding: The file's encoding, by any name that Python knows, such as "cp950". Without it, it is guessed.

    Raises:
        InputError: The file cannot be read or is not valid. The message names the file, the place and the cause.
    """
    try:
        content = read_bytes(Path(path))
        require_text_file(content)
        if encoding:
            return _parse(problem, text_to_parse(content, encoding))
        return _parse_in_guessed_encoding(problem, content)
    except InputError as error:
        raise error.at(str(path)) from None


def _parse_in_guessed_encoding(problem: Problem, content: bytes) -> dict[str, list[str]]:
    """Read the roster in its likeliest encoding, and ask for the encoding if a doubtful guess does not parse.

    A wrong guess cannot pass unseen, since every id and code must be the ward's own.
    """
    guess = guess_encoding(content)
    if not guess.encodings:
        raise InputError(
            _("The text is in none of these encodings: %(known)s. Save the file as UTF-8, or give its encoding."),
            known=", ".join(ENCODINGS),
        )
    try:
        return _parse(problem, text_to_parse(content, guess.encodings[0]))
    except InputError:
        if guess.is_sure:
            raise
        raise InputError(
            _("The file's encoding is not certain. Save it as UTF-8, or give its encoding, which may be: %(likely)s."),
            likely=", ".join(guess.encodings),
        ) from None


class _CsvLine(NamedTuple):
    """A line of the file that is not blank."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class _CsvHeader:
    """A line of the file, taken for its header."""

    line: int
    separator: str
    # Each column's date, or None if its heading is not a date.
    dates: list[date | None]
    has_several_cells: bool

    @property
    def date_count(self) -> int:
        """The number of different dates in the line."""
        return len(set(self.dates) - {None})


class _KnownValues:
    """The ward's ids or codes, to be found despite letter case, width and stray spaces.

    Two that differ only in those ways must be written exactly.
    """

    def __init__(self, known: Iterable[str], substitutes: Mapping[str, str]) -> None:
        self._exact = {_as_written(value, substitutes): value for value in known}
        # None marks a key that two values share.
        self._folded: dict[str, str | None] = {}
        for written, value in self._exact.items():
            for key in {_fold(value), _fold(written)}:
                self._folded[key] = None if key in self._folded else value

    def find(self, cell: str) -> str | None:
        """Return the id or code that the cell stands for, or None."""
        return self._exact.get(cell) or self._folded.get(_fold(cell))


def _fold(value: str) -> str:
    """Return the same text for any letter case, width and spacing."""
    folded = " ".join(unicodedata.normalize("NFKC", value).casefold().split())
    if folded.isdecimal():
        # A spreadsheet turns 007 into 7.
        return folded.lstrip("0") or "0"
    return folded


def _parse(problem: Problem, text: str) -> dict[str, list[str]]:
    text = _without_empty_end(text)
    check_line_count(text)
    check_value_count(text, marks=_SEPARATORS)
    header = _find_header(problem, text)
    columns = _columns_by_date(problem, header.dates)
    width = len(header.dates)
    substitutes = substitute_names(problem)
    ids = _KnownValues((nurse.id for nurse in problem.nurses), substitutes)
    codes = _KnownValues(problem.codes, substitutes)
    roster: dict[str, list[str]] = {}
    for number, cells in _lines(text, header.separator):
        if number <= header.line:
            continue
        cells += [""] * (width - len(cells))
        nurse = _nurse_of_line(ids, header, cells, number)
        if nurse in roster:
            raise InputError(_("Line %(line)s: nurse %(nurse)s has a row already."), line=number, nurse=quote(nurse))
        if any(cell.strip() for cell in cells[width:]):
            raise InputError(_("Line %(line)s has more cells than the header."), line=number)
        roster[nurse] = [_code_in_cell(codes, cells[column], number, day) for day, column in columns.items()]
    for expected in problem.nurses:
        if expected.id not in roster:
            raise InputError(_("There is no row for nurse %(nurse)s."), nurse=quote(expected.id))
    return roster


def _without_empty_end(text: str) -> str:
    """Return the text without the empty rows at its end, of which a spreadsheet may save a million."""
    last_filled = len(text.rstrip(_SEPARATORS + " \n"))
    end_of_line = text.find("\n", last_filled)
    return text if end_of_line < 0 else text[:end_of_line]


def _nurse_of_line(ids: _KnownValues, header: _CsvHeader, cells: list[str], line: int) -> str:
    """Return the id of the line's nurse, which may be in any column that has no date."""
    labels = [cell for cell, day in zip(cells, header.dates, strict=False) if day is None and cell.strip()]
    if not labels:
        raise InputError(_("Line %(line)s has no nurse's id in a column of its own."), line=line)
    nurses = {nurse for nurse in map(ids.find, labels) if nurse}
    if len(nurses) != 1:
        raise InputError(_("Line %(line)s: the ward has no nurse %(nurse)s."), line=line, nurse=quote(labels[0]))
    return nurses.pop()


def _code_in_cell(codes: _KnownValues, cell: str, line: int, day: date) -> str:
    if not cell.strip():
        raise InputError(_("Line %(line)s, %(date)s: the cell is empty. Write OFF for a day off."), line=line, date=day)
    if code := codes.find(cell):
        return code
    raise InputError(
        _("Line %(line)s, %(date)s: there is no shift with the code %(code)s."), line=line, date=day, code=quote(cell)
    )


def _find_header(problem: Problem, text: str) -> _CsvHeader:
    """Return the early line that has the most dates, under whichever separator gives it the most."""
    candidates = []
    for separator in _SEPARATORS:
        # Under the wrong separator, the text need not be CSV at all.
        with suppress(InputError):
            for number, cells in islice(_lines(text, separator), _LINES_BEFORE_HEADER):
                dates = heading_dates(cells, problem.dates)
                candidates.append(_CsvHeader(number, separator, dates, has_several_cells=len(cells) > 1))
    header = max(
        candidates, key=lambda header: (header.date_count, header.has_several_cells, -header.line), default=None
    )
    if header is None or not header.date_count:
        raise InputError(_('No header was found. The first line should be "nurse" and a date (YYYY-MM-DD) a day.'))
    return header


def _lines(text: str, separator: str) -> Iterator[_CsvLine]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield _CsvLine(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(_("Line %(line)s is not CSV: %(cause)s."), line=reader.line_num, cause=error) from None


def _columns_by_date(problem: Problem, dates: list[date | None]) -> dict[date, int]:
    """Return the column of each of the problem's dates. Refuse a header that has any other date, or lacks one."""
    for day in dates:
        if day is not None and day not in problem.dates:
            raise InputError(
                _("The header has %(date)s, and the ward's period is %(first)s to %(last)s."),
                date=day,
                first=problem.dates[0],
                last=problem.dates[-1],
            )
    for day in problem.dates:
        count = dates.count(day)
        if count != 1:
            raise InputError(_("The header needs one column for %(date)s, and has %(count)s."), date=day, count=count)
    return {day: dates.index(day) for day in problem.dates}
