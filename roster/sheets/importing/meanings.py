"""Find what each of a sheet's codes means in this ward. Any that is not plain is asked about.

A code is known by its key, from `match_key`. What it means is first held as an answer, which is text because the ward
remembers it for its next sheet: OFF, a prefix with one of the ward's codes, as in "shift:D", or one of three words.
"""

import re
from dataclasses import dataclass
from datetime import time
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.setup.actions.shifts import save_shift_types
from roster.sheets.importing.asking import Interview, Question
from roster.sheets.reading.codes import (
    DAYS_OFF,
    DOUBTFUL_MARKS,
    LABELS,
    USUAL_LEAVE,
    USUAL_SHIFTS,
    code_to_avoid,
    match_key,
)
from roster.sheets.reading.legends import read_times
from roster.sheets.reading.rosters import RosterReading
from solver.vocabulary import OFF
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import AbsenceKind, ShiftType
from wards.presets.preset import THREE_SHIFTS

# The prefixes of the answers that name a shift, a wish to avoid a shift, and a kind of absence.
_SHIFT = "shift:"
_AVOID = "avoid:"
_LEAVE = "leave:"
# The answers that name nothing which the ward has.
_NEW_SHIFT = "new-shift"
_NEW_LEAVE = "new-leave"
_UNKNOWN = "unknown"

# The key of a blank cell.
_BLANK = ""
_MOST_CODES = 150
# A code has up to 16 characters. Two are kept for the number that may be needed to make a new one unique.
_CODE_STEM_LENGTH = 14
_NAME_LENGTH = 200


@dataclass(frozen=True)
class CellMeaning:
    """What a cell of the sheet stands for. With its defaults, that is a plain day off."""

    # A shift's code, or OFF.
    code: str = OFF
    # For a day off that Taiwan's law names.
    label: str = ""
    leave: AbsenceKind | None = None
    # In a sheet of wishes: anything but that shift.
    avoid: bool = False


class InterpretedCodes(NamedTuple):
    """What a sheet's codes turned out to mean."""

    # By each code's key, and by "" for a blank cell. None is for cells that are left out.
    meanings: dict[str, CellMeaning | None]
    # The shifts and kinds of absence that were made or changed, in words.
    changes: list[str]


