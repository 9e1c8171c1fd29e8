"""The grid's rows as HTML. Django's templates take longer over two thousand cells than all the rest of the page."""

from collections.abc import Iterable
from datetime import date
from html import escape

from django.template import Library
from django.utils.formats import date_format
from django.utils.safestring import SafeString

from roster.planning.grid.cells import GridCell, GridRow

register = Library()


@register.filter
def as_rows(rows: Iterable[GridRow]) -> SafeString:
    return SafeString("\n".join(map(_row, rows)))


def _row(row: GridRow) -> str:
    heading, *cells = row.all_cells
    nurse = f' data-nurse="{row.nurse}"' if row.nurse else ""
    others = "".join(f"<td{_attributes(cell)}>{escape(cell.text)}</td>" for cell in cells)
    return f'<tr{nurse}><th scope="row"{_attributes(heading)}>{escape(heading.text)}</th>{others}</tr>'


def _attributes(cell: GridCell) -> str:
    values = (("data-code", cell.code), ("data-aside", cell.aside), ("class", cell.css), ("title", cell.note))
    return "".join([f' {name}="{escape(value)}"' for name, value in values if value])


@register.filter
def weekday(day: date) -> str:
    """As short as a grid's column."""
    name = date_format(day, "D")
    return name[:2] if name.isascii() else name[-1]
