"""Do some work in a copy of this process, so that the memory it leaks ends with the copy."""

import gc
import os
import signal
import warnings
from collections.abc import Callable
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import NoReturn, TypeVar

Result = TypeVar("Result")

_POLL_SECONDS = 0.02


class StoppedError(Exception):
    """`must_stop` ended the work."""


def in_child_process(work: Callable[[], Result], must_stop: Callable[[], bool]) -> Result:
    """Gives what `work` returns, or raises what it raises. Where no process can be forked, it works in this one.

    `work` must take no lock and use no connection: another thread may hold one at the fork.
    """
    # Not multiprocessing.Process: a queue's worker is a daemon, which may not start one.
    reader, writer = Pipe(duplex=False)
    with reader:
        with writer:
            if (child := _fork()) is None:
                return work()
            if not child:
                reader.close()
                _answer(work, writer)
        try:
            while not reader.poll(_POLL_SECONDS):
                if must_stop():
                    raise StoppedError
            outcome: Result | Exception = reader.recv()
        except EOFError:
            raise ChildProcessError("The process that was building a QUBO was killed.") from None
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _fork() -> int | None:
    # Whoever handles SIGCHLD also reaps children, after which the child's id could be another process's.
    if not hasattr(os, "fork") or signal.getsignal(signal.SIGCHLD) != signal.SIG_DFL:
        return None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning)
        try:
            return os.fork()
        except OSError:
            return None


def _answer(work: Callable[[], object], writer: Connection) -> NoReturn:
    try:
        # The parent's garbage and exit handlers are the parent's to deal with.
        gc.disable()
        try:
            outcome = work()
        except Exception as error:
            outcome = error
        writer.send(outcome)
    finally:
        os._exit(0)
