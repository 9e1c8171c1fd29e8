"""Find which of the ward's nurses each row of a sheet is. A name that is not certain is asked about."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from difflib import get_close_matches
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.setup.actions.nurses import Newcomer, add_nurses
from roster.setup.forms.nurses import NewcomerForm
from roster.sheets.importing.asking import Interview, Question
from roster.sheets.reading.codes import match_key
from roster.sheets.reading.found import Person, describe_left_out
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import StaffMember
from wards.text import join_list

# The answer to who a row is: one of these two, or else a staff member's id as text.
_NEW = "new"
_LEFT_OUT = "out"
# How alike two names must be for one to be proposed as a spelling of the other.
_LEAST_LIKENESS = 0.92


class MatchedRows(NamedTuple):
    """The staff members that a sheet's rows turned out to be."""

    # Each staff member's row, in the sheet's order.
    people: dict[StaffMember, Person]
    # Who was added and which rows were left out, in words.
    changes: list[str]


class NurseMatcher:
    """The link between a sheet's rows and the ward's nurses.

    Making one adds its questions to the interview. Once they are answered, call `apply_answers`. With `expects_new`,
    a row whose staff number and name are both unknown is taken for a new nurse without a question.
    """

    def __init__(self, interview: Interview, people: Sequence[Person], *, expects_new: bool) -> None:
        self._interview = interview
        self._ward = interview.ward
        self._people = people
        self._expects_new = expects_new
        self._staff = list(self._ward.staff.select_related("nurse", "ward"))
        self._rows_by_name = Counter(match_key(person.name) for person in people)
        # For each row, the answer if it is certain, or else the question that will give it.
        self._answers: list[Question | str] = []
        rows_so_far = Counter[str]()
        for person in people:
            name_key = match_key(person.name)
            rows_so_far[name_key] += 1
            self._answers.append(self._identify(person, occurrence=rows_so_far[name_key]))

    def _identify(self, person: Person, occurrence: int) -> Question | str:
        """Return who the row is if that is certain, or else ask. `occurrence` counts the rows of its name, from 1."""
        name_key = match_key(person.name)
        # A sheet may have staff numbers where the names should be.
        written_number = person.number or person.name
        by_number = [staff for staff in self._staff if is_same_number(staff.number, written_number)]
        by_name = [staff for staff in self._staff if match_key(staff.nurse.name) == name_key]
        is_only_row_of_name = self._rows_by_name[name_key] == 1

        certain = _certain_match(person, by_number, by_name, is_only_row_of_name=is_only_row_of_name)
        if certain:
            return str(certain.pk)

        is_namesake = not is_only_row_of_name and not person.number
        if not is_namesake and not by_number:
            is_expected_newcomer = self._expects_new and bool(person.number) and not by_name
            if is_expected_newcomer or not self._staff:
                return _NEW
        return self._ask(person, occurrence, [*by_number, *by_name], is_namesake=is_namesake)

    def _ask(self, person: Person, occurrence: int, likely: list[StaffMember], *, is_namesake: bool) -> Question:
        """Ask who the row is, with the likely staff members offered before the rest."""
        text = _("Who is “%(name)s”, in cell %(cell)s?") % {
            "name": f"{person.name} {person.number}".strip(),
            "cell": person.cell,
        }
        if is_namesake:
            text += " " + _("Another row has the same name.")
        options = {_NEW: _("A new nurse"), _LEFT_OUT: _("Leave this row out")}
        for staff in (*likely, *self._staff):
            options[str(staff.pk)] = f"{staff.nurse.name} ({staff.number})"
        # Where the row could well be one of several nurses, the manager must choose.
        proposal = "" if likely or is_namesake else self._propose_by_spelling(person)
        key = f"nurse:{match_key(person.name)}:{person.number}:{occurrence}"
        return self._interview.ask(key, text, options, proposal=proposal)

    def _propose_by_spelling(self, person: Person) -> str:
        """Return the answer for the staff member whose name is spelt almost as the row's, or else for a new nurse."""
        staff_by_name = {match_key(staff.nurse.name): staff for staff in self._staff}
        close_names = get_close_matches(match_key(person.name), staff_by_name, n=1, cutoff=_LEAST_LIKENESS)
        if not close_names:
            return _NEW
        return str(staff_by_name[close_names[0]].pk)

    def apply_answers(self, newcomer_of: Callable[[Person], Newcomer], since: date | None, by: Actor) -> MatchedRows:
        """Add the new nurses, who join on `since`, and return each staff member's row. Refuse a nurse with two rows."""
        answers = [answer if isinstance(answer, str) else answer.value for answer in self._answers]
        new_places = [place for place, answer in enumerate(answers) if answer == _NEW]
        added: list[StaffMember] = []
        changes = []
        if new_places:
            newcomers = [newcomer_of(self._people[place]) for place in new_places]
            added = add_nurses(self._ward, newcomers, since=since, by=by)
            changes.append(_describe_added(added))
        for place, staff in zip(new_places, added, strict=True):
            answers[place] = str(staff.pk)
            question = self._answers[place]
            if isinstance(question, Question):
                # The next sheet must find this nurse, and not make another.
                question.answer_to_remember = answers[place]

        staff_by_answer = {str(staff.pk): staff for staff in (*self._staff, *added)}
        people: dict[StaffMember, Person] = {}
        for person, answer in zip(self._people, answers, strict=True):
            if answer == _LEFT_OUT:
                changes.append(describe_left_out(person.cell, person.name, _("as you answered")))
                continue
            staff = staff_by_answer[answer]
            if staff in people:
                raise RefusedError(
                    _("Cells %(first)s and %(second)s are both %(nurse)s.")
                    % {"first": people[staff].cell, "second": person.cell, "nurse": staff.nurse}
                )
            people[staff] = person
        return MatchedRows(people, changes)


def _certain_match(
    person: Person, by_number: list[StaffMember], by_name: list[StaffMember], *, is_only_row_of_name: bool
) -> StaffMember | None:
    """Return the staff member that the row must be, from those who match it by number and by name, or else None."""
    for staff in by_number:
        if staff in by_name:
            return staff
    if by_number:
        has_number_for_name = not person.number and not by_name
        return by_number[0] if has_number_for_name else None
    if is_only_row_of_name and len(by_name) == 1:
        return by_name[0]
    return None


def _describe_added(added: list[StaffMember]) -> str:
    text = ngettext("%(count)s new nurse: %(names)s.", "%(count)s new nurses: %(names)s.", len(added))
    return text % {"count": len(added), "names": join_list(staff.nurse.name for staff in added)}


def is_same_number(stored: str, written: str) -> bool:
    """Return whether two staff numbers are the same but for leading zeros, since a spreadsheet turns 007 into 7."""
    return match_key(stored).lstrip("0") == match_key(written).lstrip("0")


def checked_newcomer(cell: str, **fields: str) -> Newcomer:
    """Return the nurse whom a row's texts describe. Refuse the first that `NewcomerForm` would, naming the cell."""
    form = NewcomerForm(fields)
    if not form.is_valid():
        field_name, errors = next(iter(form.errors.items()))
        raise RefusedError(
            _("The row of cell %(cell)s, %(column)s: %(fault)s")
            % {"cell": cell, "column": form[field_name].label, "fault": errors[0]}
        )
    return form.newcomer
