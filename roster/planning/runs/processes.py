"""Start one of our own commands as another process, from a checkout or from an installed wheel."""

import os
import sys

from django.conf import settings


def command_line(*arguments: str) -> list[str]:
    # -P: a folder called "roster" in the working directory must not stand in for ours.
    return [sys.executable, "-P", "-m", "roster", *arguments]


def environment() -> dict[str, str]:
    variables = {**os.environ, "WARDROSTER_DATA": str(settings.DATA_DIR)}
    if settings.CHECKOUT:
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(settings.CHECKOUT), os.environ.get("PYTHONPATH")]))
    return variables
