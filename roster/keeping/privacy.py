"""Export a nurse's data; and make a former nurse anonymous once it no longer has to be kept."""

import json
from datetime import date

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Model, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.models import (
    Assignment,
    Feed,
    Inquiry,
    Invitation,
    Leave,
    Notice,
    Run,
    Share,
    StandingWish,
    Swap,
    Version,
    Wish,
    audit,
)
from roster.models.hospital import Loan
from roster.models.hours import Adjustment, TimeRecord
from roster.models.ledger import Allowance, LedgerEntry
from roster.worked.ledger import year_after
from wards.access import Actor, is_administrator, managed_wards
from wards.errors import RefusedError
from wards.models import Membership, Nurse, Rule, StaffMember, User

# Each kind of record about her, with the path from it to her and the fields that say something.
_ABOUT_HER: dict[str, tuple[type[Model], str, tuple[str, ...]]] = {
    "memberships": (
        Membership,
        "staff__nurse",
        ("staff__ward__name", "staff__number", "kind", "since", "until", "week_minutes"),
    ),
    "groups": (
        Membership.groups.through,
        "membership__staff__nurse",
        ("group__name", "membership__since", "membership__until"),
    ),
    "published_days": (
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
    "leave": (Leave, "nurse", ("kind__name", "first_day", "last_day", "state", "note", "answer", "asked_at")),
    "wishes": (Wish, "staff__nurse", ("day", "codes", "avoid", "starred")),
    "standing_wishes": (StandingWish, "staff__nurse", ("weekday", "codes", "avoid")),
    "questions_about_wishes": (Inquiry, "staff__nurse", ("day", "codes", "avoid", "facts")),
    "swaps_offered": (Swap, "asker__nurse", ("offered_at", "state", "answer")),
    "swaps_received": (Swap, "colleague__nurse", ("offered_at", "state", "answer")),
    "loans": (Loan, "staff__nurse", ("day", "shift_type__ward__name", "state", "answer")),
    "time_records": (
        TimeRecord,
        "staff__nurse",
        (
            "kind",
            "state",
            "starts_at",
            "ends_at",
            "minutes",
            "is_banked",
            "at_wish_of",
            "absence_kind__name",
            "note",
            "answer",
        ),
    ),
    "adjustments": (Adjustment, "staff__nurse", ("corrected_day", "booked_on", "minutes")),
    "ledger": (LedgerEntry, "staff__nurse", ("account__name", "day", "minutes", "cause", "reason")),
    "allowances": (Allowance, "staff__nurse", ("kind__name", "minutes", "next_year", "carry_over")),
    "fairness": (Share, "staff__nurse", ("roster__start", "measure", "had", "due")),
    "own_rules": (Rule, "nurses__nurse", ("kind", "parameters", "since", "until", "private_note")),
    "notices": (Notice, "nurse", ("kind", "facts", "created_at", "acknowledged_at")),
}


def _require_answering_for(nurse: Nurse, by: Actor) -> None:
    if not is_administrator(by) and (
        not nurse.staff.exists() or nurse.staff.exclude(ward__in=managed_wards(by)).exists()
    ):
        raise RefusedError(_("%s has records in other wards too, so an administrator must do this.") % nurse)


@transaction.atomic
def export_nurse(nurse: Nurse, *, by: Actor) -> bytes:
    _require_answering_for(nurse, by)
    data: dict[str, object] = {"id": nurse.pk, "name": nurse.name, "email": nurse.email, "phone": nurse.phone}
    data["account"] = User.objects.filter(nurse=nurse).values("username", "email", "date_joined", "last_login").first()
    for name, (model, path, fields) in _ABOUT_HER.items():
        data[name] = list(model._default_manager.filter(**{path: nurse}).values(*fields))
    for staff in nurse.staff.all():
        audit("export_nurse", by, staff.ward, nurse=nurse.pk)
    return json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1).encode()


def kept_until(nurse: Nurse) -> date | None:
    """None while she has no last day in some ward."""
    last_days = list(Membership.objects.filter(staff__nurse=nurse).values_list("until", flat=True))
    return (
        year_after(max(filter(None, last_days)), settings.WARDROSTER_RETENTION_YEARS)
        if last_days and all(last_days)
        else None
    )


def past_retention() -> list[Nurse]:
    gone = Nurse.objects.filter(is_anonymous=False).exclude(
        staff__in=StaffMember.objects.still_here(timezone.localdate())
    )
    return [nurse for nurse in gone if (until := kept_until(nurse)) and until < nurse.today()]


@transaction.atomic
def anonymise(nurse: Nurse, *, by: Actor) -> None:
    """Her shifts and hours stay, under no name, so that past rosters and totals still add up."""
    _require_answering_for(nurse, by)
    nurse.lock()
    until = kept_until(nurse)
    if until is None or until >= nurse.today():
        raise RefusedError(
            _("Her records must be kept for %s years after her last day.") % settings.WARDROSTER_RETENTION_YEARS
        )
    name = _("Former nurse %s") % nurse.pk.hex[:6]
    for staff in nurse.staff.all():
        _forget_in_ward(staff, name)
        audit("anonymise", by, staff.ward, nurse=nurse.pk)
    nurse.leave.update(note="", answer="")
    for model in (Notice, Feed, Invitation):
        model.objects.filter(nurse=nurse).delete()
    # An account that still has a role belongs to someone who still works here.
    if (user := nurse.user) and not (user.is_superuser or user.is_director or user.roles.exists()):
        user.username, user.email, user.first_name, user.last_name, user.is_active = (
            f"former-{nurse.pk.hex}",
            "",
            "",
            "",
            False,
        )
        user.set_unusable_password()
        user.save()
        user.api_tokens.all().delete()
    nurse.name, nurse.email, nurse.phone, nurse.user, nurse.is_anonymous = name, "", "", None, True
    nurse.save()


def _forget_in_ward(staff: StaffMember, name: str) -> None:
    ward, old, number = staff.ward, staff.nurse.name, f"former-{staff.nurse_id.hex[:12]}"
    StaffMember.objects.filter(pk=staff.pk).update(number=number)
    staff.time_records.update(note="", answer="")
    staff.ledger.update(reason="")
    staff.loans.update(answer="")
    staff.inquiries.all().delete()
    Swap.objects.filter(Q(asker=staff) | Q(colleague=staff)).update(answer="")
    alone = [rule.pk for rule in staff.rules.all() if rule.nurses.count() == 1]
    ward.rules.filter(pk__in=alone).delete()
    ward.notices.filter(Q(facts__who=old) | Q(facts__other=old)).delete()
    ward.sheet_answers.filter(question__startswith="nurse:", answer=str(staff.pk)).delete()
    # These hold staff numbers.
    last_day = max(filter(None, staff.memberships.values_list("until", flat=True)), default=date.min)
    Run.objects.filter(roster__ward=ward, roster__start__lte=last_day).update(ward_file="", explanation_data=None)
    for closed in ward.closed_periods.defer("minutes"):
        if str(staff.pk) in closed.people:
            closed.people[str(staff.pk)] = [number, name]
            closed.save(update_fields=["people"])
    for version in Version.objects.filter(roster__ward=ward, reason__contains=old):
        version.reason = version.reason.replace(old, name)
        version.save(update_fields=["reason"])
