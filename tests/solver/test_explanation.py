from datetime import date
from random import Random

import pytest

from benchmarks.cp_sat import solve_with_cp_sat
from solver import check_staffing, format_problem, parse_problem, read_problem, solve
from solver.files.ward_file import load_problem
from solver.problem.changes import AcceptCover, BorrowNurses, MoveLeave, Waiver, WaiveRules
from solver.search.exact.conflict import smallest_conflict
from solver.search.exact.places import HardRules
from solver.search.exact.time_budget import TimeBudget
from solver.search.state import Search
from tests.samples import DATA, SHIFTS, codes, ward_data
from tests.solver.random_wards import random_ward


def solved(problem, **options):
    return solve(parse_problem(problem) if isinstance(problem, dict) else problem, moves=10**6, seconds=600, **options)


def conflict_of(solution):
    return {(item.name, item.nurses, tuple(day.day for day in item.dates)) for item in solution.explanation.conflict}


def is_solvable(problem):
    """Through a ward file, which also shows that the changed problem is a valid one."""
    return not solve_with_cp_sat(load_problem(format_problem(problem).encode()), seconds=600, workers=4).is_impossible


def test_two_nurses_leave_and_one_days_cover():
    problem = read_problem(DATA / "impossible-leave.json")
    solution = solved(problem)
    assert conflict_of(solution) == {
        ("graveyard cover", (), (14,)),
        ("leave of P1", ("P1",), (14,)),
        ("leave of P2", ("P2",), (14,)),
    }
    move, accept, borrow = solution.explanation.fixes
    assert (type(move), len(move.days), move.days[0].day, move.days[0].to is not None) == (
        MoveLeave,
        1,
        date(2022, 9, 14),
        True,
    )
    assert (type(accept), [change.shortfall(problem) for change in accept.changes]) == (AcceptCover, [1])
    assert borrow == BorrowNurses(1, (date(2022, 9, 14),), (), ("graveyard cover",))
    assert all(is_solvable(fix.applied_to(problem)) for fix in solution.explanation.fixes)
    assert (solution.bound, solution.explanation.is_smallest, solution.explanation.is_least_broken) == (
        None,
        True,
        True,
    )


def test_leave_cover_and_days_in_a_row_which_no_head_count_reveals():
    problem = read_problem(DATA / "impossible-run.json")
    assert check_staffing(problem).shortages == check_staffing(problem).overloads == ()
    solution, days = solved(problem), (14, 15, 16, 17, 18)
    assert conflict_of(solution) in [
        {("night cover", (), days), ("leave of P4", ("P4",), days), ("2 to 4 shifts in a row", (nurse,), days)}
        for nurse in ("P5", "P6")
    ]
    assert [(miss.name, miss.amount) for miss in solution.report.broken] == [("night cover", 1)] * 2
    assert [type(fix) for fix in solution.explanation.fixes] == [MoveLeave, AcceptCover, BorrowNurses]


def test_absence_is_named_as_leave_and_can_be_moved_unless_it_is_pinned():
    for pinned, kinds in ((False, [MoveLeave, AcceptCover, BorrowNurses]), (True, [AcceptCover, BorrowNurses])):
        nurse = {"id": "A", "away": [{"on": "2027-03-02", "role": "absence", "pinned": pinned}]}
        solution = solved(ward_data({"kind": "cover", "min": 1, "on": ["tue"]}, nurses=[nurse]))
        assert conflict_of(solution) == {("cover", (), (2,)), ("absence", ("A",), (2,))}
        assert [type(fix) for fix in solution.explanation.fixes] == kinds


def test_cover_gives_way_by_the_least_amount_whatever_it_costs():
    """Working Tuesday would leave her short on both other days."""
    rules = [{"kind": "cover", "min": 1}, {"kind": "run", "max": 1}, {"kind": "request", "of": "off", "weight": 1000}]
    assert solved(ward_data(*rules, days=3, shifts=SHIFTS[:1])).roster == {"A": codes("D.D")}


@pytest.mark.parametrize("kept", ["D", "N"])
def test_cover_of_higher_rank_gives_way_last(kept):
    rules = [{"kind": "cover", "of": [code], "min": 1, "rank": 2 if code == kept else 1} for code in "DN"]
    assert solved(ward_data(*rules, days=2)).roster == {"A": [kept] * 2}


