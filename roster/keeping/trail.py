"""The audit trail in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypedDict

from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from roster.models.audit import AuditEntry
from roster.models.swaps import Swap
from roster.planning.verdict.coverage import describe_law_change
from roster.planning.wording.voice import Voice
from wards.models import LawChange, Nurse, Role, Rule, User
from wards.rule_kinds import kind_of

# What each action is called on the page, by the name that `audit` stored.
ACTIONS = {
    "accept_invitation": _("Accepted an invitation"),
    "accept_swap": _("Accepted a swap"),
    "acknowledge": _("Acknowledged a change"),
    "add_nurses": _("Added nurses"),
    "add_peak_day": _("Changed the peak days"),
    "agree_loan": _("Lent a nurse"),
    "anonymise": _("Made a former nurse anonymous"),
    "apply_fix": _("Applied a fix"),
    "apply_preset": _("Applied a preset"),
    "approve_leave": _("Approved leave"),
    "ask_for_consent": _("Asked for consent"),
    "ask_for_leave": _("Asked for leave"),
    "ask_to_cancel_leave": _("Asked to cancel leave"),
    "change_law": _("Changed a rule of law"),
    "change_leave": _("Changed leave"),
    "correct_labels": _("Corrected labels"),
    "ask_for_loan": _("Asked to borrow a nurse"),
    "book_entry": _("Made an entry in a balance"),
    "cancel_invitation": _("Cancelled an invitation"),
    "cancel_run": _("Cancelled a run"),
    "change_terms": _("Changed hours, groups or shifts"),
    "choose_month_shifts": _("Chose one shift all month"),
    "claim_shift": _("Took an open shift"),
    "close_period": _("Closed a period"),
    "create_ward": _("Set up the ward"),
    "decide_carry_over": _("Decided on a balance"),
    "decide_payback": _("Decided on a balance"),
    "decline_consent": _("Did not consent"),
    "decline_leave": _("Declined a request"),
    "decline_loan": _("Declined a request"),
    "decline_overtime": _("Declined a request"),
    "delete_rule": _("Deleted a rule"),
    "discard_draft": _("Discarded the draft"),
    "discard_mail": _("Discarded mail that had failed"),
    "edit_cells": _("Edited the draft"),
    "edit_record": _("Edited a record as administrator"),
    "end_consent": _("Withdrew a consent, or a request for one"),
    "end_leave": _("Ended leave"),
    "end_role": _("Ended a role"),
    "enter_leave": _("Entered leave"),
    "export_nurse": _("Exported a nurse’s data"),
    "give_consent": _("Gave or recorded a consent"),
    "give_role": _("Gave a role"),
    "grant_wish": _("Granted a wish"),
    "import_sheet": _("Imported a spreadsheet"),
    "invite": _("Made a one-time link"),
    "leave_ward": _("Set a last day"),
    "let_float": _("Let a nurse float"),
    "load_ward": _("Set up the ward"),
    "mail_reset_link": _("Asked for a new password"),
    "make_first_administrator": _("Became the first administrator"),
    "make_standing_wish": _("Made a wish"),
    "make_token": _("Made an API token"),
    "make_wish": _("Made a wish"),
    "offer_swap": _("Offered a swap"),
    "open_window": _("Set the window for wishes"),
    "post_open_shift": _("Posted an open shift"),
    "publish": _("Published a version"),
    "publish_repair": _("Published a repair"),
    "record_time": _("Recorded what happened"),
    "refuse_wish": _("Declined a request"),
    "remove_nurse": _("Removed a nurse"),
    "remove_peak_day": _("Changed the peak days"),
    "report_overtime": _("Reported overtime"),
    "request_run": _("Asked for a run"),
    "reset_feed": _("Replaced a calendar’s address"),
    "restore_version": _("Restored a version"),
    "revoke_token": _("Revoked an API token"),
    "save_absence_kinds": _("Changed the kinds of absence"),
    "save_groups": _("Changed the groups"),
    "save_rule": _("Saved a rule"),
    "save_shift_types": _("Changed the shifts"),
    "set_allowance": _("Set an allowance"),
    "set_cover": _("Changed the cover"),
    "set_holiday": _("Changed the holidays"),
    "set_patients": _("Entered patients"),
    "set_region": _("Changed the holidays"),
    "star_wish": _("Starred or unstarred a wish"),
    "subscribe_to_pushes": _("Turned notifications on"),
    "swap_declined": _("Declined a swap"),
    "swap_done": _("Completed a swap"),
    "swap_refused": _("Declined a swap"),
    "swap_withdrawn": _("Withdrew a request"),
    "switch_rule": _("Switched a rule on or off"),
    "take_edition": _("Took a preset’s latest edition"),
    "unsubscribe_from_pushes": _("Turned notifications off"),
    "update_account": _("Changed her account"),
    "update_nurse": _("Changed a nurse’s details"),
    "update_ward": _("Changed the ward’s settings"),
    "use_result": _("Used a run’s result"),
    "withdraw_concession": _("Withdrew an exception"),
    "withdraw_loan": _("Withdrew a request"),
    "withdraw_open_shift": _("Withdrew an open shift"),
    "withdraw_record": _("Withdrew a record of hours"),
    "withdraw_request": _("Withdrew a request"),
    "withdraw_standing_wish": _("Withdrew a wish"),
    "withdraw_wish": _("Withdrew a wish"),
}


class _ShownDetails(TypedDict, total=False):
    """Those of an audit entry's details that the trail shows. Each action stores only a few of them."""

    # Keys of records.
    nurse: str | None
    # The keys of several nurses; or only how many there were, which is not shown.
    nurses: list[str] | int
    account: int
    swap: int
    rule: int
    law_change: int
    # The kind and key of a record that an administrator edited.
    record: str
    # A period's key, a version's number, and how many broken rules it was published with.
    period: str
    version: int
    broken: int
    # Dates, as YYYY-MM-DD.
    day: str
    since: str | None
    first: str
    last: str | None
    deadline: str
    # A `Role.Kind`; or empty, in a nurse's invitation.
    role: str


