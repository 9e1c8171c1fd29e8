"""Export a nurse's data; and make a former nurse anonymous once it no longer has to be kept."""

import json
from datetime import date

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Q, Value
from django.db.models.functions import Replace
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.keeping.personal_data import personal_data_of
from roster.models import audit
from roster.models.feeds import Feed
from roster.models.invitations import Invitation
from roster.models.notices import Notice
from roster.models.rosters import Concession, Version
from roster.models.runs import Run
from roster.models.swaps import Swap
from roster.worked.balances import year_after
from wards.access import Actor, is_administrator, managed_wards
from wards.errors import RefusedError
from wards.models import Membership, Nurse, StaffMember, User, Ward

# How many hexadecimal digits of the nurse's id tell one former nurse from another.
_DIGITS_IN_NAME = 6
_DIGITS_IN_STAFF_NUMBER = 12


def _require_manager_of_all_wards(nurse: Nurse, by: Actor) -> None:
    """Refuse anyone but an administrator, or a manager of every ward that has ever listed the nurse.

    Only an administrator may act for a nurse who is on no list.
    """
    if is_administrator(by):
        return
    in_other_wards = nurse.staff.exclude(ward__in=managed_wards(by))
    if not nurse.staff.exists() or in_other_wards.exists():
        raise RefusedError(_("%s has records in other wards too, so an administrator must do this.") % nurse)


@transaction.atomic
def export_nurse(nurse: Nurse, *, by: Actor) -> bytes:
    """Return a JSON file of everything that is stored about the nurse. Each of their wards' audit trails notes it."""
    _require_manager_of_all_wards(nurse, by)
    data = personal_data_of(nurse)
    for staff in nurse.staff.all():
        audit("export_nurse", by, staff.ward, nurse=nurse.pk)
    return json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1).encode()


def kept_until(nurse: Nurse) -> date | None:
    """Return the last day on which the nurse's records must be kept: so many years after they left their last ward.

    It is None while one of the nurse's memberships has no last day, and for a nurse who has no membership.
    """
    last_days = []
    for last_day in Membership.objects.filter(staff__nurse=nurse).values_list("until", flat=True):
        if last_day is None:
            return None
        last_days.append(last_day)
    if not last_days:
        return None
    return year_after(max(last_days), settings.WARDROSTER_RETENTION_YEARS)


def _is_past_retention(nurse: Nurse) -> bool:
    """Return whether the nurse's records no longer have to be kept."""
    last_kept_day = kept_until(nurse)
    return last_kept_day is not None and last_kept_day < nurse.today()


def nurses_past_retention() -> list[Nurse]:
    """Return the former nurses who may be made anonymous, and have not been yet."""
    present_staff = StaffMember.objects.still_here(timezone.localdate())
    former_nurses = Nurse.objects.filter(is_anonymous=False).exclude(staff__in=present_staff)
    return [nurse for nurse in former_nurses if _is_past_retention(nurse)]


@transaction.atomic
def anonymise(nurse: Nurse, *, by: Actor) -> None:
    """Remove a former nurse's name, numbers, contact details, account, notes and own rules, for good.

    Their shifts and hours stay, under no name, so that past rosters and totals still add up. It is refused while the
    records must still be kept.
    """
    _require_manager_of_all_wards(nurse, by)
    nurse.lock()
    if not _is_past_retention(nurse):
        raise RefusedError(
            _("Her records must be kept for %s years after her last day.") % settings.WARDROSTER_RETENTION_YEARS
        )
    new_name = _("Former nurse %s") % nurse.pk.hex[:_DIGITS_IN_NAME]
    for staff in nurse.staff.all():
        _anonymise_in_ward(staff, new_name)
        audit("anonymise", by, staff.ward, nurse=nurse.pk)
    nurse.leave.update(note="", answer="")
    nurse.consents.update(note="")
    for model in (Notice, Feed, Invitation):
        model.objects.filter(nurse=nurse).delete()
    # An account that still has a role belongs to someone who still works here.
    if nurse.user and not nurse.user.has_more_than_a_nurses_rights():
        _close_account(nurse.user, new_username=f"former-{nurse.pk.hex}")
    # The nurse's own record comes last, since the steps above look for the old name.
    nurse.name = new_name
    nurse.email = ""
    nurse.phone = ""
    nurse.user = None
    nurse.is_anonymous = True
    nurse.save()


