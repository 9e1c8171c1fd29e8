from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.management import base
from solver import format_qubo, read_problem


class Command(base.Command):
    help = "Write a ward file's whole QUBO, as JSON for dimod.BinaryQuadraticModel.from_serializable."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a ward file, or a Curtois-Qu benchmark instance")
        parser.add_argument("--output", type=Path, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        problem = read_problem(options["file"])
        base.require_writable(options["output"], options["file"])
        base.write_output(options["output"], format_qubo(problem).encode())
        self.stdout.write(_("Wrote %s.") % options["output"])
