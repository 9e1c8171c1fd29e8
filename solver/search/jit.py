"""How kernels are compiled."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Arithmetic that mixes unsigned and signed numbers can turn into floats in numba, so kernels convert first.
signed = cast(Callable[[Any], int], np.int64)

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Most kernels allocate nothing, so reference counting is off: it would cost more than their work.
_NO_ALLOCATION = {**_OPTIONS, "_nrt": False}


def inlined(function: Function) -> Function:
    """A small piece of a kernel, called only from compiled code."""
    return cast(Function, njit(forceinline=True, no_cpython_wrapper=True, **_NO_ALLOCATION)(function))


def viewing(function: Function) -> Function:
    """A piece that returns a slice. Without reference counting, numba allows that only if it does the inlining."""
    return cast(Function, njit(inline="always")(function))


def compiled(function: Function) -> Function:
    """A larger piece of a kernel, called only from compiled code."""
    return cast(Function, njit(no_cpython_wrapper=True, **_NO_ALLOCATION)(function))


def allocating(function: Function) -> Function:
    """A piece of a kernel that makes arrays."""
    return cast(Function, njit(no_cpython_wrapper=True, _nrt=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is kept on disk, and lets other threads run meanwhile."""
    return cast(Function, njit(cache=True, nogil=True, **_NO_ALLOCATION)(_versioned(function)))


def allocating_entry(function: Function) -> Function:
    return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(_versioned(function)))


def _versioned(function: Function) -> Function:
    """numba's cache notices a change to a kernel's own file, but not to the files that it calls into."""
    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename).parent)
    return function


@cache
def _fingerprint(package: Path) -> str:
    """Of the kernels in a package, and of the annealer's, which all others build on."""
    paths = sorted({*package.glob("*.py"), *Path(__file__).parent.glob("annealer/*.py")})
    kernels = [source for path in paths if b"solver.search.jit" in (source := path.read_bytes())]
    return hashlib.sha256(b"".join([Path(__file__).read_bytes(), *kernels])).hexdigest()[:12]
