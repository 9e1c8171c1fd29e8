"""How the time to come within 2% of the bound grows with the nurses.

python -m benchmarks.scaling [FILE] [--copies 1 2 5 10] [--seconds 10] [--seeds 3]

A ward is made larger by copying its nurses and multiplying its cover. Each copy's wishes fall on other days.
"""

import json
from argparse import ArgumentParser
from datetime import date, timedelta
from math import inf
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.compare import print_table
from benchmarks.measure import ROOT, Data, run_command

_WITHIN = 0.02


def enlarged(ward: Data, copies: int) -> Data:
    start = date.fromisoformat(ward["start"])

    def shifted(name: str, copy: int) -> str:
        if not name[0].isdigit():
            return name
        return str(start + timedelta(((date.fromisoformat(name) - start).days + 7 * copy + copy // 4) % ward["days"]))

    rules = []
    for rule in ward["rules"]:
        if "nurses" not in rule:
            rules.append(
                rule | {key: rule[key] * copies for key in ("min", "max") if key in rule and rule["kind"] == "cover"}
            )
            continue
        for copy in range(copies):
            days = {"on": [shifted(name, copy) for name in rule["on"]]} if "on" in rule and "weight" in rule else {}
            rules.append({**rule, **days, "nurses": [f"{nurse}-{copy}" for nurse in rule["nurses"]]})
    nurses = [{**nurse, "id": f"{nurse['id']}-{copy}"} for copy in range(copies) for nurse in ward["nurses"]]
    return {**ward, "nurses": nurses, "rules": rules}


def seconds_to_come_near(run: Data) -> float:
    near = (
        point
        for point in run["trace"]
        if point["legal"] and point["cost"] <= run["bound"] + _WITHIN * abs(run["bound"])
    )
    return float(min((point["seconds"] for point in near), default=inf))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=ROOT / "examples" / "rotating-24.json")
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 2, 5, 10])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    rows = []
    for copies in options.copies:
        ward = enlarged(json.loads(options.file.read_text()), copies)
        with TemporaryDirectory() as folder:
            path = Path(folder, "ward.json")
            path.write_text(json.dumps(ward))
            runs = [
                run_command(path, "--seconds", options.seconds, "--threads", 2, "--seed", seed)
                for seed in range(options.seeds)
            ]
        near = median(map(seconds_to_come_near, runs))
        figures = [median(run[key] for run in runs) for key in ("cost", "bound", "megabytes")]
        rows.append(
            [str(len(ward["nurses"])), f"{near:.1f}", f"{1000 * near / len(ward['nurses']):.0f}", *map(str, figures)]
        )
    print_table(["Nurses", "Seconds to within 2%", "Milliseconds a nurse", "Cost", "Bound", "MB"], rows)


if __name__ == "__main__":
    main()
