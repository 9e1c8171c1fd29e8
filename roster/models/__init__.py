from roster.models.audit import AuditEntry, audit
from roster.models.fairness import Share
from roster.models.feeds import Feed
from roster.models.invitations import Invitation
from roster.models.mail import Mail
from roster.models.requests import Leave, Wish
from roster.models.rosters import Assignment, Concession, Draft, DraftCell, Duty, Label, Pin, Roster, Version
from roster.models.runs import Run, Worker

__all__ = [
    "Assignment",
    "AuditEntry",
    "Concession",
    "Draft",
    "DraftCell",
    "Duty",
    "Feed",
    "Invitation",
    "Label",
    "Leave",
    "Mail",
    "Pin",
    "Roster",
    "Run",
    "Share",
    "Version",
    "Wish",
    "Worker",
    "audit",
]
