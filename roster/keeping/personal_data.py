"""Gather everything that is stored about one nurse."""

from typing import NamedTuple

from django.db.models import Model

from roster.models.assignments import Assignment
from roster.models.consents import Consent
from roster.models.fairness import Share
from roster.models.hospital import Loan
from roster.models.hours import Adjustment
from roster.models.leave import Leave
from roster.models.ledger import Allowance, LedgerEntry
from roster.models.notices import Notice
from roster.models.outgoing import PushSubscription
from roster.models.rosters import Concession
from roster.models.swaps import Swap
from roster.models.time_records import TimeRecord
from roster.models.wishes import Inquiry, StandingWish, Wish
from wards.models import Membership, Nurse, Rule, User


class _PersonalRecords(NamedTuple):
    """One kind of record that is about a nurse."""

    model: type[Model]
    # The lookup that leads from such a record to its nurse.
    path_to_nurse: str
    # The fields that say something about the nurse.
    fields: tuple[str, ...]


# By the key that each kind has in the exported file.
_RECORDS = {
    "memberships": _PersonalRecords(
        Membership,
        "staff__nurse",
        ("staff__ward__name", "staff__number", "kind", "since", "until", "week_minutes"),
    ),
    "groups": _PersonalRecords(
        Membership.groups.through,
        "membership__staff__nurse",
        ("group__name", "membership__since", "membership__until"),
    ),
    "published_days": _PersonalRecords(
        Assignment,
        "nurse",
        (
            "ward__name",
            "day",
            "title",
            "starts_at",
            "ends_at",
            "minutes",
            "duty",
            "label",
            "added_in__number",
            "replaced_in__number",
        ),
    ),
    "leave": _PersonalRecords(
        Leave,
        "nurse",
        (
            "kind__name",
            "first_day",
            "last_day",
            "state",
            "note",
            "answer",
            "asked_at",
            "cancel_asked_at",
            "starts_at",
            "duty_start",
            "duty_end",
            "day_minutes",
        ),
    ),
    "wishes": _PersonalRecords(Wish, "staff__nurse", ("day", "codes", "avoid", "starred")),
    "standing_wishes": _PersonalRecords(StandingWish, "staff__nurse", ("weekday", "codes", "avoid")),
    "questions_about_wishes": _PersonalRecords(Inquiry, "staff__nurse", ("day", "codes", "avoid", "facts")),
    "swaps_offered": _PersonalRecords(Swap, "asker__nurse", ("offered_at", "state", "answer")),
    "swaps_received": _PersonalRecords(Swap, "colleague__nurse", ("offered_at", "state", "answer")),
    "loans": _PersonalRecords(Loan, "staff__nurse", ("day", "shift_type__ward__name", "state", "answer")),
    "time_records": _PersonalRecords(
        TimeRecord,
        "staff__nurse",
        (
            "kind",
            "state",
            "starts_at",
            "ends_at",
            "minutes",
            "is_banked",
            "is_on_site",
            "at_wish_of",
            "absence_kind__name",
            "note",
            "answer",
        ),
    ),
    "adjustments": _PersonalRecords(Adjustment, "staff__nurse", ("corrected_day", "booked_on", "minutes")),
    "ledger": _PersonalRecords(LedgerEntry, "staff__nurse", ("account__name", "day", "minutes", "cause", "reason")),
    "allowances": _PersonalRecords(Allowance, "staff__nurse", ("kind__name", "minutes", "next_year", "carry_over")),
    "fairness": _PersonalRecords(Share, "staff__nurse", ("roster__start", "measure", "had", "due")),
    "own_rules": _PersonalRecords(Rule, "nurses__nurse", ("kind", "parameters", "since", "until", "private_note")),
    "consents": _PersonalRecords(
        Consent,
        "nurse",
        ("ward__name", "provision", "state", "since", "until", "note", "way", "answered_at", "declined_at", "ended_at"),
    ),
    "exceptions": _PersonalRecords(Concession, "staff__nurse", ("rule__kind", "first_day", "last_day", "reason")),
    "notices": _PersonalRecords(Notice, "nurse", ("kind", "facts", "created_at", "acknowledged_at")),
    "browsers_with_notifications": _PersonalRecords(PushSubscription, "user__nurse", ("made_at",)),
}


def personal_data_of(nurse: Nurse) -> dict[str, object]:
    """Return the nurse's details, account and records, private notes included. The caller checks who is asking."""
    account = User.objects.filter(nurse=nurse).values("username", "email", "date_joined", "last_login").first()
    data: dict[str, object] = {
        "id": nurse.pk,
        "name": nurse.name,
        "email": nurse.email,
        "phone": nurse.phone,
        "account": account,
    }
    for key, kind in _RECORDS.items():
        records = kind.model._default_manager.filter(**{kind.path_to_nurse: nurse})
        data[key] = list(records.values(*kind.fields))
    return data
