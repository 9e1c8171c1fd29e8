from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.management import base
from roster.planning.ward_files.loading import load_ward
from solver import read_problem
from wards.access import CONSOLE
from wards.text import one_line


class Command(base.Command):
    help = "Create a ward from a ward file, as ordinary editable records."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a ward file")
        parser.add_argument("--slug", required=True, help="the new ward's short name")

    def handle(self, *args: Any, **options: Any) -> None:
        problem = read_problem(options["file"])
        base.require_database()
        ward = load_ward(problem, options["slug"], by=CONSOLE)
        values = {"ward": one_line(ward.name), "slug": ward.slug, "month": ward.period_of(problem.start).key}
        self.stdout.write(_("Loaded %(ward)s. Next: generate %(slug)s %(month)s") % values)
