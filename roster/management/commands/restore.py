"""Restore a backup into an empty installation."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.keeping.backups import restore
from roster.management import base
from roster.site.databases import require_utf8


class Command(base.Command):
    """`restore FILE`"""

    help = "Load a backup into an empty installation, and bring it up to this release."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the file that `backup` wrote."""
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        """Load the backup, and say how many records it held."""
        require_utf8()
        count = restore(options["file"])
        self.stdout.write(_("Restored %s records.") % count)
