"""Swaps between two nurses, and shifts that a manager offers to all."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from wards.models import Group, ShiftType, StaffMember, Ward


class Swap(models.Model):
    class State(models.TextChoices):
        OFFERED = "offered", _("Waiting for an answer")
        ACCEPTED = "accepted", _("Waiting for the manager")
        DONE = "done", _("Done")
        DECLINED = "declined", _("Declined by the colleague")
        REFUSED = "refused", _("Not approved")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        EXPIRED = "expired", _("Ran out of time")
        LAPSED = "lapsed", _("Lapsed, since the roster, leave or rules changed")

    OPEN_STATES = (State.OFFERED, State.ACCEPTED)

    asker = models.ForeignKey(StaffMember, models.PROTECT, related_name="+")
    colleague = models.ForeignKey(StaffMember, models.PROTECT, related_name="+")
    # Each cell as it was when offered, and as it would be: see `planning/publishing/exchanges.py`.
    cells = models.JSONField()
    state = models.CharField(max_length=16, choices=State, default=State.OFFERED, db_index=True)
    offered_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    # The manager's reason for not approving it.
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.asker} ↔ {self.colleague}"

    @property
    def ward(self) -> Ward:
        return self.asker.ward


class OpenShift(models.Model):
    """A place for one nurse."""

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="open_shifts")
    day = models.DateField()
    shift_type = models.ForeignKey(ShiftType, models.CASCADE, related_name="+")
    # Empty if any nurse may take it.
    group = models.ForeignKey(Group, models.CASCADE, null=True, related_name="+")
    taken_by = models.ForeignKey(StaffMember, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["day", "id"]

    def __str__(self) -> str:
        return f"{self.shift_type}, {self.day}"
