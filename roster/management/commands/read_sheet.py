"""Show how a spreadsheet is read, with no database."""

import csv
import io
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.management import base
from roster.planning.wording.voice import TERMINAL
from roster.sheets.reading.codes import DAYS_OFF, DOUBTFUL_MARKS, USUAL_LEAVE, USUAL_SHIFTS, match_key
from roster.sheets.reading.found import SheetRoster
from roster.sheets.reading.questions import FileAnswers, OpenQuestionError
from roster.sheets.reading.rosters import RosterReading, read_roster_sheet
from solver.toolkit import DATE_ORDERS, formula_safe, read_bytes
from solver.vocabulary import OFF
from wards.errors import RefusedError
from wards.models.wards import parse_month_or_date
from wards.periods import Period, dates_from
from wards.text import one_line

# The flag that gives each answer of `FileAnswers`.
_FLAGS = {"month": "--month", "sheet": "--sheet", "encoding": "--encoding", "date_order": "--date-order"}


class Command(base.Command):
    """`read_sheet FILE [--month MONTH]`"""

    help = "Print how a spreadsheet is read, as a roster file with the sheet's names. Nothing is stored."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the file, and the answers to whatever it may leave open."""
        parser.add_argument("file", type=Path, help=".xlsx, .xls, .ods, CSV or tab-separated text")
        parser.add_argument("--month", help="YYYY-MM: the month to read, or the one that the sheet does not name")
        parser.add_argument("--sheet", default="", help="which sheet, if several hold a roster")
        parser.add_argument("--encoding", default="", help="a text file's encoding, such as cp950, in place of a guess")
        parser.add_argument("--date-order", choices=DATE_ORDERS, default="", help="if the dates leave it open")

    def handle(self, *args: Any, **options: Any) -> None:
        """Print the roster, with warnings on standard error. Refuse with the question if anything is left open."""
        path = options["file"]
        month = parse_month_or_date(options["month"]).replace(day=1) if options["month"] else None
        given = FileAnswers(
            encoding=options["encoding"], sheet=options["sheet"], date_order=options["date_order"], month=month
        )
        try:
            reading = read_roster_sheet(read_bytes(path), path.name, given)
        except OpenQuestionError as question:
            raise RefusedError(_describe_question(question)) from None
        period = Period.month_of(month) if month else _only_whole_month(reading.found.dates)
        if period:
            reading = replace(reading, found=reading.found.within(period))
        printed_codes = {key: _printed_code(reading, key) for key in reading.spellings}
        for warning in _warnings(reading, printed_codes):
            # With `str` as its style, a warning is not coloured as an error.
            self.stderr.write(one_line(warning), style_func=str)
        self._print_roster(reading.found, printed_codes)

    def _print_roster(self, found: SheetRoster, printed_codes: dict[str, str]) -> None:
        # A roster file is UTF-8, whatever the terminal's own encoding.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")

        @cache
        def code_for(text: str) -> str:
            return formula_safe(printed_codes[match_key(text)])

        writer = csv.writer(self.stdout, lineterminator="\n")
        writer.writerow(["nurse", *found.dates])
        for person in found.people:
            codes = [code_for(person.days[day].text) if day in person.days else OFF for day in found.dates]
            writer.writerow([formula_safe(person.name), *codes])


def _describe_question(question: OpenQuestionError) -> str:
    """Return the question, followed by the flag that answers it and the values on offer, if there is such a flag."""
    if question.field not in _FLAGS:
        return str(question)
    choices = [value if value == label else f"{value} ({label})" for value, label in question.options.items()]
    # Only a question about the month can have nothing on offer.
    values = "; ".join(choices) or "YYYY-MM"
    return f"{question} {_FLAGS[question.field]}: {values}".strip()


def _only_whole_month(dates: list[date]) -> Period | None:
    """Return the calendar month that is there whole, if exactly one is. A few days around it show how it joins on."""
    months = set(map(Period.month_of, dates))
    whole_months = [month for month in months if month.start in dates and month.end in dates]
    return whole_months[0] if len(whole_months) == 1 else None


def _printed_code(reading: RosterReading, key: str) -> str:
    """Return what is printed for one of the sheet's codes: D, E, N or OFF if it is known, and else as it is written."""
    written = reading.spellings[key].written
    if entry := reading.legend.get(key):
        return USUAL_SHIFTS.get(key, written) if entry.times else OFF
    if key in DOUBTFUL_MARKS and reading.has_only_marks:
        return written
    if key in USUAL_SHIFTS:
        return USUAL_SHIFTS[key]
    return OFF if key in DAYS_OFF or key in USUAL_LEAVE else written


def _warnings(reading: RosterReading, printed_codes: dict[str, str]) -> Iterator[str]:
    """Yield a line for everything that is left out, is not understood, or may be read wrongly."""
    found = reading.found
    yield from found.notes
    for key, use in reading.spellings.items():
        if printed_codes[key] not in (OFF, *USUAL_SHIFTS.values()):
            values = {"code": use.written, "count": use.cell_count, "cell": use.first_cell}
            yield _("Unknown code “%(code)s”, printed as found. Cells: %(count)s, the first %(cell)s.") % values
        elif key in DOUBTFUL_MARKS:
            yield _("“%s” is read as a day off.") % use.written
    if reading.blanks:
        yield _("Blank cells are printed as OFF: %s of them.") % reading.blanks
    for name, row_count in Counter(person.name for person in found.people).items():
        if row_count > 1:
            yield _("More than one row has the name “%s”. Each is printed.") % name
    missing_dates = set(dates_from(found.dates[0], found.dates[-1])) - set(found.dates)
    if missing_dates:
        yield _("The sheet lacks these days: %s.") % TERMINAL.dates(missing_dates)
