"""The forward pass of pricing: a beam search, guided by the table, that counts the priced sums exactly.

A *label* is a row so far. Each layer of `pricer.labels` keeps the labels with the lowest estimates, cheapest first.
A priced sum is *open* from its first day to its last.
"""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.records import Array, Struct
from solver.search.columns.hashing import add_to_hash
from solver.search.columns.pricer import Pricer
from solver.search.columns.records import NONE, Plan, edges_of, main_penalty
from solver.search.columns.table import cost_to_finish
from solver.search.columns.tolls import ideal_net_penalty, least_net_penalty
from solver.search.jit import compiled, inlined, signed

# More than any model has codes, so that a label and a code make one number.
_CODE_LIMIT = 64
# A lane fits in this many bits, so that a state and a lane make one number.
_LANE_BITS = 32


class BeamLayer(NamedTuple):
    """What a day of the search left: how many labels, and the least estimate that was dropped for lack of room."""

    label_count: int
    least_dropped: float


class _SumsToday(NamedTuple):
    """A nurse's priced sums on one day."""

    day: int
    # The number of the nurse's first. `pricer.label_totals` counts the sums from there.
    first_priced: int
    # How many are listed in `pricer.open_sums`.
    open_count: int
    # The least net penalty of all that are open, and of all that open later.
    least_of_open: float
    least_of_later: float


class _Offer(NamedTuple):
    """A label that may get a place in the beam. The fields are those of LABEL."""

    estimate: float
    spent: float
    key: int


class _Room(NamedTuple):
    """The place that was opened for a label, or NONE; and the layer's count and the estimate that it lost by that."""

    place: int
    label_count: int
    dropped: float


@compiled
def extend_beam(plan: Plan, pricer: Pricer, nurse: int, day: int, parent_count: int, ceiling: float) -> BeamLayer:
    """Extend this day's labels by each code, into the next layer. Rows that must reach the `ceiling` are left out."""
    nurse_plan = plan.nurses[nurse]
    next_layer = plan.layers[nurse, day + 1]
    parents = pricer.labels[day]
    labels = pricer.labels[day + 1]
    is_last_day = day + 1 == len(pricer.prices)
    sums = _list_open_sums(plan, pricer, nurse_plan, day)

    label_count = signed(0)
    least_dropped = np.inf
    for parent in range(parent_count):
        parent_label = parents[parent]
        for edge in edges_of(plan, nurse, parent_label["state"]):
            code = edge["code"]
            lane = signed(parent_label["lane"] + edge["gain"])
            spent = parent_label["spent"] + edge["cost"] + pricer.tolled_prices[day, code]
            estimate = spent + cost_to_finish(pricer, nurse_plan, edge["target"], lane) + sums.least_of_later

            # Most edges are ruled out even with the open sums at their best, which saves counting those.
            at_best = estimate + sums.least_of_open
            if at_best >= ceiling:
                continue
            if label_count == len(labels) and at_best >= labels[-1]["estimate"]:
                least_dropped = min(least_dropped, at_best)
                continue

            key = _key_of(edge, lane, parent, is_last_day)
            offer = _add_open_sums(plan, pricer, sums, parent, code, _Offer(estimate, spent, key))
            if offer.estimate >= ceiling:
                continue
            place, label_count, dropped = _make_room(labels, label_count, offer)
            least_dropped = min(least_dropped, dropped)
            if place != NONE:
                _write_label(labels[place], offer, main_penalty(plan, next_layer, lane), parent, edge, lane)

    _store_totals(plan, pricer, sums, label_count)
    return BeamLayer(label_count, least_dropped)


