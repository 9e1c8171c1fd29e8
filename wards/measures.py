"""What the fairness record keeps count of."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class Measure(models.TextChoices):
    """One thing that is shared fairly among a ward's nurses over the year."""

    NIGHTS = "nights", _("nights")
    WEEKENDS = "weekends", _("weekend days")
    HOLIDAYS = "holidays", _("holidays")
    HOURS = "hours", pgettext_lazy("what is shared fairly", "hours")
    WISHES = "wishes", _("refused wishes")
    CHARGE = "charge", _("shifts in charge")
