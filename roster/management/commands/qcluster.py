"""Run workers without a web server, as on a further machine. This takes the place of django-q2's own command."""

import os
import signal
from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from roster.management import base
from roster.models.runs import Queue
from roster.site.databases import require_utf8
from roster.site.processes.keeper import Keeper
from wards.errors import RefusedError


class Command(base.Command):
    """`qcluster [--name QUEUE] [--run-once]`"""

    help = "Run a cluster of workers for each queue, or for one, until Ctrl-C or SIGTERM."

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Take the flags that django-q2's command has."""
        parser.add_argument("-n", "--name", dest="cluster_name", help=f"one queue: {', '.join(Queue.values)}")
        parser.add_argument("--run-once", action="store_true", help="start the workers, and stop them again")
        parser.add_argument("--skip-checks", action="store_true", help="has no effect")

    def handle(self, *args: Any, **options: Any) -> None:
        """Keep the clusters running. The flag, or else Q_CLUSTER_NAME, may name the only queue to serve."""
        name = options["cluster_name"] or os.environ.get("Q_CLUSTER_NAME")
        if name and name not in Queue.values:
            values = {"name": name, "known": ", ".join(Queue.values)}
            raise RefusedError(_("There is no queue “%(name)s”. Queues: %(known)s.") % values)
        require_utf8()
        queues = [Queue(name)] if name else list(Queue)
        Keeper(queues).keep(stop_signals=[signal.SIGINT, signal.SIGTERM], is_once=options["run_once"])
