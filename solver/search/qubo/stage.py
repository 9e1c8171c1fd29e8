"""Run the first stage: anneal each piece in turn, and keep each piece's best sample."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from solver.model.energy import COST_TOLERANCE, Model, Score
from solver.model.rows import Rows
from solver.search.qubo.builder import Qubo, build_qubo_apart
from solver.search.qubo.forking import StoppedError
from solver.search.qubo.pieces import PIECE_TERMS, Layout, Piece
from solver.search.qubo.sampling import sample
from solver.search.state import Search

STAGE = "qubo"
# The share of the budget that this stage may take when others follow it.
_SHARE = 0.2
# Groups never add up to a legal roster, so with other stages to follow, a few of them are enough.
_GROUPS_SHARE, _MOST_GROUPS = 0.1, 4
# So that even a short run anneals one piece, that one may take more: these seconds, up to this share.
_FIRST_PIECE_SECONDS, _FIRST_PIECE_SHARE = 1.5, 0.4
# The paper's number of sweeps. A group of nurses gets fewer: its surroundings will change under it anyway.
_SWEEPS, _GROUP_SWEEPS = 10_000, 1_000
# A single nurse can be too large for memory, with dozens of shifts over many weeks. She is left out.
_LARGEST_PIECE = 10 * PIECE_TERMS


@dataclass
class _Work:
    piece: Piece
    qubo: Qubo | None = None
    best: Score | None = None
    variables: int = 0
    interactions: int = 0

    @property
    def is_legal(self) -> bool:
        return self.piece.independent and self.best is not None and self.best.legal

    @property
    def is_finished(self) -> bool:
        return self.is_legal and self.best is not None and self.best.cost <= self.piece.least_cost + COST_TOLERANCE


def run_qubo_stage(model: Model, rows: Rows, search: Search, sampler: Any, *, alone: bool) -> Rows:
    """With `alone`, use the whole budget. Otherwise take a share of it, and less once a pass brings nothing."""
    began, first_spent = search.elapsed, search.spent
    layout = Layout(model)
    works = [_Work(piece) for piece in layout.pieces()]
    in_groups = not all(work.piece.independent for work in works)
    seeds, reads, whole, helped = Random(search.seed), 0, model.score(rows), True

    first_piece_share = min(max(_FIRST_PIECE_SECONDS / max(search.seconds_left, 1), _SHARE), _FIRST_PIECE_SHARE)

    def must_stop() -> bool:
        if alone:
            return search.must_stop(whole)
        share = first_piece_share if not reads else _GROUPS_SHARE if in_groups else _SHARE
        return search.must_stop() or search.share_since(first_spent) >= share or (in_groups and reads >= _MOST_GROUPS)

    buildable = [work for work in works if work.piece.terms <= _LARGEST_PIECE]
    try:
        while (alone or helped) and (waiting := _next_pass(buildable)):
            helped = False
            for work in waiting:
                if must_stop():
                    raise StoppedError
                better = _read(model, work, rows, search, sampler, seeds.getrandbits(31), must_stop)
                reads += 1
                if better:
                    rows, whole, helped = better, model.score(better), True
                search.note(STAGE, whole)
            if search.is_proved(whole):
                break
    except StoppedError:
        pass

    search.finish_stage(
        STAGE,
        began,
        whole,
        sampler=type(sampler).__name__,
        cell_variables=layout.cell_variables,
        estimated_terms=layout.terms,
        term_limit=PIECE_TERMS,
        in_groups=in_groups,
        pieces=len(works),
        pieces_annealed=sum(work.best is not None for work in works),
        variables=sum(work.variables for work in works),
        interactions=sum(work.interactions for work in works),
        reads=reads,
    )
    return rows


def _next_pass(works: list[_Work]) -> list[_Work]:
    """The pieces to anneal next: no time goes on a legal piece's cost while another is still broken."""
    return [work for work in works if not work.is_legal] or [work for work in works if not work.is_finished]


def _read(
    model: Model, work: _Work, rows: Rows, search: Search, sampler: Any, seed: int, must_stop: Callable[[], bool]
) -> Rows | None:
    """Anneal a piece once. Returns the new rows if they are its first or its best."""
    piece = work.piece
    qubo = work.qubo or build_qubo_apart(model, piece, rows, must_stop)
    if piece.independent:
        work.qubo = qubo
    elif work.best is not None:
        work.best = piece.score(rows)
    work.variables, work.interactions = qubo.bqm.num_variables, qubo.bqm.num_interactions

    sweeps = _SWEEPS if piece.independent and piece.terms <= PIECE_TERMS else _GROUP_SWEEPS
    if search.moves:
        # Each flip that is tried counts as a move.
        sweeps = max(1, min(sweeps, int(_SHARE * search.moves / work.variables)))
    search.moves_made += sweeps * work.variables
    candidates = [qubo.decode(values, rows) for values in sample(sampler, qubo, piece, sweeps, seed)]
    found, new_rows = min((piece.score(candidate), candidate) for candidate in candidates)
    if work.best is not None and found >= work.best:
        return None
    work.best = found
    return new_rows