def _close_account(user: User, new_username: str) -> None:
    """Empty an account, and end every way of using it. Its row stays, since the audit trail points to it."""
    user.username = new_username
    user.email = ""
    user.first_name = ""
    user.last_name = ""
    user.is_active = False
    user.set_unusable_password()
    user.save()
    user.api_tokens.all().delete()
    user.push_subscriptions.all().delete()


def _anonymise_in_ward(staff: StaffMember, new_name: str) -> None:
    """Remove what one ward holds that names the nurse, or says something personal about them."""
    ward = staff.ward
    old_name = staff.nurse.name
    new_number = f"former-{staff.nurse_id.hex[:_DIGITS_IN_STAFF_NUMBER]}"
    StaffMember.objects.filter(pk=staff.pk).update(number=new_number)
    _erase_notes(staff)
    _delete_own_rules(staff)
    # Other people's notices that name the nurse.
    ward.notices.filter(Q(facts__who=old_name) | Q(facts__other=old_name)).delete()
    # Remembered answers that tie a name in a spreadsheet to the nurse.
    ward.sheet_answers.filter(question__startswith="nurse:", answer=str(staff.pk)).delete()
    _erase_files_of_runs(staff)
    _rename_in_closed_periods(staff, new_number, new_name)
    _rename_in_reasons(ward, old_name, new_name)


def _erase_notes(staff: StaffMember) -> None:
    """Erase the notes, reasons and answers on the staff member's records, and their questions about wishes."""
    staff.time_records.update(note="", answer="")
    staff.ledger.update(reason="")
    staff.loans.update(answer="")
    staff.inquiries.all().delete()
    Concession.objects.filter(staff=staff).update(reason="")
    Swap.objects.filter(Q(asker=staff) | Q(colleague=staff)).update(answer="")


def _delete_own_rules(staff: StaffMember) -> None:
    """Delete the rules that are for this staff member alone."""
    own_rule_ids = [rule.pk for rule in staff.rules.all() if rule.nurses.count() == 1]
    staff.ward.rules.filter(pk__in=own_rule_ids).delete()


def _erase_files_of_runs(staff: StaffMember) -> None:
    """Erase the ward files and explanations of the ward's runs up to the nurse's last day. They hold staff numbers."""
    last_days = [last_day for last_day in staff.memberships.values_list("until", flat=True) if last_day]
    last_day = max(last_days, default=date.min)
    runs = Run.objects.filter(roster__ward=staff.ward, roster__start__lte=last_day)
    runs.update(ward_file="", explanation_data=None)


def _rename_in_closed_periods(staff: StaffMember, new_number: str, new_name: str) -> None:
    """Replace the number and the name that the ward's closed periods have stored for the staff member."""
    staff_key = str(staff.pk)
    for closed_period in staff.ward.closed_periods.defer("minutes"):
        if staff_key in closed_period.people:
            closed_period.people[staff_key] = [new_number, new_name]
            closed_period.save(update_fields=["people"])


def _rename_in_reasons(ward: Ward, old_name: str, new_name: str) -> None:
    """Replace the nurse's name in the reasons for the ward's versions, exceptions, consents and changes of law."""
    for records, field in (
        (Version.objects.filter(roster__ward=ward), "reason"),
        (Concession.objects.filter(roster__ward=ward), "reason"),
        (ward.law_changes.all(), "reason"),
        (ward.consents.all(), "note"),
    ):
        naming = records.filter(**{f"{field}__contains": old_name})
        naming.update(**{field: Replace(field, Value(old_name), Value(new_name))})
