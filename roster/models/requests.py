"""Leave, which binds every run, and wishes, which a run tries to meet."""

from datetime import date
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from solver import limits
from solver.fields import OFF
from wards.models import AbsenceKind, Nurse, StaffMember


class LeaveQuerySet(models.QuerySet["Leave"]):
    def approved(self) -> "LeaveQuerySet":
        return self.filter(state=Leave.State.APPROVED)

    def touching(self, first: date, last: date) -> "LeaveQuerySet":
        return self.filter(first_day__lte=last, last_day__gte=first)


class Leave(models.Model):
    """It belongs to the nurse and not to a ward, since she is away from all of them."""

    class State(models.TextChoices):
        ASKED = "asked", _("Asked for")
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
    # Those of its days that were published as days off when it was approved, as ISO dates. They stay rest days.
    rest_days = models.JSONField(default=list, editable=False)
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

    def clean(self) -> None:
        if not (self.nurse_id and self.kind_id and self.first_day and self.last_day):
            return
        if not self.nurse.staff.filter(ward=self.kind.ward).exists():
            raise ValidationError({"kind": _("This belongs to a ward that the nurse is not in.")})
        others = Leave.objects.approved().filter(nurse=self.nurse).exclude(pk=self.pk)
        if self.state == Leave.State.APPROVED and others.touching(self.first_day, self.last_day).exists():
            raise ValidationError(_("The nurse already has leave on some of these days."))


def day_off() -> list[str]:
    return [OFF]


class Wish(models.Model):
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="wishes", verbose_name=_("nurse"))
    day = models.DateField(_("day"))
    codes = models.JSONField(
        _("codes"), default=day_off, help_text=_('["OFF"] for a day off, or shifts such as ["D"].')
    )
    avoid = models.BooleanField(_("wishes to avoid them"), default=False)
    weight = models.FloatField(
        _("weight"), null=True, blank=True, help_text=_("Leave it empty to rank the wish above the ward’s preferences.")
    )

    class Meta:
        verbose_name = _("wish")
        verbose_name_plural = _("wishes")
        ordering = ["day", "id"]
        constraints = [models.UniqueConstraint("staff", "day", "codes", "avoid", name="wish_made_once")]

    def __str__(self) -> str:
        return f"{self.staff}: {self.day}"

    @property
    def is_day_off(self) -> bool:
        return self.codes == day_off() and not self.avoid

    def is_met_by(self, code: str) -> bool:
        return (code in self.codes) != self.avoid

    def clean(self) -> None:
        if self.staff_id:
            known = [OFF, *self.staff.ward.shift_types.values_list("code", flat=True)]
            if not isinstance(self.codes, list) or any(code not in known for code in self.codes):
                raise ValidationError({"codes": _("List some of these codes: %s.") % ", ".join(known)})
        if self.weight is not None and not 0 <= self.weight <= limits.NUMBER:
            raise ValidationError({"weight": _("The weight is from 0 to %s.") % limits.NUMBER})
