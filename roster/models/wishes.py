"""Wishes, which a run tries to meet; when they may be made; and the question of why one was not met."""

from datetime import date

from django.db import models

from roster.models.runs import Run
from solver.vocabulary import OFF
from wards.models import StaffMember, Ward


def day_off() -> list[str]:
    return [OFF]


class Want(models.Model):
    """To have one of these codes, or none of them."""

    codes = models.JSONField(default=day_off)
    avoid = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @property
    def is_day_off(self) -> bool:
        return self.codes == day_off() and not self.avoid


class Wish(Want):
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="wishes")
    day = models.DateField()
    starred = models.BooleanField(default=False)
    # From a ward file. Without one, the wish ranks above the ward's preferences.
    weight = models.FloatField(null=True)

    class Meta:
        ordering = ["day", "id"]
        constraints = [models.UniqueConstraint("staff", "day", "codes", "avoid", name="wish_made_once")]

    def __str__(self) -> str:
        return f"{self.staff}: {self.day}"

    @property
    def is_whole_day(self) -> bool:
        """The day after a night is no day off. A ward file's wish keeps the file's meaning, in which it is."""
        return self.is_day_off and self.weight is None

    def is_met_by(self, code: str, *, after_night: bool) -> bool:
        return (code in self.codes) != self.avoid and not (after_night and self.is_whole_day)


class StandingWish(Want):
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="standing_wishes")
    # Monday is 0.
    weekday = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["weekday"]
        constraints = [models.UniqueConstraint("staff", "weekday", name="one_standing_wish_a_weekday")]

    def __str__(self) -> str:
        return f"{self.staff}: {self.weekday}"

    def on(self, day: date) -> Wish:
        """As a wish for that day. It is not stored."""
        return Wish(staff=self.staff, day=day, codes=self.codes, avoid=self.avoid)


class WishWindow(models.Model):
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="wish_windows")
    # The first day of the period that it is for.
    start = models.DateField()
    # The last day on which a nurse can wish, on the ward's clock.
    deadline = models.DateField()
    # How many wishes each may make, and how many of them she may star.
    allowance = models.PositiveSmallIntegerField()
    stars = models.PositiveSmallIntegerField()
    is_reminded = models.BooleanField(default=False)

    class Meta:
        ordering = ["start"]
        constraints = [models.UniqueConstraint("ward", "start", name="one_wish_window_a_period")]

    def __str__(self) -> str:
        return f"{self.ward}: {self.start}"


class Inquiry(Want):
    """A nurse's "why not?". Its run tries to grant the wish in one published version."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="inquiry")
    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="inquiries")
    day = models.DateField()
    # Whether a night that runs into the day spoils a day off. For a ward file's wish it does not.
    is_whole_day = models.BooleanField(default=True)
    # What the run found, with nothing in it that the nurse may not know.
    facts = models.JSONField(null=True)
    # If granting it costs nothing, the changes that wait for the manager's word, as a stored `Exchange`.
    offer = models.JSONField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.staff}: {self.day}"

    @property
    def wish(self) -> Wish:
        return Wish(
            staff=self.staff, day=self.day, codes=self.codes, avoid=self.avoid, weight=None if self.is_whole_day else 0
        )