@dataclass(frozen=True)
class TrailLine:
    """One audit entry, with what was done and what it was done to in the reader's language."""

    entry: AuditEntry
    action: str
    details: list[str]


@dataclass(frozen=True)
class _MentionedRecords:
    """The records that some audit entries mention, by key. One that has been deleted since is missing."""

    nurse_names: dict[str, str]
    usernames: dict[int, str]
    swaps: dict[int, Swap]
    rules: dict[int, Rule]
    law_changes: dict[int, LawChange]


def trail_lines(entries: Sequence[AuditEntry]) -> list[TrailLine]:
    """Put each of the entries into words. However many there are, it takes one query for each kind of record."""
    records = _read_mentioned_records(entries)
    lines = []
    for entry in entries:
        action = str(ACTIONS.get(entry.action, entry.action))
        lines.append(TrailLine(entry, action, _describe_details(entry.details, records)))
    return lines


def _read_mentioned_records(entries: Sequence[AuditEntry]) -> _MentionedRecords:
    nurse_values = _values_under("nurse", entries) | _values_under("nurses", entries)
    # A number among them is a count of nurses, and not a key.
    nurse_keys = [value for value in nurse_values if isinstance(value, str)]
    nurses = Nurse.objects.filter(pk__in=nurse_keys)
    accounts = User.objects.filter(pk__in=_values_under("account", entries))
    swaps = Swap.objects.select_related("asker__nurse", "colleague__nurse")
    return _MentionedRecords(
        nurse_names={str(key): name for key, name in nurses.values_list("pk", "name")},
        usernames=dict(accounts.values_list("pk", "username")),
        swaps=swaps.in_bulk(_values_under("swap", entries)),
        rules=Rule.objects.in_bulk(_values_under("rule", entries)),
        law_changes=LawChange.objects.select_related("made_by").in_bulk(_values_under("law_change", entries)),
    )


def _values_under(name: str, entries: Sequence[AuditEntry]) -> set[Any]:
    """Return what the entries' details hold under that name. A list gives its items, and empty values are left out."""
    values = []
    for entry in entries:
        value = entry.details.get(name)
        if isinstance(value, list):
            values.extend(value)
        else:
            values.append(value)
    return {value for value in values if value}


def _describe_details(details: _ShownDetails, records: _MentionedRecords) -> list[str]:
    """Return a phrase for each thing that one entry's details mention: people first, then periods and dates."""
    phrases = [
        _describe_nurses(details, records),
        _describe_account_or_record(details, records),
    ]
    if details.get("swap") in records.swaps:
        swap = records.swaps[details["swap"]]
        phrases.append(f"{swap.asker.nurse} ↔ {swap.colleague.nurse}")
    if details.get("rule") in records.rules:
        phrases.append(_describe_rule(records.rules[details["rule"]]))
    if details.get("law_change") in records.law_changes:
        phrases.append(describe_law_change(records.law_changes[details["law_change"]]))
    if "period" in details:
        phrases.append(details["period"])
    if "version" in details:
        phrases.append(gettext("Version %s") % details["version"])
    if details.get("broken"):
        phrases.append(gettext("Broken rules"))
    phrases.append(_describe_dates(details))
    if details.get("role"):
        phrases.append(str(Role.Kind(details["role"]).label))
    return [phrase for phrase in phrases if phrase]


def _describe_nurses(details: _ShownDetails, records: _MentionedRecords) -> str:
    """Return the names of the entry's nurse or nurses, as far as their records still exist."""
    several = details.get("nurses")
    keys = several if isinstance(several, list) else [details.get("nurse") or ""]
    known_keys = [key for key in keys if key in records.nurse_names]
    return Voice(records.nurse_names).nurses(known_keys)


def _describe_account_or_record(details: _ShownDetails, records: _MentionedRecords) -> str:
    """Return the user name of the entry's account, or else the kind and key of the record that was edited."""
    if details.get("account") in records.usernames:
        return records.usernames[details["account"]]
    return details.get("record", "")


def _describe_rule(rule: Rule) -> str:
    """Return the rule's name, or else its kind's heading. Of a private rule, say only that it is one."""
    kind = kind_of(rule)
    if kind.is_private:
        return gettext("Personal restriction")
    return rule.name or str(kind.heading)


def _describe_dates(details: _ShownDetails) -> str:
    """Return the entry's date, or its first and last. A date that is stored twice is written once."""
    stored_dates = (
        details.get("day"),
        details.get("since"),
        details.get("first"),
        details.get("last"),
        details.get("deadline"),
    )
    days = [date.fromisoformat(text) for text in stored_dates if text]
    distinct_days = dict.fromkeys(days)
    return " – ".join(date_format(day) for day in distinct_days)
