"""All that a push can say. It shows on a locked screen, so no line has a name, a ward, a date or a reason."""

from enum import StrEnum

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy


class Topic(StrEnum):
    """What a push is about. A phone shows only the latest of each topic."""

    ROSTER = "roster"
    SHIFTS = "shifts"
    SWAP = "swap"
    OPEN_SHIFT = "open_shift"
    DECISION = "decision"
    REQUEST = "request"
    NEWS = "news"

    @property
    def line(self) -> str:
        """What the phone shows, in the active language."""
        return str(_LINES[self])


_LINES: dict[Topic, str | Promise] = {
    Topic.ROSTER: gettext_lazy("A roster is published"),
    Topic.SHIFTS: gettext_lazy("Your shifts have changed"),
    Topic.SWAP: gettext_lazy("You are offered a swap"),
    Topic.OPEN_SHIFT: gettext_lazy("There is an open shift that you could take"),
    Topic.DECISION: gettext_lazy("There is a decision for you to read"),
    Topic.REQUEST: gettext_lazy("Something waits for your answer"),
    Topic.NEWS: gettext_lazy("You have a new notice"),
}
