"""Register the `wards` application with Django."""

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class WardsConfig(AppConfig):
    """The application's name, and its heading on the administrator's pages."""

    name = "wards"
    verbose_name = _("Wards and people")
