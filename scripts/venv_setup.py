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
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# PyQUBO has no wheels for anything later, and numpy none for anything earlier.
VERSIONS = ((3, 13), (3, 12), (3, 11))


def install(requirements: str) -> None:
    """Quick when nothing has changed since the last time."""
    wanted = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*.txt")))).hexdigest()
    stamp = VENV / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    if not PYTHON.exists() or not _succeeds([str(PYTHON), "-m", "pip", "--version"]):
        _make_venv()
    print("Installing into .venv. The first time takes a minute or two.", flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, "-r", str(ROOT / requirements)]).returncode:
        sys.exit(f"pip could not install {requirements}: its message above says why.")
    stamp.write_text(wanted)


def hand_over(*arguments: str) -> NoReturn:
    """Become .venv's Python, so that Ctrl-C and SIGTERM reach it directly."""
    command = [str(PYTHON), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.run(command).returncode)
    os.execv(PYTHON, command)


def _make_venv() -> None:
    if platform.system() == "Linux" and platform.machine() in ("aarch64", "arm64"):
        print("PyQUBO has no wheels for Linux on Arm, so pip will compile it. That needs CMake, g++ and Boost.")
    if subprocess.run([_supported_python(), "-m", "venv", "--clear", str(VENV)]).returncode:
        sys.exit("Python could not make .venv. On Debian and Ubuntu, install the package python3-venv.")


def _supported_python() -> str:
    if sys.version_info[:2] in VERSIONS:
        return sys.executable
    for major, minor in VERSIONS:
        other = shutil.which(f"python{major}.{minor}")
        if other and _succeeds([other, "--version"]):
            return other
    sys.exit(
        f"This is Python {platform.python_version()}. Wardroster needs 3.11, 3.12 or 3.13: "
        "PyQUBO has no wheels for anything later."
    )


def _succeeds(command: list[str]) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0
