"""Wishes, which a run tries to meet; when they may be made; and the question of why one was not met."""

from datetime import date

from django.db import models

from roster.models.runs import Run
from solver.vocabulary import OFF
from wards.models import StaffMember, Ward


def day_off() -> list[str]:
    """Return the codes of a wish for a day off."""
    return [OFF]


class Want(models.Model):
    """What a nurse wants of a day: to have one of these codes, or with `avoid`, none of them."""

    codes = models.JSONField(default=day_off)
    avoid = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @property
    def is_day_off(self) -> bool:
        """Whether the nurse wants the day off."""
        return self.codes == day_off() and not self.avoid


class Wish(Want):
    """What one nurse would like on one date. Unlike leave, it may go unmet."""

    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="wishes")
    day = models.DateField()
    # The nurse has marked it as one that matters most.
    starred = models.BooleanField(default=False)
    # Only a wish from a ward file has a weight. Without one, the wish ranks above the ward's preferences.
    weight = models.FloatField(null=True)

    class Meta:
        ordering = ["day", "id"]
        constraints = [models.UniqueConstraint("staff", "day", "codes", "avoid", name="wish_made_once")]

    def __str__(self) -> str:
        return f"{self.staff}: {self.day}"

    @property
    def is_whole_day(self) -> bool:
        """Whether the wish is for a whole day off, which the day after a night is not.

        A ward file's wish keeps the file's meaning, in which the day after a night is a day off too.
        """
        return self.is_day_off and self.weight is None

    def is_met_by(self, code: str, *, after_night: bool) -> bool:
        """Return whether the wish is met if the nurse has `code` that day, which may be the day after a night."""
        if after_night and self.is_whole_day:
            return False
        if self.avoid:
            return code not in self.codes
        return code in self.codes


class StandingWish(Want):
    """What one nurse would like on the same weekday every week."""

    staff = models.ForeignKey(StaffMember, models.PROTECT, related_name="standing_wishes")
    # Monday is 0.
    weekday = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["weekday"]
        constraints = [models.UniqueConstraint("staff", "weekday", name="one_standing_wish_a_weekday")]

    def __str__(self) -> str:
        return f"{self.staff}: {self.weekday}"

    def as_wish_for(self, day: date) -> Wish:
        """Return the standing wish as a wish for that day, which is not stored."""
        return Wish(staff=self.staff, day=day, codes=self.codes, avoid=self.avoid)


class WishWindow(models.Model):
    """A ward's call for wishes for one period: until when nurses may make them, and how many."""

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="wish_windows")
    # The first day of the period that it is for.
    start = models.DateField()
    # The last day on which a nurse can wish, on the ward's clock.
    deadline = models.DateField()
    # How many wishes each nurse may make, and how many of those may be starred.
    allowance = models.PositiveSmallIntegerField()
    stars = models.PositiveSmallIntegerField()
    # Whether the reminder of the deadline has gone out, or is not needed.
    is_reminded = models.BooleanField(default=False)

    class Meta:
        ordering = ["start"]
        constraints = [models.UniqueConstraint("ward", "start", name="one_wish_window_a_period")]

    def __str__(self) -> str:
        return f"{self.ward}: {self.start}"


class Inquiry(Want):
    """One nurse's question "why not?" about a wish. Its run tries to grant the wish in one published version."""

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
        """The wish that the nurse asks about, which is not stored."""
        # Any weight marks a wish as a ward file's, for which the day after a night is a day off too.
        weight = None if self.is_whole_day else 0
        return Wish(staff=self.staff, day=self.day, codes=self.codes, avoid=self.avoid, weight=weight)
