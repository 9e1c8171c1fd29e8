import subprocess
import sys

import pytest

from solver import InputError, parse_problem, read_problem, solve
from tests.samples import DATA, EXAMPLES, ROOT, SHIFTS, codes, ward_data


def solve_in(moves, problem, **options):
    return solve(problem, **{"moves": moves, "seconds": 600, "threads": 2, **options})


@pytest.mark.parametrize(("limit", "best"), [(4, -44), (5, -47)])
def test_reaches_the_proven_best_of_the_papers_second_example(limit, best):
    report = solve_in(2 * 10**7, read_problem(DATA / f"paper-example2-k{limit}.json")).report
    assert (report.hard, report.cost) == (0, best)


@pytest.mark.parametrize(("name", "ceiling"), [("rotating-24", 1235), ("long-days-30", 100)])
def test_real_wards_get_a_legal_roster_that_neal_alone_did_not_find(name, ceiling):
    solution = solve_in(8 * 10**6, read_problem(EXAMPLES / f"{name}.json"))
    assert (solution.stages[0].name, solution.stages[0].legal) == ("qubo", False)
    assert solution.report.legal
    assert solution.report.cost == solution.stages[-1].cost == solution.trace[-1].cost <= ceiling


def test_seed_and_move_budget_repeat_the_roster_even_in_another_process():
    path = DATA / "paper-example2-k4.json"
    program = f"import solver; print(solver.solve(solver.read_problem({str(path)!r}), moves=10**6, seconds=600, threads=2, seed=5).roster)"  # noqa: E501
    other = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True)
    assert other.stdout.strip() == str(solve_in(10**6, read_problem(path), seed=5).roster)
    assert other.stdout.strip() != str(solve_in(10**6, read_problem(path), seed=6).roster)


def test_annealer_carries_on_from_neals_sample():
    problem = read_problem(DATA / "paper-example1-k5.json")
    full = solve_in(2 * 10**8, problem)
    assert (full.stages[0].legal, full.stages[1].details["moves"]) == (True, 0)
    assert full.roster == solve_in(2 * 10**8, problem, engine="qubo").roster


def test_deadline_ends_a_search_that_has_moves_left():
    solution = solve(read_problem(EXAMPLES / "rotating-24.json"), seconds=0.3, moves=10**15)
    assert solution.trace[-1].fraction < 1e-6
    assert not solution.cancelled


def test_progress_is_reported_and_a_cancel_ends_the_search():
    seen = []
    problem = read_problem(EXAMPLES / "rotating-24.json")
    solution = solve(problem, seconds=3600, on_progress=seen.append, should_cancel=lambda: len(seen) >= 3)
    assert solution.cancelled
    assert len(seen) == 3
    assert [progress.fraction for progress in seen] == sorted(progress.fraction for progress in seen)


@pytest.mark.parametrize("name", ["impossible-leave", "impossible-run"])
def test_cover_gives_way_before_the_nurses_rules(name):
    report = solve_in(10**7, read_problem(DATA / f"{name}.json")).report
    assert {(miss.kind, miss.amount, miss.short) for miss in report.broken} == {("cover", 1, True)}


def test_leave_holds_against_a_pin_on_the_same_day():
    pin, leave = {"kind": "request", "name": "pin", "of": ["D"]}, {"kind": "request", "name": "leave", "of": "off"}
    solution = solve_in(10**5, parse_problem(ward_data(pin, leave, days=1)))
    assert solution.roster == {"A": ["OFF"]}
    assert [miss.name for miss in solution.report.broken] == ["pin"]


class TestLookahead:
    """Both nurses would like to work every day, but one must be rested enough to cover the day after."""

    def problem(self, lookahead, *rules):
        return parse_problem(
            ward_data(
                {"kind": "cover", "min": 1},
                {"kind": "run", "max": 3},
                {"kind": "request", "weight": 1},
                *rules,
                nurses="AB",
                days=3,
                shifts=SHIFTS[:1],
                lookahead=lookahead,
            )
        )

    def test_without_it_the_next_day_is_left_impossible(self):
        assert solve_in(10**6, self.problem(0)).roster == {"A": codes("DDD"), "B": codes("DDD")}

    def test_with_it_one_nurse_is_kept_fresh_and_no_day_ahead_is_returned(self):
        solution = solve_in(10**6, self.problem(2))
        assert sorted(row.count("D") for row in solution.roster.values()) == [2, 3]
        assert [len(row) for row in solution.roster.values()] == [3, 3]
        assert not solution.lookahead_dropped

    @pytest.mark.parametrize("engine", ["full", "qubo"])
    def test_days_ahead_that_cannot_hold_are_dropped(self, engine):
        both_away = {"kind": "request", "of": "off", "on": ["2027-03-05"]}
        solution = solve_in(10**6, self.problem(2, both_away), engine=engine)
        assert (solution.lookahead_dropped, solution.lookahead_impossible) == (True, engine == "full")
        assert (solution.report.hard, solution.report.cost) == (0, 0)


@pytest.mark.parametrize(
    "option",
    [{"seconds": 0}, {"seconds": float("nan")}, {"threads": 0}, {"seed": -1}, {"moves": 0}, {"engine": "magic"}],
)
def test_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        solve(parse_problem(ward_data()), **option)
