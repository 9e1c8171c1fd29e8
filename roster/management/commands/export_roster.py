"""Export one period of a ward: its roster, or its ward file."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.management import base
from roster.planning.ward_files.exporting import export_cells, export_ward_file, latest_cells
from roster.sheets.writing.wall import wall_for
from roster.sheets.writing.workbook import wall_as_workbook
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


class Command(base.Command):
    """`export_roster WARD MONTH --format csv|xlsx|ward --output FILE`"""

    help = "Write a month's latest version as a roster file or a workbook, or the month's ward file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the ward and the period, the format, and the file to write."""
        base.add_period_arguments(parser)
        parser.add_argument("--format", choices=["csv", "xlsx", "ward"], default="csv")
        parser.add_argument("--output", type=Path, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        """Write the period's ward file or its roster, as the format says."""
        ward, period = base.ward_and_period(options)
        if options["format"] == "ward":
            content = export_ward_file(ward, period, by=CONSOLE)
        else:
            content = self._export_roster(ward, period, as_xlsx=options["format"] == "xlsx")
        base.write_output(options["output"], content)
        self.stdout.write(_("Wrote %s.") % options["output"])

    def _export_roster(self, ward: Ward, period: Period, *, as_xlsx: bool) -> bytes:
        """Return the file of the latest version; or of the draft, with a warning, if none is published."""
        roster = ward.rosters.filter(start=period.start).first()
        cells, is_published = latest_cells(roster) if roster else ({}, False)
        if roster is None or not cells:
            raise RefusedError(_("%(ward)s has no roster for %(period)s yet.") % {"ward": ward, "period": period})
        if not is_published:
            self.stderr.write(_("Nothing is published for this period, so this is the draft."))
        if as_xlsx:
            return wall_as_workbook(wall_for(roster, roster.latest_version(), by=CONSOLE))
        return export_cells(ward, period, cells, by=CONSOLE)
