#!/usr/bin/env python3
"""Install Wardroster and its test tools into .venv, and run the tests. Any arguments go to pytest."""

import os
import sys

from venv_setup import ROOT, hand_over, install

if __name__ == "__main__":
    install("requirements-dev.txt")
    os.chdir(ROOT)
    # The tests start a hundred processes, and each would compile the source again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    hand_over("-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4", *sys.argv[1:])
