"""Price a proposed move, and apply or forget it.

A move is priced by the model's energy, except that each hard primitive has a weight of its own,
which rises for as long as it stays broken. The running score is the model's, without those weights.
"""

from typing import Any

from solver.model.energy import COST_TOLERANCE
from solver.search.annealer.chain import BEST, CURRENT, Chain
from solver.search.annealer.days import WORD_DAYS, Days, both, is_empty, next_days, size, take_first
from solver.search.annealer.tables import Array, Tables
from solver.search.jit import inlined


@inlined
def index_days(tables: Tables, chain: Chain, row: int, days: Days) -> None:
    """Fill a row's `days_on` from its codes on the given days."""
    for code_set in range(len(tables.code_sets)):
        chain.days_on[row, code_set, 0] = chain.days_on[row, code_set, 1] = 0
    while not is_empty(days):
        day, days = take_first(days)
        code, word, bit = chain.codes[row, day], day // WORD_DAYS, day % WORD_DAYS
        for code_set in range(len(tables.code_sets)):
            chain.days_on[row, code_set, word] |= (tables.code_sets[code_set] >> code & 1) << bit


@inlined
def matches(tables: Tables, shape: Any, days_on: Array, row: int) -> int:
    """How often a shape occurs in a row. After each step, `found` holds the days on which the steps so far end."""
    code_set = tables.steps[shape["first_step"]]
    found = days_on[row, code_set, 0], days_on[row, code_set, 1]
    for step in range(shape["first_step"] + 1, shape["stop_step"]):
        code_set = tables.steps[step]
        found = both(next_days(found), (days_on[row, code_set, 0], days_on[row, code_set, 1]))
    return size(both(found, (shape["ends_low"], shape["ends_high"])))


@inlined
def soft_patterns_cost(tables: Tables, nurse: Any, days_on: Array, row: int) -> float:
    cost = 0.0
    for shape in range(nurse["first_soft"], nurse["stop_soft"]):
        cost += tables.shapes[shape]["cost"] * matches(tables, tables.shapes[shape], days_on, row)
    return cost


@inlined
def own_total(tables: Tables, bounded: Any, days_on: Array, row: int) -> int:
    total = 0
    for part in range(bounded["first_part"], bounded["stop_part"]):
        total += tables.shapes[part]["value"] * matches(tables, tables.shapes[part], days_on, row)
    return total


@inlined
def miss_of(bounded: Any, total: int) -> int:
    miss: int = max(0, bounded["least"] - total, total - bounded["most"])
    return miss


@inlined
def soft_cost(bounded: Any, miss: int) -> float:
    cost: float = bounded["weight"] * (miss * miss if bounded["square"] else miss)
    return cost


@inlined
def _price(bounded: Any, total: int, weight: float) -> float:
    miss = miss_of(bounded, total)
    if not bounded["hard"]:
        return soft_cost(bounded, miss)
    if not miss:
        return 0.0
    # In shifts, so that minutes weigh as much as anything else; the smallest miss still costs half a shift.
    shifts: float = miss / bounded["stride"]
    return weight * max(shifts, 0.5 + 0.5 * shifts)


@inlined
def add_to_score(score: Any, bounded: Any, total: int, sign: int) -> None:
    miss = miss_of(bounded, total)
    if not bounded["hard"]:
        score["cost"] += sign * soft_cost(bounded, miss)
        return
    strain = 2 * miss * miss if bounded["least"] == bounded["most"] else miss * (miss + 1) // 2
    if bounded["gives_way"]:
        score["cover_strain"] += sign * strain
    else:
        score["nurse_strain"] += sign * strain


@inlined
def keeps_hard_patterns(tables: Tables, chain: Chain, taker_count: int, days: Days) -> bool:
    """Work out each taker's new row. A row that keeps all its hard patterns is never allowed to break one."""
    for position in range(taker_count):
        taker = chain.takers[position]
        row, source = taker["nurse"], taker["source"]
        for code_set in range(len(tables.code_sets)):
            for word in range(2):
                old = chain.days_on[row, code_set, word]
                chain.new_days_on[position, code_set, word] = old ^ (old ^ chain.days_on[source, code_set, word]) & (
                    days[1] if word else days[0]
                )
        strain, was_clean = 0, chain.rows[row]["strain"] == 0
        for shape in range(tables.nurses[row]["first_hard"], tables.nurses[row]["first_soft"]):
            strain += tables.shapes[shape]["value"] * matches(tables, tables.shapes[shape], chain.new_days_on, position)
            if strain and was_clean:
                return False
        taker["strain"] = strain
    return True


@inlined
def cells_change(tables: Tables, chain: Chain, taker_count: int, days: Days) -> float:
    """The change in the cost of single cells: infinite if a nurse would get a code that she may not have."""
    change = 0.0
    while not is_empty(days):
        day, days = take_first(days)
        for position in range(taker_count):
            row, source = chain.takers[position]["nurse"], chain.takers[position]["source"]
            change += tables.cell_costs[row, day, chain.codes[source, day]]
            change -= tables.cell_costs[row, day, chain.codes[row, day]]
    return change