@inlined
def _list_open_sums(plan: Plan, pricer: Pricer, nurse_plan: Struct, day: int) -> _SumsToday:
    """Fill `pricer.open_sums` for this day."""
    open_count = 0
    least_of_open = 0.0
    least_of_later = 0.0
    for number in range(nurse_plan["first_priced"], nurse_plan["stop_priced"]):
        if day < plan.priced[number]["first_day"]:
            least_of_later += ideal_net_penalty(plan, pricer, number)
        elif day <= plan.priced[number]["last_day"]:
            pricer.open_sums[open_count] = number
            open_count += 1
            least_of_open += ideal_net_penalty(plan, pricer, number)
    return _SumsToday(day, nurse_plan["first_priced"], open_count, least_of_open, least_of_later)


@inlined
def _key_of(edge: Struct, lane: int, parent: int, is_last_day: bool) -> int:
    """Return the key of the label that an edge leads to, before the open sums are added to it.

    Rows with the same future are one, except at the end, where several are wanted.
    """
    future = (signed(edge["target"]) << _LANE_BITS) | lane
    origin = parent * _CODE_LIMIT + edge["code"] if is_last_day else 0
    return add_to_hash(future, origin)


@inlined
def _total_after(plan: Plan, pricer: Pricer, sums: _SumsToday, number: int, parent: int, code: int) -> int:
    """Return an open sum's total, once the parent label is extended by the code."""
    before = 0
    if sums.day > plan.priced[number]["first_day"]:
        before = pricer.label_totals[sums.day & 1, parent, number - sums.first_priced]
    total: int = before + plan.gains[number, sums.day, code]
    return total


@inlined
def _add_open_sums(plan: Plan, pricer: Pricer, sums: _SumsToday, parent: int, code: int, offer: _Offer) -> _Offer:
    """Return the offer with the open sums counted. One that ends today is paid for, and any other joins the key."""
    estimate, spent, key = offer
    for number in pricer.open_sums[: sums.open_count]:
        total = _total_after(plan, pricer, sums, number, parent, code)
        net_penalty = least_net_penalty(plan, pricer, number, total, plan.to_come[number, sums.day])
        estimate += net_penalty
        if sums.day == plan.priced[number]["last_day"]:
            spent += net_penalty
        else:
            key = add_to_hash(key, total)
    return _Offer(estimate, spent, key)


@inlined
def _make_room(labels: Array, label_count: int, offer: _Offer) -> _Room:
    """Open a place for the offer, in order, if it beats the label with its key or else the last of a full layer."""
    # The place to give up: that of the label with the same key, or else the first unused one.
    place = label_count
    for position in range(label_count):
        if labels[position]["key"] == offer.key:
            place = position
    if place < label_count and labels[place]["estimate"] <= offer.estimate:
        return _Room(NONE, label_count, np.inf)

    dropped = np.inf
    if place == len(labels):
        if labels[-1]["estimate"] <= offer.estimate:
            return _Room(NONE, label_count, offer.estimate)
        place -= 1
        dropped = labels[-1]["estimate"]
    label_count = max(label_count, place + 1)

    while place > 0 and labels[place - 1]["estimate"] > offer.estimate:
        labels[place] = labels[place - 1]
        place -= 1
    return _Room(place, label_count, dropped)


@inlined
def _write_label(label: Struct, offer: _Offer, penalty: float, parent: int, edge: Struct, lane: int) -> None:
    """Fill a label. The main sum's `penalty` is in the estimate already, from the table, and is spent only now."""
    label["estimate"] = offer.estimate
    label["spent"] = offer.spent + penalty
    label["key"] = offer.key
    label["state"] = edge["target"]
    label["lane"] = lane
    label["parent"] = parent
    label["code"] = edge["code"]


@inlined
def _store_totals(plan: Plan, pricer: Pricer, sums: _SumsToday, label_count: int) -> None:
    """Store the open sums' totals for the new layer's labels, now that those have their final places."""
    layer = sums.day + 1
    for place in range(label_count):
        label = pricer.labels[layer, place]
        for number in pricer.open_sums[: sums.open_count]:
            total = _total_after(plan, pricer, sums, number, label["parent"], label["code"])
            pricer.label_totals[layer & 1, place, number - sums.first_priced] = total
