"""How kernels are compiled, and how the compiled code on disk is kept from going stale.

numba notices a change to the file of a cached kernel, but not to anything that the kernel takes from other files:
functions, constants and the layouts of records are all compiled into it. So each cached kernel gets a *fingerprint* of
its sources in its name, and after a change it is simply not found.

The sources are the kernel's module and, import by import, every project module that it draws on. One exception keeps
the model and the rules out of them: a name that *stands alone*, such as `COST_TOLERANCE = 1e-6`, brings in the module
that defines it, but not that module's imports.
"""

import ast
import builtins
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# Arithmetic that mixes unsigned and signed numbers can turn into floats in numba, so kernels convert first.
# A counter that starts as `signed(0)` also saves compiling: with a bare 0, what it is passed to is compiled twice.
signed = cast(Callable[[Any], int], np.int64)
# numba checks a signed index for being negative, and an unsigned one not, which counts in the hottest loops.
unsigned = cast(Callable[[Any], int], np.uint64)

# With numpy's error model, a division is not checked for zero.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Most kernels allocate nothing, so reference counting is off: it would cost more than their work.
_NO_ALLOCATION = {**_OPTIONS, "_nrt": False}

# Enough that no two versions meet by chance, and few enough for a file's name.
_FINGERPRINT_DIGITS = 12


def inlined(function: Function) -> Function:
    """Compile a small piece of a kernel into each of its callers. Only compiled code can call it."""
    return cast(Function, njit(forceinline=True, no_cpython_wrapper=True, **_NO_ALLOCATION)(function))


def viewing(function: Function) -> Function:
    """Compile a piece that returns a slice. Without reference counting, numba allows that only if it inlines it."""
    return cast(Function, njit(inline="always")(function))


def compiled(function: Function) -> Function:
    """Compile a larger piece of a kernel. Only compiled code can call it."""
    return cast(Function, njit(no_cpython_wrapper=True, **_NO_ALLOCATION)(function))


def allocating(function: Function) -> Function:
    """Compile a piece of a kernel that makes arrays. Only compiled code can call it."""
    return cast(Function, njit(no_cpython_wrapper=True, _nrt=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls. It is kept on disk, and lets other threads run meanwhile."""
    return _compile_and_cache(function, **_NO_ALLOCATION)


def allocating_entry(function: Function) -> Function:
    """Compile an `entry` that makes arrays."""
    return _compile_and_cache(function, **_OPTIONS)


def _compile_and_cache(function: Function, **options: object) -> Function:
    fingerprint = _fingerprint(function.__module__)
    # numba names its files after the function. A new name also keeps it from reading an old index, which it would
    # unpickle before checking it, and which may name classes that are gone.
    function.__qualname__ += f"_{fingerprint}"
    kernel = njit(cache=True, nogil=True, **options)(function)
    # With NUMBA_DISABLE_JIT set, it is still a plain function.
    if is_jitted(kernel):
        _remove_stale_files(Path(kernel.stats.cache_path), Path(function.__code__.co_filename).stem, fingerprint)
    return cast(Function, kernel)


def _remove_stale_files(folder: Path, module_stem: str, fingerprint: str) -> None:
    """Remove a module's cached kernels of any other fingerprint, since numba never removes a file.

    A process that still wants one of them finds it missing, and compiles the kernel again.
    """
    # An index ends in .nbi, and the code in .nbc.
    for path in folder.glob(f"{module_stem}.*.nb[ic]"):
        if fingerprint not in path.name:
            # Another process may have removed it first, or it may belong to another user.
            with suppress(OSError):
                path.unlink()


@cache
def _fingerprint(module: str) -> str:
    """Return a hash of everything that a kernel in this module can be compiled from."""
    digest = hashlib.sha256()
    for source_module in sorted(find_source_modules(module)):
        digest.update(source_module.encode())
        digest.update(_read_source(source_module).digest)
    return digest.hexdigest()[:_FINGERPRINT_DIGITS]


class _Import(NamedTuple):
    """One thing that is imported: a name from a module, or with no name the whole module."""

    module: str
    name: str | None = None


class _Source(NamedTuple):
    """What is kept of a module's file, once it has been read."""

    digest: bytes
    # Only those from its own project.
    imports: list[_Import]
    standalone_names: set[str]


def find_source_modules(kernel_module: str) -> set[str]:
    """Return the modules from which a kernel in this module can take anything, itself included.

    Only import statements are followed, and only within the module's own top-level package. So a kernel's constants
    must not come from data files or the environment. numba itself notices a new version of numba.
    """
    sources = set()
    followed = set()
    waiting = [_Import(kernel_module)]
    while waiting:
        module, name = waiting.pop()
        sources.add(module)
        source = _read_source(module)
        if module not in followed and name not in source.standalone_names:
            followed.add(module)
            waiting += source.imports
    return sources


@cache
def _find_file(module: str) -> Path | None:
    """Return the file of a module in a package that is loaded, without importing the module; or None if it has none."""
    top_package, *inner_names = module.split(".")
    path = Path(sys.modules[top_package].__path__[0], *inner_names)
    for file in (path / "__init__.py", path.with_suffix(".py")):
        if file.is_file():
            return file
    return None


@cache
def _read_source(module: str) -> _Source:
    file = _find_file(module)
    if file is None:
        raise FileNotFoundError(f"Kernels cannot be cached without the source of {module}.")
    text = file.read_bytes()
    tree = ast.parse(text)
    project = _top_package(module)
    # A relative import is counted from here.
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]

    imports = []
    library_names = set()
    for statement in _all_statements(tree):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for alias in statement.names:
                candidates = _imports_of(statement, alias, package)
                if _top_package(candidates[0].module) == project:
                    imports += [candidate for candidate in candidates if _find_file(candidate.module)]
                else:
                    library_names.add(alias.asname or _top_package(alias.name))
    return _Source(hashlib.sha256(text).digest(), imports, _standalone_names(tree, library_names))


def _top_package(module: str) -> str:
    return module.partition(".")[0]


def _all_statements(node: ast.AST) -> Iterator[ast.AST]:
    """Yield a module or statement, and all statements in it. Leaving out expressions is far quicker than `ast.walk`."""
    yield node
    for block in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, block, ()):
            yield from _all_statements(child)


