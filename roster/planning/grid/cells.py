"""The parts that a grid is made of."""

from dataclasses import dataclass, field
from datetime import date
from uuid import UUID


@dataclass(slots=True)
class GridCell:
    """One cell of the table: a heading, a nurse's day or a total."""

    text: str
    css: str = ""
    # Its tooltip, with a line for each mark.
    note: str = ""
    # What an edit finds in it.
    code: str = ""
    # Small print in its corner: the label of a day off that is worked, or the wish for a day that is empty.
    aside: str = ""

    def mark(self, css_class: str, note: str = "") -> None:
        """Add a class to the cell, and a line to its tooltip that says what the class means."""
        self.css = f"{self.css} {css_class}".lstrip()
        if note:
            self.note = f"{self.note}\n{note}".strip()


@dataclass
class GridRow:
    """One row of the table: a nurse's days, or a shift's cover."""

    heading: GridCell
    cells: dict[date, GridCell]
    totals: list[GridCell] = field(default_factory=list)
    nurse: UUID | None = None

    @property
    def all_cells(self) -> list[GridCell]:
        """Its cells from left to right."""
        return [self.heading, *self.cells.values(), *self.totals]
