"""Read and write a roster file: CSV, with a row for each nurse and a column for each date."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date
from os import PathLike
from pathlib import Path

from solver.files.date_headings import heading_dates
from solver.files.text import decode, read_bytes
from solver.problem.definition import Problem, Roster
from solver.problem.errors import InputError, quoted
from solver.problem.errors import gettext_noop as _

_SEPARATORS = ",;\t|"
_LINES_BEFORE_HEADER = 30
# What Excel saves "CSV" as in Taiwan, Japan and the West. The ward's own ids show which one is right.
_LEGACY_ENCODINGS = ("cp950", "cp932", "cp1252")
_FORMULA = re.compile(r"'*\s*[=+\-@]")

Line = tuple[int, list[str]]


def format_roster(problem: Problem, roster: Roster) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["nurse", *problem.dates])
    for nurse in problem.nurses:
        writer.writerow(map(formula_safe, [nurse.id, *roster[nurse.id]]))
    return csv_bytes(text.getvalue())


def csv_bytes(text: str) -> bytes:
    # Excel needs the mark to read anything but ASCII as UTF-8.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def formula_safe(value: str) -> str:
    """Keep a spreadsheet from running an id or a code as a formula."""
    return "'" + value if _FORMULA.match(value) else value


def read_roster(problem: Problem, path: str | PathLike[str]) -> dict[str, list[str]]:
    """The problem's roster from a file, as we wrote it or as a spreadsheet saved it again. Raises InputError."""
    try:
        content = read_bytes(Path(path))
        errors = []
        for encoding in (None, *_LEGACY_ENCODINGS):
            try:
                return _parse(problem, decode(content, encoding))
            except InputError as error:
                errors.append(error)
        raise errors[0]
    except InputError as error:
        raise error.at(str(path)) from None


class _Spellings:
    """Finds a known id or code despite letter case, width and stray spaces, unless two of them differ only so."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = {formula_safe(value): value for value in known}
        self._folded: dict[str, str | None] = {}
        for written, value in self._exact.items():
            for key in {self._fold(value), self._fold(written)}:
                self._folded[key] = None if key in self._folded else value

    @staticmethod
    def _fold(value: str) -> str:
        folded = " ".join(unicodedata.normalize("NFKC", value).casefold().split())
        # A spreadsheet turns 007 into 7.
        return folded.lstrip("0") or "0" if folded.isdecimal() else folded

    def find(self, cell: str) -> str | None:
        return self._exact.get(cell) or self._folded.get(self._fold(cell))


def _parse(problem: Problem, text: str) -> dict[str, list[str]]:
    lines, dates = _from_header_on(problem, text)
    columns = _columns(problem, dates)
    nurses, codes = _Spellings(nurse.id for nurse in problem.nurses), _Spellings(problem.codes)
    roster: dict[str, list[str]] = {}
    for number, cells in lines:
        cells += [""] * (len(dates) - len(cells))
        labels = [cell for cell, heading in zip(cells, dates, strict=False) if heading is None and cell.strip()]
        found = {nurse for label in labels if (nurse := nurses.find(label))}
        if not labels:
            raise InputError(_("Line %(line)s has no nurse's id in a column of its own."), line=number)
        if len(found) != 1:
            label = quoted(labels[0])
            raise InputError(_("Line %(line)s: the ward has no nurse %(nurse)s."), line=number, nurse=label)
        nurse = found.pop()
        if nurse in roster:
            raise InputError(_("Line %(line)s: nurse %(nurse)s has a row already."), line=number, nurse=quoted(nurse))
        if any(cell.strip() for cell in cells[len(dates) :]):
            raise InputError(_("Line %(line)s has more cells than the header."), line=number)
        roster[nurse] = [_code(codes, cells[column], number, day) for day, column in columns.items()]
    for missing in problem.nurses:
        if missing.id not in roster:
            raise InputError(_("There is no row for nurse %(nurse)s."), nurse=quoted(missing.id))
    return roster


def _code(codes: _Spellings, cell: str, line: int, day: date) -> str:
    if not cell.strip():
        raise InputError(_("Line %(line)s, %(date)s: the cell is empty. Write OFF for a day off."), line=line, date=day)
    if code := codes.find(cell):
        return code
    raise InputError(
        _("Line %(line)s, %(date)s: there is no shift with the code %(code)s."), line=line, date=day, code=quoted(cell)
    )


def _from_header_on(problem: Problem, text: str) -> tuple[Iterator[Line], list[date | None]]:
    """The lines below the header, and each column's date. The header is the early line with the most dates."""
    candidates = []
    for separator in _SEPARATORS:
        try:
            for (number, cells), _order in zip(_lines(text, separator), range(_LINES_BEFORE_HEADER), strict=False):
                dates = heading_dates(cells, problem.dates)
                candidates.append((len(set(dates) - {None}), len(cells) > 1, -number, separator, dates))
        except InputError:
            continue
    count, _several, negated_number, separator, dates = max(
        candidates, key=lambda candidate: candidate[:3], default=(0, False, 0, "", [])
    )
    if not count:
        raise InputError(_('No header was found. The first line should be "nurse" and a date (YYYY-MM-DD) a day.'))
    return (line for line in _lines(text, separator) if line[0] > -negated_number), dates


def _lines(text: str, separator: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(_("Line %(line)s is not CSV: %(cause)s."), line=reader.line_num, cause=error) from None


def _columns(problem: Problem, dates: list[date | None]) -> dict[date, int]:
    for day in filter(None, dates):
        if day not in problem.dates:
            raise InputError(
                _("The header has %(date)s, and the ward's period is %(first)s to %(last)s."),
                date=day,
                first=problem.dates[0],
                last=problem.dates[-1],
            )
    for day in problem.dates:
        if dates.count(day) != 1:
            raise InputError(
                _("The header needs one column for %(date)s, and has %(count)s."), date=day, count=dates.count(day)
            )
    return {day: dates.index(day) for day in problem.dates}
