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
    """Filters for leave, by its state and its dates."""

    def approved(self) -> "LeaveQuerySet":
        """Return the approved leave, which alone frees a nurse from shifts."""
        return self.filter(state=Leave.State.APPROVED)

    def approved_or_waiting(self) -> "LeaveQuerySet":
        """Return the leave that is approved or waits for a decision."""
        return self.filter(state__in=[Leave.State.ASKED, Leave.State.APPROVED])

    def with_days_between(self, first: date, last: date) -> "LeaveQuerySet":
        """Return the leave that has at least one day from `first` to `last`."""
        return self.filter(first_day__lte=last, last_day__gte=first)


class Leave(models.Model):
    """One stretch of whole days on which a nurse is away, or has asked to be. Sickness is leave too.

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
    # Those of its days that were published as days off when it was approved, as ISO dates. They stay rest days.
    rest_days = models.JSONField(default=list, editable=False)
    # The minutes of each shift that it freed the nurse from, by ISO date.
    shift_minutes = models.JSONField(default=dict, editable=False)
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
        """Store the leave. New dates or a new state are counted as a change, so that calendars take them in."""
        stored = Leave.objects.filter(pk=self.pk).first()
        if stored and self._differs_in_a_calendar_from(stored):
            self.sequence = stored.sequence + 1
            self.changed_at = timezone.now()
        super().save(*args, **kwargs)

    def _differs_in_a_calendar_from(self, stored: "Leave") -> bool:
        has_new_dates = self.first_day != stored.first_day or self.last_day != stored.last_day
        return has_new_dates or self.state != stored.state

    def days_between(self, first: date, last: date) -> list[date]:
        """Return those days of the leave that lie from `first` to `last`."""
        return dates_from(max(first, self.first_day), min(last, self.last_day))

    def minutes_on(self, day: date, staff: StaffMember) -> int:
        """Return the minutes that a day of the leave counts for, in the nurse's balance and for payroll.

        A rest day counts for nothing, and so does a day on which the nurse is not in the ward. Any other day counts
        for the kind's own minutes, or else for the shift that it replaced, or else for a seventh of the nurse's week.
        """
        if self.kind.is_rest or str(day) in self.rest_days:
            return 0
        membership = staff.membership_on(day)
        if membership is None:
            return 0
        if self.kind.minutes:
            return self.kind.minutes
        if str(day) in self.shift_minutes:
            return int(self.shift_minutes[str(day)])
        week_minutes = membership.week_minutes or staff.ward.week_minutes
        return _seventh_of_week(week_minutes, day)


def _seventh_of_week(week_minutes: int, day: date) -> int:
    """Return a day's part of a week's minutes, rounded so that any seven days in a row add up to exactly the week."""
    until_start_of_day = week_minutes * day.weekday() // 7
    until_end_of_day = week_minutes * (day.weekday() + 1) // 7
    return until_end_of_day - until_start_of_day
