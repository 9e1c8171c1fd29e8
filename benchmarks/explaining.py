"""How long it takes to explain an impossible ward.

python -m benchmarks.explaining IMPOSSIBLE... [--spoil ROTATING]

`--spoil` takes a solvable rotating ward with a group "senior", and makes it impossible in three ways.
"""

from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import MeasuredSolve, measure_solve, measure_solve_of_text
from benchmarks.timing import print_table
from solver import Problem, format_problem, read_problem
from solver.vocabulary import AnyRule, CoverRule, NurseEntry, RequestRule

_OPTIONS = ("--seconds", 10, "--threads", 2)
_MORE_COVER = 1.3


def impossible_variants(problem: Problem) -> dict[str, Problem]:
    """Return three impossible problems that are made from a solvable one, each under its description."""
    seniors = [nurse for nurse in problem.nurses if "senior" in nurse.groups]
    rotating = [nurse for nurse in problem.nurses if nurse.shifts is None]
    a_quarter = rotating[-len(problem.nurses) // 4 :]
    more_cover = tuple(map(_with_more_cover, problem.rules))
    return {
        "all but three seniors away for a day": _with_leave(problem, seniors[3:], first_day=11, days=1),
        "a quarter of the nurses away for a week": _with_leave(problem, a_quarter, first_day=9, days=7),
        "30% more cover all month": problem.model_copy(update={"rules": more_cover}),
    }


def _with_leave(problem: Problem, nurses: Sequence[NurseEntry], first_day: int, days: int) -> Problem:
    dates = problem.dates[first_day : first_day + days]
    leave = [RequestRule(kind="request", name="leave", nurses=(nurse.id,), of="off", on=dates) for nurse in nurses]
    return problem.model_copy(update={"rules": (*problem.rules, *leave)})


def _with_more_cover(rule: AnyRule) -> AnyRule:
    """Return a cover of the whole ward raised, and any other rule as it is."""
    if not isinstance(rule, CoverRule) or rule.group:
        return rule
    limits = {"min": rule.min, "max": rule.max}
    return rule.model_copy(update={key: round(limit * _MORE_COVER) for key, limit in limits.items() if limit})


def _row(name: str, run: MeasuredSolve) -> list[str]:
    proofs = [run.get("impossible"), run.get("conflict_is_smallest"), run.get("least_broken")]
    answers = ["yes" if is_proved else "no" for is_proved in proofs]
    return [name, *answers, str(len(run.get("fixes", []))), f"{run['wall']:.0f}", str(run["megabytes"])]


def main() -> None:
    """Solve each impossible ward once, and print the table."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--spoil", type=Path)
    options = parser.parse_args()
    rows = [_row(path.stem, measure_solve(path.resolve(), *_OPTIONS)) for path in options.files]
    if options.spoil:
        for name, problem in impossible_variants(read_problem(options.spoil)).items():
            run = measure_solve_of_text(format_problem(problem), *_OPTIONS)
            rows.append(_row(f"{options.spoil.stem}, {name}", run))
    print_table(["Ward", "Proved", "Smallest conflict", "Least broken", "Fixes", "Seconds", "MB"], rows)


if __name__ == "__main__":
    main()
