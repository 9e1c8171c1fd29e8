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
from wards.errors import RefusedError, refusing_bad_input
from wards.models import Ward
from wards.periods import Period
from wards.text import one_line

FAILED, BAD_INPUT, BROKEN_RULES, INTERRUPTED = 1, 2, 3, 130


class Command(BaseCommand):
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
        try:
            with refusing_bad_input():
                return super().execute(*args, **options)
        except RefusedError as refusal:
            raise CommandError(str(refusal), returncode=BAD_INPUT) from None
        except OperationalError as error:
            raise CommandError(_("The database cannot be used: %s") % one_line(str(error)), returncode=FAILED) from None

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)

    def write_json(self, data: object) -> None:
        self.stdout.write(json.dumps(data, default=str))


def require_database() -> None:
    """A new database is made here. Upgrading one that holds data is left to `serve` or `migrate`."""
    if not connection.introspection.table_names():
        call_command("migrate", verbosity=0)
        return
    if needs_migrating():
        raise RefusedError(_("The database is from an earlier release. Run the serve or migrate command first."))


def add_period_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("ward", help="the ward's short name")
    parser.add_argument("month", help="YYYY-MM; for a cycle of weeks, its first date")


def named_ward(slug: str) -> Ward:
    require_database()
    ward = Ward.objects.filter(slug=slug).first()
    if ward is None:
        known = ", ".join(Ward.objects.values_list("slug", flat=True)[:20]) or _("none yet")
        raise RefusedError(_("There is no ward “%(slug)s”. Wards: %(known)s.") % {"slug": slug, "known": known})
    return ward


def ward_and_period(options: dict[str, Any]) -> tuple[Ward, Period]:
    ward = named_ward(options["ward"])
    return ward, ward.period_named(options["month"])


def require_writable(output: Path, source: Path | None = None) -> None:
    """Before the work, so that none of it is lost to a mistyped path."""
    if source and output.exists() and output.samefile(source):
        raise RefusedError(_("%(path)s is the input, and would be overwritten.") % {"path": output})
    existed = output.exists()
    write_output(output, b"", mode="ab")
    if not existed:
        output.unlink()


def write_output(output: Path, content: bytes, mode: str = "wb") -> None:
    try:
        with output.open(mode) as file:
            file.write(content)
    except OSError as error:
        raise RefusedError(
            _("%(path)s cannot be written: %(cause)s.") % {"path": output, "cause": error.strerror}
        ) from None
