"""The `wardroster` command."""

import gc
import os
import sys

from django.core.management import execute_from_command_line

from roster.site.environment import SettingError

_BAD_INPUT_STATUS = 2


def main() -> None:
    """Run the command that the arguments name. A bad setting ends it with a message, and no traceback."""
    # Not setdefault: another Django project's variable must not choose our settings.
    os.environ["DJANGO_SETTINGS_MODULE"] = "roster.site.settings"
    try:
        execute_from_command_line(sys.argv)
    except SettingError as error:
        print(error, file=sys.stderr)
        sys.exit(_BAD_INPUT_STATUS)
    finally:
        # Otherwise Python's last collection walks all of numba's objects, only to exit.
        gc.freeze()
