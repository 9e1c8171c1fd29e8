"""What a nurse is told of their leave and duties."""

from typing import Literal

from roster.models.leave import Leave
from roster.notices.telling import tell
from wards.models import Ward

LeaveEvent = Literal["approved", "declined", "changed", "ended"]


def tell_nurse_of_leave(leave: Leave, ward: Ward, event: LeaveEvent) -> None:
    """Tell the nurse what has become of their leave or duty, with its days and the manager's answer."""
    kind = f"duty_{event}" if leave.is_duty else f"leave_{event}"
    tell([leave.nurse], ward, kind, answer=leave.answer, **notice_facts(leave))


def notice_facts(leave: Leave) -> dict[str, object]:
    """Return what a notice says of leave: its days, and a duty's times. It never says the kind."""
    facts: dict[str, object] = {"first": leave.first_day, "last": leave.last_day}
    if leave.is_duty:
        facts["times"] = f"{leave.duty_start:%H:%M}–{leave.duty_end:%H:%M}"
    return facts
