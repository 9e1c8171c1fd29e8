"""End a process when its parent ends, even if that was killed."""

import ctypes
import os
import signal
import sys
from threading import Thread
from time import sleep

# In this variable a parent gives its own id to the program that it starts.
PARENT_VARIABLE = "WARDROSTER_PARENT_ID"
# How long a process may take to tidy up, once it has been told to end.
TIDYING_SECONDS = 5
_POLL_SECONDS = 0.1
# Options of Linux's prctl.
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


def end_with_parent() -> None:
    """Have this program end with the process that started it and set `PARENT_VARIABLE`."""
    _start_watching(int(os.environ[PARENT_VARIABLE]))


def end_forks_with_parents() -> None:
    """Have every process that is forked from this one, or from such a fork, end with its parent."""
    if not hasattr(os, "register_at_fork"):
        return
    # A fork cannot ask who its parent is: that may have been killed already.
    parent_id = os.getpid()

    def prepare_fork() -> None:
        nonlocal parent_id
        # What the parent does on SIGTERM is not for its fork to do.
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        # The watching thread cannot run while PyQUBO compiles, which holds Python's lock.
        _ask_linux(_PR_SET_PDEATHSIG, signal.SIGTERM)
        _start_watching(parent_id)
        parent_id = os.getpid()

    os.register_at_fork(after_in_child=prepare_fork)


def adopt_orphans() -> None:
    """Become the parent of any descendant whose own parent ends, so that this process can wait for it."""
    _ask_linux(_PR_SET_CHILD_SUBREAPER, 1)


def _ask_linux(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value))


def _start_watching(parent_id: int) -> None:
    # Windows gives an orphan no new parent, so there is nothing to notice.
    if os.name == "posix":
        Thread(target=_end_when_orphaned, args=[parent_id], daemon=True).start()


def _end_when_orphaned(parent_id: int) -> None:
    while os.getppid() == parent_id:
        sleep(_POLL_SECONDS)
    os.kill(os.getpid(), signal.SIGTERM)
    # Tidying up can hang, as on a database that does not answer.
    sleep(TIDYING_SECONDS)
    os._exit(1)
