"""Register the application with Django, and connect what it does on others' signals."""

import os

from django.apps import AppConfig
from django.db.models.signals import pre_migrate

# A run uses every core, and pages and repairs should not wait for it.
_NICENESS_OF_RUNS = 15


class RosterConfig(AppConfig):
    """The application as Django knows it."""

    name = "roster"

    def ready(self) -> None:
        """Ask to be called before a migration, in each new worker, at a log-in, and when someone needs a feed."""
        # Django reads this module before it has loaded the models, so these imports cannot stand at the top.
        from django.contrib.auth.signals import user_logged_in
        from django_q.signals import post_spawn

        from roster.accounts.language import adopt_browsers_language
        from roster.feeds.preparing import prepare_feeds_from_now_on
        from roster.site.databases import require_utf8

        pre_migrate.connect(require_utf8, sender=self)
        post_spawn.connect(_on_worker_spawned)
        user_logged_in.connect(adopt_browsers_language)
        prepare_feeds_from_now_on()


def _on_worker_spawned(**_signal: object) -> None:
    """Prepare a new worker process for the work of its queue."""
    from django_q.conf import Conf

    from roster.models.runs import Queue
    from roster.site.processes.errands import start_errands

    if Conf.CLUSTER_NAME == Queue.MAIL:
        start_errands()
    elif Conf.CLUSTER_NAME == Queue.RUNS and hasattr(os, "nice"):
        os.nice(_NICENESS_OF_RUNS)
