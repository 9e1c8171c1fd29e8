"""What lies between wards: the shifts that each is short on, and loans of nurses to fill them."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from roster.models.rosters import Roster
from wards.models import ShiftType, StaffMember, User


class Loan(models.Model):
    """One request by a director that a nurse's home ward lend the nurse to another ward for one shift."""

    class State(models.TextChoices):
        """What has become of the request."""

        ASKED = "asked", _("Waiting")
        AGREED = "agreed", _("Agreed")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    # The nurse's place in the home ward.
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="loans")
    # A shift type of the ward that the nurse would go to.
    shift_type = models.ForeignKey(ShiftType, models.PROTECT, related_name="+")
    day = models.DateField()
    state = models.CharField(max_length=16, choices=State, default=State.ASKED)
    asked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # What the home ward's manager wrote with the decision.
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["day", "id"]

    def __str__(self) -> str:
        return f"{self.staff}: {self.shift_type}, {self.day}"


class KnownGaps(models.Model):
    """The shifts that the checker last found short of cover in one published roster.

    They are kept because checking fifty wards afresh takes seconds.
    """

    roster = models.OneToOneField(Roster, models.CASCADE, related_name="known_gaps")
    # The ward's state when it was checked. Its stamp differs once anything that could change the gaps has happened.
    stamp = models.CharField(max_length=100)
    # For each gap: [ISO date, the shift's code, how many nurses are missing, when the shift ends as a Unix time].
    gaps = models.JSONField()

    def __str__(self) -> str:
        return str(self.roster)
