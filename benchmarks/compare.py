"""The product against CP-SAT, on the same problems, seconds and cores. Prints the tables of docs/benchmarks.md.

python -m benchmarks.compare FILE... [--seconds 10] [--threads 2] [--seeds 3] [--plot docs/benchmarks.svg]
"""

import json
from argparse import ArgumentParser
from dataclasses import asdict, dataclass
from math import inf
from pathlib import Path
from statistics import fmean, median

from benchmarks.measure import MeasuredSolve, PrintedStage, measure_python, measure_solve
from benchmarks.timing import print_table

# Where the two do equally well, the first is kept.
_CP_SAT_WORKERS = (8, 2)
# From the benchmark's own site, schedulingbenchmarks.org. Only the tables use them.
BEST_KNOWN = {
    "Instance1": 607,
    "Instance2": 828,
    "Instance3": 1001,
    "Instance4": 1716,
    "Instance5": 1143,
    "Instance6": 1950,
    "Instance7": 1056,
    "Instance8": 1300,
    "Instance9": 439,
    "Instance10": 4631,
    "Instance11": 3443,
    "Instance12": 4040,
    "Instance13": 1348,
    "Instance14": 1278,
    "Instance15": 3828,
    "Instance16": 3225,
    "Instance17": 5746,
    "Instance18": 4459,
    "Instance19": 3149,
}


@dataclass(frozen=True)
class Comparison:
    """Both solvers' results for one problem. A run that found no legal roster has an infinite cost."""

    name: str
    # One for each seed.
    runs: list[MeasuredSolve]
    # The median of its costs, or None if it was not run.
    cp_sat: float | None

    @property
    def costs(self) -> list[float]:
        """The product's costs, lowest first."""
        return sorted(inf if run["hard"] else run["cost"] for run in self.runs)

    @property
    def bound(self) -> float:
        """The median of the product's bounds."""
        return median(-inf if run["bound"] is None else run["bound"] for run in self.runs)

    def stages(self, name: str) -> list[PrintedStage]:
        """Return the first stage of that name in each run that has one."""
        stages = []
        for run in self.runs:
            stages += [stage for stage in run["stages"] if stage["name"] == name][:1]
        return stages


def compare(path: Path, seconds: float, threads: int, seeds: int, *, with_cp_sat: bool) -> Comparison:
    """Solve one problem with each seed."""
    runs = [measure_solve(path, "--seconds", seconds, "--threads", threads, "--seed", seed) for seed in range(seeds)]
    return Comparison(path.stem, runs, _median_cp_sat_cost(path, seconds, seeds) if with_cp_sat else None)


def _median_cp_sat_cost(path: Path, seconds: float, seeds: int) -> float:
    """Run the first seed with each number of workers, and the others with whichever did better."""

    def cost_with(workers: int, seed: int) -> float:
        cost = json.loads(measure_python("-m", "benchmarks.cp_sat", path, seconds, workers, seed).output)
        return inf if cost is None else float(cost)

    first_costs = {workers: cost_with(workers, seed=0) for workers in _CP_SAT_WORKERS}
    best_workers = min(first_costs, key=first_costs.__getitem__)
    return median([first_costs[best_workers], *(cost_with(best_workers, seed) for seed in range(1, seeds))])


def _write_cost(cost: float) -> str:
    return f"{cost:g}" if abs(cost) < inf else "none"


def _seconds_to_first_legal(run: MeasuredSolve) -> float:
    """Return the time from the annealer's start to the first legal roster."""
    first_legal = min((point["seconds"] for point in run["trace"] if point["legal"]), default=inf)
    return max(0, first_legal - run["stages"][0]["seconds"])


def _result_row(comparison: Comparison) -> list[str]:
    costs = comparison.costs
    cost = _write_cost(median(costs))
    if costs[0] != costs[-1]:
        cost += f" ({_write_cost(costs[0])}–{_write_cost(costs[-1])})"
    annealers = [stage for stage in comparison.stages("annealer") if stage["details"]["moves"]]
    speeds = [stage["details"]["moves"] / stage["seconds"] for stage in annealers]
    return [
        comparison.name,
        cost,
        _write_cost(comparison.bound),
        str(BEST_KNOWN.get(comparison.name, "")),
        "not run" if comparison.cp_sat is None else _write_cost(comparison.cp_sat),
        f"{median(map(_seconds_to_first_legal, comparison.runs)):.2f}",
        f"{median(speeds) / 1e6:.0f}" if speeds else "",
        f"{max(run['wall'] for run in comparison.runs):.1f}",
        str(max(run["megabytes"] for run in comparison.runs)),
    ]


def _stage_row(comparison: Comparison) -> list[str]:
    return [comparison.name, *(_write_stage(comparison.stages(name)) for name in ("qubo", "annealer", "columns"))]


def _write_stage(stages: list[PrintedStage]) -> str:
    """Write one stage's median cost and time, over the runs that had it."""
    if not stages:
        return "not needed"
    cost = median(stage["cost"] if stage["legal"] else inf for stage in stages)
    seconds = median(stage["seconds"] for stage in stages)
    return f"{_write_cost(cost) if cost < inf else 'not legal'}, {seconds:.1f} s"


def _print_report(comparisons: list[Comparison]) -> None:
    headings = ["Problem", "Cost", "Bound", "Best known", "CP-SAT", "First legal, s", "M moves/s", "Longest, s", "MB"]
    print_table(headings, map(_result_row, comparisons))
    print_table(
        ["Problem", "After neal", "After the annealer", "After column generation"], map(_stage_row, comparisons)
    )
    with_best_known = [comparison for comparison in comparisons if comparison.name in BEST_KNOWN]
    gaps = [100 * (median(comparison.costs) / BEST_KNOWN[comparison.name] - 1) for comparison in with_best_known]
    if gaps:
        print(f"Gap to the best known: mean {fmean(gaps):.3f}%, worst {max(gaps):.3f}%.")


def _draw_plot(comparisons: list[Comparison], path: Path) -> None:
    # matplotlib is slow to load, and adds to the memory that each measured child starts from.
    from benchmarks.plot import PlottedProblem, plot_gaps

    problems = [
        PlottedProblem(
            name=comparison.name,
            own_cost=median(comparison.costs),
            cp_sat_cost=comparison.cp_sat or 0,
            reference_cost=BEST_KNOWN.get(comparison.name, comparison.bound),
        )
        for comparison in comparisons
    ]
    plot_gaps(problems, path)


def main() -> None:
    """Compare the solvers on each file, and print the tables."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--alone", action="store_true", help="leave CP-SAT out")
    parser.add_argument("--plot", type=Path, help="an SVG file to draw the gaps in")
    parser.add_argument("--log", type=Path, help="a file to add each problem's raw results to, as a line of JSON")
    options = parser.parse_args()

    comparisons = []
    for path in options.files:
        comparison = compare(
            path.resolve(), options.seconds, options.threads, options.seeds, with_cp_sat=not options.alone
        )
        comparisons.append(comparison)
        if options.log:
            with options.log.open("a") as log:
                print(json.dumps(asdict(comparison)), file=log)
    _print_report(comparisons)
    if options.plot and not options.alone:
        _draw_plot(comparisons, options.plot)


if __name__ == "__main__":
    main()
