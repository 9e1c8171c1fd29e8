"""Run the whole application, web server and workers, from one command."""

import os
import secrets
import signal
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.utils.translation import gettext as _

from roster.keeping.backups import copy_before_migrating
from roster.management import base
from roster.notices.push.keys import make_push_key
from roster.site.demo.install import USERNAMES, install_demo, is_current_month_published, publish_current_month
from roster.site.first_administrator import needs_administrator, set_up_path
from roster.site.processes import serving, web
from wards.models import Ward

_PASSWORD_BYTES = 6


class Command(base.Command):
    """`serve [--demo] [--port 8000]`"""

    help = "Migrate, then run the web server and the workers on 127.0.0.1 until Ctrl-C or SIGTERM."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the port, and whether to add the demo."""
        parser.add_argument("--demo", action="store_true", help="add made-up wards and three log-ins")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")

    def handle(self, *args: Any, **options: Any) -> None:
        """Serve until interrupted. SIGTERM stops the workers as cleanly as Ctrl-C does."""
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop_signal, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            self._serve(options["port"], options["demo"])
        self._say(_("Stopped."))

    def _serve(self, port: int, demo: bool) -> None:
        # The port is taken first, so that a busy one is refused before any slow work.
        with serving.listen(port) as listening:
            self._migrate()
            make_push_key()
            password = os.environ.get("WARDROSTER_DEMO_PASSWORD") or secrets.token_hex(_PASSWORD_BYTES)
            demo_wards = install_demo(password) if demo else []
            self._say(_("Preparing the solver. The first time takes a minute or two."))
            serving.compile_solver()
            with serving.run_workers():
                self._publish_demo_months(demo_wards)
                _host, bound_port = listening.getsockname()
                address = f"http://{web.HOST}:{bound_port}"
                welcome = _welcome_lines(address, password if demo else None)
                self._say("\n" + "\n".join(welcome))
                serving.serve_pages(listening)

    def _migrate(self) -> None:
        if copy := copy_before_migrating():
            self._say(_("The database is copied to %s before it is upgraded.") % copy)
        call_command("migrate", verbosity=0)

    def _publish_demo_months(self, wards: list[Ward]) -> None:
        """Generate and publish this month for each of the demo's wards that lacks it."""
        for ward in wards:
            if is_current_month_published(ward):
                continue
            self._say(_("Generating this month for %s…") % ward)
            if not publish_current_month(ward):
                self._say(_("No legal roster was found for it, so it is not published."))

    def _say(self, text: str) -> None:
        """Print at once, even into a pipe or a log."""
        self.stdout.write(text)
        self.stdout.flush()


def _welcome_lines(address: str, demo_password: str | None) -> list[str]:
    """Return the lines that say where the site and its data are, and how to get in."""
    is_sqlite = connection.vendor == "sqlite"
    place = settings.DATA_DIR if is_sqlite else f"PostgreSQL ({connection.settings_dict['NAME']})"
    lines = [_("Wardroster is running at %s/") % address, _("Its data is in %s") % place]
    if demo_password:
        lines.append(_("The demo’s wards and people are made up. Log in as: %s") % ", ".join(USERNAMES))
        lines.append(_("Password: %s") % demo_password)
    elif needs_administrator():
        lines.append(_("To make the first administrator, open this link. It works once:"))
        lines.append((settings.WARDROSTER_URL or address) + set_up_path())
    elif Ward.objects.filter(is_demo=True).exists():
        lines.append(_("This data is the demo’s. For real wards, set WARDROSTER_DATA to a new folder."))
    lines.append(_("Press Ctrl-C to stop."))
    return lines
