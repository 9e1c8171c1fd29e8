"""What a person is told. It holds facts, which are put into words when they are read."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from roster.models.rosters import Version
from wards.models import Nurse, User, Ward


class NoticeQuerySet(models.QuerySet["Notice"]):
    def of(self, user: User) -> "NoticeQuerySet":
        return self.filter(models.Q(user=user) | models.Q(nurse__in=Nurse.objects.filter(user=user)))

    def unacknowledged(self) -> "NoticeQuerySet":
        return self.filter(kind="changed", acknowledged_at=None)


class Notice(models.Model):
    # It is for a nurse, who may have no account, or else for a manager's account.
    nurse = models.ForeignKey(Nurse, models.CASCADE, null=True, related_name="notices")
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="notices")
    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="notices")
    kind = models.CharField(max_length=32)
    facts = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    created_at = models.DateTimeField(default=timezone.now)
    is_read = models.BooleanField(default=False)
    acknowledged_at = models.DateTimeField(null=True)
    # The nurse herself, or whoever told her.
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.nurse or self.user}: {self.kind}"

    @property
    def needs_acknowledging(self) -> bool:
        return self.kind == "changed" and self.acknowledged_at is None
