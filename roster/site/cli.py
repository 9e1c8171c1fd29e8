"""The `wardroster` command."""

import gc
import os
import sys

from django.core.management import execute_from_command_line

from roster.site.environment import SettingError


def main() -> None:
    # Not setdefault: another Django project's variable must not choose our settings.
    os.environ["DJANGO_SETTINGS_MODULE"] = "roster.site.settings"
    try:
        execute_from_command_line(sys.argv)
    except SettingError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    finally:
        # Otherwise Python's last collection walks all of numba's objects, only to exit.
        gc.freeze()