def test_within_her_own_rules_the_minimum_gives_way_and_the_maximum_holds():
    rules = [{"kind": "count", "name": "hours", "min": 7}, {"kind": "run", "name": "rest", "max": 3}]
    solution = solved(ward_data(*rules, shifts=SHIFTS[:1]))
    assert solution.roster == {"A": codes("DDD.DDD")}
    assert solution.explanation.fixes[0] == WaiveRules((Waiver(0, "A", date(2027, 3, 1), date(2027, 3, 7)),))


def test_pin_is_let_go_before_a_rule_on_rest_and_only_on_the_days_of_the_clash():
    pins = [{"kind": "request", "of": [code], "on": [day]} for code, day in (("E", "tue"), ("D", "wed"))]
    fixes = solved(ward_data({"kind": "rest", "hours": 11}, *pins)).explanation.fixes
    waived = [(waiver.rule, waiver.first.day, waiver.last.day) for fix in fixes for waiver in fix.waivers]
    assert (sorted(waived[:2]), waived[2]) == ([(1, 2, 2), (2, 3, 3)], (0, 2, 3))


def test_conflict_says_when_history_plays_a_part():
    rules = [{"kind": "rest", "hours": 11}, {"kind": "request", "of": ["D"], "on": ["mon"]}]
    conflict = solved(ward_data(*rules, nurses=[{"id": "A", "history": ["E"]}])).explanation.conflict
    assert {item.name: item.reaches_outside for item in conflict} == {"rest": True, "request": False}


def test_failed_search_is_never_called_impossible():
    problem = read_problem(DATA / "paper-example1-k4.json")
    solution = solve(problem, moves=1, seconds=600, engine="qubo")
    assert (solution.report.legal, solution.impossible) == (False, False)
    assert not solve(problem, moves=1, seconds=600).impossible


def test_fix_that_the_caller_cannot_apply_is_not_offered():
    problem = read_problem(DATA / "impossible-leave.json")
    solution = solved(problem, apply_fix=lambda fix: problem if isinstance(fix, BorrowNurses) else None)
    assert solution.explanation.fixes == ()


def impossible_wards(count):
    random, found = Random(0), []
    while len(found) < count:
        problem = parse_problem({**random_ward(random, hard_share=0.8), "lookahead": 0})
        if not is_solvable(problem):
            found.append(problem)
    return found


def test_on_any_impossible_ward_the_conflict_has_nothing_to_spare_and_each_fix_works():
    fixes = 0
    for problem in impossible_wards(40):
        solution = solved(problem)
        assert solution.impossible
        assert all(is_solvable(fix.applied_to(problem)) for fix in solution.explanation.fixes)
        fixes += len(solution.explanation.fixes)

        hard_rules, rows = HardRules(problem), [[0] * problem.days for _ in problem.nurses]
        budget = TimeBudget(Search(600, None, 0, 1), 600, bool)
        conflict, is_smallest = smallest_conflict(hard_rules, hard_rules.places, rows, budget)
        assert is_smallest
        assert hard_rules.solve_exactly(conflict, rows, budget.sat_limit(1)).is_impossible
        for spared in conflict:
            assert hard_rules.solve_exactly(
                [place for place in conflict if place is not spared], rows, budget.sat_limit(1)
            ).rows
    assert fixes >= 30


def test_shortage_over_the_whole_period_is_told_with_nothing_to_spare():
    """Each of six may work 8 shifts, and the cover asks for 56. Any 13 days are too many, and no nurse is spare."""
    rules = [{"kind": "cover", "name": "cover", "min": 4}, {"kind": "count", "name": "hours", "max": 8}]
    solution = solved(ward_data(*rules, nurses="ABCDEF", days=14, shifts=SHIFTS[:1]))
    items = {item.name: (len(item.nurses), len(item.dates)) for item in solution.explanation.conflict}
    nurses, days = items["hours"][0], items["cover"][1]
    assert 4 * days > 8 * nurses + (6 - nurses) * days
    assert 4 * (days - 1) <= 8 * nurses + (6 - nurses) * (days - 1)
    assert 4 * days <= 8 * (nurses - 1) + (7 - nurses) * days
    assert sum(miss.amount for miss in solution.report.broken) == 56 - 48
