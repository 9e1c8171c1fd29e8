"""Where a ward's calendar differs from its country's, and the days that nobody wants to work."""

from django.db import models

from wards.models.wards import Ward


class HolidayChange(models.Model):
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="holiday_changes")
    day = models.DateField()
    # Empty if the day is no holiday in this ward.
    name = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint("ward", "day", name="one_holiday_change_a_day")]

    def __str__(self) -> str:
        return f"{self.day}: {self.name}"


class PeakDay(models.Model):
    """It falls on the same date each year; or, without one, on the holidays that have its name."""

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="peak_days")
    name = models.CharField(max_length=200)
    month = models.PositiveSmallIntegerField(null=True)
    day = models.PositiveSmallIntegerField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint("ward", "name", name="peak_day_named_once")]

    def __str__(self) -> str:
        return self.name
