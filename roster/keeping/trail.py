"""The audit trail in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from roster.models import AuditEntry, Swap
from roster.planning.wording.voice import Voice
from wards.models import Nurse, Role, Rule, User
from wards.sentences import SENTENCES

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
    "ask_for_leave": _("Asked for leave"),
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
    "decline_leave": _("Declined a request"),
    "decline_loan": _("Declined a request"),
    "decline_overtime": _("Declined a request"),
    "delete_rule": _("Deleted a rule"),
    "discard_draft": _("Discarded the draft"),
    "edit_cells": _("Edited the draft"),
    "edit_record": _("Edited a record as administrator"),
    "end_leave": _("Ended leave"),
    "end_role": _("Ended a role"),
    "enter_leave": _("Entered leave"),
    "export_nurse": _("Exported a nurse’s data"),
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
    "swap_declined": _("Declined a swap"),
    "swap_done": _("Completed a swap"),
    "swap_refused": _("Declined a swap"),
    "swap_withdrawn": _("Withdrew a request"),
    "switch_rule": _("Switched a rule on or off"),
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


@dataclass(frozen=True)
class TrailLine:
    entry: AuditEntry
    action: str
    details: list[str]


def trail_lines(entries: Sequence[AuditEntry]) -> list[TrailLine]:
    def every(*keys: str) -> set[Any]:
        values = (entry.details.get(key) for entry in entries for key in keys)
        return {each for value in values for each in (value if isinstance(value, list) else [value]) if each}

    nurses = {
        str(key): name
        for key, name in Nurse.objects.filter(
            pk__in=[key for key in every("nurse", "nurses") if isinstance(key, str)]
        ).values_list("pk", "name")
    }
    accounts = dict(User.objects.filter(pk__in=every("account")).values_list("pk", "username"))
    swaps = Swap.objects.select_related("asker__nurse", "colleague__nurse").in_bulk(every("swap"))
    rules = Rule.objects.in_bulk(every("rule"))

    def details(facts: dict[str, Any]) -> Iterator[str]:
        named = facts["nurses"] if isinstance(facts.get("nurses"), list) else [facts.get("nurse")]
        yield Voice(nurses).nurses([key for key in named if key in nurses])
        yield accounts.get(facts.get("account", 0), "") or facts.get("record", "")
        if swap := swaps.get(facts.get("swap")):
            yield f"{swap.asker.nurse} ↔ {swap.colleague.nurse}"
        if rule := rules.get(facts.get("rule")):
            yield (
                gettext("Personal restriction")
                if SENTENCES[rule.kind].is_private
                else rule.name or str(SENTENCES[rule.kind].heading)
            )
        yield facts.get("period", "")
        yield gettext("Version %s") % facts["version"] if "version" in facts else ""
        yield gettext("Broken rules") if facts.get("broken") else ""
        days = [
            date.fromisoformat(facts[key]) for key in ("day", "since", "first", "last", "deadline") if facts.get(key)
        ]
        yield " – ".join(map(date_format, dict.fromkeys(days)))
        yield str(Role.Kind(facts["role"]).label) if facts.get("role") else ""

    return [
        TrailLine(entry, str(ACTIONS.get(entry.action, entry.action)), list(filter(None, details(entry.details))))
        for entry in entries
    ]
