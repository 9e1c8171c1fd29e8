"""Priorities are words on every page, and weights only to the solver."""

from django.db import models
from django.utils.translation import gettext_lazy as _

# Where a rule counts minutes, this many weigh as much as one shift does elsewhere.
SHIFT_MINUTES = 480


class Priority(models.TextChoices):
    """How much a rule matters. A must always holds; the others are weighed against each other."""

    MUST = "must", _("must")
    HIGH = "high", _("high")
    NORMAL = "normal", _("normal")
    LOW = "low", _("low")


# Each outweighs three of the next. A must has no weight.
WEIGHTS: dict[str, float | None] = {Priority.MUST: None, Priority.HIGH: 48, Priority.NORMAL: 12, Priority.LOW: 3}


def priority_of(weight: float | None) -> Priority:
    """Return the nearest word for a weight, since a ward file may have any. A reward's sign does not matter."""
    if weight is None:
        return Priority.MUST
    for priority in (Priority.LOW, Priority.NORMAL):
        # The next weight is four times this one, so twice this one lies halfway by ratio.
        halfway_to_next = 2 * (WEIGHTS[priority] or 0)
        if abs(weight) <= halfway_to_next:
            return priority
    return Priority.HIGH


def weight_per_minute(weight: float, *, square: bool) -> float:
    """Return the weight of a minute, such that a miss of a whole shift's minutes costs `weight`."""
    if square:
        return weight / (SHIFT_MINUTES * SHIFT_MINUTES)
    return weight / SHIFT_MINUTES
