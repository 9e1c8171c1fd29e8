"""The stored records of who works when: rosters and their versions, leave, wishes, swaps, hours and notices.

Wards, nurses and rules are in `wards.models`. A model says what one row is. The actions that change rows, each with
its permission check, transaction and audit entry, are in the packages above this one.
"""

from roster.models.assignments import Assignment
from roster.models.audit import AuditEntry, audit
from roster.models.consents import Consent
from roster.models.credentials import ApiToken, LoginAttempt
from roster.models.fairness import Share
from roster.models.feeds import DayChange, Feed, WardFeed
from roster.models.hospital import KnownGaps, Loan
from roster.models.hours import Adjustment, ClosedPeriod, PatientCount
from roster.models.invitations import Invitation
from roster.models.leave import Leave
from roster.models.ledger import Allowance, LedgerEntry, Payback
from roster.models.notices import Notice
from roster.models.outgoing import Mail, Push, PushKey, PushSubscription
from roster.models.rosters import Concession, Draft, DraftCell, Label, Pin, Roster, ShiftRole, Version
from roster.models.runs import Run, Worker
from roster.models.swaps import OpenShift, Swap
from roster.models.time_records import TimeRecord
from roster.models.upkeep import JobReport, SentForm
from roster.models.uploads import SheetAnswer, Upload
from roster.models.wishes import Inquiry, StandingWish, Want, Wish, WishWindow

__all__ = [
    "Adjustment",
    "Allowance",
    "ApiToken",
    "Assignment",
    "AuditEntry",
    "ClosedPeriod",
    "Concession",
    "Consent",
    "DayChange",
    "Draft",
    "DraftCell",
    "Feed",
    "Inquiry",
    "Invitation",
    "JobReport",
    "KnownGaps",
    "Label",
    "Leave",
    "LedgerEntry",
    "Loan",
    "LoginAttempt",
    "Mail",
    "Notice",
    "OpenShift",
    "PatientCount",
    "Payback",
    "Pin",
    "Push",
    "PushKey",
    "PushSubscription",
    "Roster",
    "Run",
    "SentForm",
    "Share",
    "SheetAnswer",
    "ShiftRole",
    "StandingWish",
    "Swap",
    "TimeRecord",
    "Upload",
    "Version",
    "Want",
    "WardFeed",
    "Wish",
    "WishWindow",
    "Worker",
    "audit",
]
