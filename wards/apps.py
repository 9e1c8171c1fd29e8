"""Register the `wards` application with Django."""

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from wards.lookups import register_lookups


class WardsConfig(AppConfig):
    """The application's name, and its heading on the administrator's pages."""

    name = "wards"
    verbose_name = _("Wards and people")

    def ready(self) -> None:
        """Make every query safe from an id that is too large."""
        register_lookups()
