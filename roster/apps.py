"""Register the application with Django, and give each queue worker its background work."""

import logging

from django.apps import AppConfig


class RosterConfig(AppConfig):
    """The application as Django knows it."""

    name = "roster"

    def ready(self) -> None:
        """Ask the queue to call back in each worker process that it starts."""
        from django_q.signals import post_spawn

        post_spawn.connect(_on_worker_spawned)


def _on_worker_spawned(**_signal: object) -> None:
    """Start a new worker's threads. A mail worker retries failed mail, and any other solves and does the chores."""
    # Django reads this module before it has loaded the models, so these imports cannot stand at the top.
    from django_q.conf import Conf

    from roster.notices import mail
    from roster.planning.runs.workers import start_solving
    from roster.site.chores import keep_doing_chores

    logging.getLogger("roster").setLevel(logging.INFO)
    if Conf.CLUSTER_NAME == mail.CLUSTER:
        mail.start_retry_thread()
    else:
        start_solving()
        keep_doing_chores()
