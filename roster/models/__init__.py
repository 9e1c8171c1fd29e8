from roster.models.audit import AuditEntry, audit
from roster.models.fairness import Share
from roster.models.feeds import Feed, WardFeed
from roster.models.invitations import Invitation
from roster.models.leave import Leave
from roster.models.mail import Mail
from roster.models.notices import Notice
from roster.models.rosters import Assignment, Concession, Draft, DraftCell, Duty, Label, Pin, Roster, Version
from roster.models.runs import Run, Worker
from roster.models.swaps import OpenShift, Swap
from roster.models.wishes import Inquiry, StandingWish, Want, Wish, WishWindow

__all__ = [
    "Assignment",
    "AuditEntry",
    "Concession",
    "Draft",
    "DraftCell",
    "Duty",
    "Feed",
    "Inquiry",
    "Invitation",
    "Label",
    "Leave",
    "Mail",
    "Notice",
    "OpenShift",
    "Pin",
    "Roster",
    "Run",
    "Share",
    "StandingWish",
    "Swap",
    "Version",
    "Want",
    "WardFeed",
    "Wish",
    "WishWindow",
    "Worker",
    "audit",
]
