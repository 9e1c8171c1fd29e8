"""The kinds of shift that a ward works, with their times."""

from datetime import date, datetime
from functools import cached_property

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from solver.toolkit import parse_shift
from solver.vocabulary import DAY_MINUTES, Shift, minute_of_day
from wards.models.validation import as_validation_error
from wards.models.wards import Ward

# Unless the ward says otherwise, a night is a shift with three of the five hours after midnight.
_SMALL_HOURS, _NIGHT_MINUTES = 5 * 60, 3 * 60


class ShiftType(models.Model):
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="shift_types", verbose_name=_("ward"))
    code = models.CharField(_("code"), max_length=16)
    name = models.CharField(_("name"), max_length=200, blank=True)
    start = models.TimeField(_("start"))
    end = models.TimeField(_("end"))
    next_day = models.BooleanField(
        _("starts the next day"), default=False, help_text=_("Listed under one date, but starts after that midnight.")
    )
    minutes = models.PositiveSmallIntegerField(
        _("minutes worked"), null=True, blank=True, help_text=_("Leave it empty to count the length on the clock.")
    )
    night = models.BooleanField(_("counts as a night"), null=True, blank=True, help_text=_("Unknown: go by the clock."))
    patient_limit = models.PositiveSmallIntegerField(_("patients for each nurse, at most"), null=True, blank=True)
    retired = models.BooleanField(_("retired"), default=False)

    class Meta:
        verbose_name = _("shift type")
        verbose_name_plural = _("shift types")
        ordering = ["id"]
        constraints = [models.UniqueConstraint("ward", "code", name="shift_code_once_in_a_ward")]

    def __str__(self) -> str:
        return f"{self.code} ({self.ward})"

    @property
    def title(self) -> str:
        return self.name or self.code

    @cached_property
    def shift(self) -> Shift:
        return parse_shift({key: getattr(self, key) for key in Shift.model_fields})

    @property
    def is_night(self) -> bool:
        return self.minutes_between(0, _SMALL_HOURS) >= _NIGHT_MINUTES if self.night is None else self.night

    @property
    def takes_next_day(self) -> bool:
        """Whether it ends so late on the day after its date that she will sleep through that day."""
        ends = DAY_MINUTES * self.next_day + minute_of_day(self.start) + self.shift.clock_minutes
        return ends > DAY_MINUTES + _NIGHT_MINUTES

    def minutes_between(self, first: int, last: int) -> int:
        """How much of the shift lies between two times of day, given as minutes after midnight."""
        begins = minute_of_day(self.start)
        ends, length = begins + self.shift.clock_minutes, (last - first) % DAY_MINUTES or DAY_MINUTES
        openings = (first + day * DAY_MINUTES for day in (-1, 0, 1))
        return sum(max(0, min(ends, opens + length) - max(begins, opens)) for opens in openings)

    def instants(self, listed_on: date) -> tuple[datetime, datetime]:
        return self.shift.instants(listed_on, self.ward.zone)

    def clean(self) -> None:
        if self.code and self.start is not None and self.end is not None:
            if self.start.second or self.end.second:
                raise ValidationError(_("Shifts start and end on a whole minute."))
            with as_validation_error():
                parse_shift({key: getattr(self, key) for key in Shift.model_fields})
