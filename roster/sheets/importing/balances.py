"""Import the opening balances that a staff list holds beside each nurse.

A balance is kept in an account: a kind of absence, or None for time owed.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from roster.hours.booking import open_balance
from roster.hours.forms import kinds_with_balances
from roster.models.ledger import LedgerEntry
from roster.sheets.importing.asking import Interview
from roster.sheets.importing.outcome import ImportReport
from roster.sheets.reading.codes import USUAL_LEAVE, match_key
from roster.sheets.reading.tables import Table
from roster.web.addresses import read_day
from roster.worked.balances import account_name
from wards.access import Actor
from wards.errors import RefusedError
from wards.fields import MOST_HOURS, read_duration
from wards.models import AbsenceKind, StaffMember, Ward
from wards.priorities import SHIFT_MINUTES
from wards.text import describe_minutes, fold_text

_TIME_OWED_HEADINGS = ("time owed", "owed", "hours owed", "toil", "time off in lieu", "積借休", "積休", "補休")
# What a heading may hold besides the account's name, as in "Annual leave remaining (days)".
_AROUND_A_BALANCE = re.compile(r"opening|balance|remaining|left|餘額|剩餘|期初|時數|天數|\(.*\)|\b(?:hours|days|in)\b")
_SAYS_DAYS = re.compile(r"\bdays?\b|天|\(日\)")
_SAYS_HOURS = re.compile(r"\b(hours?|hrs|h)\b|時")


@dataclass(frozen=True)
class BalanceColumn:
    """A column of opening balances, and how to read it."""

    column: int
    account: AbsenceKind | None
    # Otherwise it is in hours.
    is_in_days: bool
    # The day on which the nurses had these balances.
    day: date


def find_accounts(ward: Ward, headings: Mapping[int, str]) -> dict[int, AbsenceKind | None]:
    """Return the account of each column whose heading names one."""
    accounts_by_key = _accounts_by_key(ward)
    accounts = {}
    for column, heading in headings.items():
        key = _account_key(heading)
        if key in accounts_by_key:
            accounts[column] = accounts_by_key[key]
    return accounts


def _accounts_by_key(ward: Ward) -> dict[str, AbsenceKind | None]:
    """Return the ward's accounts by every word for them: a kind's code and name, and their usual synonyms."""
    accounts: dict[str, AbsenceKind | None] = {}
    for kind in kinds_with_balances(ward):
        own_keys = [match_key(kind.code), match_key(kind.name)]
        purposes = {USUAL_LEAVE[key] for key in own_keys if key in USUAL_LEAVE}
        synonyms = [key for key, purpose in USUAL_LEAVE.items() if purpose in purposes]
        for key in (*own_keys, *synonyms):
            accounts[key] = kind
    for heading in (*_TIME_OWED_HEADINGS, _("Time owed")):
        accounts[_account_key(heading)] = None
    return accounts


def _account_key(heading: str) -> str:
    """Return the key of the account's name in a heading, without words such as "opening" or "hours"."""
    return match_key(_AROUND_A_BALANCE.sub("", fold_text(heading)))


def ask_about_balances(
    interview: Interview, headings: Mapping[int, str], accounts: Mapping[int, AbsenceKind | None]
) -> list[BalanceColumn]:
    """Ask on which day the balances held, and for any unit that a heading leaves open. Return the columns.

    They can be relied on only once the interview's questions are all answered.
    """
    if not accounts:
        return []
    units = {column: _unit_of(interview, headings[column]) for column in accounts}
    question = interview.ask(
        "as of",
        _("On which day did they have these balances? Give it as YYYY-MM-DD."),
        {},
        proposal=str(interview.ward.today()),
        remember=False,
    )
    try:
        day = read_day(question.value)
    except ValueError:
        question.error = _("“%s” is not a date (YYYY-MM-DD).") % question.value
        return []
    return [
        BalanceColumn(column, account, is_in_days=units[column] == "days", day=day)
        for column, account in accounts.items()
    ]


def _unit_of(interview: Interview, heading: str) -> str:
    """Return "days" or "hours", as the heading says. If it says neither, ask."""
    if _SAYS_DAYS.search(fold_text(heading)):
        return "days"
    if _SAYS_HOURS.search(fold_text(heading)):
        return "hours"
    question = interview.ask(
        f"unit:{match_key(heading)}",
        _("What does the column “%s” count?") % heading,
        {"hours": _("hours"), "days": _("days")},
    )
    return question.value


def import_balance(
    staff: StaffMember, table: Table, row: int, balance: BalanceColumn, outcome: ImportReport, by: Actor
) -> None:
    """Open the nurse's account with the balance in that row, unless the cell is empty.

    An account that is open already stays as it is, with a note if the sheet disagrees.
    """
    text = table.at(row, balance.column)
    if not text:
        return
    minutes = _read_balance(text, table.cell_name(row, balance.column), balance)
    account = balance.account
    values = {"nurse": staff.nurse, "account": account_name(account), "hours": describe_minutes(minutes)}
    opening = staff.ledger.filter(account=account, cause=LedgerEntry.Cause.OPENING).first()
    if opening is None:
        try:
            open_balance(staff, account, balance.day, minutes, by=by)
        except RefusedError as refusal:
            raise RefusedError(f"{staff.nurse}, {account_name(account)}: {refusal}") from None
        outcome.changes.append(_("%(nurse)s, %(account)s: opens with %(hours)s.") % values)
    elif opening.minutes != minutes:
        outcome.notes.append(
            _("%(nurse)s, %(account)s: it is open already, so %(hours)s is left out. Correct it on her statement.")
            % values
        )


def _read_balance(text: str, cell: str, balance: BalanceColumn) -> int:
    """Return a cell's balance in minutes, or refuse it. A day is worth what its kind credits, or else a usual shift."""
    minutes = read_duration(text)
    if minutes is None or abs(minutes) > 60 * MOST_HOURS:
        raise RefusedError(
            _("Cell %(cell)s: “%(text)s” is not a balance. Write it as 7.5 or 7:30.") % {"cell": cell, "text": text}
        )
    if not balance.is_in_days:
        return minutes
    # The number was read as if it were hours.
    days = minutes / 60
    if balance.account and balance.account.minutes:
        return round(days * balance.account.minutes)
    return round(days * SHIFT_MINUTES)
