"""What the fairness record keeps count of."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Measure(models.TextChoices):
    NIGHTS = "nights", _("nights")
    WEEKENDS = "weekends", _("weekend days")
    HOLIDAYS = "holidays", _("holidays")
    HOURS = "hours", _("hours")
    WISHES = "wishes", _("refused wishes")
    CHARGE = "charge", _("shifts in charge")
