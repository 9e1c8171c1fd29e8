#!/usr/bin/env python3
"""Install Wardroster and its test tools into .venv, and run the tests. Any arguments go to pytest."""

import os
import sys

from venv_setup import ROOT, hand_over, install

if __name__ == "__main__":
    install("requirements-dev.txt")
    os.chdir(ROOT)
    hand_over("-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4", *sys.argv[1:])
