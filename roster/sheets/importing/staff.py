"""Import a staff list: staff numbers, groups, hours, emails and opening balances."""

import re
from datetime import date
from itertools import islice

from django.urls import reverse
from django.utils.translation import gettext as _

from roster.hours.booking import open_balance
from roster.hours.forms import kinds_with_balances
from roster.models.ledger import LedgerEntry
from roster.models.uploads import Upload
from roster.setup.actions.nurses import Newcomer, change_terms, update_nurse
from roster.setup.forms.nurses import NewcomerForm
from roster.setup.staff_list import as_hours, field_of
from roster.sheets.importing.asking import Interview, asking_about_the_file
from roster.sheets.importing.outcome import Outcome
from roster.sheets.importing.people import Matching, checked_newcomer, same_number
from roster.sheets.reading.codes import USUAL_LEAVE, is_total_or_note, match_key
from roster.sheets.reading.found import Person, left_out
from roster.sheets.reading.grids import GridLayout
from roster.sheets.reading.questions import Given, OpenQuestionError
from roster.sheets.reading.rosters import no_value
from roster.sheets.reading.tables import Table, tables_of
from roster.sheets.reading.unpacking import NO_VALUE
from roster.web.addresses import read_day
from roster.worked.ledger import account_name
from solver.vocabulary import limits
from wards.access import Actor
from wards.errors import RefusedError
from wards.fields import MOST_HOURS, read_duration
from wards.models import AbsenceKind, StaffMember, Ward
from wards.priorities import SHIFT_MINUTES
from wards.text import describe_minutes, folded

_TIME_OWED = ("time owed", "owed", "hours owed", "toil", "time off in lieu", "積借休", "積休", "補休")
_AROUND_A_BALANCE = re.compile(r"opening|balance|remaining|left|餘額|剩餘|期初|時數|天數|\(.*\)|\b(?:hours|days|in)\b")
_HEADING_ROWS = 30


def import_staff(upload: Upload, interview: Interview, by: Actor) -> Outcome:
    ward = upload.ward
    table, top = asking_about_the_file(
        interview, lambda given: _find_list(tables_of(bytes(upload.content), given), given)
    )
    headings, accounts = table.rows[top], _accounts(ward)
    kept = {column: accounts[key] for column, text in headings.items() if (key := _account_key(text)) in accounts}
    fields = {column: field_of(text) for column, text in headings.items() if column not in kept}
    outcome = Outcome(address=reverse("nurses", args=[ward.slug]))
    outcome.notes += [
        left_out(table.cell_name(top, column), headings[column], _("the column is not understood"))
        for column, name in fields.items()
        if not name
    ]
    people, newcomers, rows = _people(ward, table, top, fields, outcome)
    units = {column: _unit(interview, headings[column]) for column in kept}
    as_of = (
        interview.ask(
            "as of",
            _("On which day did they have these balances? Give it as YYYY-MM-DD."),
            {},
            proposal=str(ward.today()),
            remember=False,
        )
        if kept
        else None
    )
    if as_of:
        try:
            opened_on = read_day(as_of.value)
        except ValueError:
            as_of.error = _("“%s” is not a date (YYYY-MM-DD).") % as_of.value
    matching = Matching(interview, people, expects_new=True)
    interview.require_answers()

    matched, outcome.changes = matching.settle(
        lambda person: newcomers[person.cell], ward.today() if ward.rosters.exists() else None, by
    )
    outcome.headings = [headings[column] for column in headings if column in kept or fields[column]]
    for staff, person in matched:
        row = rows[person.cell]
        outcome.rows.append([table.at(row, column) for column in headings if column in kept or fields[column]])
        outcome.changes += _update(staff, newcomers[person.cell], by)
        for column, account in kept.items():
            if text := table.at(row, column):
                minutes = _minutes(text, table.cell_name(row, column), account, in_days=units[column] == "days")
                _open(staff, account, opened_on, minutes, outcome, by)
    return outcome


def _find_list(tables: list[Table], given: Given) -> tuple[Table, int]:
    lists = {}
    for table in tables:
        top = next(
            (
                row
                for row, cells in islice(table.rows.items(), _HEADING_ROWS)
                if "name" in map(field_of, cells.values())
            ),
            None,
        )
        if top is not None and not GridLayout(table, ()).size:
            lists[table.name] = (table, top)
    if not lists:
        raise RefusedError(_("No staff list was found. It needs a row of headings, one of which is “Name”."))
    if len(lists) > 1 and given.sheet not in lists:
        raise OpenQuestionError(_("Say which sheet to read."), "sheet", {name: name for name in lists})
    return lists.get(given.sheet) or next(iter(lists.values()))


def _accounts(ward: Ward) -> dict[str, AbsenceKind | None]:
    accounts: dict[str, AbsenceKind | None] = {}
    for kind in kinds_with_balances(ward):
        own = {match_key(kind.code), match_key(kind.name)}
        uses = {USUAL_LEAVE[key] for key in own & USUAL_LEAVE.keys()}
        accounts |= dict.fromkeys([*own, *(word for word, use in USUAL_LEAVE.items() if use in uses)], kind)
    return accounts | {_account_key(words): None for words in (*_TIME_OWED, _("Time owed"))}


