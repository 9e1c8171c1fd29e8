"""Priorities are words on every page, and weights only to the solver."""

from django.db import models
from django.utils.translation import gettext_lazy as _

# Where a rule counts minutes, this many weigh as much as one shift does elsewhere.
SHIFT_MINUTES = 480


class Priority(models.TextChoices):
    MUST = "must", _("must")
    HIGH = "high", _("high")
    NORMAL = "normal", _("normal")
    LOW = "low", _("low")


# Each outweighs three of the next.
WEIGHTS: dict[str, float | None] = {Priority.MUST: None, Priority.HIGH: 48, Priority.NORMAL: 12, Priority.LOW: 3}


def priority_of(weight: float | None) -> Priority:
    """The nearest word: a ward file may have any weight."""
    if weight is None:
        return Priority.MUST
    for priority in (Priority.LOW, Priority.NORMAL):
        if abs(weight) <= 2 * (WEIGHTS[priority] or 0):
            return priority
    return Priority.HIGH


def per_minute(weight: float, *, square: bool) -> float:
    return weight / (SHIFT_MINUTES * SHIFT_MINUTES if square else SHIFT_MINUTES)
