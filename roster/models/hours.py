"""What happened beside the plan, and what payroll has been told."""

from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from wards.models import AbsenceKind, ShiftType, StaffMember, User, Ward


class TimeRecordQuerySet(models.QuerySet["TimeRecord"]):
    """Filters for time records, by their state."""

    def approved(self) -> "TimeRecordQuerySet":
        """Return the approved records, which alone count toward a nurse's hours."""
        return self.filter(state=TimeRecord.State.APPROVED)

    def approved_or_waiting(self) -> "TimeRecordQuerySet":
        """Return the records that are approved or wait for a decision."""
        return self.filter(state__in=[TimeRecord.State.REPORTED, TimeRecord.State.APPROVED])

    def waiting(self) -> "TimeRecordQuerySet":
        """Return the records that a nurse has reported and no manager has decided on."""
        return self.filter(state=TimeRecord.State.REPORTED)


class TimeRecord(models.Model):
    """One timed piece of a nurse's day that the roster does not show: overtime, time off a shift, or being on call.

    A mistake is withdrawn, and never edited.
    """

    class Kind(models.TextChoices):
        """What happened."""

        LATE = "late", _("Stayed late")
        EXTRA = "extra", _("Came in extra")
        EARLY = "early", _("Went home early")
        LEAVE = "leave", _("Leave for part of a shift")
        ON_CALL = "on_call", _("On call")
        CALLED_IN = "called_in", _("Called in")

    class State(models.TextChoices):
        """Whether the record counts. A manager's is approved at once, and a nurse's own report waits."""

        REPORTED = "reported", _("Waiting")
        APPROVED = "approved", _("Recorded")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    class Wish(models.TextChoices):
        """Who wanted the change: the ward, or the nurse."""

        WARD = "ward", _("The ward’s")
        NURSE = "nurse", _("Her own")

    # These kinds add work to the day.
    OVERTIME = (Kind.LATE, Kind.EXTRA, Kind.CALLED_IN)
    # These kinds take time out of a published shift.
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
    # For leave for part of a shift: the kind of that leave.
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
        """Whether the record is of work beyond the published shift."""
        return self.kind in self.OVERTIME

    @property
    def is_cut(self) -> bool:
        """Whether the record takes time out of a published shift."""
        return self.kind in self.CUTS


class ClosedPeriod(models.Model):
    """One stretch of a ward's days whose hours have gone to payroll, with the figures as payroll had them.

    Each closed period begins the day after the one before it ends.
    """

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="closed_periods")
    first_day = models.DateField()
    last_day = models.DateField()
    closed_at = models.DateTimeField(default=timezone.now)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # {staff member's id: [staff number, name]}, as they were when the period was closed.
    people = models.JSONField()
    # {staff member's id: {ISO date: {payroll column: minutes}}}
    minutes = models.JSONField()

    class Meta:
        ordering = ["first_day"]
        constraints = [models.UniqueConstraint("ward", "first_day", name="period_closed_once")]

    def __str__(self) -> str:
        return f"{self.ward}: {self.first_day} – {self.last_day}"


class Adjustment(models.Model):
    """What one correction changed in a nurse's closed days. Payroll gets it with the first day that was still open."""

    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="adjustments")
    # The first closed day that the correction changed.
    corrected_day = models.DateField()
    # The first day that was still open.
    booked_on = models.DateField()
    # {payroll column: minutes to add, which may be negative}
    minutes = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.staff}: {self.corrected_day}"


class PatientCount(models.Model):
    """How many patients a ward had during one shift on one day, for the report of patients for each nurse."""

    shift_type = models.ForeignKey(ShiftType, models.CASCADE, related_name="+")
    day = models.DateField()
    patients = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint("shift_type", "day", name="one_patient_count_a_shift")]

    def __str__(self) -> str:
        return f"{self.shift_type}, {self.day}: {self.patients}"