@inlined
def price_rows(tables: Tables, chain: Chain, taker_count: int, days: Days) -> tuple[float, int]:
    """The change in the takers' patterns and own sums, and how many sums are now listed as changed."""
    change, listed = 0.0, 0
    for position in range(taker_count):
        taker = chain.takers[position]
        nurse, row = tables.nurses[taker["nurse"]], chain.rows[taker["nurse"]]
        taker["cost"] = soft_patterns_cost(tables, nurse, chain.new_days_on, position)
        change += taker["cost"] - row["cost"] + row["weight"] * (taker["strain"] - row["strain"])
        for number in range(nurse["first_sum"], nurse["stop_sum"]):
            bounded = tables.sums[number]
            if not is_empty(both(days, (bounded["days_low"], bounded["days_high"]))):
                total = own_total(tables, bounded, chain.new_days_on, position)
                chain.totals[number]["change"] = total - chain.totals[number]["total"]
                chain.changed_sums[listed] = number
                listed += chain.totals[number]["change"] != 0
    return change, listed


@inlined
def list_shared_sums(tables: Tables, chain: Chain, taker_count: int, days: Days, listed: int) -> int:
    if taker_count == 2 and (
        tables.nurses[chain.takers[0]["nurse"]]["team"] == tables.nurses[chain.takers[1]["nurse"]]["team"]
    ):
        return listed
    while not is_empty(days):
        day, days = take_first(days)
        for position in range(taker_count):
            row, source = chain.takers[position]["nurse"], chain.takers[position]["source"]
            team = tables.nurses[row]["team"]
            listed = _list_shares(tables, chain, team, day, chain.codes[row, day], -1, listed)
            listed = _list_shares(tables, chain, team, day, chain.codes[source, day], 1, listed)
    return listed


@inlined
def _list_shares(tables: Tables, chain: Chain, team: int, day: int, code: int, sign: int, listed: int) -> int:
    for entry in range(tables.first_share[team, day, code], tables.first_share[team, day, code + 1]):
        share = tables.shares[entry]
        total = chain.totals[share["sum"]]
        total["change"] += sign * share["value"]
        if not total["listed"]:
            total["listed"] = True
            chain.changed_sums[listed] = share["sum"]
            listed += 1
    return listed


@inlined
def price_sums(tables: Tables, chain: Chain, listed: int) -> float:
    change = 0.0
    for entry in range(listed):
        bounded, total = tables.sums[chain.changed_sums[entry]], chain.totals[chain.changed_sums[entry]]
        if total["change"]:
            change += _price(bounded, total["total"] + total["change"], total["weight"])
            change -= _price(bounded, total["total"], total["weight"])
    return change


@inlined
def apply(tables: Tables, chain: Chain, taker_count: int, days: Days, listed: int, cells_cost: float) -> None:
    score = chain.scores[CURRENT]
    score["cost"] += cells_cost
    for entry in range(listed):
        bounded, total = tables.sums[chain.changed_sums[entry]], chain.totals[chain.changed_sums[entry]]
        if total["change"]:
            add_to_score(score, bounded, total["total"], -1)
            total["total"] += total["change"]
            add_to_score(score, bounded, total["total"], 1)
    for position in range(taker_count):
        taker = chain.takers[position]
        row = chain.rows[taker["nurse"]]
        score["nurse_strain"] += taker["strain"] - row["strain"]
        score["cost"] += taker["cost"] - row["cost"]
        row["strain"], row["cost"] = taker["strain"], taker["cost"]
        for code_set in range(len(tables.code_sets)):
            for word in range(2):
                chain.days_on[taker["nurse"], code_set, word] = chain.new_days_on[position, code_set, word]
    while not is_empty(days):
        day, days = take_first(days)
        # Read all before writing any: in a swap, each taker is the other's source.
        for position in range(taker_count):
            chain.takers[position]["code"] = chain.codes[chain.takers[position]["source"], day]
        for position in range(taker_count):
            chain.codes[chain.takers[position]["nurse"], day] = chain.takers[position]["code"]


@inlined
def clear_list(chain: Chain, listed: int) -> None:
    for entry in range(listed):
        total = chain.totals[chain.changed_sums[entry]]
        total["change"], total["listed"] = 0, False


@inlined
def is_best_yet(chain: Chain) -> bool:
    now, best = chain.scores[CURRENT], chain.scores[BEST]
    if now["nurse_strain"] != best["nurse_strain"]:
        return bool(now["nurse_strain"] < best["nurse_strain"])
    if now["cover_strain"] != best["cover_strain"]:
        return bool(now["cover_strain"] < best["cover_strain"])
    return bool(now["cost"] < best["cost"] - COST_TOLERANCE)


@inlined
def keep_as_best(chain: Chain) -> None:
    chain.scores[BEST] = chain.scores[CURRENT]
    for nurse in range(chain.best_codes.shape[0]):
        for day in range(chain.best_codes.shape[1]):
            chain.best_codes[nurse, day] = chain.codes[nurse, day]
