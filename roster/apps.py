from typing import Any

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class RosterConfig(AppConfig):
    name = "roster"
    verbose_name = _("Leave and wishes")

    def ready(self) -> None:
        from django_q.signals import post_spawn

        post_spawn.connect(_on_worker_spawned)


def _on_worker_spawned(**_signal: Any) -> None:
    from django_q.conf import Conf

    from roster.notices import mail
    from roster.planning.workers import start_solving

    if Conf.CLUSTER_NAME == mail.CLUSTER:
        mail.keep_retrying()
    else:
        start_solving()
