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
from roster.sheets.reading.codes import DAYS_OFF, DOUBTFUL, USUAL_LEAVE, USUAL_SHIFTS, match_key
from roster.sheets.reading.dates import ORDERS
from roster.sheets.reading.found import SheetRoster
from roster.sheets.reading.questions import Given, OpenQuestionError
from roster.sheets.reading.rosters import Reading, read_roster_sheet
from roster.sheets.reading.text import ENCODINGS
from solver.toolkit import formula_safe, read_bytes
from solver.vocabulary import OFF
from wards.errors import RefusedError
from wards.models.wards import parse_month_or_date
from wards.periods import Period, dates_from
from wards.text import one_line

_FLAGS = {"month": "--month", "sheet": "--sheet", "encoding": "--encoding", "date_order": "--date-order"}


class Command(base.Command):
    help = "Print how a spreadsheet is read, as a roster file with the sheet's names. Nothing is stored."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help=".xlsx, .xls, .ods, CSV or tab-separated text")
        parser.add_argument("--month", help="YYYY-MM: the month to read, or the one that the sheet does not name")
        parser.add_argument("--sheet", default="", help="which sheet, if several hold a roster")
        parser.add_argument("--encoding", choices=list(ENCODINGS), default="", help="if the text leaves it open")
        parser.add_argument("--date-order", choices=ORDERS, default="", help="if the dates leave it open")

    def handle(self, *args: Any, **options: Any) -> None:
        month = parse_month_or_date(options["month"]).replace(day=1) if options["month"] else None
        given = Given(options["encoding"], options["sheet"], options["date_order"], month)
        try:
            reading = read_roster_sheet(read_bytes(options["file"]), options["file"].name, given)
        except OpenQuestionError as question:
            choices = "; ".join(key if key == text else f"{key} ({text})" for key, text in question.options.items())
            hint = f"{_FLAGS[question.field]}: {choices or 'YYYY-MM'}" if question.field in _FLAGS else ""
            raise RefusedError(f"{question} {hint}".strip()) from None
        if period := Period.month_of(month) if month else _whole_month(reading.found.dates):
            reading = replace(reading, found=reading.found.within(period))
        meanings = _meanings(reading)
        for warning in _warnings(reading, meanings):
            self.stderr.write(one_line(warning), str)
        self._print(reading.found, meanings)

    def _print(self, found: SheetRoster, meanings: dict[str, str]) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        writer = csv.writer(self.stdout, lineterminator="\n")
        writer.writerow(["nurse", *found.dates])
        code_of = cache(lambda text: formula_safe(meanings[match_key(text)]))
        for person in found.people:
            writer.writerow(
                [
                    formula_safe(person.name),
                    *(code_of(person.days[day][0]) if day in person.days else OFF for day in found.dates),
                ]
            )


def _whole_month(dates: list[date]) -> Period | None:
    """The one calendar month that is there whole. A few days on either side only show how it joins on."""
    months = [month for month in map(Period.month_of, dates) if month.start in dates and month.end in dates]
    return months[0] if len(set(months)) == 1 else None


def _meanings(reading: Reading) -> dict[str, str]:
    meanings = {}
    for key, (written, _cell, _count) in reading.spellings.items():
        if explained := reading.legend.get(key):
            meanings[key] = USUAL_SHIFTS.get(key, written) if explained.times else OFF
        elif key in DOUBTFUL and reading.has_only_marks:
            meanings[key] = written
        else:
            meanings[key] = USUAL_SHIFTS.get(key, OFF if key in DAYS_OFF or key in USUAL_LEAVE else written)
    return meanings


def _warnings(reading: Reading, meanings: dict[str, str]) -> Iterator[str]:
    found = reading.found
    yield from found.notes
    for key, (written, cell, count) in reading.spellings.items():
        if meanings[key] not in (OFF, *USUAL_SHIFTS.values()):
            yield _("Unknown code “%(code)s”, printed as found. Cells: %(count)s, the first %(cell)s.") % {
                "code": written,
                "count": count,
                "cell": cell,
            }
        elif key in DOUBTFUL:
            yield _("“%s” is read as a day off.") % written
    if reading.blanks:
        yield _("Blank cells are printed as OFF: %s of them.") % reading.blanks
    for name, rows in Counter(person.name for person in found.people).items():
        if rows > 1:
            yield _("More than one row has the name “%s”. Each is printed.") % name
    if missing := set(dates_from(found.dates[0], found.dates[-1])) - set(found.dates):
        yield _("The sheet lacks these days: %s.") % TERMINAL.dates(missing)
