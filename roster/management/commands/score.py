"""Check a roster file against a ward file."""

import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from roster.management import base
from roster.management.reports import report_data, report_text
from solver import check, read_problem, read_roster


class Command(base.Command):
    """`score FILE ROSTER.csv [--json]`"""

    help = "Check a roster against a ward file. Exit status: 0 legal, 2 bad input, 3 a hard rule is broken."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the two files. Each has its own encoding, since a spreadsheet saves only the roster again."""
        base.add_ward_file_arguments(parser, encoding_flag="--ward-encoding")
        parser.add_argument("roster", type=Path, help="a roster file")
        parser.add_argument("--encoding", help="the roster file's encoding, such as cp950, in place of a guess")
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        """Print the checker's report, and exit with status 3 if the roster is not legal."""
        problem = read_problem(options["file"], encoding=options["ward_encoding"])
        roster = read_roster(problem, options["roster"], encoding=options["encoding"])
        report = check(problem, roster)
        if options["json"]:
            self.write_json(report_data(problem, report))
        else:
            self.stdout.write(report_text(problem, report))
        if not report.legal:
            sys.exit(base.BROKEN_RULES)
