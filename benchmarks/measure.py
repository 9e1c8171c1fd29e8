"""Run a command once, as a process of its own, and measure it from outside."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import NamedTuple, NotRequired, TypedDict

ROOT = Path(__file__).resolve().parents[1]


class Measured(NamedTuple):
    """What one process printed, and what it took."""

    output: bytes
    seconds: float
    # The peak of the largest of its processes.
    megabytes: int


class PrintedStage(TypedDict):
    """One of the `stages` that `solve --json` prints."""

    name: str
    seconds: float
    legal: bool
    cost: float
    details: dict[str, float]


class PrintedPoint(TypedDict):
    """One point of the `trace` that `solve --json` prints."""

    seconds: float
    legal: bool
    cost: float


class MeasuredSolve(TypedDict):
    """As much of what `solve --json` prints as the benchmarks read, with its wall time and peak memory."""

    hard: int
    cost: float
    bound: float | None
    stages: list[PrintedStage]
    trace: list[PrintedPoint]
    impossible: NotRequired[bool]
    conflict_is_smallest: NotRequired[bool]
    least_broken: NotRequired[bool]
    fixes: NotRequired[list[object]]
    wall: float
    megabytes: int


def measure_python(*arguments: object) -> Measured:
    """Run Python with those arguments in the project's folder. Raise CalledProcessError if it prints nothing."""
    began = monotonic()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=ROOT, stdout=subprocess.PIPE)
    assert process.stdout
    output = process.stdout.read()
    # Popen's own wait does not tell the memory.
    _pid, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if not output:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Measured(output, monotonic() - began, usage.ru_maxrss // 1024)


def measure_solve(path: Path, *options: object) -> MeasuredSolve:
    """Run `manage.py solve` on a file, as a user runs it."""
    with TemporaryDirectory() as folder:
        measured = measure_python(
            "manage.py", "solve", path, "--output", Path(folder, "roster.csv"), "--json", *options
        )
    run: MeasuredSolve = json.loads(measured.output)
    run["wall"] = round(measured.seconds, 2)
    run["megabytes"] = measured.megabytes
    return run


def measure_solve_of_text(ward_file: str, *options: object) -> MeasuredSolve:
    """Run `manage.py solve` on a ward file with that text."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "ward.json")
        path.write_text(ward_file, encoding="utf-8")
        return measure_solve(path, *options)
