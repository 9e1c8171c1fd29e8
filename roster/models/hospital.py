"""What lies between wards."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from roster.models.rosters import Roster
from wards.models import ShiftType, StaffMember, User


class Loan(models.Model):
    """A director asks a nurse's home ward to lend her for one shift."""

    class State(models.TextChoices):
        ASKED = "asked", _("Waiting")
        AGREED = "agreed", _("Agreed")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    # Her place in her home ward.
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="loans")
    # Of the ward that she would go to.
    shift_type = models.ForeignKey(ShiftType, models.PROTECT, related_name="+")
    day = models.DateField()
    state = models.CharField(max_length=16, choices=State, default=State.ASKED)
    asked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["day", "id"]

    def __str__(self) -> str:
        return f"{self.staff}: {self.shift_type}, {self.day}"


class KnownGaps(models.Model):
    """What the checker last found short in a published roster. Checking fifty wards afresh takes seconds."""

    roster = models.OneToOneField(Roster, models.CASCADE, related_name="known_gaps")
    # It differs once anything that could change them has happened.
    stamp = models.CharField(max_length=100)
    # A date, a shift's code, the nurses short and when the shift ends, each.
    gaps = models.JSONField()

    def __str__(self) -> str:
        return str(self.roster)
