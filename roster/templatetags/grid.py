"""Filters for the month grid.

Its rows are written as HTML here, because Django's templates take longer over two thousand cells than over all the
rest of the page.
"""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from html import escape

from django.template import Library
from django.utils.formats import date_format
from django.utils.safestring import SafeString

from roster.planning.grid.cells import GridCell, GridRow

register = Library()

_MOST_CELLS_REMEMBERED = 2000


@register.filter
def as_rows(rows: Iterable[GridRow]) -> SafeString:
    """Return the grid's rows as `<tr>` elements, with all their text escaped."""
    return SafeString("\n".join(_row_html(row) for row in rows))


def _row_html(row: GridRow) -> str:
    heading, *cells = row.all_cells
    nurse_attribute = f' data-nurse="{row.nurse}"' if row.nurse else ""
    heading_html = f'<th scope="row"{_attributes_html(heading)}>{escape(heading.text)}</th>'
    cells_html = "".join([_cell_html(cell.text, cell.css, cell.note, cell.code, cell.aside) for cell in cells])
    return f"<tr{nurse_attribute}>{heading_html}{cells_html}</tr>"


@lru_cache(maxsize=_MOST_CELLS_REMEMBERED)
def _cell_html(text: str, css: str, note: str, code: str, aside: str) -> str:
    """Return a `<td>` element. Most of a grid's cells are alike, so each is written only once."""
    return f"<td{_attributes_html(GridCell(text, css, note, code, aside))}>{escape(text)}</td>"


def _attributes_html(cell: GridCell) -> str:
    """Return those of the cell's attributes that have a value, each with a space before it."""
    attributes = (
        ("data-code", cell.code),
        ("data-aside", cell.aside),
        ("class", cell.css),
        ("title", cell.note),
    )
    return "".join([f' {name}="{escape(value)}"' for name, value in attributes if value])


@register.filter
def weekday(day: date) -> str:
    """Return the name of the day's weekday, cut short enough for a column of the grid."""
    name = date_format(day, "D")
    if name.isascii():
        return name[:2]
    # In Chinese, only the last character tells the weekdays apart.
    return name[-1]
