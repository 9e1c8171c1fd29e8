import sys
from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from roster.management import base
from roster.management.reports import report_data, report_text
from solver import Problem, Solution, format_roster, limits, read_problem, solve

_SECONDS = 10


class Command(base.Command):
    help = "Find a roster for a ward file. Exit status: 0 legal, 2 bad input, 3 a hard rule is broken."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a ward file, or a Curtois-Qu benchmark instance")
        parser.add_argument("--output", type=Path, required=True, help="the roster file to write")
        parser.add_argument("--seconds", type=float, help=f"time for building and annealing (default {_SECONDS})")
        parser.add_argument(
            "--moves", type=int, help="a budget of moves in place of the clock, for a result that repeats"
        )
        parser.add_argument("--seed", type=int, default=0)
        parser.add_argument("--threads", type=int, default=settings.WARDROSTER_THREADS, help="default: every core")
        parser.add_argument(
            "--engine", choices=["full", "qubo"], default="full", help="qubo stops after PyQUBO and neal"
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        problem = read_problem(options["file"])
        base.require_writable(options["output"], options["file"])
        if options["seconds"] is None:
            options["seconds"] = limits.SECONDS if options["moves"] else _SECONDS
        chosen = {key: options[key] for key in ("seconds", "moves", "seed", "threads", "engine")}
        solution = solve(problem, sampler=settings.WARDROSTER_SAMPLER, **chosen)
        base.write_output(options["output"], format_roster(problem, solution.roster))
        if options["json"]:
            self.write_json(_data(problem, solution))
        else:
            self.stdout.write(_text(problem, solution, options["output"]))
        if not solution.report.legal:
            sys.exit(base.BROKEN_RULES)


def _data(problem: Problem, solution: Solution) -> dict[str, Any]:
    data = report_data(problem, solution.report)
    data |= {"seconds": solution.seconds, "lookahead_dropped": solution.lookahead_dropped}
    data["stages"] = [asdict(stage) for stage in solution.stages]
    if not solution.report.legal:
        # A search that fails proves nothing.
        data |= {"impossible": False, "conflict": [], "fixes": []}
    return data


def _text(problem: Problem, solution: Solution, output: Path) -> str:
    lines = [report_text(problem, solution.report)]
    if not solution.report.legal:
        lines.append(_("No legal roster was found, which does not prove that none exists. This is the least broken."))
    elif solution.lookahead_dropped:
        lines.append(_("Warning: no legal way to carry on after the period was found."))
    for stage in solution.stages:
        line = (
            _("%(name)s: %(seconds).1f s, legal, cost %(cost)g")
            if stage.legal
            else _("%(name)s: %(seconds).1f s, not legal")
        )
        lines.append(line % asdict(stage))
    return "\n".join([*lines, _("Wrote %s.") % output])
