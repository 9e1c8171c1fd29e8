#!/usr/bin/env python3
"""Wardroster's commands, from a checkout. An installed wheel offers the same as `wardroster`."""

import sys

if __name__ == "__main__":
    # Imported here, so that the wrong Python gets advice instead of a traceback.
    try:
        from roster.site.cli import main
    except ModuleNotFoundError as missing:
        sys.exit(f"{missing.name} is not installed. Run python3 scripts/start.py once, then use .venv/bin/python.")
    main()
