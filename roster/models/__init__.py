from roster.models.audit import AuditEntry, audit
from roster.models.feeds import Feed
from roster.models.requests import Leave, Wish
from roster.models.rosters import Assignment, Concession, Draft, DraftCell, Roster, Version
from roster.models.runs import Run, Worker

__all__ = [
    "Assignment",
    "AuditEntry",
    "Concession",
    "Draft",
    "DraftCell",
    "Feed",
    "Leave",
    "Roster",
    "Run",
    "Version",
    "Wish",
    "Worker",
    "audit",
]
