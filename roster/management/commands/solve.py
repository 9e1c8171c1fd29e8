"""Find a roster for a ward file, with no database."""

import sys
from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypedDict

from django.conf import settings
from django.utils.translation import gettext as _

from roster.management import base
from roster.management.reports import explanation_data, explanation_text, report_data, report_text
from roster.planning.wording.proofs import describe_dropped_lookahead, describe_quality
from solver import Problem, Solution, format_roster, read_problem, solve
from solver.toolkit import EXPLAIN_SECONDS
from solver.vocabulary import limits

_DEFAULT_SECONDS = 10


class Command(base.Command):
    """`solve FILE --output ROSTER.csv`"""

    help = "Find a roster for a ward file. Exit status: 0 legal, 2 bad input, 3 a hard rule is broken."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the ward file, the file to write, and the limits of the search."""
        base.add_ward_file_arguments(parser)
        parser.add_argument("--output", type=Path, required=True, help="the roster file to write")
        parser.add_argument(
            "--seconds", type=float, help=f"time for building and annealing (default {_DEFAULT_SECONDS})"
        )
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
        """Write the best roster found, even if it is not legal, and report on it."""
        problem = read_problem(options["file"], encoding=options["encoding"])
        base.require_writable(options["output"], options["file"])
        seconds = options["seconds"]
        if seconds is None:
            # With a budget of moves, the clock should not be what ends the search.
            seconds = limits.SECONDS if options["moves"] else _DEFAULT_SECONDS
        solution = solve(
            problem,
            seconds=seconds,
            moves=options["moves"],
            explain_seconds=options["explain_seconds"],
            seed=options["seed"],
            threads=options["threads"],
            engine=options["engine"],
            sampler=settings.WARDROSTER_SAMPLER,
        )
        base.write_output(options["output"], format_roster(problem, solution.roster))
        if options["json"]:
            self.write_json(_solution_data(problem, solution))
        else:
            self.stdout.write(_solution_text(problem, solution, options["output"]))
        if not solution.report.legal:
            sys.exit(base.BROKEN_RULES)


class _TracePointJson(TypedDict):
    """The best roster so far, at one moment of the search."""

    seconds: float
    legal: bool
    cost: float


class _SearchJson(TypedDict):
    """What `solve --json` says of the search, beyond the report on its roster."""

    bound: float | None
    seconds: float
    lookahead_dropped: bool
    # Each has the fields of the solver's Stage.
    stages: list[dict[str, object]]
    trace: list[_TracePointJson]


def _solution_data(problem: Problem, solution: Solution) -> dict[str, object]:
    """Return the one object that `--json` prints: the report, the search, and any explanation."""
    search = _SearchJson(
        bound=solution.bound,
        seconds=solution.seconds,
        lookahead_dropped=solution.lookahead_dropped,
        stages=[asdict(stage) for stage in solution.stages],
        trace=[_TracePointJson(seconds=point.seconds, legal=point.legal, cost=point.cost) for point in solution.trace],
    )
    data = {**report_data(problem, solution.report), **search}
    if not solution.report.legal:
        data.update(explanation_data(problem, solution.explanation))
    return data


def _solution_text(problem: Problem, solution: Solution, output: Path) -> str:
    """Return the report, how good the roster is or why none is legal, and a line for each stage."""
    lines = [report_text(problem, solution.report)]
    if solution.bound is None:
        lines.append(explanation_text(problem, solution.explanation))
    else:
        quality = describe_quality(solution.report.cost, solution.bound, looked_ahead=solution.looked_ahead)
        lines.append(_("%(quality)s (lower bound: %(bound)s).") % {"quality": quality, "bound": solution.bound})
        if solution.lookahead_dropped:
            lines.append(describe_dropped_lookahead(is_impossible=solution.lookahead_impossible))
    for stage in solution.stages:
        if stage.legal:
            lines.append(_("%(name)s: %(seconds).1f s, legal, cost %(cost)g") % asdict(stage))
        else:
            lines.append(_("%(name)s: %(seconds).1f s, not legal") % asdict(stage))
    lines.append(_("Wrote %s.") % output)
    return "\n".join(lines)
