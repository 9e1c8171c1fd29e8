"""The product against CP-SAT, on the same problems, seconds and cores. Prints the tables of docs/benchmarks.md.

python -m benchmarks.compare FILE... [--seconds 10] [--threads 2] [--seeds 3] [--plot docs/benchmarks.svg]
"""

import json
from argparse import ArgumentParser
from dataclasses import dataclass
from math import inf
from pathlib import Path
from statistics import median

from benchmarks.measure import Data, run_command, run_cp_sat

CP_SAT_WORKERS = (2, 8)
# From the benchmark's own site, schedulingbenchmarks.org. Only the tables use them.
BEST_KNOWN = dict(
    zip(
        (f"Instance{number}" for number in range(1, 20)),
        (607, 828, 1001, 1716, 1143, 1950, 1056, 1300, 439, 4631, 3443, 4040, 1348, 1278, 3828, 3225, 5746, 4459, 3149),
        strict=True,
    )
)


@dataclass(frozen=True)
class Comparison:
    name: str
    runs: list[Data]
    # Infinite for no legal roster; None if it was not run.
    cp_sat: float | None

    @property
    def costs(self) -> list[float]:
        return sorted(inf if run["hard"] else run["cost"] for run in self.runs)

    @property
    def bound(self) -> float:
        return float(median(-inf if run["bound"] is None else run["bound"] for run in self.runs))

    def stages(self, name: str) -> list[Data]:
        return [stage for run in self.runs if (stage := _first_stage(run, name))]


def _first_stage(run: Data, name: str) -> Data | None:
    return next((stage for stage in run["stages"] if stage["name"] == name), None)


def compare(path: Path, seconds: float, threads: int, seeds: int, *, with_rival: bool) -> Comparison:
    runs = [run_command(path, "--seconds", seconds, "--threads", threads, "--seed", seed) for seed in range(seeds)]
    return Comparison(path.stem, runs, _cp_sat_cost(path, seconds, seeds) if with_rival else None)


def _cp_sat_cost(path: Path, seconds: float, seeds: int) -> float:
    """The first seed runs with each number of workers, and the others with whichever did better."""

    def cost(workers: int, seed: int) -> float:
        found = run_cp_sat(path, seconds, workers, seed)["cost"]
        return inf if found is None else float(found)

    first, workers = min((cost(workers, 0), -workers) for workers in CP_SAT_WORKERS)
    return median([first, *(cost(-workers, seed) for seed in range(1, seeds))])


def _number(value: float) -> str:
    return f"{value:g}" if abs(value) < inf else "none"


def _first_legal(run: Data) -> float:
    """Seconds from the annealer's start."""
    start = run["stages"][0]["seconds"]
    return float(max(0, min((point["seconds"] for point in run["trace"] if point["legal"]), default=inf) - start))


def result_row(each: Comparison) -> list[str]:
    annealers = [stage for stage in each.stages("annealer") if stage["details"]["moves"]]
    speed = (
        f"{median(stage['details']['moves'] / stage['seconds'] for stage in annealers) / 1e6:.0f}" if annealers else ""
    )
    spread = "" if each.costs[0] == each.costs[-1] else f" ({_number(each.costs[0])}–{_number(each.costs[-1])})"
    return [
        each.name,
        _number(median(each.costs)) + spread,
        _number(each.bound),
        str(BEST_KNOWN.get(each.name, "")),
        "not run" if each.cp_sat is None else _number(each.cp_sat),
        f"{median(map(_first_legal, each.runs)):.2f}",
        speed,
        f"{max(run['wall'] for run in each.runs):.1f}",
        str(max(run["megabytes"] for run in each.runs)),
    ]


def stage_row(each: Comparison) -> list[str]:
    cells = []
    for name in ("qubo", "annealer", "columns"):
        stages = each.stages(name)
        cost = median(stage["cost"] if stage["legal"] else inf for stage in stages) if stages else None
        seconds = f", {median(stage['seconds'] for stage in stages):.1f} s" if stages else ""
        cells.append("not needed" if cost is None else (_number(cost) if cost < inf else "not legal") + seconds)
    return [each.name, *cells]


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def main() -> None:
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
        comparisons.append(
            compare(path.resolve(), options.seconds, options.threads, options.seeds, with_rival=not options.alone)
        )
        if options.log:
            with options.log.open("a") as log:
                print(json.dumps(vars(comparisons[-1])), file=log)
    report(comparisons, options.plot)


def report(comparisons: list[Comparison], plot: Path | None) -> None:
    headings = ["Problem", "Cost", "Bound", "Best known", "CP-SAT", "First legal, s", "M moves/s", "Longest, s", "MB"]
    print_table(headings, [result_row(each) for each in comparisons])
    print_table(
        ["Problem", "After neal", "After the annealer", "After column generation"], list(map(stage_row, comparisons))
    )
    gaps = [100 * (median(each.costs) / BEST_KNOWN[each.name] - 1) for each in comparisons if each.name in BEST_KNOWN]
    if gaps:
        print(f"Gap to the best known: mean {sum(gaps) / len(gaps):.3f}%, worst {max(gaps):.3f}%.")
    if plot and all(each.cp_sat is not None for each in comparisons):
        from benchmarks.plot import plot_gaps

        plot_gaps(
            [
                (each.name, median(each.costs), each.cp_sat or 0, BEST_KNOWN.get(each.name, each.bound))
                for each in comparisons
            ],
            plot,
        )


if __name__ == "__main__":
    main()
