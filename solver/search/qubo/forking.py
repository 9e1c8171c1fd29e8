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
    """Call `work` in a forked process, and return what it returns or raise what it raises.

    Raises StoppedError if `must_stop` returns True first. Where no process can be forked, the work is done in this
    one, and cannot be stopped. `work` must take no lock and use no connection: another thread may hold one at the fork.
    """
    # Not multiprocessing.Process: a queue's worker is a daemon, which may not start one.
    reader, writer = Pipe(duplex=False)
    with reader:
        # The parent closes its copy of the writer, so that the pipe ends if the child dies.
        with writer:
            child_id = _fork()
            if child_id is None:
                return work()
            if child_id == 0:
                reader.close()
                _work_and_exit(work, writer)
        try:
            _wait_for_reply(reader, must_stop)
            reply: Result | Exception = reader.recv()
        except EOFError:
            raise ChildProcessError("The process that was building a QUBO was killed.") from None
        finally:
            os.kill(child_id, signal.SIGKILL)
            os.waitpid(child_id, 0)
    if isinstance(reply, Exception):
        raise reply
    return reply


def _fork() -> int | None:
    """Fork, and return the child's id in the parent and 0 in the child. Return None if no fork is possible or safe."""
    # Whoever handles SIGCHLD also reaps children, after which the child's id could be another process's.
    if not hasattr(os, "fork") or signal.getsignal(signal.SIGCHLD) != signal.SIG_DFL:
        return None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning)
        try:
            return os.fork()
        except OSError:
            return None


def _wait_for_reply(reader: Connection, must_stop: Callable[[], bool]) -> None:
    """Wait until the child has written or died. Raises StoppedError if `must_stop` returns True first."""
    while not reader.poll(_POLL_SECONDS):
        if must_stop():
            raise StoppedError


def _work_and_exit(work: Callable[[], object], writer: Connection) -> NoReturn:
    """In the child: do the work, send the parent its result or its exception, and end the process."""
    try:
        # The parent's garbage and exit handlers are the parent's to deal with.
        gc.disable()
        try:
            reply = work()
        except Exception as error:
            reply = error
        writer.send(reply)
    finally:
        os._exit(0)
