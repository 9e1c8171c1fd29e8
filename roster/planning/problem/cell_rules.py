"""Musts about single cells, which is how the application writes pins, the past and leave."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from solver.vocabulary import RequestRule


class CellCodes(NamedTuple):
    """Some codes for one cell."""

    staff_number: str
    day: date
    codes: tuple[str, ...]


def cell_rules(
    rule_id: str, name: str, cells: Iterable[CellCodes], *, avoid: bool = False, pinned: bool = False
) -> list[RequestRule]:
    """Return musts by which each cell holds one of its codes; or with `avoid`, none of them.

    With `pinned`, the solver never takes such a day off for leave that a fix could move.
    """
    days_by_request: dict[tuple[str, tuple[str, ...]], list[date]] = defaultdict(list)
    for cell in cells:
        days_by_request[cell.staff_number, cell.codes].append(cell.day)
    return [
        RequestRule(
            kind="request",
            id=rule_id,
            name=name,
            nurses=(number,),
            of=codes,
            on=tuple(days),
            avoid=avoid,
            pinned=pinned,
        )
        for (number, codes), days in days_by_request.items()
    ]