class CodeInterpreter:
    """The link between a sheet's codes and the ward's shifts and kinds of absence.

    Making one adds its questions to the interview. Once they are answered, call `apply_answers`.
    """

    def __init__(self, interview: Interview, reading: RosterReading, *, for_wishes: bool) -> None:
        self._interview = interview
        self._reading = reading
        self._for_wishes = for_wishes
        self._ward = interview.ward
        self._shift_types = {shift_type.code: shift_type for shift_type in self._ward.shift_types.all()}
        self._absence_kinds = {kind.code: kind for kind in self._ward.absence_kinds.filter(retired=False)}
        # Each key of the sheet is either plain or has a question.
        self._plain_answers = self._answers_without_question()
        self._meaning_questions: dict[str, Question] = {}
        # By the code of one of the ward's shifts.
        self._time_questions: dict[str, Question] = {}
        # A preset's times are only a guess, until a roster holds them.
        self._asks_for_times = not self._ward.rosters.exists() and not for_wishes

        if len(reading.spellings) > _MOST_CODES:
            raise RefusedError(
                _("The days hold more than %s different things, so they cannot be shift codes.") % _MOST_CODES
            )
        for key, (written, first_cell, cell_count) in reading.spellings.items():
            answer = self._find_plain_answer(key, written)
            if not answer:
                self._ask_for_meaning(key, written, first_cell, cell_count)
            elif answer.startswith(_SHIFT) and self._asks_for_times:
                self._ask_for_times(key, answer.removeprefix(_SHIFT))
        if reading.blanks and not for_wishes:
            self._ask_about_blanks()

    def _answers_without_question(self) -> dict[str, str]:
        """Return the answer for each key that needs no question.

        Later entries overwrite earlier ones, so the ward's own codes come before common usage.
        """
        answers = {key: OFF for key in DAYS_OFF if key not in DOUBTFUL_MARKS}
        for key, code in USUAL_SHIFTS.items():
            if code in self._shift_types:
                answers[key] = _SHIFT + code
        for code, kind in self._absence_kinds.items():
            answers[match_key(kind.name)] = _LEAVE + code
            answers[match_key(code)] = _LEAVE + code
        for code, shift_type in self._shift_types.items():
            answers[match_key(shift_type.title)] = _SHIFT + code
        for code in self._shift_types:
            answers[match_key(code)] = _SHIFT + code
        return answers

    def _find_plain_answer(self, key: str, written: str) -> str:
        """Return the code's answer, or "" if it needs a question. A wish such as "no N" joins the plain answers."""
        if self._for_wishes and key not in self._plain_answers:
            avoided_answer = self._plain_answers.get(match_key(code_to_avoid(written)), "")
            if avoided_answer.startswith(_SHIFT):
                self._plain_answers[key] = _AVOID + avoided_answer.removeprefix(_SHIFT)
        return self._plain_answers.get(key, "")

    def _ask_for_times(self, key: str, code: str) -> None:
        """Ask when one of the ward's shifts is, once however many ways the sheet spells it."""
        if code in self._time_questions:
            return
        shift_type = self._shift_types[code]
        text = _("When is the shift %s?") % shift_type.title
        proposal = self._times_in_legend(key) or _write_times(shift_type.start, shift_type.end)
        question = self._interview.ask(f"times:{code}", text, {}, proposal=proposal, remember=False)
        question.error = _fault_in_times(question.value)
        self._time_questions[code] = question

    def _ask_for_meaning(self, key: str, written: str, first_cell: str, cell_count: int) -> None:
        """Ask what a code means, and for its times in case the answer is a new shift."""
        text = _("What does “%(code)s” mean? Cells: %(count)s, the first %(cell)s.") % {
            "code": written,
            "count": cell_count,
            "cell": first_cell,
        }
        likely_times = self._likely_times(key, written)
        proposal = _NEW_SHIFT if likely_times else self._propose_day_away(key)
        # A code in a sheet of wishes is remembered apart from the same code in a roster.
        question_key = f"wish:{key}" if self._for_wishes else f"code:{key}"
        question = self._interview.ask(question_key, text, self._meaning_options(), proposal=proposal)
        self._meaning_questions[key] = question
        if not self._for_wishes:
            times_question = self._interview.ask_further(question, _NEW_SHIFT, _("Its times"), likely_times)
            if question.value == _NEW_SHIFT and not question.is_open:
                question.error = _fault_in_times(times_question.value)

    def _ask_about_blanks(self) -> None:
        count = self._reading.blanks
        text = ngettext("What does the %s blank cell mean?", "What do the %s blank cells mean?", count) % count
        options = {OFF: _("A day off"), **self._shift_options(), _UNKNOWN: _("Not known, or not in the ward")}
        self._meaning_questions[_BLANK] = self._interview.ask("blank", text, options)

    def _shift_options(self) -> dict[str, str]:
        """Return the answers that name a shift which is not retired, each with its label."""
        offered = [shift_type for shift_type in self._shift_types.values() if not shift_type.retired]
        options = {_SHIFT + shift_type.code: _("The shift %s") % shift_type.title for shift_type in offered}
        if self._for_wishes:
            for shift_type in offered:
                options[_AVOID + shift_type.code] = _("Not %s") % shift_type.title
        return options

    def _meaning_options(self) -> dict[str, str]:
        """Return every answer to what a code means, each with its label."""
        options = {OFF: _("A day off"), **self._shift_options()}
        for code, kind in self._absence_kinds.items():
            options[_LEAVE + code] = _("Away: %s") % kind.name
        options[_NEW_LEAVE] = _("A new kind of absence")
        if not self._for_wishes:
            options[_NEW_SHIFT] = _("A new shift")
        options[_UNKNOWN] = _("Leave these cells out")
        return options

    def _times_in_legend(self, key: str) -> str:
        """Return the times that the workbook's own legend gives the code, or "" if it gives none."""
        explained = self._reading.legend.get(key)
        if explained is None or explained.times is None:
            return ""
        return _write_times(*explained.times)

    def _likely_times(self, key: str, written: str) -> str:
        """Return a code's times by the legend, by common usage, or by the code itself, as in "7-15". Else return ""."""
        in_legend = self._times_in_legend(key)
        if in_legend:
            return in_legend
        for fields in THREE_SHIFTS:
            if fields["code"] == USUAL_SHIFTS.get(key):
                return _write_times(fields["start"], fields["end"])
        return written if read_times(written) else ""

    def _propose_day_away(self, key: str) -> str:
        """Return the likely answer for a code that has no times: a kind of absence, a day off, or "" for no guess."""
        for code, kind in self._absence_kinds.items():
            if _is_usual_word_for(key, kind):
                return _LEAVE + code
        is_explained_as_off = key in self._reading.legend
        is_mark_beside_shifts = key in DOUBTFUL_MARKS and not self._reading.has_only_marks
        return OFF if is_explained_as_off or is_mark_beside_shifts else ""

    def apply_answers(self, by: Actor) -> InterpretedCodes:
        """Store the new shifts, kinds of absence and times that the answers ask for, and return each code's meaning."""
        unsaved_shift_types = self._change_times()
        changes = []
        for key, question in self._meaning_questions.items():
            if question.value not in (_NEW_SHIFT, _NEW_LEAVE):
                continue
            code = self._free_code(key)
            explained = self._reading.legend.get(key)
            name = explained.name[:_NAME_LENGTH] if explained else ""
            times = _times_of_new_shift(question)
            if times:
                start, end = times
                self._shift_types[code] = ShiftType(ward=self._ward, code=code, name=name, start=start, end=end)
                unsaved_shift_types.append(self._shift_types[code])
                question.answer_to_remember = _SHIFT + code
            else:
                self._absence_kinds[code] = self._ward.absence_kinds.create(code=code, name=name or code)
                changes.append(_("A new kind of absence: %s.") % code)
                question.answer_to_remember = _LEAVE + code
        if unsaved_shift_types:
            save_shift_types(self._ward, unsaved_shift_types, by=by)
            changes += [_describe_shift(shift_type) for shift_type in unsaved_shift_types]
        meanings = {key: self._meaning_of(key) for key in (_BLANK, *self._reading.spellings)}
        return InterpretedCodes(meanings, changes)

    def _change_times(self) -> list[ShiftType]:
        """Give the ward's shifts the times that were answered, and return those that changed, not yet saved."""
        changed = []
        for code, question in self._time_questions.items():
            shift_type = self._shift_types[code]
            times = read_times(question.value)
            if times and times != (shift_type.start, shift_type.end):
                shift_type.start, shift_type.end = times
                # The worked minutes belonged to the old times.
                shift_type.minutes = None
                changed.append(shift_type)
        return changed

    def _free_code(self, key: str) -> str:
        """Return a code for a new shift or kind of absence: the usual one or the sheet's, numbered if it is taken."""
        written, _first_cell, _cell_count = self._reading.spellings[key]
        stem = USUAL_SHIFTS.get(key) or re.sub(r"\s", "", written)[:_CODE_STEM_LENGTH]
        absence_codes = self._ward.absence_kinds.values_list("code", flat=True)
        taken_keys = {match_key(code) for code in (OFF, *self._shift_types, *absence_codes)}
        code = stem
        number = 1
        while match_key(code) in taken_keys:
            number += 1
            code = f"{stem}{number}"
        return code

    def _meaning_of(self, key: str) -> CellMeaning | None:
        """Return what the key's answer stands for, or None if its cells are left out."""
        if key in self._meaning_questions:
            question = self._meaning_questions[key]
            answer = question.answer_to_remember or question.value
        else:
            answer = self._plain_answers.get(key, _UNKNOWN)

        if answer.startswith(_SHIFT):
            return CellMeaning(code=answer.removeprefix(_SHIFT))
        if answer.startswith(_AVOID):
            return CellMeaning(code=answer.removeprefix(_AVOID), avoid=True)
        if answer.startswith(_LEAVE):
            return CellMeaning(leave=self._absence_kinds[answer.removeprefix(_LEAVE)])
        if answer == OFF:
            return CellMeaning(label=LABELS.get(key, ""))
        return None


