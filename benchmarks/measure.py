"""Run one solver once, as a process of its own, and measure it from outside."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

import solver

ROOT = Path(__file__).resolve().parents[1]
Data = dict[str, Any]


def _measured(*arguments: object) -> Data:
    """The JSON that a Python program prints, with its wall time and peak memory."""
    began = monotonic()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=ROOT, stdout=subprocess.PIPE)
    assert process.stdout
    output = process.stdout.read()
    _pid, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if not output:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return {**json.loads(output), "wall": round(monotonic() - began, 2), "megabytes": usage.ru_maxrss // 1024}


def run_command(path: Path, *options: object) -> Data:
    """`manage.py solve`, as a user runs it."""
    with TemporaryDirectory() as folder:
        return _measured("manage.py", "solve", path, "--output", Path(folder, "roster.csv"), "--json", *options)


def run_cp_sat(path: Path, seconds: float, workers: int, seed: int) -> Data:
    return _measured("-m", "benchmarks.measure", path, seconds, workers, seed)


def _print_cp_sat_result(path: str, seconds: str, workers: str, seed: str) -> None:
    from benchmarks.cp_sat import solve_with_cp_sat

    result = solve_with_cp_sat(solver.read_problem(path), seconds=float(seconds), workers=int(workers), seed=int(seed))
    print(json.dumps({"cost": result.report.cost if result.report and result.report.legal else None}))


if __name__ == "__main__":
    _print_cp_sat_result(*sys.argv[1:])
