"""Back the whole installation up to one file."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

from django.utils.translation import gettext as _

from roster.keeping.backups import back_up
from roster.management import base
from wards.errors import RefusedError


class Command(base.Command):
    """`backup FILE`"""

    help = "Write everything to one file. The server may be in use meanwhile."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the file to write."""
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        """Write the backup. It may replace an earlier backup, but no other kind of file."""
        path = options["file"]
        if path.exists() and not is_zipfile(path):
            raise RefusedError(_("%s is there already, and is not a backup.") % path)
        base.require_writable(path)
        count = back_up(path)
        self.stdout.write(_("Wrote %(count)s records to %(path)s.") % {"count": count, "path": path})
