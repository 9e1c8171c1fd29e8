"""Swaps between two nurses, and shifts that a manager offers to all."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from wards.models import Group, ShiftType, StaffMember, Ward


class Swap(models.Model):
    """One nurse's offer to exchange published shifts with a colleague, and what has become of it."""

    class State(models.TextChoices):
        """How far the swap has got. The colleague answers first, and then a manager if the ward asks for that."""

        OFFERED = "offered", _("Waiting for an answer")
        ACCEPTED = "accepted", _("Waiting for the manager")
        DONE = "done", _("Done")
        DECLINED = "declined", _("Declined by the colleague")
        REFUSED = "refused", _("Not approved")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        EXPIRED = "expired", _("Ran out of time")
        LAPSED = "lapsed", _("Lapsed, since the roster, leave or rules changed")

    # In these states the swap still waits for someone.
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
        """The ward whose roster the swap changes."""
        return self.asker.ward


class OpenShift(models.Model):
    """One place on a shift that a manager offers to the ward's nurses. A shift that needs two nurses has two rows."""

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="open_shifts")
    day = models.DateField()
    shift_type = models.ForeignKey(ShiftType, models.CASCADE, related_name="+")
    # Empty if any nurse may take it.
    group = models.ForeignKey(Group, models.CASCADE, null=True, related_name="+")
    # How many nurses, of the group if there is one, the shift has once this place is filled by whatever means.
    nurses_wanted = models.PositiveSmallIntegerField(default=1)
    # Empty while the place is still on offer.
    taken_by = models.ForeignKey(StaffMember, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["day", "id"]

    def __str__(self) -> str:
        return f"{self.shift_type}, {self.day}"
