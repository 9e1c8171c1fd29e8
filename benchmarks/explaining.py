"""How long it takes to explain an impossible ward.

python -m benchmarks.explaining IMPOSSIBLE... [--spoil ROTATING]

`--spoil` takes a solvable rotating ward with a group "senior", and makes it impossible in three ways.
"""

import json
from argparse import ArgumentParser
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.compare import print_table
from benchmarks.measure import Data, run_command


def spoiled(ward: Data) -> dict[str, Data]:
    def with_leave(nurses: list[Data], first: int, days: int) -> Data:
        dates = [str(date.fromisoformat(ward["start"]) + timedelta(first + day)) for day in range(days)]
        leave = [
            {"kind": "request", "name": "leave", "nurses": [nurse["id"]], "of": "off", "on": dates} for nurse in nurses
        ]
        return {**ward, "rules": ward["rules"] + leave}

    seniors = [nurse for nurse in ward["nurses"] if "senior" in nurse["groups"]]
    rotating = [nurse for nurse in ward["nurses"] if "shifts" not in nurse]
    raised = [
        rule | {key: round(rule[key] * 1.3) for key in ("min", "max")}
        if rule["kind"] == "cover" and "group" not in rule
        else rule
        for rule in ward["rules"]
    ]
    return {
        "all but three seniors away for a day": with_leave(seniors[3:], 11, 1),
        "a quarter of the nurses away for a week": with_leave(rotating[-len(ward["nurses"]) // 4 :], 9, 7),
        "30% more cover all month": {**ward, "rules": raised},
    }


def row(name: str, path: Path) -> list[str]:
    run = run_command(path, "--seconds", 10, "--threads", 2)
    answers = ["yes" if run.get(key) else "no" for key in ("impossible", "conflict_is_smallest", "least_broken")]
    return [name, *answers, str(len(run.get("fixes", []))), f"{run['wall']:.0f}", str(run["megabytes"])]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--spoil", type=Path)
    options = parser.parse_args()
    rows = [row(path.stem, path.resolve()) for path in options.files]
    for name, ward in spoiled(json.loads(options.spoil.read_text())).items() if options.spoil else ():
        with TemporaryDirectory() as folder:
            path = Path(folder, "ward.json")
            path.write_text(json.dumps(ward))
            rows.append(row(f"{options.spoil.stem}, {name}", path))
    print_table(["Ward", "Proved", "Smallest conflict", "Least broken", "Fixes", "Seconds", "MB"], rows)


if __name__ == "__main__":
    main()
