from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from roster.keeping.privacy import anonymise, past_retention
from roster.management import base
from wards.access import CONSOLE


class Command(base.Command):
    help = "Count the former nurses whose retention period is over; with --yes, make them anonymous for good."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--yes", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        base.require_database()
        due = past_retention()
        for nurse in due if options["yes"] else ():
            anonymise(nurse, by=CONSOLE)
        self.stdout.write(
            (
                _("Made anonymous: %s.")
                if options["yes"]
                else _("Past the retention period: %s. Add --yes to make them anonymous.")
            )
            % len(due)
        )
