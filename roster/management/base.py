"""What the commands share: plain refusals, exit statuses, output files and a database that is ready."""

import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.utils.translation import gettext as _

from roster.keeping.backups import needs_migrating
from roster.site.databases import require_utf8
from wards.errors import RefusedError, refuse_bad_input, refuse_unwritable
from wards.models import Ward
from wards.periods import Period
from wards.text import one_line

# The exit statuses.
FAILED = 1
BAD_INPUT = 2
BROKEN_RULES = 3
INTERRUPTED = 130

_MOST_WARDS_LISTED = 20


class Command(BaseCommand):
    """A command that ends with one line and an exit status where Django's would show a traceback."""

    # Django's checks import every page, which would add to each command's time.
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> str | None:
        """Run the command, and turn bad input or an unusable database into its exit status."""
        try:
            with refuse_bad_input():
                return super().execute(*args, **options)
        except RefusedError as refusal:
            raise CommandError(str(refusal), returncode=BAD_INPUT) from None
        except OperationalError as error:
            raise CommandError(_("The database cannot be used: %s") % one_line(str(error)), returncode=FAILED) from None

    def run_from_argv(self, argv: list[str]) -> None:
        """Run the command from a terminal, and leave quietly on Ctrl-C."""
        try:
            super().run_from_argv(argv)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)

    def write_json(self, data: object) -> None:
        """Print the data as one line of JSON, with dates as YYYY-MM-DD."""
        self.stdout.write(json.dumps(data, default=str))


def require_database() -> None:
    """Make the tables of a new database, and refuse one from an earlier release.

    Upgrading a database that holds data is left to `serve` or `migrate`.
    """
    require_utf8()
    if not connection.introspection.table_names():
        call_command("migrate", verbosity=0)
    elif needs_migrating():
        raise RefusedError(_("The database is from an earlier release. Run the serve or migrate command first."))


def add_ward_file_arguments(parser: ArgumentParser, *, encoding_flag: str = "--encoding") -> None:
    """Add the `file` that holds a problem, and the flag that gives its encoding."""
    parser.add_argument("file", type=Path, help="a ward file, or a Curtois-Qu benchmark instance")
    parser.add_argument(encoding_flag, help="the ward file's encoding, such as cp950, if it is not Unicode")


def add_period_arguments(parser: ArgumentParser) -> None:
    """Add the arguments that `ward_and_period` reads."""
    parser.add_argument("ward", help="the ward's short name")
    parser.add_argument("month", help="YYYY-MM; for a cycle of weeks, its first date")


def named_ward(slug: str) -> Ward:
    """Return the ward with that short name. If there is none, refuse, and list those that there are."""
    require_database()
    ward = Ward.objects.filter(slug=slug).first()
    if ward is None:
        slugs = Ward.objects.values_list("slug", flat=True)[:_MOST_WARDS_LISTED]
        known = ", ".join(slugs) or _("none yet")
        raise RefusedError(_("There is no ward “%(slug)s”. Wards: %(known)s.") % {"slug": slug, "known": known})
    return ward


def ward_and_period(options: dict[str, Any]) -> tuple[Ward, Period]:
    """Return the ward and the period that the command's arguments name."""
    ward = named_ward(options["ward"])
    return ward, ward.period_named(options["month"])


def require_writable(output: Path, source: Path | None = None) -> None:
    """Refuse an output file that cannot be written, or that is the input file `source`.

    Call it before the work, so that none of that is lost to a mistyped path.
    """
    existed = output.exists()
    if source and existed and output.samefile(source):
        raise RefusedError(_("%(path)s is the input, and would be overwritten.") % {"path": output})
    # Appending nothing tries the file without changing it.
    write_output(output, b"", mode="ab")
    if not existed:
        output.unlink()


def write_output(output: Path, content: bytes, mode: str = "wb") -> None:
    """Write a file, or refuse with the cause."""
    with refuse_unwritable(output), output.open(mode) as file:
        file.write(content)
