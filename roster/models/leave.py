"""Leave. Once approved, it binds every run."""

from datetime import date
from typing import Any
from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from wards.models import AbsenceKind, Nurse, StaffMember
from wards.periods import dates_from


class LeaveQuerySet(models.QuerySet["Leave"]):
    def approved(self) -> "LeaveQuerySet":
        return self.filter(state=Leave.State.APPROVED)

    def standing(self) -> "LeaveQuerySet":
        """Approved, or waiting for a decision."""
        return self.filter(state__in=[Leave.State.ASKED, Leave.State.APPROVED])

    def touching(self, first: date, last: date) -> "LeaveQuerySet":
        return self.filter(first_day__lte=last, last_day__gte=first)


class Leave(models.Model):
    """It belongs to the nurse and not to a ward, since she is away from all of them."""

    class State(models.TextChoices):
        ASKED = "asked", _("Waiting")
        APPROVED = "approved", _("Approved")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    nurse = models.ForeignKey(Nurse, models.PROTECT, related_name="leave", verbose_name=_("nurse"))
    kind = models.ForeignKey(AbsenceKind, models.PROTECT, related_name="+", verbose_name=_("kind"))
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"))
    state = models.CharField(_("state"), max_length=16, choices=State, default=State.APPROVED)
    note = models.TextField(_("private note"), blank=True)
    # What the manager told her, with the decision.
    answer = models.TextField(_("answer"), blank=True)
    asked_at = models.DateTimeField(default=timezone.now, editable=False)
    # Those of its days that were published as days off when it was approved, as ISO dates. They stay rest days.
    rest_days = models.JSONField(default=list, editable=False)
    # The minutes of each shift that it freed her from, by ISO date.
    shift_minutes = models.JSONField(default=dict, editable=False)
    # These two move only when what a calendar shows of it changes.
    sequence = models.PositiveIntegerField(default=0, editable=False)
    changed_at = models.DateTimeField(default=timezone.now, editable=False)

    objects = LeaveQuerySet.as_manager()

    class Meta:
        verbose_name = _("leave")
        verbose_name_plural = _("leave")
        ordering = ["first_day", "id"]
        constraints = [
            models.CheckConstraint(
                name="leave_ends_after_it_starts",
                condition=models.Q(first_day__lte=models.F("last_day")),
                violation_error_message=_("The last day is before the first."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.nurse}: {self.first_day} – {self.last_day}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        stored = Leave.objects.filter(pk=self.pk).first()
        if stored and (stored.first_day, stored.last_day, stored.state) != (self.first_day, self.last_day, self.state):
            self.sequence, self.changed_at = stored.sequence + 1, timezone.now()
        super().save(*args, **kwargs)

    def days_between(self, first: date, last: date) -> list[date]:
        return dates_from(max(first, self.first_day), min(last, self.last_day))

    def minutes_on(self, day: date, staff: StaffMember) -> int:
        """What the day counts for, in her balance and for payroll."""
        if self.kind.is_rest or str(day) in self.rest_days or not (terms := staff.membership_on(day)):
            return 0
        week = terms.week_minutes or staff.ward.week_minutes
        # Any seven days in a row then add up to exactly her week.
        seventh = week * (day.weekday() + 1) // 7 - week * day.weekday() // 7
        return self.kind.minutes or int(self.shift_minutes.get(str(day), seventh))
