"""Leave and duties. Once approved, they bind every run. Only `roster.days` says what they do to a day."""

from copy import copy
from datetime import date
from typing import Any
from uuid import uuid4

from django.db import models
from django.db.models.base import ModelState
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from wards.models import AbsenceKind, Nurse
from wards.periods import dates_from


class LeaveQuerySet(models.QuerySet["Leave"]):
    """Filters for leave, by its state and its dates."""

    def approved(self) -> "LeaveQuerySet":
        """Return the approved leave, which alone frees a nurse from shifts."""
        return self.filter(state=Leave.State.APPROVED)

    def approved_or_waiting(self) -> "LeaveQuerySet":
        """Return the leave that is approved or waits for a decision."""
        return self.filter(state__in=[Leave.State.ASKED, Leave.State.APPROVED])

    def to_cancel(self) -> "LeaveQuerySet":
        """Return the approved leave whose nurse has asked to cancel it, and waits for a decision."""
        return self.approved().exclude(cancel_asked_at=None)

    def with_days_between(self, first: date, last: date) -> "LeaveQuerySet":
        """Return the leave that has at least one day from `first` to `last`."""
        return self.filter(first_day__lte=last, last_day__gte=first)


class Leave(models.Model):
    """One stretch of days on which a nurse is away, or has asked to be. Sickness is leave too.

    With times it is a duty, such as training, on each of those days. A duty is asked for and decided as leave is.
    It belongs to the nurse and not to a ward, since the nurse is away from all of their wards.
    """

    class State(models.TextChoices):
        """Whether the leave holds. What a manager enters is approved at once, and a nurse's request waits."""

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
    # What the manager told the nurse, with the decision.
    answer = models.TextField(_("answer"), blank=True)
    asked_at = models.DateTimeField(default=timezone.now, editable=False)
    # When the nurse asked for approved leave to be cancelled. Empty unless that waits for a decision.
    cancel_asked_at = models.DateTimeField(null=True, editable=False)
    # Work before this instant stands: a sick call's hours, or a night that had begun. Empty if it takes whole days.
    starts_at = models.DateTimeField(null=True, editable=False)
    # A duty's times on each of its days, on the clock of its kind's ward. Both are empty for leave.
    duty_start = models.TimeField(null=True, editable=False)
    duty_end = models.TimeField(null=True, editable=False)
    # Whether the duty lies within a shift, which then stands. Otherwise it takes the whole day.
    is_within_shift = models.BooleanField(default=False, editable=False)
    # Its value, as it was approved: the minutes of each day, by ISO date. A night that it takes away is among them.
    day_minutes = models.JSONField(default=dict, editable=False)
    # Those of its days that are days off and no absence from work, as ISO dates.
    rest_days = models.JSONField(default=list, editable=False)
    # How often what a calendar shows of it has changed, and when it last did. No other change moves these two.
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
        """Store the leave. New dates, times or a new state are counted as a change, so that calendars take them in."""
        stored = Leave.objects.filter(pk=self.pk).first()
        if stored and self._differs_in_a_calendar_from(stored):
            self.sequence = stored.sequence + 1
            self.changed_at = timezone.now()
        super().save(*args, **kwargs)

    def _differs_in_a_calendar_from(self, stored: "Leave") -> bool:
        has_new_dates = self.first_day != stored.first_day or self.last_day != stored.last_day
        has_new_times = self.duty_start != stored.duty_start or self.duty_end != stored.duty_end
        # Other wards' stored gaps go by `changed_at` too.
        has_new_times = has_new_times or self.starts_at != stored.starts_at
        has_new_title = self.is_duty and self.kind_id != stored.kind_id
        return has_new_dates or has_new_times or has_new_title or self.state != stored.state

    @property
    def is_duty(self) -> bool:
        """Whether it is work with times. That is stored here, so a kind that becomes a duty leaves its past alone."""
        return self.duty_start is not None

    def days_between(self, first: date, last: date) -> list[date]:
        """Return those days of the leave that lie from `first` to `last`."""
        return dates_from(max(first, self.first_day), min(last, self.last_day))

    def piece(self, first: date, last: date) -> "Leave":
        """Return a new, unsaved record for those of its days, with the value that they have."""
        piece = copy(self)
        piece.pk = uuid4()
        piece._state = ModelState()
        piece.sequence = 0
        piece.changed_at = timezone.now()
        piece.cut_to(first, last)
        return piece

    def cut_to(self, first: date, last: date) -> None:
        """Keep only those of its days, without saving. They keep their value."""
        keeps_its_start = first == self.first_day
        # The night before its first day goes with that day.
        earliest = "" if keeps_its_start else first.isoformat()
        self.day_minutes = {
            day: minutes for day, minutes in self.day_minutes.items() if earliest <= day <= last.isoformat()
        }
        self.rest_days = [day for day in self.rest_days if earliest <= day <= last.isoformat()]
        self.first_day = first
        self.last_day = last
        if not keeps_its_start:
            self.starts_at = None

    def minutes_on(self, day: date) -> int:
        """Return the stored value of one day. Whether that day counts is for `roster.days` to say."""
        return int(self.day_minutes.get(day.isoformat(), 0))
