"""Make former nurses anonymous once their retention period is over."""

from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from roster.keeping.privacy import anonymise, nurses_past_retention
from roster.management import base
from wards.access import CONSOLE


class Command(base.Command):
    """`anonymise [--yes]`"""

    help = "Count the former nurses whose retention period is over; with --yes, make them anonymous for good."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the flag without which nothing is changed."""
        parser.add_argument("--yes", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        """Count the nurses who are due, and make them anonymous only if that is confirmed."""
        base.require_database()
        nurses = nurses_past_retention()
        if not options["yes"]:
            self.stdout.write(_("Past the retention period: %s. Add --yes to make them anonymous.") % len(nurses))
            return
        for nurse in nurses:
            anonymise(nurse, by=CONSOLE)
        self.stdout.write(_("Made anonymous: %s.") % len(nurses))
