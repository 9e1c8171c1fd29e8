"""Make .venv and install into it. This runs before anything is installed, so it needs only Python 3.7."""

from __future__ import annotations

import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
_IS_WINDOWS = os.name == "nt"
VENV_PYTHON = VENV / ("Scripts/python.exe" if _IS_WINDOWS else "bin/python")
# The newest first. PyQUBO has no wheels for anything later, and numpy none for anything earlier.
SUPPORTED_VERSIONS = ((3, 13), (3, 12), (3, 11))


def install(requirements: str) -> None:
    """Install one of the requirements files into .venv, which is made first if need be.

    A stamp in .venv records what was installed, so this is quick when nothing has changed since the last time.
    """
    digest = _digest_of_requirements()
    stamp = VENV / f"{requirements}.installed"
    if VENV_PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return

    pip = [str(VENV_PYTHON), "-m", "pip"]
    has_working_venv = VENV_PYTHON.exists() and _succeeds_silently([*pip, "--version"])
    if not has_working_venv:
        _make_venv()

    print("Installing into .venv. The first time takes a minute or two.", flush=True)
    command = [*pip, "install", "--quiet", "--disable-pip-version-check", "-r", str(ROOT / requirements)]
    if subprocess.run(command).returncode != 0:
        sys.exit(f"pip could not install {requirements}: its message above says why.")
    stamp.write_text(digest)


def hand_over(*arguments: str) -> NoReturn:
    """Replace this process with .venv's Python, so that Ctrl-C and SIGTERM reach it directly.

    Windows cannot replace a process, so there this one waits and passes the exit status on.
    """
    command = [str(VENV_PYTHON), *arguments]
    if _IS_WINDOWS:
        sys.exit(subprocess.run(command).returncode)
    os.execv(VENV_PYTHON, command)


def _digest_of_requirements() -> str:
    """Return a hash of all the requirements files, since one may include another."""
    digest = hashlib.sha256()
    for path in sorted(ROOT.glob("requirements*.txt")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _make_venv() -> None:
    """Make an empty .venv in place of any that is there, or exit with the reason why that cannot be done."""
    if platform.system() == "Linux" and platform.machine() in ("aarch64", "arm64"):
        print("PyQUBO has no wheels for Linux on Arm, so pip will compile it. That needs CMake, g++ and Boost.")
    command = [_find_supported_python(), "-m", "venv", "--clear", str(VENV)]
    if subprocess.run(command).returncode != 0:
        sys.exit("Python could not make .venv. On Debian and Ubuntu, install the package python3-venv.")


def _find_supported_python() -> str:
    """Return this Python if Wardroster runs on it, or else the newest on the PATH that it runs on. Exit if none."""
    if sys.version_info[:2] in SUPPORTED_VERSIONS:
        return sys.executable
    for major, minor in SUPPORTED_VERSIONS:
        candidate = shutil.which(f"python{major}.{minor}")
        # A version manager's stub can be on the PATH with no Python behind it.
        if candidate and _succeeds_silently([candidate, "--version"]):
            return candidate
    sys.exit(
        f"This is Python {platform.python_version()}. Wardroster needs 3.11, 3.12 or 3.13: "
        "PyQUBO has no wheels for anything later."
    )


def _succeeds_silently(command: list[str]) -> bool:
    """Run the command with its output hidden, and return whether it succeeded."""
    return subprocess.run(command, capture_output=True).returncode == 0
