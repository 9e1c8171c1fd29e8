from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from roster.keeping.backups import restore
from roster.management import base


class Command(base.Command):
    help = "Load a backup into an empty installation, and bring it up to this release."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(_("Restored %s records.") % restore(options["file"]))
