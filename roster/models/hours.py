"""What happened beside the plan, and what payroll has been told."""

from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from wards.models import AbsenceKind, ShiftType, StaffMember, User, Ward


class TimeRecordQuerySet(models.QuerySet["TimeRecord"]):
    def approved(self) -> "TimeRecordQuerySet":
        return self.filter(state=TimeRecord.State.APPROVED)

    def standing(self) -> "TimeRecordQuerySet":
        """Approved, or waiting for a decision."""
        return self.filter(state__in=[TimeRecord.State.REPORTED, TimeRecord.State.APPROVED])

    def waiting(self) -> "TimeRecordQuerySet":
        return self.filter(state=TimeRecord.State.REPORTED)


class TimeRecord(models.Model):
    """A timed piece of a nurse's day. A mistake is withdrawn, and never edited."""

    class Kind(models.TextChoices):
        LATE = "late", _("Stayed late")
        EXTRA = "extra", _("Came in extra")
        EARLY = "early", _("Went home early")
        LEAVE = "leave", _("Leave for part of a shift")
        ON_CALL = "on_call", _("On call")
        CALLED_IN = "called_in", _("Called in")

    class State(models.TextChoices):
        REPORTED = "reported", _("Waiting")
        APPROVED = "approved", _("Recorded")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    class Wish(models.TextChoices):
        WARD = "ward", _("The ward’s")
        NURSE = "nurse", _("Her own")

    OVERTIME = (Kind.LATE, Kind.EXTRA, Kind.CALLED_IN)
    # These take time out of a published shift.
    CUTS = (Kind.EARLY, Kind.LEAVE)

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="time_records")
    # The day of the roster that it belongs to: that of the shift which it adjoins, or else its own.
    day = models.DateField()
    kind = models.CharField(max_length=16, choices=Kind)
    state = models.CharField(max_length=16, choices=State, default=State.APPROVED)
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()
    # Its length, less its own unpaid break or its part of the shift's.
    minutes = models.PositiveSmallIntegerField()
    # Whether overtime goes into time owed, and going home early comes out of it. Otherwise both are paid.
    is_banked = models.BooleanField(default=False)
    at_wish_of = models.CharField(max_length=8, choices=Wish, blank=True)
    absence_kind = models.ForeignKey(AbsenceKind, models.PROTECT, null=True, related_name="+")
    note = models.TextField(blank=True)
    # Why it was declined or withdrawn.
    answer = models.TextField(blank=True)
    # How often it has changed what a calendar shows, and when it last did.
    changes = models.PositiveSmallIntegerField(default=0)
    changed_at = models.DateTimeField(default=timezone.now)

    objects = TimeRecordQuerySet.as_manager()

    class Meta:
        ordering = ["starts_at", "changed_at"]
        indexes = [models.Index(fields=["staff", "day"])]
        constraints = [
            models.CheckConstraint(
                name="record_ends_after_it_starts", condition=models.Q(starts_at__lt=models.F("ends_at"))
            )
        ]

    def __str__(self) -> str:
        return f"{self.staff}, {self.day}: {self.kind}"

    @property
    def is_overtime(self) -> bool:
        return self.kind in self.OVERTIME

    @property
    def is_cut(self) -> bool:
        return self.kind in self.CUTS


class ClosedPeriod(models.Model):
    """Days whose hours have gone to payroll. Each begins the day after the one before it ends."""

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="closed_periods")
    first_day = models.DateField()
    last_day = models.DateField()
    closed_at = models.DateTimeField(default=timezone.now)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # By staff member's key: her number and name then; and her minutes of each column, by ISO date.
    people = models.JSONField()
    minutes = models.JSONField()

    class Meta:
        ordering = ["first_day"]
        constraints = [models.UniqueConstraint("ward", "first_day", name="period_closed_once")]

    def __str__(self) -> str:
        return f"{self.ward}: {self.first_day} – {self.last_day}"


class Adjustment(models.Model):
    """What a correction changed in closed days. Payroll gets it with the first day that was still open."""

    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="adjustments")
    corrected_day = models.DateField()
    booked_on = models.DateField()
    # By column.
    minutes = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.staff}: {self.corrected_day}"


class PatientCount(models.Model):
    shift_type = models.ForeignKey(ShiftType, models.CASCADE, related_name="+")
    day = models.DateField()
    patients = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint("shift_type", "day", name="one_patient_count_a_shift")]

    def __str__(self) -> str:
        return f"{self.shift_type}, {self.day}: {self.patients}"
