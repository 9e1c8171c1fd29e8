"""What a file leaves open, and the answers that are known."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from wards.errors import RefusedError


@dataclass(frozen=True)
class Given:
    """Answers about the file as a whole. Each is empty unless someone gave it."""

    encoding: str = ""
    sheet: str = ""
    # dmy, mdy or ymd.
    date_order: str = ""
    # Its first day.
    month: date | None = None
    # Whether a formula with no value may be read as an empty cell.
    formulas_are_blank: bool = False


class OpenQuestionError(RefusedError):
    """`field` names the answer of `Given` that would settle it. `options` are by their values, and may be empty."""

    def __init__(self, message: str, field: str, options: Mapping[str, str]) -> None:
        super().__init__(message, field)
        self.options = options
