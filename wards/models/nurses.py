"""A nurse, her place on a ward's staff list, and the dates on which she belongs to it."""

from datetime import date, datetime
from fractions import Fraction
from functools import cached_property
from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.models.shift_types import ShiftType
from wards.models.users import User
from wards.models.validation import validate_label
from wards.models.wards import WEEK_VALIDATORS, Group, Ward


class Dated(models.Model):
    since = models.DateField(_("first day"), null=True, blank=True, help_text=_("Leave it empty for no first day."))
    until = models.DateField(_("last day"), null=True, blank=True, help_text=_("Leave it empty for no last day."))

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(class)s_ends_after_it_starts",
                condition=models.Q(since=None) | models.Q(until=None) | models.Q(since__lte=models.F("until")),
                violation_error_message=_("The last day is before the first."),
            )
        ]

    def overlaps(self, first: date | None, last: date | None) -> bool:
        return (self.since or date.min) <= (last or date.max) and (first or date.min) <= (self.until or date.max)

    def covers(self, day: date) -> bool:
        return self.overlaps(day, day)


class Nurse(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    name = models.CharField(pgettext_lazy("of a person", "name"), max_length=200)
    email = models.EmailField(_("email"), blank=True)
    phone = models.CharField(_("phone"), max_length=32, blank=True)
    user = models.OneToOneField(
        User, models.SET_NULL, null=True, blank=True, related_name="nurse", verbose_name=_("account")
    )
    is_anonymous = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("nurse")
        verbose_name_plural = _("nurses")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def lock(self) -> None:
        """Until the transaction ends, so that two of her requests cannot both pass the same check."""
        Nurse.objects.select_for_update(no_key=True).get(pk=self.pk)

    @cached_property
    def _first_ward(self) -> Ward | None:
        return Ward.objects.filter(staff__nurse=self).order_by("staff").first()

    def now(self) -> datetime:
        """The time where she works."""
        return self._first_ward.now() if self._first_ward else timezone.localtime()

    def today(self) -> date:
        return self.now().date()


class StaffQuerySet(models.QuerySet["StaffMember"]):
    def between(self, first: date, last: date) -> "StaffQuerySet":
        """Those who are in the ward on any of those days."""
        hers = Membership.objects.filter(staff=models.OuterRef("pk"))
        return self.filter(models.Exists(hers.exclude(until__lt=first).exclude(since__gt=last)))

    def still_here(self, day: date) -> "StaffQuerySet":
        """Those who have not left before that day."""
        return self.between(day, date.max)


class StaffMember(models.Model):
    """A nurse on one ward's list. Her staff number stays the same across her memberships of that ward."""

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="staff", verbose_name=_("ward"))
    nurse = models.ForeignKey(Nurse, models.PROTECT, related_name="staff", verbose_name=_("nurse"))
    number = models.CharField(_("staff number"), max_length=64, validators=[validate_label])

    objects = StaffQuerySet.as_manager()

    class Meta:
        verbose_name = _("staff member")
        verbose_name_plural = _("staff lists")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("ward", "number", name="staff_number_once_in_a_ward"),
            models.UniqueConstraint("ward", "nurse", name="nurse_once_in_a_ward"),
        ]

    def __str__(self) -> str:
        return f"{self.nurse} ({self.ward})"

    def membership_on(self, day: date) -> "Membership | None":
        return next((membership for membership in self.memberships.all() if membership.covers(day)), None)


class Membership(Dated):
    class Kind(models.TextChoices):
        HOME = "home", _("Home ward")
        FLOAT = "float", _("Float")
        AGENCY = "agency", _("Agency")

    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="memberships")
    kind = models.CharField(_("kind"), max_length=16, choices=Kind, default=Kind.HOME)
    week_minutes = models.PositiveSmallIntegerField(
        _("contracted minutes a week"),
        null=True,
        blank=True,
        validators=WEEK_VALIDATORS,
        help_text=_("Leave it empty for full time."),
    )
    groups = models.ManyToManyField(Group, blank=True, verbose_name=_("groups"))
    works_any_shift = models.BooleanField(_("works any shift"), default=True)
    shift_types = models.ManyToManyField(ShiftType, blank=True, verbose_name=_("or only these shifts"))

    class Meta(Dated.Meta):
        verbose_name = _("membership")
        verbose_name_plural = _("memberships")
        # PostgreSQL would put "from the start" last.
        ordering = [models.F("since").asc(nulls_first=True), "id"]

    def __str__(self) -> str:
        return f"{self.staff}: {self.since or '…'} – {self.until or '…'}"

    def share_in(self, ward: Ward) -> Fraction:
        """Of full time."""
        return Fraction(self.week_minutes or ward.week_minutes, ward.week_minutes)
