"""What people are told. `roster.notices` stores notices, and puts them into words."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from roster.models.rosters import Version
from wards.models import Nurse, User, Ward

# The kinds of notice which say that a nurse's shifts have changed: by a version, or by leave, a duty or a last day.
SHIFTS_CHANGED = "changed"
SHIFTS_LOST = "shifts_lost"
SHIFTS_BACK = "shifts_back"
KINDS_TO_ACKNOWLEDGE = (SHIFTS_CHANGED, SHIFTS_LOST, SHIFTS_BACK)


class NoticeQuerySet(models.QuerySet["Notice"]):
    """Filters for notices, by who reads them and whether they have been seen."""

    def addressed_to(self, user: User) -> "NoticeQuerySet":
        """Return the notices that an account may read: its own, and those of the nurse whose account it is."""
        for_account = models.Q(user=user)
        for_its_nurse = models.Q(nurse__in=Nurse.objects.filter(user=user))
        return self.filter(for_account | for_its_nurse)

    def unacknowledged(self) -> "NoticeQuerySet":
        """Return the notices of changed shifts that the nurse is not yet known to have seen."""
        return self.filter(kind__in=KINDS_TO_ACKNOWLEDGE, acknowledged_at=None)


class Notice(models.Model):
    """One thing that one person is told, such as that a roster is published or that leave is approved.

    It holds facts and no sentence. They are put into words when they are read, in the reader's language.
    """

    # It is for a nurse, who may have no account, or else for a manager's account.
    nurse = models.ForeignKey(Nurse, models.CASCADE, null=True, related_name="notices")
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="notices")
    # The version that it announces, if it announces one.
    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="notices")
    # `roster.notices.wording` lists the kinds, and `roster.notices.facts` gives the shape of the facts.
    kind = models.CharField(max_length=32)
    facts = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    created_at = models.DateTimeField(default=timezone.now)
    is_read = models.BooleanField(default=False)
    acknowledged_at = models.DateTimeField(null=True)
    # The nurse's own account, or that of whoever told the nurse.
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.nurse or self.user}: {self.kind}"

    @property
    def needs_acknowledging(self) -> bool:
        """Whether the notice tells of changed shifts, and the nurse is not yet known to have seen it."""
        return self.kind in KINDS_TO_ACKNOWLEDGE and self.acknowledged_at is None