def _is_usual_word_for(key: str, kind: AbsenceKind) -> bool:
    """Return whether wards commonly write that code for absence such as this kind is."""
    purpose = USUAL_LEAVE.get(key)
    if purpose is None:
        return False
    if purpose == "sick":
        return kind.is_sickness
    if purpose == "in_lieu":
        return kind.uses_time_owed
    return any(USUAL_LEAVE.get(match_key(word)) == purpose for word in (kind.code, kind.name))


def _times_of_new_shift(question: Question) -> tuple[time, time] | None:
    """Return the start and end that were typed beside the answer "A new shift", or None for any other answer."""
    if question.value != _NEW_SHIFT or question.follow_up is None:
        return None
    _answer, times_question = question.follow_up
    return read_times(times_question.value)


def _write_times(start: time, end: time) -> str:
    return f"{start:%H:%M}–{end:%H:%M}"


def _fault_in_times(text: str) -> str:
    """Return the error to show for typed times, or "" if they can be read."""
    return "" if read_times(text) else _("Give its start and its end, such as 08:00-16:00.")


def _describe_shift(shift_type: ShiftType) -> str:
    return _("The shift %(code)s runs from %(start)s to %(end)s.") % {
        "code": shift_type.code,
        "start": f"{shift_type.start:%H:%M}",
        "end": f"{shift_type.end:%H:%M}",
    }
