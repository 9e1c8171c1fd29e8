"""Import a staff list: staff numbers, groups, hours, emails and opening balances."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from roster.models.uploads import Upload
from roster.setup.actions.nurses import Newcomer, change_terms, update_nurse
from roster.setup.forms.nurses import NewcomerForm
from roster.setup.staff_list import as_hours, field_for_heading
from roster.sheets.importing.asking import Interview, read_with_answers
from roster.sheets.importing.balances import ask_about_balances, find_accounts, import_balance
from roster.sheets.importing.outcome import ImportReport
from roster.sheets.importing.people import NurseMatcher, checked_newcomer, is_same_number
from roster.sheets.reading.codes import is_total_or_note
from roster.sheets.reading.found import Person, describe_left_out
from roster.sheets.reading.grids import GridLayout
from roster.sheets.reading.questions import FileAnswers, OpenQuestionError
from roster.sheets.reading.rosters import describe_valueless_formula
from roster.sheets.reading.tables import Table, tables_of
from roster.sheets.reading.unpacking import NO_VALUE
from solver.vocabulary import limits
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import Group, StaffMember, Ward
from wards.text import describe_minutes, fold_text

# How many rows from the top are searched for the headings.
_HEADING_ROWS = 30


class _StaffTable(NamedTuple):
    """A table that holds a staff list, and the row of its headings."""

    table: Table
    heading_row: int


@dataclass(frozen=True)
class _StaffRow:
    """One nurse's row of a staff list."""

    row: int
    person: Person
    details: Newcomer


def import_staff(upload: Upload, interview: Interview, by: Actor) -> ImportReport:
    """Add the list's new nurses, bring the others up to date, and open their balances.

    Nothing is stored while the interview has open questions: UnansweredError is raised first.
    """
    ward = upload.ward
    table, heading_row = read_with_answers(
        interview, lambda given: _find_staff_table(tables_of(bytes(upload.content), given), given)
    )
    headings = table.rows[heading_row]
    accounts = find_accounts(ward, headings)
    # What each column holds that is not a balance. The field is empty if the heading is not understood.
    fields = {column: field_for_heading(heading) for column, heading in headings.items() if column not in accounts}

    outcome = ImportReport(address=reverse("nurses", args=[ward.slug]))
    for column, field in fields.items():
        if not field:
            cell = table.cell_name(heading_row, column)
            outcome.notes.append(describe_left_out(cell, headings[column], _("the column is not understood")))
    rows_by_cell = _read_rows(ward, table, heading_row, fields, outcome)
    balances = ask_about_balances(interview, headings, accounts)
    matcher = NurseMatcher(interview, [staff_row.person for staff_row in rows_by_cell.values()], expects_new=True)
    interview.require_answers()

    since = ward.today() if ward.rosters.exists() else None
    matched = matcher.apply_answers(lambda person: rows_by_cell[person.cell].details, since, by)
    outcome.changes += matched.changes
    understood_columns = [column for column in headings if column in accounts or fields[column]]
    outcome.headings = [headings[column] for column in understood_columns]
    for staff, person in matched.people.items():
        staff_row = rows_by_cell[person.cell]
        outcome.rows.append([table.at(staff_row.row, column) for column in understood_columns])
        _update_number_and_email(staff, staff_row.details, outcome, by)
        _update_terms(staff, staff_row.details, outcome, by)
        for balance in balances:
            import_balance(staff, table, staff_row.row, balance, outcome, by)
    return outcome


def _find_staff_table(tables: list[Table], given: FileAnswers) -> _StaffTable:
    """Return the table that has a column of names and is not a roster. Refuse none, and ask which if there are more."""
    by_name = {}
    for table in tables:
        heading_row = _find_heading_row(table)
        if heading_row is None:
            continue
        is_roster = bool(GridLayout(table, ()).size)
        if not is_roster:
            by_name[table.name] = _StaffTable(table, heading_row)
    if not by_name:
        raise RefusedError(_("No staff list was found. It needs a row of headings, one of which is “Name”."))
    if given.sheet in by_name:
        return by_name[given.sheet]
    if len(by_name) > 1:
        raise OpenQuestionError(_("Say which sheet to read."), "sheet", {name: name for name in by_name})
    return next(iter(by_name.values()))


def _find_heading_row(table: Table) -> int | None:
    """Return the first row near the top that has a heading for names, if any has."""
    for row, cells in islice(table.rows.items(), _HEADING_ROWS):
        if any(field_for_heading(text) == "name" for text in cells.values()):
            return row
    return None


