import os
import secrets
import signal
from argparse import ArgumentParser
from contextlib import suppress
from itertools import filterfalse
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils.translation import gettext as _

from roster.keeping.backups import copy_before_migrating
from roster.management import base
from roster.planning.runs.queueing import NoWorkerError, require_worker
from roster.site import serving
from roster.site.demo.install import USERNAMES, install_demo, is_published, publish_current_month
from roster.site.first_administrator import needs_administrator, set_up_path
from wards.models import Ward

_WORKER_START_SECONDS = 60


class Command(base.Command):
    help = "Migrate, then run the web server and the workers on 127.0.0.1 until Ctrl-C or SIGTERM."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add made-up wards and three log-ins")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")

    def handle(self, *args: Any, **options: Any) -> None:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            self._serve(options["port"], options["demo"])
        self._say(_("Stopped."))

    def _serve(self, port: int, demo: bool) -> None:
        with serving.listen(port) as listening:
            if copy := copy_before_migrating():
                self._say(_("The database is copied to %s before it is upgraded.") % copy)
            call_command("migrate", verbosity=0)
            password = os.environ.get("WARDROSTER_DEMO_PASSWORD") or secrets.token_hex(6)
            demo_wards = install_demo(password) if demo else []
            self._say(_("Preparing the solver. The first time takes a minute or two."))
            serving.compile_solver()
            with serving.workers():
                try:
                    require_worker(_WORKER_START_SECONDS)
                except NoWorkerError:
                    raise CommandError(_("The workers did not start.")) from None
                for ward in filterfalse(is_published, demo_wards):
                    self._say(_("Generating this month for %s…") % ward)
                    if not publish_current_month(ward):
                        self._say(_("No legal roster was found for it, so it is not published."))
                address = f"http://{serving.HOST}:{listening.getsockname()[1]}"
                self._say("\n".join(["", *self._welcome(address, password if demo else None)]))
                serving.serve_pages(listening)

    def _welcome(self, address: str, demo_password: str | None) -> list[str]:
        place = (
            settings.DATA_DIR if connection.vendor == "sqlite" else f"PostgreSQL ({connection.settings_dict['NAME']})"
        )
        lines = [_("Wardroster is running at %s/") % address, _("Its data is in %s") % place]
        if demo_password:
            lines.append(_("The demo’s wards and people are made up. Log in as: %s") % ", ".join(USERNAMES))
            lines.append(_("Password: %s") % demo_password)
        elif needs_administrator():
            lines.append(_("To make the first administrator, open this link. It works once:"))
            lines.append((settings.WARDROSTER_URL or address) + set_up_path())
        elif Ward.objects.filter(is_demo=True).exists():
            lines.append(_("This data is the demo’s. For real wards, set WARDROSTER_DATA to a new folder."))
        return [*lines, _("Press Ctrl-C to stop.")]

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
