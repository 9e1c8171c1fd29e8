"""Rough rosters for a search to begin from."""

from solver.model.energy import Model
from solver.model.masks import bit_positions
from solver.model.primitives import Part
from solver.model.rows import Rows

# The number of the code OFF in a row.
OFF_CODE = 0


def first_code(codes: int) -> int:
    """Return the lowest code in a mask of codes, which is OFF if the mask has it."""
    return next(bit_positions(codes))


def first_rows(model: Model) -> Rows:
    """Return a rough roster, so that some nurses can be planned while the others stand still.

    Pinned cells are as pinned, and each day's least hard cover goes to whoever has been given least so far.
    Other rules are ignored.
    """
    rows = [[first_code(codes) for codes in nurse_choices] for nurse_choices in model.choices]
    shifts_given = [0] * len(rows)
    for bounded in model.sums:
        if bounded.charge.gives_way and bounded.least > 0:
            for part in bounded.parts:
                _fill_cover(model, part, bounded.least, rows, shifts_given)
    return rows


def _fill_cover(model: Model, cover: Part, least: int, rows: Rows, shifts_given: list[int]) -> None:
    """Give shifts to nurses who are off, until one day's cover has `least`. Changes `rows` and `shifts_given`."""
    day = cover.starts.bit_length() - 1
    wanted_codes = cover.steps[0]
    on_duty = sum(wanted_codes >> rows[nurse][day] & 1 for nurse in cover.nurses)
    missing = max(0, least - on_duty)
    free_nurses = [
        nurse for nurse in cover.nurses if rows[nurse][day] == OFF_CODE and model.choices[nurse][day] & wanted_codes
    ]
    free_nurses.sort(key=lambda nurse: shifts_given[nurse])
    for nurse in free_nurses[:missing]:
        rows[nurse][day] = first_code(model.choices[nurse][day] & wanted_codes)
        shifts_given[nurse] += 1


def with_allowed_codes(rows: Rows, choices: list[list[int]]) -> Rows:
    """Return a copy of the rows, in which a code that its cell may not have is replaced by the first that it may."""
    allowed_rows = []
    for row, nurse_choices in zip(rows, choices, strict=True):
        cells = zip(row, nurse_choices, strict=True)
        allowed_rows.append([code if codes >> code & 1 else first_code(codes) for code, codes in cells])
    return allowed_rows
