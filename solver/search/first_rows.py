"""A rough roster to begin from, so that a group of nurses can be planned while the others stand still."""

from solver.model.energy import Model
from solver.model.primitives import bit_positions
from solver.model.rows import Rows


def first_rows(model: Model) -> Rows:
    """Pinned cells as pinned; then each day's least cover from whoever has worked least. Other rules are ignored."""
    rows = [[next(bit_positions(codes)) for codes in row] for row in model.choices]
    worked = [0] * len(rows)
    for bounded in model.sums:
        if not bounded.charge.gives_way or bounded.least <= 0:
            continue
        for part in bounded.parts:
            day, wanted = part.starts.bit_length() - 1, part.steps[0]
            missing = bounded.least - sum(wanted >> rows[nurse][day] & 1 for nurse in part.nurses)
            free = [nurse for nurse in part.nurses if not rows[nurse][day] and model.choices[nurse][day] & wanted]
            for nurse in sorted(free, key=worked.__getitem__)[: max(0, missing)]:
                rows[nurse][day] = next(bit_positions(model.choices[nurse][day] & wanted))
                worked[nurse] += 1
    return rows
