import os
import signal
import subprocess
import sys
from time import sleep

import pytest

from solver import read_problem
from solver.model.energy import build_model
from solver.search.first_rows import first_rows
from solver.search.qubo.builder import build_qubo, build_qubo_in_child
from solver.search.qubo.forking import StoppedError, in_child_process
from solver.search.qubo.pieces import QuboLayout
from tests.samples import EXAMPLES

WARD = EXAMPLES / "rotating-24.json"
GROWTH = f"""
from solver import read_problem, solve
sizes = []
for seed in range(5):
    solve(read_problem({str(WARD)!r}), engine="qubo", moves=10**6, seconds=600, seed=seed)
    sizes.append(int(next(line for line in open("/proc/self/status") if line.startswith("VmRSS")).split()[1]))
print((sizes[-1] - sizes[0]) // 1024)
"""


def never():
    return False


def test_solving_again_and_again_takes_no_more_memory():
    megabytes = subprocess.run([sys.executable, "-c", GROWTH], capture_output=True, text=True, check=True).stdout
    assert int(megabytes) < 30


def test_qubo_from_the_child_is_the_same_and_keeps_the_order_of_its_variables():
    model = build_model(read_problem(WARD))
    arguments = model, QuboLayout(model).pieces()[0], first_rows(model)
    here, apart = build_qubo(*arguments), build_qubo_in_child(*arguments, never)
    assert apart == here
    assert list(apart.bqm.variables) == list(here.bqm.variables)


def test_child_leaves_no_process_behind():
    child = in_child_process(os.getpid, never)
    assert child != os.getpid()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_childs_error_is_raised_in_the_parent():
    with pytest.raises(ValueError, match="not a number"):
        in_child_process(lambda: int("not a number"), never)


def test_work_is_ended_when_it_must_stop():
    with pytest.raises(StoppedError):
        in_child_process(lambda: sleep(3600), lambda: True)


def test_child_that_is_killed_is_an_error_and_no_endless_wait():
    with pytest.raises(ChildProcessError, match="killed"):
        in_child_process(lambda: os.kill(os.getpid(), signal.SIGKILL), never)


def test_without_fork_the_work_is_done_here(monkeypatch):
    monkeypatch.delattr(os, "fork")
    assert in_child_process(os.getpid, never) == os.getpid()
