"""Export a ward file's QUBO, for another sampler."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.management import base
from solver import format_qubo
from solver.toolkit import read_stored_problem


class Command(base.Command):
    """`export_qubo FILE --output QUBO.json`"""

    help = "Write a ward file's whole QUBO, as JSON for dimod.BinaryQuadraticModel.from_serializable."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the ward file, and the file to write."""
        base.add_ward_file_arguments(parser)
        parser.add_argument("--output", type=Path, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        """Build the QUBO and write it. This needs no database."""
        # A run's page has this command read the ward file that was stored with the run.
        problem = read_stored_problem(options["file"], encoding=options["encoding"])
        base.require_writable(options["output"], options["file"])
        base.write_output(options["output"], format_qubo(problem).encode())
        self.stdout.write(_("Wrote %s.") % options["output"])
