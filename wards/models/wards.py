"""A ward, and the words it defines for itself: groups and kinds of absence."""

import re
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from solver.vocabulary import DAY_MINUTES, limits
from wards.errors import RefusedError
from wards.models.validation import validate_label, validate_timezone
from wards.periods import Period

# The queue gives a task ten minutes, and a run needs some of them to begin and end.
MOST_RUN_SECONDS = 500
MOST_WEEK_HOURS = 100
WEEK_VALIDATORS = [MinValueValidator(60), MaxValueValidator(60 * MOST_WEEK_HOURS)]

_MONTH_OR_DATE = re.compile(r"(?P<year>[0-9]{4})-(?P<month>[0-9]{1,2})(?:-(?P<day>[0-9]{1,2}))?")
# How much of a text that cannot be read is quoted back.
_QUOTED_CHARACTERS = 40


class Ward(models.Model):
    """One team of nurses that is rostered together, with its settings. Nearly every other record belongs to a ward.

    A ward plans one period at a time: a calendar month, or a cycle of so many days. It is retired, never deleted.
    """

    name = models.CharField(_("name"), max_length=200)
    slug = models.SlugField(_("short name"), unique=True, help_text=_("Used in addresses and commands."))
    timezone = models.CharField(
        _("time zone"), max_length=64, validators=[validate_timezone], help_text=_("Such as Asia/Taipei.")
    )
    cycle_days = models.PositiveSmallIntegerField(
        _("days in a cycle"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(limits.DAYS)],
        help_text=_("28 for four-week rosters. Leave it empty to plan by calendar month."),
    )
    cycle_start = models.DateField(_("first day of any one cycle"), null=True, blank=True)
    week_minutes = models.PositiveSmallIntegerField(
        _("minutes in a full-time week"), default=40 * 60, validators=WEEK_VALIDATORS
    )
    # Whose public holidays the ward keeps, as the holidays library spells them.
    country = models.CharField(_("country"), max_length=2, blank=True, editable=False)
    region = models.CharField(_("region"), max_length=64, blank=True, editable=False)
    # The preset last applied. Its rules are copies, so this only says which limits to show beside them.
    preset = models.CharField(max_length=32, blank=True, editable=False)
    run_seconds = models.PositiveSmallIntegerField(
        _("seconds for a run"), default=10, validators=[MinValueValidator(1), MaxValueValidator(MOST_RUN_SECONDS)]
    )
    # Payroll counts work between these as night hours.
    night_from = models.TimeField(_("night hours begin"), default=time(22))
    night_until = models.TimeField(_("night hours end"), default=time(6))
    approves_swaps = models.BooleanField(_("a manager approves each swap"), default=True)
    retired = models.BooleanField(_("retired"), default=False)
    # Made by the demo, or by one of its accounts.
    is_demo = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("ward")
        verbose_name_plural = _("wards")
        ordering = ["name"]
        constraints = [
            models.CheckConstraint(
                name="cycle_has_days_and_start",
                condition=models.Q(cycle_days=None, cycle_start=None)
                | models.Q(cycle_days__isnull=False, cycle_start__isnull=False),
                violation_error_message=_("A cycle needs both its days and a first day."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        """The time zone that all of the ward's dates and clock times are in."""
        return ZoneInfo(self.timezone)

    def now(self) -> datetime:
        """Return the time on the ward's own clock."""
        return timezone.localtime(timezone=self.zone)

    def today(self) -> date:
        """Return the date in the ward, which may not be the server's."""
        return self.now().date()

    def midnight(self, day: date) -> datetime:
        """Return the instant, in UTC, at which that day begins in the ward."""
        return self.instant_on(day, time())

    def instant_on(self, day: date, clock_time: time) -> datetime:
        """Return when the ward's clock shows that time on that day, in UTC."""
        return datetime.combine(day, clock_time, self.zone).astimezone(UTC)

    def next_instant(self, since: datetime, clock_time: time) -> datetime:
        """Return when the ward's clock first shows that time, from `since` on."""
        day = since.astimezone(self.zone).date()
        on_same_day = self.instant_on(day, clock_time)
        if on_same_day >= since:
            return on_same_day
        return self.instant_on(day + timedelta(days=1), clock_time)

    def periods_over(self, first: date, last: date) -> list[Period]:
        """Return the periods, in order, from the one that holds `first` to the one that holds `last`."""
        periods = [self.period_of(first)]
        while periods[-1].end < last:
            periods.append(self.period_of(periods[-1].day_after))
        return periods

    def period_of(self, day: date) -> Period:
        """Return the period that holds the day: its cycle if the ward plans in cycles, or else its month."""
        if not self.cycle_days or not self.cycle_start:
            return Period.month_of(day)
        days_into_cycle = (day - self.cycle_start).days % self.cycle_days
        return Period(day - timedelta(days_into_cycle), self.cycle_days)

    def period_named(self, key: str) -> Period:
        """Return the period that `YYYY-MM` or its first date names. Refuse a date on which no period starts."""
        start = parse_month_or_date(key)
        period = self.period_of(start)
        if period.start != start:
            raise RefusedError(
                gettext("No roster of %(ward)s starts on %(date)s. The one that holds that day is %(key)s.")
                % {"ward": self, "date": start.isoformat(), "key": period.key}
            )
        return period


def parse_month_or_date(text: str) -> date:
    """Return the date that `YYYY-MM-DD` names, or the first day of `YYYY-MM`. Refuse any other text."""
    day = _read_month_or_date(text)
    if day is None:
        quoted = text[:_QUOTED_CHARACTERS]
        raise RefusedError(gettext("“%(text)s” is not a month (YYYY-MM) or a date (YYYY-MM-DD).") % {"text": quoted})
    return day


def _read_month_or_date(text: str) -> date | None:
    """Return the date that the text names, or None if there is no such date within the solver's years."""
    found = _MONTH_OR_DATE.fullmatch(text.strip())
    if not found:
        return None
    year = int(found["year"])
    if not limits.FIRST_YEAR < year < limits.LAST_YEAR:
        return None
    try:
        return date(year, int(found["month"]), int(found["day"] or 1))
    except ValueError:
        return None


class Group(models.Model):
    """A named set of one ward's nurses, such as "senior", that cover and rules can ask for.

    A nurse is in a group through a membership, and so only on that membership's dates.
    """

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="groups", verbose_name=_("ward"))
    name = models.CharField(_("name"), max_length=64, validators=[validate_label])
    retired = models.BooleanField(_("retired"), default=False)

    class Meta:
        verbose_name = _("group")
        verbose_name_plural = _("groups")
        ordering = ["id"]
        constraints = [models.UniqueConstraint("ward", "name", name="group_name_once_in_a_ward")]

    def __str__(self) -> str:
        return f"{self.name} ({self.ward})"


class AbsenceKind(models.Model):
    """One reason in one ward to be away from its shifts, and how a day of it counts and is shown.

    It is a kind of leave; or if it has times, a kind of duty, such as training, which is work.
    """

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="absence_kinds", verbose_name=_("ward"))
    code = models.CharField(_("code"), max_length=16)
    name = models.CharField(_("name"), max_length=200)
    minutes = models.PositiveSmallIntegerField(
        _("minutes credited a day"), default=0, validators=[MaxValueValidator(DAY_MINUTES)]
    )
    is_rest = models.BooleanField(
        _("counts as a rest day"), default=False, help_text=_("Annual leave and training do not.")
    )
    is_private = models.BooleanField(
        _("private"), default=False, help_text=_("The grid shows it as plain leave, without its code.")
    )
    is_sickness = models.BooleanField(_("used for sick calls"), default=False)
    uses_time_owed = models.BooleanField(_("taken from time owed"), default=False)
    # A duty's usual times, within one day. Both are empty for leave.
    duty_start = models.TimeField(null=True, editable=False)
    duty_end = models.TimeField(null=True, editable=False)
    # Training that the first release stored as leave. The ward's managers are asked whether to make it a duty.
    is_offered_as_duty = models.BooleanField(default=False, editable=False)
    retired = models.BooleanField(_("retired"), default=False)

    class Meta:
        verbose_name = _("kind of absence")
        verbose_name_plural = _("kinds of absence")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("ward", "code", name="absence_code_once_in_a_ward"),
            models.CheckConstraint(
                name="rest_day_earns_no_minutes",
                condition=models.Q(is_rest=False) | models.Q(minutes=0),
                violation_error_message=_("A rest day cannot be credited with minutes."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.ward})"

    @property
    def is_duty(self) -> bool:
        """Whether it is work with times, and not leave."""
        return self.duty_start is not None
