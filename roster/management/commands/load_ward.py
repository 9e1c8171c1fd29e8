"""Create a ward from a ward file."""

from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from roster.management import base
from roster.planning.ward_files.loading import load_ward
from solver import read_problem
from wards.access import CONSOLE
from wards.text import one_line


class Command(base.Command):
    """`load_ward FILE --slug WARD`"""

    help = "Create a ward from a ward file, as ordinary editable records."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the ward file, and the new ward's short name."""
        base.add_ward_file_arguments(parser)
        parser.add_argument("--slug", required=True, help="the new ward's short name")

    def handle(self, *args: Any, **options: Any) -> None:
        """Create the ward, and name the command that generates its first roster."""
        problem = read_problem(options["file"], encoding=options["encoding"])
        base.require_database()
        ward = load_ward(problem, options["slug"], by=CONSOLE)
        values = {"ward": one_line(ward.name), "slug": ward.slug, "month": ward.period_of(problem.start).key}
        self.stdout.write(_("Loaded %(ward)s. Next: generate %(slug)s %(month)s") % values)
