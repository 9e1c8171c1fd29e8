"""What a cell shows on a day without a shift. No mark is ever the code of one of the ward's shifts."""

from collections.abc import Iterable

from wards.models import AbsenceKind
from wards.text import fold_text

_PRIVATE_LEAVE = "◇"
_ELSEWHERE = "↗"


class DayMarks:
    """The marks of one ward, which spreadsheets count and imports read back."""

    def __init__(self, shift_codes: Iterable[str]) -> None:
        self._taken = {fold_text(code) for code in shift_codes}
        self.private_leave = self.unlike_any_shift(_PRIVATE_LEAVE)
        self.elsewhere = self.unlike_any_shift(_ELSEWHERE)

    def of_kind(self, kind: AbsenceKind) -> str:
        """Return the mark of a kind of leave or duty, which for a private one says nothing of its kind."""
        return self.private_leave if kind.is_private else self.unlike_any_shift(kind.code)

    def unlike_any_shift(self, mark: str) -> str:
        """Return the mark, with the sign of leave after it for as long as it reads as a shift."""
        while fold_text(mark) in self._taken:
            mark += _PRIVATE_LEAVE
        return mark
