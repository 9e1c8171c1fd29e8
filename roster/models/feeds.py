"""The secret in a calendar's address, and what the calendar shows."""

import secrets

from django.db import models
from django.utils import timezone

from wards.models import Nurse, User, Ward


def new_token() -> str:
    """Return a secret that cannot be guessed and can stand in an address."""
    return secrets.token_urlsafe(32)


class Feed(models.Model):
    """One nurse's calendar subscription: the secret in its address, and the nurse's options.

    No events are stored. `roster.feeds` writes them from the published assignments when a calendar asks.
    """

    nurse = models.OneToOneField(Nurse, models.CASCADE, related_name="feed")
    token = models.CharField(max_length=64, unique=True, default=new_token)
    # How long before a shift the calendar reminds the nurse. Empty for no reminder.
    reminder_minutes = models.PositiveSmallIntegerField(null=True)
    shows_days_off = models.BooleanField(default=False)
    # How often the reminder has changed, and when it last did. Such a change alters every shift's event.
    revision = models.PositiveIntegerField(default=0)
    revised_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.nurse)


class WardFeed(models.Model):
    """One manager's subscription to the calendar of a whole ward.

    Each manager has their own address, so that it ends with their role.
    """

    ward = models.ForeignKey(Ward, models.CASCADE, related_name="+")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    token = models.CharField(max_length=64, unique=True, default=new_token)

    class Meta:
        constraints = [models.UniqueConstraint("ward", "user", name="one_ward_feed_a_manager")]

    def __str__(self) -> str:
        return f"{self.ward}: {self.user}"


class DayChange(models.Model):
    """One time that leave, a duty or a last day took a nurse's shift or duty away, cut it short or gave it back.

    No version tells of that, and a calendar must see it as a change to the event.
    """

    nurse = models.ForeignKey(Nurse, models.CASCADE, related_name="+")
    ward = models.ForeignKey(Ward, models.CASCADE, related_name="+")
    day = models.DateField()
    changed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.nurse}, {self.day}"
