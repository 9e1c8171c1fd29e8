"""The fairness record: what each nurse had in each published roster, beside what would have been fair."""

from django.db import models

from roster.models.rosters import Roster
from wards.models import StaffMember


class Share(models.Model):
    """How much of one measure, such as nights, a nurse had in a roster's latest version, and their fair part of it.

    It is stored when publishing, since what the nurse could have worked then cannot be told from later records.
    """

    roster = models.ForeignKey(Roster, models.CASCADE, related_name="shares")
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="+")
    # A value of `wards.measures.Measure`.
    measure = models.CharField(max_length=16)
    # What the nurse had, and what would have been fair. Both are in the measure's unit: days, minutes or wishes.
    had = models.PositiveIntegerField()
    due = models.FloatField()
    # What the fair part is in proportion to: days the nurse could have worked, contracted minutes, or wishes made.
    basis = models.FloatField()

    class Meta:
        constraints = [models.UniqueConstraint("roster", "staff", "measure", name="one_share_of_a_measure")]

    def __str__(self) -> str:
        return f"{self.staff}, {self.roster}: {self.measure}"
