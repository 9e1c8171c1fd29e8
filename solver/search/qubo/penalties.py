"""Quadratic forms whose least value, over their own auxiliary variables, is exactly a primitive's penalty.

A *literal* is an expression that is 0 or 1. The forms for sums all take the same arguments: the `total`, which should
lie from `least` to `most`; its `reach`, the values that it can take at all; and `new_bit`, which makes an auxiliary
variable.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

from solver.search.qubo.pieces import product_bits, slack_steps

# A PyQUBO expression, or a plain number. PyQUBO has no type annotations.
Expression = Any
NewBit = Callable[[], Expression]

# More terms than this are added up in halves.
_LONGEST_PLAIN_SUM = 8


def add_up(terms: Sequence[Expression]) -> Expression:
    """Return the terms' sum as a balanced tree, since PyQUBO walks expressions by recursion.

    Use it for every `+` between expressions. PyQUBO 1.5 raises TypeError for a product plus a sum, but not once a 0
    has gone first, as it does in `sum`.
    """
    if len(terms) <= _LONGEST_PLAIN_SUM:
        return sum(terms)
    middle = len(terms) // 2
    return sum([add_up(terms[:middle]), add_up(terms[middle:])])


def products_of_pairs(literals: Sequence[Expression]) -> list[Expression]:
    """Return the product of each two of the literals."""
    return [left * right for left, right in combinations(literals, 2)]


def all_of(literals: Sequence[Expression], weight: float, new_bit: NewBit) -> Expression:
    """Return a form that is `weight` if every literal is 1, and otherwise 0."""
    count = len(literals)
    if count == 0:
        return weight
    if count == 2:
        return weight * (literals[0] * literals[1])
    total = add_up(literals)
    if count == 1:
        return weight * total
    if weight < 0:
        # A reward: setting the bit pays only when every literal is 1.
        return weight * new_bit() * (total - (count - 1))
    # Ishikawa's reduction (2011). A lone shift is three literals, and so takes just one bit.
    terms = products_of_pairs(literals)
    for rank in range(1, product_bits(count) + 1):
        is_last_of_odd_count = 2 * rank + 1 == count
        factor = 1 if is_last_of_odd_count else 2
        terms.append(new_bit() * (factor * (2 * rank - total) - 1))
    return weight * add_up(terms)


def unless_product(bit: Expression, left: Expression, right: Expression) -> Expression:
    """Return a form that is 0 if `bit` is `left` times `right`, and otherwise at least 1."""
    return add_up([left * right, -2 * bit * add_up([left, right]), 3 * bit])


def strain(total: Expression, least: int, most: int, reach: range, new_bit: NewBit) -> Expression:
    """Return the form of a hard sum, whose least value is `Sum.strain`."""
    if least == most:
        return 2 * (total - least) ** 2
    # t(t - 1) / 2 is zero at both 0 and 1, so the slack can step by two and needs half as many bits.
    # A bound that the total cannot pass is moved to wherever leaves the least slack: an even amount.
    if least <= reach[0]:
        least = min(reach[0], most - 1)
        least -= (most - least - 1) % 2
    elif most >= reach[-1]:
        most = max(reach[-1], least + 1)
        most += (most - least - 1) % 2
    slack = _slack(most - least - 1, new_bit, stride=2)
    remainder = total - least - slack
    return 0.5 * remainder * (remainder - 1)


def squared_miss(total: Expression, least: int, most: int, reach: range, new_bit: NewBit) -> Expression:
    """Return the form of a soft, squared sum, whose least value is the square of the miss."""
    least, most = _narrowed_to_reach(least, most, reach)
    slack = _slack(most - least, new_bit)
    return (total - least - slack) ** 2


def linear_miss(total: Expression, least: int, most: int, reach: range, new_bit: NewBit) -> Expression:
    """Return the form of a soft, linear sum, whose least value is the miss."""
    # A total that can miss only on one side, wherever it lies, needs no bits.
    if least >= reach[-1]:
        return least - total
    if most <= reach[0]:
        return total - most
    least, most = _narrowed_to_reach(least, most, reach)
    # The miss is counted in bits of its own, and the square holds them to the truth.
    short = _slack(least - reach[0], new_bit)
    over = _slack(reach[-1] - most, new_bit)
    slack = _slack(most - least, new_bit)
    error = add_up([total, short, -over, -least, -slack])
    return add_up([short, over, error**2])


def _slack(span: int, new_bit: NewBit, *, stride: int = 1) -> Expression:
    """Return a sum of new bits that runs from 0 to `span`, with no gap wider than `stride`."""
    return add_up([step * new_bit() for step in slack_steps(span, stride)])


def _narrowed_to_reach(least: int, most: int, reach: range) -> tuple[int, int]:
    """Return `least` and `most`, moved in as far as the total's reach allows without changing any miss."""
    narrowed_least = max(least, min(reach[0], most))
    narrowed_most = min(most, max(reach[-1], least))
    return narrowed_least, narrowed_most
