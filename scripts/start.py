#!/usr/bin/env python3
"""Install Wardroster into .venv and start it: python3 scripts/start.py [--demo] [--port 8000]"""

import sys

from venv_setup import ROOT, hand_over, install

if __name__ == "__main__":
    install("requirements.txt")
    hand_over(str(ROOT / "manage.py"), "serve", *sys.argv[1:])
