"""Start one of our own commands as another process, from a checkout or from an installed wheel."""

import os
import sys

from django.conf import settings


def command_line(*arguments: str) -> list[str]:
    """Return the command line that runs one of our commands, with this same Python."""
    # -P: a folder called "roster" in the working directory must not stand in for ours.
    return [sys.executable, "-P", "-m", "roster", *arguments]


def child_environment() -> dict[str, str]:
    """Return the variables with which that process finds the same code and the same data."""
    variables = {**os.environ, "WARDROSTER_DATA": str(settings.DATA_DIR)}
    if settings.CHECKOUT:
        paths = [str(settings.CHECKOUT), os.environ.get("PYTHONPATH")]
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return variables
