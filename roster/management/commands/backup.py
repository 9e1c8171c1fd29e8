from argparse import ArgumentParser
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

from django.utils.translation import gettext as _

from roster.keeping.backups import back_up
from roster.management import base
from wards.errors import RefusedError


class Command(base.Command):
    help = "Write everything to one file. The server may be in use meanwhile."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["file"].exists() and not is_zipfile(options["file"]):
            raise RefusedError(_("%s is there already, and is not a backup.") % options["file"])
        base.require_writable(options["file"])
        self.stdout.write(
            _("Wrote %(count)s records to %(path)s.") % {"count": back_up(options["file"]), "path": options["file"]}
        )
