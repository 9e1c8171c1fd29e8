"""Read what a manager types or pastes into a cell of the grid."""

from functools import cached_property

from django.utils.translation import gettext as _

from roster.planning.drafts.labels import LABEL_MARKS
from roster.planning.drafts.marks import DayMarks
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.errors import RefusedError
from wards.text import fold_text, one_line

# How wards write a day off, unless one of their shifts is written so.
_DAY_OFF = ("off", "o", "0", "x", "/", "-", ".", "·", "休", *LABEL_MARKS.values())
_MOST_LETTERS_QUOTED = 20


class TypedCodes:
    """The ways to write each of a ward's codes."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        # Each line wins over the ones before it.
        self._codes = {"": "", **dict.fromkeys(_DAY_OFF, OFF)}
        self._codes |= {fold_text(shift_type.title): code for code, shift_type in snapshot.shift_types.items()}
        self._codes |= {fold_text(code): code for code in snapshot.shift_types}

    def read(self, typed: str) -> str | None:
        """Return a shift's code, OFF, or "" for an empty cell. Refuse what is unknown.

        Return None for a mark of leave or of another ward, which a pasted row may hold and the grid cannot store.
        """
        if typed == OFF or typed in self._snapshot.shift_types:
            return typed
        if fold_text(typed) in self._codes:
            return self._codes[fold_text(typed)]
        if fold_text(typed) in self._marks_of_absence:
            return None
        values = {"typed": one_line(typed)[:_MOST_LETTERS_QUOTED], "known": ", ".join(self._snapshot.codes_in_use)}
        raise RefusedError(_("Not saved: “%(typed)s” is not a shift. Type %(known)s, or O for a day off.") % values)

    @cached_property
    def _marks_of_absence(self) -> set[str]:
        marks = DayMarks(self._snapshot.shift_types)
        kinds = self._snapshot.ward.absence_kinds.all()
        texts = [marks.private_leave, marks.elsewhere, *(marks.of_kind(kind) for kind in kinds)]
        return {fold_text(text) for text in (*texts, *(kind.code for kind in kinds))}
