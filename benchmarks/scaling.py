"""How the time to come within 2% of the bound grows with the nurses.

python -m benchmarks.scaling [FILE] [--copies 1 2 5 10] [--seconds 10] [--seeds 3]

A ward is made larger by copying its nurses and multiplying its cover. Each copy's wishes fall on other days.
"""

from argparse import ArgumentParser
from datetime import date
from math import inf
from pathlib import Path
from statistics import median

from benchmarks.measure import ROOT, MeasuredSolve, measure_solve_of_text
from benchmarks.timing import print_table
from solver import Problem, format_problem, read_problem
from solver.problem.rules import AnyRule, CoverRule, RuleOnDays

_WITHIN = 0.02


def enlarge(problem: Problem, copies: int) -> Problem:
    """Return the problem with that many copies of each nurse, and that many times the cover."""
    nurses = [
        nurse.model_copy(update={"id": f"{nurse.id}-{copy}"}) for copy in range(copies) for nurse in problem.nurses
    ]
    rules = []
    for rule in problem.rules:
        if rule.nurses:
            rules += [_rule_for_copy(problem, rule, copy) for copy in range(copies)]
        elif isinstance(rule, CoverRule):
            limits = {"min": rule.min, "max": rule.max}
            rules.append(rule.model_copy(update={key: limit * copies for key, limit in limits.items() if limit}))
        else:
            rules.append(rule)
    return problem.model_copy(update={"nurses": tuple(nurses), "rules": tuple(rules)})


def _rule_for_copy(problem: Problem, rule: AnyRule, copy: int) -> AnyRule:
    """Return a rule that names nurses, for one copy of them."""
    changes: dict[str, object] = {"nurses": tuple(f"{nurse}-{copy}" for nurse in rule.nurses or ())}
    if isinstance(rule, RuleOnDays) and rule.on and rule.weight is not None:
        changes["on"] = tuple(_day_for_copy(problem, day, copy) for day in rule.on)
    return rule.model_copy(update=changes)


def _day_for_copy(problem: Problem, day: date | str, copy: int) -> date | str:
    """Move a date by a week for each copy, and by a further day once four weeks are used up. A weekday stays."""
    if isinstance(day, str):
        return day
    return problem.date_of((problem.day_of(day) + 7 * copy + copy // 4) % problem.days)


def _seconds_to_come_near(run: MeasuredSolve) -> float:
    bound = run["bound"]
    if bound is None:
        return inf
    near_enough = bound + _WITHIN * abs(bound)
    return min(
        (point["seconds"] for point in run["trace"] if point["legal"] and point["cost"] <= near_enough), default=inf
    )


def _row(problem: Problem, runs: list[MeasuredSolve]) -> list[str]:
    nurses = len(problem.nurses)
    seconds = median(map(_seconds_to_come_near, runs))
    return [
        str(nurses),
        f"{seconds:.1f}",
        f"{1000 * seconds / nurses:.0f}",
        str(median(run["cost"] for run in runs)),
        str(median(-inf if run["bound"] is None else run["bound"] for run in runs)),
        str(median(run["megabytes"] for run in runs)),
    ]


def main() -> None:
    """Solve the ward at each size, and print the table."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=ROOT / "examples" / "rotating-24.json")
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 2, 5, 10])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    rows = []
    for copies in options.copies:
        problem = enlarge(read_problem(options.file), copies)
        runs = [
            measure_solve_of_text(format_problem(problem), "--seconds", options.seconds, "--threads", 2, "--seed", seed)
            for seed in range(options.seeds)
        ]
        rows.append(_row(problem, runs))
    print_table(["Nurses", "Seconds to within 2%", "Milliseconds a nurse", "Cost", "Bound", "MB"], rows)


if __name__ == "__main__":
    main()
