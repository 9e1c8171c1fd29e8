"""Quadratic forms whose least value, over their own auxiliary variables, is exactly a primitive's penalty."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

from solver.search.qubo.pieces import slack_steps

# A PyQUBO expression, or a plain number. PyQUBO has no type annotations.
Expression = Any
NewBit = Callable[[], Expression]


def add_up(terms: Sequence[Expression]) -> Expression:
    """A balanced sum, since PyQUBO walks expressions by recursion. Use it for `+` between expressions.

    PyQUBO 1.5 raises TypeError for a product plus a sum, but not once a 0 has gone first.
    """
    if len(terms) <= 8:
        return sum(terms)
    return sum([add_up(terms[: len(terms) // 2]), add_up(terms[len(terms) // 2 :])])


def all_of(literals: Sequence[Expression], weight: float, new_bit: NewBit) -> Expression:
    """`weight` if every literal is 1, else 0."""
    count, total = len(literals), add_up(literals)
    if count <= 2:
        return weight * (literals[0] * literals[1] if count == 2 else total if count else 1)
    if weight < 0:
        return weight * new_bit() * (total - (count - 1))
    # Ishikawa's reduction (2011): one bit for every two literals beyond the first, and so just one for a lone shift.
    terms = [left * right for left, right in combinations(literals, 2)]
    for rank in range(1, (count + 1) // 2):
        factor = 1 if 2 * rank + 1 == count else 2
        terms.append(new_bit() * (factor * (2 * rank - total) - 1))
    return weight * add_up(terms)


def is_product(bit: Expression, left: Expression, right: Expression) -> Expression:
    """0 if `bit` is `left` times `right`, else at least 1."""
    return add_up([left * right, -2 * bit * add_up([left, right]), 3 * bit])


def _slack(span: int, stride: int, new_bit: NewBit) -> Expression:
    return add_up([step * new_bit() for step in slack_steps(span, stride)])


def strain(total: Expression, least: int, most: int, reach: range, new_bit: NewBit) -> Expression:
    """`Sum.strain`, for a total that stays within `reach`."""
    if least == most:
        return 2 * (total - least) ** 2
    # t(t - 1) / 2 is zero at both 0 and 1, so the slack can step by two and needs half as many bits.
    # A bound that the total cannot pass is moved to wherever leaves the least slack.
    if least <= reach[0]:
        least = min(reach[0], most - 1)
        least -= (most - least - 1) % 2
    elif most >= reach[-1]:
        most = max(reach[-1], least + 1)
        most += (most - least - 1) % 2
    over = total - least - _slack(most - least - 1, 2, new_bit)
    return 0.5 * over * (over - 1)


def squared_miss(total: Expression, least: int, most: int, reach: range, new_bit: NewBit) -> Expression:
    least, most = _within(least, most, reach)
    return (total - least - _slack(most - least, 1, new_bit)) ** 2


def linear_miss(total: Expression, least: int, most: int, reach: range, new_bit: NewBit) -> Expression:
    if least >= reach[-1]:
        return least - total
    if most <= reach[0]:
        return total - most
    least, most = _within(least, most, reach)
    # The miss is counted in bits of its own, and the square holds them to the truth.
    short, over = _slack(least - reach[0], 1, new_bit), _slack(reach[-1] - most, 1, new_bit)
    return add_up([short, over, add_up([total, short, -over, -least, -_slack(most - least, 1, new_bit)]) ** 2])


def _within(least: int, most: int, reach: range) -> tuple[int, int]:
    return max(least, min(reach[0], most)), min(most, max(reach[-1], least))
