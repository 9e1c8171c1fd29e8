"""numba's cache must never serve a kernel that was compiled from other sources, as it might after an upgrade."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from uuid import uuid4

import pytest

from solver.search import jit

ROOT = Path(__file__).parents[2]

# The kernel's own file never changes. It gets the constant through a module in between.
TINY_PACKAGE = {
    "__init__.py": "",
    "rates.py": "RATE = 10\n",
    "prices.py": "from tiny.rates import RATE\n\nPRICE = 2 * RATE\n",
    "records.py": "from typing import NamedTuple\n\nclass Bill(NamedTuple):\n    hours: int\n    extra: int\n",
    "kernel.py": """\
from solver.search.jit import entry
from tiny.prices import PRICE
from tiny.records import Bill

@entry
def total(bill: Bill):
    return bill.hours * PRICE + bill.extra
""",
}
PROGRAM = """\
from tiny.kernel import Bill, total
print(total(Bill(hours=3, extra=1)), "loaded" if total.stats.cache_hits else "compiled")
"""


def write_package(folder, files):
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)


def run_kernel(package):
    """Call the tiny package's kernel in a new process. Return its result, and whether it was loaded or compiled."""
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    environment.pop("NUMBA_CACHE_DIR", None)
    # Without -B, Python's own cache would miss an edit of the same length within the same second.
    command = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.check_output(command, cwd=package.parent, env=environment, text=True).strip()


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def cache_files(package):
    return {path.name for path in package.glob("__pycache__/*.nb[ic]")}


@pytest.fixture(scope="module")
def compiled_package(tmp_path_factory):
    package = tmp_path_factory.mktemp("compiled") / "tiny"
    write_package(package, TINY_PACKAGE)
    assert run_kernel(package) == "61 compiled"
    return package


@pytest.fixture
def package(compiled_package, tmp_path):
    """A copy of the tiny package, with its kernel in the cache."""
    return shutil.copytree(compiled_package, tmp_path / "tiny")


def test_unchanged_kernel_is_loaded_from_the_cache(package):
    assert run_kernel(package) == "61 loaded"


def test_changed_constant_gives_the_new_result(package):
    edit(package / "rates.py", "10", "50")
    assert run_kernel(package) == "301 compiled"


def test_changed_record_layout_gives_the_same_fields_their_new_places(package):
    edit(package / "records.py", "    hours: int\n    extra: int\n", "    extra: int\n    hours: int\n")
    # Stale code would take the extra for the hours, and give 23.
    assert run_kernel(package) == "61 compiled"


def test_files_of_an_earlier_version_are_removed(package):
    earlier_files = cache_files(package)
    edit(package / "kernel.py", "@entry", "# The kernel moves down a line.\n@entry")
    run_kernel(package)
    assert len(earlier_files) == 2
    assert cache_files(package) & earlier_files == set()


ANNEALER_SOURCES = [
    "solver.model.energy",
    "solver.search.annealer.chain",
    "solver.search.annealer.days",
    "solver.search.annealer.measures",
    "solver.search.annealer.records",
    "solver.search.jit",
]
PRICING_SOURCES = [
    "solver.search.annealer.measures",
    "solver.search.annealer.records",
    "solver.search.columns.lanes",
    "solver.search.columns.mix",
    "solver.search.columns.pricer",
    "solver.search.columns.records",
    "solver.search.jit",
]
SOURCES_BY_KERNEL_MODULE = {
    "solver.search.annealer.kernel": ANNEALER_SOURCES,
    "solver.search.columns.automaton": [*ANNEALER_SOURCES, "solver.search.columns.records"],
    "solver.search.columns.bound": PRICING_SOURCES,
    "solver.search.columns.placing": PRICING_SOURCES,
    "solver.search.columns.relaxation": [*PRICING_SOURCES, "solver.search.columns.effort"],
    "solver.search.columns.rounding": [*PRICING_SOURCES, "solver.search.columns.effort"],
}


@pytest.mark.parametrize("kernel_module", SOURCES_BY_KERNEL_MODULE)
def test_real_kernels_fingerprint_covers_their_constants_and_records(kernel_module):
    missed = set(SOURCES_BY_KERNEL_MODULE[kernel_module]) - jit.find_source_modules(kernel_module)
    assert missed == set()


@pytest.mark.parametrize("kernel_module", SOURCES_BY_KERNEL_MODULE)
def test_edit_to_a_rule_compiles_no_real_kernel_again(kernel_module):
    """If this fails, the cache is still right. But a kernel's module now imports something that leads to the rules."""
    sources = jit.find_source_modules(kernel_module)
    assert {module for module in sources if module.startswith(("solver.problem", "solver.model.translation"))} == set()


@pytest.fixture
def sources_of(tmp_path, monkeypatch):
    """A function from the text of `kernel.py` and `values.py` to the kernel's sources. There is a `rules.py` too."""
    # A new name each time, since what was read of a module is remembered.
    name = f"package_{uuid4().hex}"

    def find(kernel, values):
        files = {"__init__.py": "", "kernel.py": kernel, "values.py": values, "rules.py": "MOST = 5\n"}
        write_package(tmp_path / name, {file: text.replace("PACKAGE", name) for file, text in files.items()})
        monkeypatch.syspath_prepend(tmp_path)
        import_module(name)
        return {module.removeprefix(f"{name}.") for module in jit.find_source_modules(f"{name}.kernel")} - {name}

    yield find
    del sys.modules[name]


@pytest.mark.parametrize(
    "kernel",
    [
        "from PACKAGE.values import X",
        "from PACKAGE.values import *",
        "from PACKAGE import values",
        "import PACKAGE.values as values",
        "from .values import X",
        "from . import values",
        "if TYPE_CHECKING:\n    from PACKAGE.values import X",
        "def make():\n    from PACKAGE.values import X",
    ],
)
def test_every_form_of_import_is_followed(sources_of, kernel):
    assert sources_of(kernel, "from PACKAGE.rules import MOST\nX = MOST") == {"kernel", "values", "rules"}


@pytest.mark.parametrize("definition", ["X = 1", "class X(NamedTuple):\n    hours: int"])
def test_name_that_stands_alone_brings_in_only_its_own_module(sources_of, definition):
    values = f"from typing import NamedTuple\nfrom PACKAGE.rules import MOST\n{definition}"
    assert sources_of("from PACKAGE.values import X", values) == {"kernel", "values"}


@pytest.mark.parametrize(
    "definition",
    [
        "X = 1\nX += MOST",
        "X = 1\nif MOST:\n    X = 2",
        "X = 1\ndef change():\n    global X\n    X = MOST\nchange()",
        "X = 1\nfrom PACKAGE.rules import MOST as X",
        "X = 1\nfrom PACKAGE.rules import *",
        "X = [0]\nX[0] = MOST",
        "class X(NamedTuple):\n    hours: int = MOST",
    ],
)
def test_name_that_the_rules_may_change_brings_in_the_rules(sources_of, definition):
    values = f"from typing import NamedTuple\nfrom PACKAGE.rules import MOST\n{definition}"
    assert sources_of("from PACKAGE.values import X", values) == {"kernel", "values", "rules"}
