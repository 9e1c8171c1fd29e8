import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from roster.management import base
from roster.management.reports import report_data, report_text
from solver import check, read_problem, read_roster


class Command(base.Command):
    help = "Check a roster against a ward file. Exit status: 0 legal, 2 bad input, 3 a hard rule is broken."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a ward file, or a Curtois-Qu benchmark instance")
        parser.add_argument("roster", type=Path, help="a roster file")
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        problem = read_problem(options["file"])
        report = check(problem, read_roster(problem, options["roster"]))
        if options["json"]:
            self.write_json(report_data(problem, report))
        else:
            self.stdout.write(report_text(problem, report))
        if not report.legal:
            sys.exit(base.BROKEN_RULES)
