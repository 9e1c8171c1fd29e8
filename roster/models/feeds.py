"""The secret in a calendar's address, and what the calendar shows."""

import secrets

from django.db import models

from wards.models import Nurse, User, Ward


def new_token() -> str:
    return secrets.token_urlsafe(32)


class Feed(models.Model):
    nurse = models.OneToOneField(Nurse, models.CASCADE, related_name="feed")
    token = models.CharField(max_length=64, unique=True, default=new_token)
    # How long before a shift. Empty for no reminder.
    reminder_minutes = models.PositiveSmallIntegerField(null=True)
    shows_days_off = models.BooleanField(default=False)
    # A change of reminder changes every shift's event.
    revision = models.PositiveIntegerField(default=0)
    revised_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.nurse)


class WardFeed(models.Model):
    """Each manager has her own, so that it ends with her role."""

    ward = models.ForeignKey(Ward, models.CASCADE, related_name="+")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    token = models.CharField(max_length=64, unique=True, default=new_token)

    class Meta:
        constraints = [models.UniqueConstraint("ward", "user", name="one_ward_feed_a_manager")]

    def __str__(self) -> str:
        return f"{self.ward}: {self.user}"
