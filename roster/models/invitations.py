"""One-time links that make an account, or set its password."""

from django.db import models

from wards.models import Nurse, Role, User, Ward


class Invitation(models.Model):
    """One link that has not been used yet. It gives a nurse an account or a new password, or a colleague a role.

    It is deleted when it is used or cancelled.
    """

    token_hash = models.CharField(max_length=64, unique=True)
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="invitations")
    # It is for one nurse, or else for a role.
    nurse = models.ForeignKey(Nurse, models.CASCADE, null=True, related_name="invitations")
    role = models.CharField(max_length=16, choices=Role.Kind, blank=True)
    # Where the link was mailed. Empty if its maker passes it on.
    email = models.EmailField(blank=True)
    # Empty for a command run on the server.
    made_by = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.ward}: {self.nurse or self.role}"
