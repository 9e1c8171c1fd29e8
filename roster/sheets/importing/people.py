"""Which of the ward's nurses each row is. A name that is not certain is asked about."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from difflib import get_close_matches

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.setup.actions.nurses import Newcomer, add_nurses
from roster.setup.forms.nurses import NewcomerForm
from roster.sheets.importing.asking import Interview, Question
from roster.sheets.reading.codes import match_key
from roster.sheets.reading.found import Person, left_out
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import StaffMember
from wards.text import join_list

_NEW, _LEFT_OUT = "new", "out"
# How alike two names must be for one to be proposed as a spelling of the other.
_ALIKE = 0.92


class Matching:
    """Make one, have its questions answered, and then `settle` it."""

    def __init__(self, interview: Interview, people: Sequence[Person], *, expects_new: bool) -> None:
        self._ward, self._people = interview.ward, people
        self._staff = list(self._ward.staff.select_related("nurse", "ward"))
        self._answers: list[Question | str] = []
        namesakes, seen = Counter(match_key(person.name) for person in people), Counter[str]()
        for person in people:
            key = match_key(person.name)
            seen[key] += 1
            numbered = [staff for staff in self._staff if same_number(staff.number, person.number or person.name)]
            named = [staff for staff in self._staff if match_key(staff.nurse.name) == key]
            is_told_apart = namesakes[key] == 1 or bool(person.number)
            if certain := [staff for staff in numbered if staff in named or not (person.number or named)] or (
                named if namesakes[key] == len(named) == 1 and not numbered else []
            ):
                self._answers.append(str(certain[0].pk))
            elif is_told_apart and not numbered and (not self._staff or (person.number and expects_new and not named)):
                self._answers.append(_NEW)
            else:
                self._answers.append(
                    self._ask(interview, person, seen[key], [*numbered, *named], is_namesake=not is_told_apart)
                )

    def _ask(
        self, interview: Interview, person: Person, place: int, likely: list[StaffMember], *, is_namesake: bool
    ) -> Question:
        text = _("Who is “%(name)s”, in cell %(cell)s?") % {
            "name": f"{person.name} {person.number}".strip(),
            "cell": person.cell,
        }
        text += f" {_('Another row has the same name.')}" * is_namesake
        options = {_NEW: _("A new nurse"), _LEFT_OUT: _("Leave this row out")}
        options |= {str(staff.pk): f"{staff.nurse.name} ({staff.number})" for staff in (*likely, *self._staff)}
        names = {match_key(staff.nurse.name): staff for staff in self._staff}
        near = get_close_matches(match_key(person.name), names, 1, _ALIKE)
        proposal = "" if likely or is_namesake else str(names[near[0]].pk) if near else _NEW
        return interview.ask(
            f"nurse:{match_key(person.name)}:{person.number}:{place}", text, options, proposal=proposal
        )

    def settle(
        self, newcomer: Callable[[Person], Newcomer], since: date | None, by: Actor
    ) -> tuple[list[tuple[StaffMember, Person]], list[str]]:
        """Add the new nurses. Gives each row with its nurse; and what was done, in words."""
        answers = [each if isinstance(each, str) else each.value for each in self._answers]
        new = [place for place, answer in enumerate(answers) if answer == _NEW]
        added = (
            add_nurses(self._ward, [newcomer(self._people[place]) for place in new], since=since, by=by) if new else []
        )
        for place, staff in zip(new, added, strict=True):
            answers[place] = str(staff.pk)
            if isinstance(question := self._answers[place], Question):
                question.made = answers[place]
        by_key, matched = {str(staff.pk): staff for staff in (*self._staff, *added)}, dict[StaffMember, Person]()
        said = [
            ngettext("%(count)s new nurse: %(names)s.", "%(count)s new nurses: %(names)s.", len(added))
            % {"count": len(added), "names": join_list(staff.nurse.name for staff in added)}
        ] * bool(added)
        for person, answer in zip(self._people, answers, strict=True):
            if answer == _LEFT_OUT:
                said.append(left_out(person.cell, person.name, _("as you answered")))
            elif (other := matched.setdefault(by_key[answer], person)) is not person:
                raise RefusedError(
                    _("Cells %(first)s and %(second)s are both %(nurse)s.")
                    % {"first": other.cell, "second": person.cell, "nurse": by_key[answer].nurse}
                )
        return list(matched.items()), said


def same_number(stored: str, written: str) -> bool:
    """A spreadsheet turns 007 into 7."""
    return match_key(stored).lstrip("0") == match_key(written).lstrip("0")


def checked_newcomer(cell: str, **fields: str) -> Newcomer:
    form = NewcomerForm(fields)
    if not form.is_valid():
        name, errors = next(iter(form.errors.items()))
        raise RefusedError(
            _("The row of cell %(cell)s, %(column)s: %(fault)s")
            % {"cell": cell, "column": form[name].label, "fault": errors[0]}
        )
    data = form.cleaned_data
    return Newcomer(data["name"], data["number"], data["groups"], data["hours"], data["email"])
