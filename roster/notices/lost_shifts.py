"""Tell a nurse of shifts that leave, a duty or a last day has taken away, or that have come back."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from roster.days.day import PublishedShift
from roster.models.notices import SHIFTS_BACK, SHIFTS_LOST
from roster.notices.facts import ShiftChangeFacts, ShiftFacts
from roster.notices.telling import tell, tell_managers
from roster.notices.versions import shift_facts
from wards.models import Nurse, Ward


class ShiftChange(NamedTuple):
    """The shift that stands on one of a nurse's days in one ward, before and after a change. None is no shift."""

    day: date
    before: PublishedShift | None
    after: PublishedShift | None

    @property
    def is_loss(self) -> bool:
        """Whether the nurse has less of the shift to work than before."""
        return self.after is None or (self.before is not None and self.after.span.end < self.before.span.end)


def announce_lost_and_returned(
    nurse: Nurse, ward: Ward, changes: Sequence[ShiftChange], *, tells_managers: bool
) -> None:
    """Tell the nurse of those changes whose shifts are not over, and if asked the ward's managers too."""
    now = ward.now()
    to_come = [
        change for change in changes if any(shift and shift.span.end > now for shift in (change.before, change.after))
    ]
    lost = [change for change in to_come if change.is_loss]
    returned = [change for change in to_come if not change.is_loss]
    for kind, managers_kind, told in ((SHIFTS_LOST, "nurse_lost", lost), (SHIFTS_BACK, "nurse_back", returned)):
        if not told:
            continue
        facts = [_facts_of(change) for change in told]
        tell([nurse], ward, kind, changes=facts)
        if tells_managers:
            tell_managers(ward, managers_kind, who=nurse.name, changes=facts)


def _facts_of(change: ShiftChange) -> ShiftChangeFacts:
    return ShiftChangeFacts(day=change.day.isoformat(), before=_shown(change.before), after=_shown(change.after))


def _shown(shift: PublishedShift | None) -> ShiftFacts | None:
    if shift is None:
        return None
    return shift_facts(shift.ward, shift.day, shift.title, (shift.span.start, shift.span.end), shift.role)
