"""Where a ward's calendar differs from its country's, and the days that nobody wants to work."""

from django.db import models

from wards.models.wards import Ward


class HolidayChange(models.Model):
    """One date on which a ward departs from its country's calendar: it adds, renames or removes a holiday."""

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="holiday_changes")
    day = models.DateField()
    # Empty if the day is no holiday in this ward.
    name = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint("ward", "day", name="one_holiday_change_a_day")]

    def __str__(self) -> str:
        return f"{self.day}: {self.name}"


class PeakDay(models.Model):
    """A day of the year that a ward's nurses take turns to work, such as Christmas Day.

    With a month and a day, it falls on that date each year. Without them, it falls on the holidays that have its name.
    """

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="peak_days")
    name = models.CharField(max_length=200)
    month = models.PositiveSmallIntegerField(null=True)
    day = models.PositiveSmallIntegerField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint("ward", "name", name="peak_day_named_once")]

    def __str__(self) -> str:
        return self.name
