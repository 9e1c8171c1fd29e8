"""Run the first stage: anneal each piece in turn, and keep each piece's best sample."""

from contextlib import suppress
from dataclasses import dataclass
from random import Random

from solver.model.energy import COST_TOLERANCE, Model, Score
from solver.model.rows import Rows
from solver.search.qubo.builder import Qubo, build_qubo_in_child
from solver.search.qubo.forking import StoppedError
from solver.search.qubo.pieces import PIECE_TERMS, QuboLayout, QuboPiece
from solver.search.qubo.sampling import Sampler, best_samples
from solver.search.state import Search

STAGE = "qubo"
# The share of the budget that this stage may take when others follow it.
_SHARE = 0.2
# Groups never add up to a legal roster, so with other stages to follow, a few of them are enough.
_GROUPS_SHARE = 0.1
_MOST_GROUPS = 4
# So that even a short run anneals one piece, that one may take more: these seconds, up to this share.
_FIRST_PIECE_SECONDS = 1.5
_FIRST_PIECE_SHARE = 0.4
# The paper's number of sweeps.
_SWEEPS = 10_000
# A group of nurses gets fewer: its surroundings will change under it anyway.
_GROUP_SWEEPS = 1_000
# A single nurse can be too large for memory, with dozens of shifts over many weeks. That nurse is left out.
_LARGEST_PIECE = 10 * PIECE_TERMS
# neal takes no larger seed.
_SEED_BITS = 31


def run_qubo_stage(model: Model, rows: Rows, search: Search, sampler: Sampler, *, is_only_stage: bool) -> Rows:
    """Anneal the model's pieces, pass after pass, and return `rows` with each piece's best sample in it.

    As the only stage, it uses the whole budget. Otherwise it takes a share, and less once a pass brings nothing.
    """
    stage = _QuboStage(model, rows, search, sampler, is_only_stage=is_only_stage)
    with suppress(StoppedError):
        stage.anneal_in_passes()
    stage.finish()
    return stage.rows


@dataclass
class _PieceState:
    """A piece, and what has come of annealing it so far."""

    piece: QuboPiece
    # Kept only for an independent piece. A group's QUBO changes with the other nurses' rows.
    qubo: Qubo | None = None
    # None until the piece has been annealed.
    best: Score | None = None
    # The size of its latest QUBO.
    variables: int = 0
    interactions: int = 0

    @property
    def is_legal(self) -> bool:
        """Whether the piece keeps its hard rules for good. A group never does: other nurses may yet break them."""
        return self.piece.is_independent and self.best is not None and self.best.legal

    @property
    def is_finished(self) -> bool:
        """Whether the piece is legal, and costs as little as it ever could."""
        if self.best is None or not self.is_legal:
            return False
        return self.best.cost <= self.piece.least_cost + COST_TOLERANCE


class _QuboStage:
    """One run of the stage: the roster so far, the state of each piece, and what has been spent."""

    def __init__(self, model: Model, rows: Rows, search: Search, sampler: Sampler, *, is_only_stage: bool) -> None:
        self._began = search.elapsed
        self._spent_before = search.spent
        self._model = model
        self._search = search
        self._sampler = sampler
        self._is_only_stage = is_only_stage
        self._random = Random(search.seed)
        self._layout = QuboLayout(model)
        self._states = [_PieceState(piece) for piece in self._layout.pieces()]
        self._in_groups = not all(state.piece.is_independent for state in self._states)
        self.rows = rows
        self._score = model.score(rows)
        # How often the sampler has been called.
        self._reads = 0
        wanted_share = _FIRST_PIECE_SECONDS / max(search.seconds_left, 1)
        self._first_piece_share = min(max(wanted_share, _SHARE), _FIRST_PIECE_SHARE)

    def anneal_in_passes(self) -> None:
        """Go through the pieces until there is nothing to gain. Raises StoppedError if the stage must stop first."""
        while waiting := self._next_pass():
            has_helped = self._anneal_pass(waiting)
            if self._search.is_proved(self._score):
                return
            if not has_helped and not self._is_only_stage:
                return

    def finish(self) -> None:
        """Add the stage to the search's record."""
        self._search.finish_stage(
            STAGE,
            self._began,
            self._score,
            sampler=type(self._sampler).__name__,
            cell_variables=self._layout.cell_variables,
            estimated_terms=self._layout.terms,
            term_limit=PIECE_TERMS,
            in_groups=self._in_groups,
            pieces=len(self._states),
            pieces_annealed=sum(state.best is not None for state in self._states),
            variables=sum(state.variables for state in self._states),
            interactions=sum(state.interactions for state in self._states),
            reads=self._reads,
        )

    def _next_pass(self) -> list[_PieceState]:
        """Return the pieces to anneal next. No time goes on a legal piece's cost while another is still broken."""
        buildable = [state for state in self._states if state.piece.terms <= _LARGEST_PIECE]
        broken = [state for state in buildable if not state.is_legal]
        if broken:
            return broken
        return [state for state in buildable if not state.is_finished]

    def _anneal_pass(self, states: list[_PieceState]) -> bool:
        """Anneal each of the pieces once, and return whether any sample was taken into the roster."""
        has_helped = False
        for state in states:
            if self._must_stop():
                raise StoppedError
            better_rows = self._anneal_piece(state)
            self._reads += 1
            if better_rows:
                self.rows = better_rows
                self._score = self._model.score(better_rows)
                has_helped = True
            self._search.note(STAGE, self._score)
        return has_helped

    def _anneal_piece(self, state: _PieceState) -> Rows | None:
        """Anneal a piece once. Return the new rows if they are its first or its best, and otherwise None."""
        piece = state.piece
        qubo = state.qubo or build_qubo_in_child(self._model, piece, self.rows, self._must_stop)
        state.variables = qubo.bqm.num_variables
        state.interactions = qubo.bqm.num_interactions
        if piece.is_independent:
            state.qubo = qubo
        elif state.best is not None:
            # The other groups have changed the rows since this one was scored.
            state.best = piece.score(self.rows)

        sweeps = self._sweeps_for(state)
        # Each flip that is tried counts as a move.
        self._search.moves_made += sweeps * state.variables
        samples = best_samples(self._sampler, qubo, piece, sweeps, self._random.getrandbits(_SEED_BITS))
        candidates = [qubo.decode(sample, self.rows) for sample in samples]
        score, rows = min((piece.score(candidate), candidate) for candidate in candidates)
        if state.best is not None and score >= state.best:
            return None
        state.best = score
        return rows

    def _sweeps_for(self, state: _PieceState) -> int:
        """Return the sweeps for one read of the piece, which may take only the stage's share of a budget of moves."""
        is_small_and_independent = state.piece.is_independent and state.piece.terms <= PIECE_TERMS
        sweeps = _SWEEPS if is_small_and_independent else _GROUP_SWEEPS
        if not self._search.moves:
            return sweeps
        affordable = int(_SHARE * self._search.moves / state.variables)
        return max(1, min(sweeps, affordable))

    def _must_stop(self) -> bool:
        """Return whether the search has to stop, or this stage has had its turn."""
        search = self._search
        if self._is_only_stage:
            return search.must_stop(self._score)
        if search.must_stop() or search.share_since(self._spent_before) >= self._allowed_share():
            return True
        return self._in_groups and self._reads >= _MOST_GROUPS

    def _allowed_share(self) -> float:
        """Return the share of the budget that the stage may take, with others to follow."""
        if self._reads == 0:
            return self._first_piece_share
        return _GROUPS_SHARE if self._in_groups else _SHARE