def _read_rows(
    ward: Ward, table: Table, heading_row: int, fields: dict[int, str], outcome: ImportReport
) -> dict[str, _StaffRow]:
    """Return each nurse's row, by the cell of their name. Other rows are noted as left out."""
    name_column = next(column for column, field in fields.items() if field == "name")
    rows_by_cell: dict[str, _StaffRow] = {}
    for row, cells in table.rows.items():
        # A long list may repeat its headings.
        if row <= heading_row or cells == table.rows[heading_row]:
            continue
        _refuse_formula_without_value(table, row, fields)
        texts = _texts_by_field(table, row, fields)
        name = texts["name"]
        name_cell = table.cell_name(row, name_column)
        if not name or is_total_or_note(name):
            why = _("it is a note") if name else _("it has no name")
            outcome.notes.append(describe_left_out(name_cell, " ".join(cells.values()), why))
            continue
        if len(rows_by_cell) == limits.NURSES:
            raise RefusedError(_("A ward can have %s nurses at most.") % limits.NURSES)
        texts["hours"] = as_hours(texts["hours"], ward.week_minutes)
        person = Person(name, texts["number"], name_cell)
        rows_by_cell[name_cell] = _StaffRow(row, person, checked_newcomer(name_cell, **texts))
    return rows_by_cell


def _refuse_formula_without_value(table: Table, row: int, fields: dict[int, str]) -> None:
    """Refuse a row that has a formula with no stored value, unless its column's heading is not understood."""
    for column, text in table.rows[row].items():
        is_left_out = fields.get(column) == ""
        if text == NO_VALUE and not is_left_out:
            raise RefusedError(describe_valueless_formula(table.cell_name(row, column)))


def _texts_by_field(table: Table, row: int, fields: dict[int, str]) -> dict[str, str]:
    """Return the row's text for each field of `NewcomerForm`. Several columns that hold one field are joined."""
    texts = {}
    for wanted in NewcomerForm.base_fields:
        parts = [table.shown_at(row, column) for column, field in fields.items() if field == wanted]
        between = ", " if wanted == "groups" else " "
        texts[wanted] = between.join(part for part in parts if part)
    return texts


def _update_number_and_email(staff: StaffMember, listed: Newcomer, outcome: ImportReport, by: Actor) -> None:
    """Store the listed staff number and email where they differ. An empty cell leaves what the nurse has."""
    nurse = staff.nurse
    number = listed.number or staff.number
    email = listed.email or nurse.email
    keeps_number = is_same_number(staff.number, number)
    if keeps_number and email == nurse.email:
        return
    # The stored number may have leading zeros that the spreadsheet dropped.
    number_to_store = staff.number if keeps_number else number
    update_nurse(staff, name=nurse.name, number=number_to_store, email=email, phone=nurse.phone, by=by)
    outcome.changes.append(
        _("%(nurse)s: staff number %(number)s, email %(email)s.")
        % {"nurse": nurse, "number": number, "email": email or "–"}
    )


def _update_terms(staff: StaffMember, listed: Newcomer, outcome: ImportReport, by: Actor) -> None:
    """Store the listed hours and groups where they differ, for a nurse who is in the ward today.

    An empty cell leaves what the nurse has. The new terms hold from today, or from the start if the ward has published
    nothing and the nurse's terms have never changed.
    """
    ward = staff.ward
    terms = staff.membership_on(ward.today())
    if terms is None:
        return
    old_groups = set(terms.groups.all())
    old_minutes = terms.week_minutes or ward.week_minutes
    groups = _find_or_make_groups(ward, listed.groups) or old_groups
    minutes = listed.week_minutes or old_minutes
    if groups == old_groups and minutes == old_minutes:
        return

    has_published = ward.rosters.filter(versions__is_history=False).exists()
    holds_from_start = not has_published and staff.memberships.count() == 1
    change_terms(
        staff,
        since=None if holds_from_start else ward.today(),
        kind=terms.kind,
        week_minutes=minutes,
        groups=groups,
        shift_types=None if terms.works_any_shift else list(terms.shift_types.all()),
        by=by,
    )
    values = {
        "nurse": staff.nurse,
        "hours": describe_minutes(minutes),
        "groups": ", ".join(sorted(group.name for group in groups)) or "–",
    }
    outcome.changes.append(_("%(nurse)s: %(hours)s a week from now on. Groups: %(groups)s.") % values)


def _find_or_make_groups(ward: Ward, names: Iterable[str]) -> set[Group]:
    """Return the ward's groups of those names, whatever the case of their letters. A missing one is made."""
    known = {fold_text(group.name): group for group in ward.groups.all()}
    groups = set()
    for name in names:
        group = known.get(fold_text(name))
        if group is None:
            group, _is_new = ward.groups.get_or_create(name=name)
        groups.add(group)
    return groups
