"""A ward's period, its one draft, and its published versions."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from solver.vocabulary import OFF, AnyRule, CoverRule
from wards.models import Nurse, Rule, ShiftType, StaffMember, User, Ward
from wards.periods import Period


class Roster(models.Model):
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="rosters")
    start = models.DateField()
    days = models.PositiveSmallIntegerField()
    # Rises with each change to the draft and each publication, so that nobody acts on what they have not seen.
    revision = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["start"]
        constraints = [models.UniqueConstraint("ward", "start", name="one_roster_a_period")]

    def __str__(self) -> str:
        return f"{self.ward}, {self.period}"

    def get_absolute_url(self) -> str:
        return reverse("month", args=[self.ward.slug, self.period.key])

    @property
    def period(self) -> Period:
        return Period(self.start, self.days)

    def latest_version(self) -> "Version | None":
        return self.versions.last()

    def current_draft(self) -> "Draft | None":
        return Draft.objects.filter(roster=self).first()


class Version(models.Model):
    """A publication. It never changes, and neither do the assignments that it shows."""

    class Cause(models.TextChoices):
        DRAFT = "draft", _("From a draft")
        REPAIR = "repair", _("A repair")
        SWAP = "swap", _("A swap")
        CLAIM = "claim", _("An open shift was taken")
        WISH = "wish", _("A wish was granted")
        LOAN = "loan", _("A nurse was lent")

    roster = models.ForeignKey(Roster, models.PROTECT, related_name="versions")
    cause = models.CharField(max_length=16, choices=Cause, default=Cause.DRAFT)
    number = models.PositiveIntegerField()
    published_at = models.DateTimeField(default=timezone.now)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # A record of days worked before the ward was planned here. It may leave days unknown, and no rule judges it.
    is_history = models.BooleanField(default=False)
    broken_places = models.PositiveIntegerField(default=0)
    # Why it was published despite them.
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint("roster", "number", name="version_number_once")]

    def __str__(self) -> str:
        return f"{self.roster} ({self.number})"

    def assignments(self) -> "AssignmentQuerySet":
        not_yet_replaced = models.Q(replaced_in=None) | models.Q(replaced_in__number__gt=self.number)
        return Assignment.objects.filter(
            not_yet_replaced, added_in__roster=self.roster_id, added_in__number__lte=self.number
        )


class Duty(models.TextChoices):
    CHARGE = "charge", _("In charge")
    TRAINEE = "trainee", _("Trainee: not counted toward cover")


class Label(models.TextChoices):
    """What kind of day off a day is in law. It stays when the day is worked, since pay depends on it."""

    REGULAR = "regular", _("Regular day off (例假)")
    REST = "rest", _("Rest day (休息日)")
    HOLIDAY = "holiday", _("Holiday (國定假日)")


class Cell(models.Model):
    nurse = models.ForeignKey(Nurse, models.PROTECT, related_name="+")
    day = models.DateField()
    # Empty for a day off. A day with no cell at all is unknown, or one on which she is not in the ward.
    shift_type = models.ForeignKey(ShiftType, models.PROTECT, null=True, related_name="+", db_index=False)
    duty = models.CharField(max_length=16, choices=Duty, blank=True)

    class Meta:
        abstract = True

    @property
    def code(self) -> str:
        return self.shift_type.code if self.shift_type else OFF


class AssignmentQuerySet(models.QuerySet["Assignment"]):
    def current(self) -> "AssignmentQuerySet":
        return self.filter(replaced_in=None)

    def shifts(self) -> "AssignmentQuerySet":
        return self.filter(shift_type__isnull=False)


class Assignment(Cell):
    """A published cell, shared by every version from the one that added it until the one that replaced it."""

    # With an index on the ward or the shift type alone, PostgreSQL reads all of its years to find one month.
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="+", db_index=False)
    added_in = models.ForeignKey(Version, models.PROTECT, related_name="added")
    replaced_in = models.ForeignKey(Version, models.PROTECT, null=True, related_name="replaced")
    # Copied when published, so that editing a shift type or a ward rewrites neither the past nor a calendar.
    starts_at = models.DateTimeField(null=True)
    ends_at = models.DateTimeField(null=True)
    minutes = models.PositiveSmallIntegerField(default=0)
    # With this, a shift across a clock change is paid for its real length.
    unpaid_minutes = models.SmallIntegerField(default=0)
    title = models.CharField(max_length=200, blank=True)
    place = models.CharField(max_length=200, blank=True)
    label = models.CharField(max_length=16, choices=Label, blank=True)

    objects = AssignmentQuerySet.as_manager()

    class Meta:
        ordering = ["day", "id"]
        indexes = [models.Index(fields=["nurse", "day"]), models.Index(fields=["ward", "day"])]
        constraints = [
            models.UniqueConstraint(
                "ward", "nurse", "day", condition=models.Q(replaced_in=None), name="one_current_cell_in_a_ward"
            ),
            models.UniqueConstraint(
                "nurse",
                "day",
                condition=models.Q(replaced_in=None, shift_type__isnull=False),
                name="one_current_shift_a_day",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.nurse}, {self.day}: {self.code}"


class Draft(models.Model):
    """The manager's working copy. Nurses never see it."""

    roster = models.OneToOneField(Roster, models.CASCADE, related_name="+")
    based_on = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")
    # The run whose result it is, until it is edited.
    run = models.ForeignKey("Run", models.SET_NULL, null=True, related_name="+")
    # The edits that gave way to a version published meanwhile: a nurse's UUID, a date and the code, each.
    overtaken = models.JSONField(default=list)

    def __str__(self) -> str:
        return str(self.roster)


class DraftCell(Cell):
    draft = models.ForeignKey(Draft, models.CASCADE, related_name="cells")

    class Meta:
        constraints = [models.UniqueConstraint("draft", "nurse", "day", name="one_cell_in_a_draft")]

    def __str__(self) -> str:
        return f"{self.nurse}, {self.day}: {self.code}"


class Pin(models.Model):
    """A cell that runs and repairs leave as it is. It outlasts publishing."""

    roster = models.ForeignKey(Roster, models.CASCADE, related_name="pins")
    nurse = models.ForeignKey(Nurse, models.CASCADE, related_name="+")
    day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint("roster", "nurse", "day", name="cell_pinned_once")]

    def __str__(self) -> str:
        return f"{self.nurse}, {self.day}"


class Concession(models.Model):
    """An exception to a rule that a manager agreed for one roster, to make it possible."""

    roster = models.ForeignKey(Roster, models.CASCADE, related_name="concessions")
    rule = models.ForeignKey(Rule, models.CASCADE, related_name="+")
    first_day = models.DateField()
    last_day = models.DateField()
    # Either the cover rule accepts this number of nurses, or the rule does not concern this nurse.
    nurses = models.PositiveSmallIntegerField(null=True)
    # A rule for a nurse in charge covers several shifts, and only this one gives way.
    code = models.CharField(max_length=16, blank=True)
    staff = models.ForeignKey(StaffMember, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["first_day", "id"]

    def __str__(self) -> str:
        return f"{self.roster}: {self.rule}"

    def is_for(self, rule: AnyRule) -> bool:
        return not self.code or (isinstance(rule, CoverRule) and rule.of == (self.code,))
