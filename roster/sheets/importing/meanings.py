"""What each of a sheet's codes means in this ward. Any that is not plain is asked about."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.setup.actions.shifts import save_shift_types
from roster.sheets.importing.asking import Interview, Question
from roster.sheets.reading.codes import DAYS_OFF, DOUBTFUL, LABELS, USUAL_LEAVE, USUAL_SHIFTS, avoided, match_key
from roster.sheets.reading.legends import read_times
from roster.sheets.reading.rosters import Reading
from solver.vocabulary import OFF
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import AbsenceKind, ShiftType
from wards.presets.preset import THREE_SHIFTS

_NEW_SHIFT, _NEW_LEAVE, _UNKNOWN = "new-shift", "new-leave", "unknown"
_CODE_LENGTH, _MOST_CODES = 16, 150


@dataclass(frozen=True)
class Meaning:
    # A shift's code, or OFF.
    code: str = OFF
    label: str = ""
    leave: AbsenceKind | None = None
    # In a sheet of wishes: anything but that shift.
    avoid: bool = False


class Vocabulary:
    """Make one, have its questions answered, and then `settle` it."""

    def __init__(self, interview: Interview, reading: Reading, *, for_wishes: bool) -> None:
        self._interview, self._reading, self._for_wishes = interview, reading, for_wishes
        self._ward = ward = interview.ward
        self._shifts = {each.code: each for each in ward.shift_types.all()}
        self._kinds = {each.code: each for each in ward.absence_kinds.filter(retired=False)}
        self._plain = self._plain_words()
        self._questions: dict[str, Question] = {}
        self._times: dict[str, Question] = {}
        # A preset's times are only a guess, until a roster holds them.
        self._is_new_ward = not ward.rosters.exists() and not for_wishes
        if len(reading.spellings) > _MOST_CODES:
            raise RefusedError(
                _("The days hold more than %s different things, so they cannot be shift codes.") % _MOST_CODES
            )
        for key, spelling in reading.spellings.items():
            self._ask_about(key, *spelling)
        if reading.blanks and not for_wishes:
            text = (
                ngettext("What does the %s blank cell mean?", "What do the %s blank cells mean?", reading.blanks)
                % reading.blanks
            )
            options = {OFF: _("A day off"), **self._shift_options(), _UNKNOWN: _("Not known, or not in the ward")}
            self._questions[""] = interview.ask("blank", text, options)

    def _plain_words(self) -> dict[str, str]:
        """The answer for each word that needs no question. The ward's own codes come before common usage."""
        words = {key: OFF for key in DAYS_OFF if key not in DOUBTFUL} | {
            key: f"shift:{code}" for key, code in USUAL_SHIFTS.items() if code in self._shifts
        }
        words |= {
            match_key(word): f"leave:{kind.code}" for kind in self._kinds.values() for word in (kind.name, kind.code)
        }
        words |= {match_key(each.title): f"shift:{each.code}" for each in self._shifts.values()}
        return words | {match_key(code): f"shift:{code}" for code in self._shifts}

    def _shift_options(self) -> dict[str, str]:
        options = {
            f"shift:{code}": _("The shift %s") % each.title for code, each in self._shifts.items() if not each.retired
        }
        avoiding = {
            f"avoid:{code}": _("Not %s") % each.title for code, each in self._shifts.items() if not each.retired
        }
        return options | (avoiding if self._for_wishes else {})

    def _ask_about(self, key: str, written: str, cell: str, cells: int) -> None:
        explained, plain = self._reading.legend.get(key), self._plain.get(key, "")
        if (
            self._for_wishes
            and not plain
            and (shift := self._plain.get(match_key(avoided(written)), "")).startswith("shift:")
        ):
            plain = self._plain[key] = shift.replace("shift:", "avoid:", 1)
        hinted = "–".join(f"{each:%H:%M}" for each in explained.times) if explained and explained.times else ""
        if (
            plain.startswith("shift:")
            and self._is_new_ward
            and (code := plain.removeprefix("shift:")) not in self._times
        ):
            own = self._shifts[code]
            text = _("When is the shift %s?") % own.title
            self._times[code] = self._interview.ask(
                f"times:{code}", text, {}, proposal=hinted or f"{own.start:%H:%M}–{own.end:%H:%M}", remember=False
            )
            self._times[code].error = _fault_in_times(self._times[code].value)
        if plain:
            return
        options = {OFF: _("A day off"), **self._shift_options()}
        options |= {f"leave:{code}": _("Away: %s") % kind.name for code, kind in self._kinds.items()}
        options |= {
            _NEW_LEAVE: _("A new kind of absence"),
            **({} if self._for_wishes else {_NEW_SHIFT: _("A new shift")}),
        }
        options[_UNKNOWN] = _("Leave these cells out")
        usual = next(
            (
                f"{each['start']:%H:%M}–{each['end']:%H:%M}"
                for each in THREE_SHIFTS
                if each["code"] == USUAL_SHIFTS.get(key)
            ),
            "",
        )
        hinted = hinted or usual or (written if read_times(written) else "")
        text = _("What does “%(code)s” mean? Cells: %(count)s, the first %(cell)s.") % {
            "code": written,
            "count": cells,
            "cell": cell,
        }
        proposal = (
            _NEW_SHIFT
            if hinted
            else self._usual_leave(key)
            or (OFF if explained or (key in DOUBTFUL and not self._reading.has_only_marks) else "")
        )
        question = self._questions[key] = self._interview.ask(
            f"{'wish' if self._for_wishes else 'code'}:{key}", text, options, proposal=proposal
        )
        if not self._for_wishes:
            times = self._interview.ask_further(question, _NEW_SHIFT, _("Its times"), hinted)
            if question.value == _NEW_SHIFT and not question.is_open:
                question.error = _fault_in_times(times.value)

    def _usual_leave(self, key: str) -> str:
        words = {word for word, use in USUAL_LEAVE.items() if use == USUAL_LEAVE.get(key)}
        tests: dict[str, Callable[[AbsenceKind], bool]] = {
            "sick": lambda kind: kind.is_sickness,
            "in_lieu": lambda kind: kind.uses_time_owed,
        }
        fits = tests.get(
            USUAL_LEAVE.get(key, ""), lambda kind: bool({match_key(kind.code), match_key(kind.name)} & words)
        )
        return next((f"leave:{code}" for code, kind in self._kinds.items() if fits(kind)), "")

    def settle(self, by: Actor) -> tuple[dict[str, Meaning | None], list[str]]:
        """Make the new shifts and kinds. Gives each key's meaning, with "" for a blank; and what was done, in words."""
        changed, said = [], []
        for code, question in self._times.items():
            own = self._shifts[code]
            if (times := read_times(question.value)) and times != (own.start, own.end):
                (own.start, own.end), own.minutes = times, None
                changed.append(own)
        for key, question in self._questions.items():
            if question.value in (_NEW_SHIFT, _NEW_LEAVE):
                code, explained = self._free_code(key), self._reading.legend.get(key)
                name = explained.name[:200] if explained else ""
                if (
                    question.follow_up
                    and question.value == _NEW_SHIFT
                    and (times := read_times(question.follow_up[1].value))
                ):
                    self._shifts[code] = ShiftType(ward=self._ward, code=code, name=name, start=times[0], end=times[1])
                    changed.append(self._shifts[code])
                    question.made = f"shift:{code}"
                else:
                    self._kinds[code] = self._ward.absence_kinds.create(code=code, name=name or code)
                    said.append(_("A new kind of absence: %s.") % code)
                    question.made = f"leave:{code}"
        if changed:
            save_shift_types(self._ward, changed, by=by)
            said += [
                _("The shift %(code)s runs from %(start)s to %(end)s.")
                % {"code": each.code, "start": f"{each.start:%H:%M}", "end": f"{each.end:%H:%M}"}
                for each in changed
            ]
        answers = self._plain | {key: question.made or question.value for key, question in self._questions.items()}
        return {key: self._meaning(key, answers.get(key, _UNKNOWN)) for key in ("", *self._reading.spellings)}, said

    def _free_code(self, key: str) -> str:
        written = USUAL_SHIFTS.get(key) or re.sub(r"\s", "", self._reading.spellings[key][0])[: _CODE_LENGTH - 2]
        taken = {
            match_key(code) for code in (OFF, *self._shifts, *self._ward.absence_kinds.values_list("code", flat=True))
        }
        return next(code for number in count(1) if match_key(code := written + str(number) * (number > 1)) not in taken)

    def _meaning(self, key: str, answer: str) -> Meaning | None:
        kind, _colon, code = answer.partition(":")
        if kind in ("shift", "avoid"):
            return Meaning(code, avoid=kind == "avoid")
        if kind == "leave":
            return Meaning(leave=self._kinds[code])
        return Meaning(label=LABELS.get(key, "")) if answer == OFF else None


def _fault_in_times(text: str) -> str:
    return "" if read_times(text) else _("Give its start and its end, such as 08:00-16:00.")
