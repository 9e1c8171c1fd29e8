"""The shapes of the JSON in `Notice.facts`.

Old notices are read for as long as they are kept, so a key is never renamed or given a new meaning.
"""

from typing import TypedDict

from roster.models.notices import Notice


class ShiftFacts(TypedDict):
    """A published shift, as a notice shows it."""

    title: str
    # Its start and end on the ward's clock, as text.
    times: str
    # Whether it starts after the midnight that ends the day it is listed under.
    next_day: bool
    in_charge: bool


class ShiftChangeFacts(TypedDict):
    """What a new version did to one day of one nurse. None stands for no shift."""

    # An ISO date.
    day: str
    before: ShiftFacts | None
    after: ShiftFacts | None


class NoticeFacts(TypedDict, total=False):
    """Every fact that a notice can hold. Each kind has only a few: those that its title, lines and link need.

    Dates are stored as ISO text, also where the teller gave a `date`.
    """

    # The day that the notice is about.
    day: str
    # The name of the nurse that it is about, and for a swap also the colleague's.
    who: str
    other: str
    # What was written with a decision. It may be empty.
    answer: str

    # For a roster or a wish window: the first day of its period.
    start: str
    # For a wish window: the last day for wishes.
    deadline: str
    # For changed shifts: at least one change, in the order of their days.
    changes: list[ShiftChangeFacts]
    # For corrected labels: each day, and its `Label` or nothing.
    labels: list[tuple[str, str]]
    # For the answer about a wish: the id of the `Inquiry`.
    inquiry: int
    # For leave: its first and last days.
    first: str
    last: str
    # For a swap: a value of `Swap.State`.
    state: str
    # For an open shift or a loan: the shift's title.
    shift: str
    # For a loan: the name of the ward that borrows.
    place: str
    # For a time record: a value of `TimeRecord.Kind`, and its times on the ward's clock. A duty has times too.
    what: str
    times: str


def facts_of(notice: Notice) -> NoticeFacts:
    """Return the facts of a notice that was read from the database, with their type."""
    facts: NoticeFacts = notice.facts
    return facts
