"""The backward pass of pricing: fill a table with the cheapest way to finish from each state and main total."""

import numpy as np

from solver.search.annealer.records import Array, Struct
from solver.search.columns.lanes import LANES, fill_block, lower_block
from solver.search.columns.pricer import Pricer
from solver.search.columns.records import NONE, Plan
from solver.search.jit import compiled, inlined, unsigned


@compiled
def fill_table(plan: Plan, pricer: Pricer, nurse: int) -> None:
    """Fill the pricer's table for this nurse, at the tolled prices. Its first entry is then the cheapest whole row."""
    nurse_plan = plan.nurses[nurse]
    layers = plan.layers[nurse]
    table = pricer.table
    width = nurse_plan["width"]
    day_count = len(pricer.prices)

    # After the last day there is one state, and only the main sum is left to pay for.
    end = layers[day_count]
    for lane in range(width):
        table[end["first_state"] * width + lane] = plan.penalties[end["first_penalty"] + lane]

    for day in range(day_count - 1, -1, -1):
        lanes = layers[day]["lanes"]
        first_penalty = layers[day]["first_penalty"]
        prices = pricer.tolled_prices[day]
        for state in range(layers[day]["first_state"], layers[day + 1]["first_state"]):
            first_entry = state * width
            for lane in range(0, lanes + nurse_plan["padding"], LANES):
                fill_block(table, first_entry + lane, np.inf)
            _take_cheapest_edges(plan, table, prices, nurse_plan["first_state"] + state, first_entry, width, lanes)
            if first_penalty != NONE:
                for lane in range(lanes):
                    table[unsigned(first_entry + lane)] += plan.penalties[unsigned(first_penalty + lane)]


@inlined
def _take_cheapest_edges(
    plan: Plan, table: Array, prices: Array, state: int, first_entry: int, width: int, lanes: int
) -> None:
    """Lower each of a state's lanes to the cheapest way on. Here `state` is counted through the whole plan."""
    for position in range(plan.first_edge[unsigned(state)], plan.first_edge[unsigned(state + 1)]):
        edge = plan.edges[position]
        cost = edge["cost"] + prices[edge["code"]]
        # The edge leads from each lane to the one `gain` higher in its target.
        first_source = edge["target"] * width + edge["gain"]
        for lane in range(0, lanes, LANES):
            lower_block(table, first_entry + lane, first_source + lane, cost)


@inlined
def cost_to_finish(pricer: Pricer, nurse_plan: Struct, state: int, lane: int) -> float:
    """Look up the cheapest way to finish a row from this state and main total."""
    cost: float = pricer.table[state * nurse_plan["width"] + lane]
    return cost
