"""What a file leaves open, and the answers that are known."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from wards.errors import RefusedError


@dataclass(frozen=True)
class FileAnswers:
    """Answers about the file as a whole. Each is empty unless someone gave it."""

    # The encoding of a text file. It overrules any guess.
    encoding: str = ""
    # The name of the sheet to read.
    sheet: str = ""
    # dmy, mdy or ymd.
    date_order: str = ""
    # The first day of the month to read.
    month: date | None = None
    # Whether a formula with no value may be read as an empty cell.
    formulas_are_blank: bool = False


class OpenQuestionError(RefusedError):
    """The file cannot be read until a question is answered.

    `field` names the answer of `FileAnswers` that would settle it. `options` has the label of each answer on offer,
    by its value, and may be empty.
    """

    def __init__(self, message: str, field: str, options: Mapping[str, str]) -> None:
        super().__init__(message, field)
        self.options = options
