from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class RosterConfig(AppConfig):
    name = "roster"
    verbose_name = _("Leave and wishes")

    def ready(self) -> None:
        from django_q.signals import post_spawn

        from roster.planning.workers import on_worker_spawned

        post_spawn.connect(on_worker_spawned)