def _account_key(heading: str) -> str:
    return match_key(_AROUND_A_BALANCE.sub("", folded(heading)))


def _unit(interview: Interview, heading: str) -> str:
    for unit, words in (("days", r"\bdays?\b|天|\(日\)"), ("hours", r"\b(hours?|hrs|h)\b|時")):
        if re.search(words, folded(heading)):
            return unit
    return interview.ask(
        f"unit:{match_key(heading)}",
        _("What does the column “%s” count?") % heading,
        {"hours": _("hours"), "days": _("days")},
    ).value


def _people(
    ward: Ward, table: Table, top: int, fields: dict[int, str], outcome: Outcome
) -> tuple[list[Person], dict[str, Newcomer], dict[str, int]]:
    """Each row's person; and by the cell of her name, her details and her row."""
    people, newcomers, rows = list[Person](), dict[str, Newcomer](), dict[str, int]()
    named = next(column for column, name in fields.items() if name == "name")
    for row, cells in ((row, cells) for row, cells in table.rows.items() if row > top and cells != table.rows[top]):
        if unstored := [column for column, text in cells.items() if text == NO_VALUE and fields.get(column, True)]:
            raise RefusedError(no_value(table.cell_name(row, unstored[0])))
        values = {
            name: (", " if name == "groups" else " ").join(
                filter(None, (table.shown_at(row, column) for column in fields if fields[column] == name))
            )
            for name in NewcomerForm.base_fields
        }
        cell = table.cell_name(row, named)
        if not values["name"] or is_total_or_note(values["name"]):
            outcome.notes.append(
                left_out(cell, " ".join(cells.values()), _("it is a note") if values["name"] else _("it has no name"))
            )
        elif len(people) == limits.NURSES:
            raise RefusedError(_("A ward can have %s nurses at most.") % limits.NURSES)
        else:
            people.append(Person(values["name"], values["number"], cell))
            newcomers[cell], rows[cell] = (
                checked_newcomer(cell, **values | {"hours": as_hours(values["hours"], ward.week_minutes)}),
                row,
            )
    return people, newcomers, rows


def _update(staff: StaffMember, listed: Newcomer, by: Actor) -> list[str]:
    """An empty cell leaves what she has. New hours and groups hold from today."""
    ward, nurse, said = staff.ward, staff.nurse, []
    number, email = listed.number or staff.number, listed.email or nurse.email
    if not same_number(staff.number, number) or email != nurse.email:
        update_nurse(
            staff,
            name=nurse.name,
            number=staff.number if same_number(staff.number, number) else number,
            email=email,
            phone=nurse.phone,
            by=by,
        )
        said.append(
            _("%(nurse)s: staff number %(number)s, email %(email)s.")
            % {"nurse": nurse, "number": number, "email": email or "–"}
        )
    if terms := staff.membership_on(ward.today()):
        present, known = set(terms.groups.all()), {folded(group.name): group for group in ward.groups.all()}
        groups = {
            known.get(folded(name)) or ward.groups.get_or_create(name=name)[0] for name in listed.groups
        } or present
        minutes = listed.week_minutes or terms.week_minutes or ward.week_minutes
        if (groups, minutes) != (present, terms.week_minutes or ward.week_minutes):
            is_first = not ward.rosters.filter(versions__is_history=False).exists() and staff.memberships.count() == 1
            shift_types = None if terms.works_any_shift else list(terms.shift_types.all())
            change_terms(
                staff,
                since=None if is_first else ward.today(),
                kind=terms.kind,
                week_minutes=minutes,
                groups=groups,
                shift_types=shift_types,
                by=by,
            )
            values = {
                "nurse": nurse,
                "hours": describe_minutes(minutes),
                "groups": ", ".join(sorted(group.name for group in groups)) or "–",
            }
            said.append(_("%(nurse)s: %(hours)s a week from now on. Groups: %(groups)s.") % values)
    return said


def _minutes(text: str, cell: str, account: AbsenceKind | None, *, in_days: bool) -> int:
    minutes = read_duration(text)
    if minutes is None or abs(minutes) > 60 * MOST_HOURS:
        raise RefusedError(
            _("Cell %(cell)s: “%(text)s” is not a balance. Write it as 7.5 or 7:30.") % {"cell": cell, "text": text}
        )
    return round(minutes / 60 * ((account and account.minutes) or SHIFT_MINUTES)) if in_days else minutes


def _open(
    staff: StaffMember, account: AbsenceKind | None, day: date, minutes: int, outcome: Outcome, by: Actor
) -> None:
    values = {"nurse": staff.nurse, "account": account_name(account), "hours": describe_minutes(minutes)}
    opened = staff.ledger.filter(account=account, cause=LedgerEntry.Cause.OPENING).first()
    if opened is None:
        try:
            open_balance(staff, account, day, minutes, by=by)
        except RefusedError as refusal:
            raise RefusedError(f"{staff.nurse}, {account_name(account)}: {refusal}") from None
        outcome.changes.append(_("%(nurse)s, %(account)s: opens with %(hours)s.") % values)
    elif opened.minutes != minutes:
        outcome.notes.append(
            _("%(nurse)s, %(account)s: it is open already, so %(hours)s is left out. Correct it on her statement.")
            % values
        )
