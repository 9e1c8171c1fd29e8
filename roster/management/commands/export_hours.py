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


class Command(base.Command):
    help = "Write a ward's hours for payroll, from midnight on FROM to the end of TO, as CSV or as an .xlsx workbook."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("ward", help="the ward's short name")
        parser.add_argument("first", metavar="FROM", help="YYYY-MM-DD")
        parser.add_argument("last", metavar="TO", help="YYYY-MM-DD")
        parser.add_argument("--output", type=Path, required=True, help="a name that ends in .xlsx gives a workbook")

    def handle(self, *args: Any, **options: Any) -> None:
        ward, output = base.named_ward(options["ward"]), options["output"]
        first, last = (_day(options[key]) for key in ("first", "last"))
        base.write_output(output, export_hours(ward, first, last, as_xlsx=output.suffix.lower() == ".xlsx", by=CONSOLE))
        self.stdout.write(_("Wrote %s.") % output)


def _day(text: str) -> date:
    try:
        return read_day(text)
    except ValueError:
        raise RefusedError(_("“%s” is not a date (YYYY-MM-DD).") % text[:40]) from None
