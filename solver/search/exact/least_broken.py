"""When something must break: find the roster that breaks least, and then treat what it breaks as allowed."""

from collections.abc import Callable
from dataclasses import replace

from solver.model.energy import Model
from solver.model.primitives import Pattern, Primitive, Sum
from solver.model.rows import Matcher, Rows
from solver.search.exact.sat import Limit, SatModel

# Within a nurse's own rules, her minima give way before her maxima and pins.
_MAXIMUM_WEIGHT = 10**5


def _own_hard_rules(model: Model) -> list[Primitive]:
    primitives: list[Primitive] = [*model.patterns, *model.sums]
    return [primitive for primitive in primitives if primitive.charge.hard and not primitive.charge.gives_way]


def _nurses(primitive: Primitive) -> set[int]:
    return {primitive.nurse} if isinstance(primitive, Pattern) else set(primitive.named or ())


def mend_own_rules(model: Model, rows: Rows, limit: Limit) -> tuple[Rows, bool]:
    """Whatever it does to cover, break the nurses' own rules as little as can be. True if that was proved."""
    own, matcher = _own_hard_rules(model), Matcher(rows)
    troubled = {nurse for primitive in own if matcher.is_missed(primitive) for nurse in _nurses(primitive)}
    if not troubled:
        return rows, True
    pairs = [nurses for primitive in own if len(nurses := _nurses(primitive)) > 1]
    while tied := {nurse for nurses in pairs if nurses & troubled for nurse in nurses} - troubled:
        troubled |= tied

    sat, misses = SatModel(model.choices), []
    for primitive in own:
        if isinstance(primitive, Pattern) and primitive.nurse in troubled:
            misses.append((1 if primitive.short else _MAXIMUM_WEIGHT) * primitive.miss * sat.matches(primitive))
        elif isinstance(primitive, Sum) and _nurses(primitive) & troubled:
            short, over, _largest = sat.shortfall_and_excess(primitive)
            misses += [short, (1 if primitive.owner is None else _MAXIMUM_WEIGHT) * over]
    sat.minimize(misses)
    answer = sat.solve(rows, limit, portfolio=True)
    return answer.rows or rows, answer.is_optimal


def shortfall_model(model: Model, rows: Rows) -> Model:
    """A model whose only cost is what the hard cover misses, by its rank. The rest may break just as in `rows`."""
    lenient = forgiving(model, rows, lambda primitive: not primitive.charge.gives_way)
    sums = [
        replace(bounded, charge=replace(bounded.charge, weight=bounded.charge.rank, square=False))
        if bounded.charge.gives_way
        else bounded
        for bounded in lenient.sums
        if bounded.charge.hard
    ]
    return replace(lenient, patterns=[pattern for pattern in lenient.patterns if pattern.charge.hard], sums=sums)


def lower_shortfall(shortfalls: Model, rows: Rows, limit: Limit) -> tuple[Rows, bool]:
    """Look for a roster that is less short than `rows`. True if it was proved that the one returned is the least."""
    sat, misses = SatModel(shortfalls.choices), []
    for primitive in _own_hard_rules(shortfalls):
        sat.require(primitive)
    for cover in shortfalls.sums:
        if cover.charge.gives_way:
            short, over, _largest = sat.shortfall_and_excess(cover)
            misses.append(cover.charge.cost(1) * (short + over))
    sat.model.add(sum(misses) <= round(shortfalls.score(rows).cost) - 1)
    sat.minimize(misses)
    answer = sat.solve(rows, limit)
    return answer.rows or rows, answer.is_optimal or answer.is_impossible


def forgiving(model: Model, rows: Rows, may_break: Callable[[Primitive], bool] = bool) -> Model:
    """The model in which the hard misses of `rows`, and no others, are allowed."""
    matcher = Matcher(rows)
    patterns = [
        pattern.from_starts(pattern.starts & ~matcher.matches(pattern.nurse, pattern.steps, pattern.starts))
        if pattern.charge.hard and may_break(pattern)
        else pattern
        for pattern in model.patterns
    ]
    sums = [
        bounded.allowing(matcher.total(bounded)) if bounded.charge.hard and may_break(bounded) else bounded
        for bounded in model.sums
    ]
    return replace(model, patterns=[pattern for pattern in patterns if pattern.starts], sums=sums)
