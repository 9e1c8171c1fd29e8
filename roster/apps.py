import logging
from typing import Any

from django.apps import AppConfig


class RosterConfig(AppConfig):
    name = "roster"

    def ready(self) -> None:
        from django_q.signals import post_spawn

        post_spawn.connect(_on_worker_spawned)


def _on_worker_spawned(**_signal: Any) -> None:
    from django_q.conf import Conf

    from roster.notices import mail
    from roster.planning.runs.workers import start_solving
    from roster.site.chores import keep_doing_chores

    logging.getLogger("roster").setLevel(logging.INFO)
    if Conf.CLUSTER_NAME == mail.CLUSTER:
        mail.keep_retrying()
    else:
        start_solving()
        keep_doing_chores()
