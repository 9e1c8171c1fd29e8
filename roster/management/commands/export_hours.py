"""Export a ward's hours for payroll."""

from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.hours.payroll import export_hours
from roster.management import base
from roster.web.addresses import read_day
from wards.access import CONSOLE
from wards.errors import RefusedError

_LONGEST_QUOTATION = 40


class Command(base.Command):
    """`export_hours WARD FROM TO --output FILE`"""

    help = "Write a ward's hours for payroll, from midnight on FROM to the end of TO, as CSV or as an .xlsx workbook."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the ward, the first and the last day, and the file to write."""
        parser.add_argument("ward", help="the ward's short name")
        parser.add_argument("first", metavar="FROM", help="YYYY-MM-DD")
        parser.add_argument("last", metavar="TO", help="YYYY-MM-DD")
        parser.add_argument("--output", type=Path, required=True, help="a name that ends in .xlsx gives a workbook")

    def handle(self, *args: Any, **options: Any) -> None:
        """Write the hours, in the format that the file's name calls for."""
        ward = base.named_ward(options["ward"])
        first = _parse_day(options["first"])
        last = _parse_day(options["last"])
        output = options["output"]
        as_xlsx = output.suffix.lower() == ".xlsx"
        base.write_output(output, export_hours(ward, first, last, as_xlsx=as_xlsx, by=CONSOLE))
        self.stdout.write(_("Wrote %s.") % output)


def _parse_day(text: str) -> date:
    try:
        return read_day(text)
    except ValueError:
        raise RefusedError(_("“%s” is not a date (YYYY-MM-DD).") % text[:_LONGEST_QUOTATION]) from None
