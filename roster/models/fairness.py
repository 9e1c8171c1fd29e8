"""The fairness record."""

from django.db import models

from roster.models.rosters import Roster
from wards.models import StaffMember


class Share(models.Model):
    """How much of one measure a nurse had in a roster's latest version, and how much would have been her fair part.

    It is stored when publishing, since what she could have worked then cannot be told from later records.
    """

    roster = models.ForeignKey(Roster, models.CASCADE, related_name="shares")
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="+")
    measure = models.CharField(max_length=16)
    # Days, minutes or wishes.
    had = models.PositiveIntegerField()
    due = models.FloatField()
    # What her part is in proportion to: days she could have worked, contracted minutes, or wishes made.
    basis = models.FloatField()

    class Meta:
        constraints = [models.UniqueConstraint("roster", "staff", "measure", name="one_share_of_a_measure")]

    def __str__(self) -> str:
        return f"{self.staff}, {self.roster}: {self.measure}"
