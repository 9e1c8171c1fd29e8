import sys
from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from roster.management import base
from roster.management.reports import explanation_data, explanation_text, report_data, report_text
from roster.planning.wording.proofs import describe_dropped_lookahead, describe_quality
from solver import Problem, Solution, format_roster, read_problem, solve
from solver.toolkit import EXPLAIN_SECONDS
from solver.vocabulary import limits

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
        parser.add_argument(
            "--explain-seconds", type=float, default=EXPLAIN_SECONDS, help="more time, if nothing is legal"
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
        chosen = {key: options[key] for key in ("seconds", "moves", "explain_seconds", "seed", "threads", "engine")}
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
    data |= {"bound": solution.bound, "seconds": solution.seconds, "lookahead_dropped": solution.lookahead_dropped}
    data["stages"] = [asdict(stage) for stage in solution.stages]
    data["trace"] = [{"seconds": point.seconds, "legal": point.legal, "cost": point.cost} for point in solution.trace]
    if not solution.report.legal:
        data |= explanation_data(problem, solution.explanation)
    return data


def _text(problem: Problem, solution: Solution, output: Path) -> str:
    lines = [report_text(problem, solution.report)]
    if solution.bound is None:
        lines.append(explanation_text(problem, solution.explanation))
    else:
        quality = describe_quality(solution.report.cost, solution.bound, looked_ahead=solution.looked_ahead)
        lines.append(_("%(quality)s (lower bound: %(bound)s).") % {"quality": quality, "bound": solution.bound})
        if solution.lookahead_dropped:
            lines.append(describe_dropped_lookahead(is_impossible=solution.lookahead_impossible))
    for stage in solution.stages:
        line = (
            _("%(name)s: %(seconds).1f s, legal, cost %(cost)g")
            if stage.legal
            else _("%(name)s: %(seconds).1f s, not legal")
        )
        lines.append(line % asdict(stage))
    return "\n".join([*lines, _("Wrote %s.") % output])
