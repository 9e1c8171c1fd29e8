from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.management import base
from roster.planning.exporting import export_cells, export_ward_file, latest_cells
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


class Command(base.Command):
    help = "Write a month's latest version as a roster file, or the month's ward file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        base.add_period_arguments(parser)
        parser.add_argument("--format", choices=["csv", "ward"], default="csv")
        parser.add_argument("--output", type=Path, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        ward, period = base.ward_and_period(options)
        content = (
            self._roster(ward, period) if options["format"] == "csv" else export_ward_file(ward, period, by=CONSOLE)
        )
        base.write_output(options["output"], content)
        self.stdout.write(_("Wrote %s.") % options["output"])

    def _roster(self, ward: Ward, period: Period) -> bytes:
        roster = ward.rosters.filter(start=period.start).first()
        cells, is_published = latest_cells(roster) if roster else ({}, False)
        if not cells:
            raise RefusedError(_("%(ward)s has no roster for %(period)s yet.") % {"ward": ward, "period": period})
        if not is_published:
            self.stderr.write(_("Nothing is published for this period, so this is the draft."))
        return export_cells(ward, period, cells, by=CONSOLE)