def _imports_of(statement: ast.Import | ast.ImportFrom, alias: ast.alias, package: str) -> list[_Import]:
    """Return all that one name of an import statement may give access to. Some of it may not exist."""
    if isinstance(statement, ast.Import):
        # `import a.b.c` gives access to `a` and `a.b` as well.
        parts = alias.name.split(".")
        return [_Import(".".join(parts[:length])) for length in range(1, len(parts) + 1)]
    module = resolve_name("." * statement.level + (statement.module or ""), package)
    # In `from a import b`, `b` is either defined in `a` or a module of its own.
    return [_Import(module, alias.name), _Import(f"{module}.{alias.name}")]


def _standalone_names(tree: ast.Module, library_names: set[str]) -> set[str]:
    """Return the names whose meaning this module's own text settles, whatever the rest of the project says.

    Those are literal constants, and named tuples that use only builtins and libraries, if nothing else binds the name.
    """
    standalone = set()
    bound_otherwise = set()
    for statement in tree.body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=ast.Constant()):
                standalone.add(name)
            case ast.ClassDef(name=name, bases=[ast.Name(id="NamedTuple")]) if _uses_only(statement, library_names):
                standalone.add(name)
            case _:
                bound_otherwise |= _names_bound_by(statement)
    # `from a import *` may bind any name.
    if "*" in bound_otherwise:
        return set()
    return standalone - bound_otherwise


def _uses_only(definition: ast.ClassDef, library_names: set[str]) -> bool:
    """Tell whether a class reads no name but `self`, builtins and these."""
    used = set()
    for node in ast.walk(definition):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
            used.add(node.id)
    return used <= {"self", *dir(builtins), *library_names}


def _names_bound_by(statement: ast.stmt) -> set[str]:
    """Return every name of the module that a top-level statement may bind, and perhaps some more."""
    # A body binds a name of the module only by declaring it `global`, so its expressions need no look.
    is_definition = isinstance(statement, ast.FunctionDef | ast.ClassDef)
    nodes = _all_statements(statement) if is_definition else ast.walk(statement)
    names = set()
    for node in nodes:
        match node:
            case ast.Name(id=name, ctx=ast.Store()) | ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                names.add(name)
            case ast.alias():
                names.add(node.asname or node.name)
            case ast.Global():
                names.update(node.names)
    return names
