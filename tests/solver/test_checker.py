"""Each rule kind alone, with its exact misses. The wards start on Monday 1 March 2027."""

import re
from datetime import UTC, date, datetime, time, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from solver import InputError, check, parse_problem, read_problem, read_roster
from solver.problem.parsing import parse_shift
from tests.samples import DATA, SHIFTS, codes, ward_data
from tests.solver import random_wards


def measure(rule, *rows, history="", future="", nurse=None, **keys):
    nurses = [{"id": key} for key in "ABC"[: len(rows)]]
    nurses[0] |= {"history": codes(history), "future": codes(future), **(nurse or {})}
    problem = parse_problem(ward_data(*([rule] if rule else []), nurses=nurses, days=len(rows[0]), **keys))
    return check(problem, dict(zip("ABC", map(codes, rows), strict=False)))


def misses(*arguments, **keys):
    """Each miss as its first and last day of March, and its amount. February's last day is 0."""
    found = measure(*arguments, **keys).misses
    zero = date.fromisoformat(keys.get("start", "2027-03-01")).toordinal() - 1
    return [(miss.first.toordinal() - zero, miss.last.toordinal() - zero, miss.amount) for miss in found]


def absent(*days, minutes=0):
    return [{"on": f"2027-03-{day:02}", "role": "absence", "minutes": minutes} for day in days]


def elsewhere(day, start, end):
    times = {"start": f"2027-03-{day:02}T{start}+08:00", "end": f"2027-03-{day:02}T{end}+08:00"}
    return {"on": f"2027-03-{day:02}", "role": "elsewhere", "minutes": 480, **times}


class TestCover:
    def test_each_day_outside_the_range_is_one_place(self):
        rule = {"kind": "cover", "name": "days", "of": ["D"], "min": 2, "max": 2}
        report = measure(rule, "DD.", "DDE", ".D.")
        assert [(miss.name, miss.first.day, miss.amount, miss.short, miss.nurses) for miss in report.broken] == [
            ("days", 2, 1, False, ("A", "B", "C")),
            ("days", 3, 2, True, ()),
        ]
        assert report.hard == 2

    def test_on_and_except_choose_the_days(self):
        rule = {"kind": "cover", "min": 1, "on": ["tue", "wed", "2027-03-05"], "except": ["2027-03-03"]}
        assert misses(rule, ".......") == [(2, 2, 1), (5, 5, 1)]

    def test_only_the_group_counts(self):
        rule = {"kind": "cover", "min": 1, "group": "senior"}
        assert misses(rule, "D.", "DD", nurse={"groups": ["senior"]}) == [(2, 2, 1)]

    def test_declared_group_may_be_empty(self):
        assert misses({"kind": "cover", "min": 1, "group": "senior"}, "D", groups=["senior"]) == [(1, 1, 1)]

    def test_nurse_counts_for_a_group_only_while_she_is_in_it(self):
        member = [{"until": "2027-03-01"}, {"since": "2027-03-02", "groups": ["senior"]}]
        assert misses({"kind": "cover", "min": 1, "group": "senior"}, "DD", nurse={"member": member}) == [(1, 1, 1)]

    @pytest.mark.parametrize(("square", "cost"), [(False, 15), (True, 45)])
    def test_weight_makes_it_a_cost(self, square, cost):
        report = measure({"kind": "cover", "min": 3, "weight": 5, "square": square}, ".")
        assert (report.hard, report.cost) == (0, cost)


class TestCount:
    def test_whole_period_ignores_history_and_future(self):
        assert misses({"kind": "count", "max": 2}, "DDD.", history="DD", future="DD") == [(1, 4, 1)]

    def test_minutes_are_the_shifts_own_or_the_clocks(self):
        shifts = [{**SHIFTS[0], "minutes": 450}, {"code": "N", "start": "19:00", "end": "09:00"}]
        assert misses({"kind": "count", "unit": "minutes", "max": 1000}, "DN", shifts=shifts) == [(1, 2, 290)]

    def test_rolling_window_reaches_into_history(self):
        assert misses({"kind": "count", "max": 2, "rolling": 3}, "D.D", history="DD") == [(-1, 1, 1)]

    def test_what_history_alone_broke_is_not_charged(self):
        rule = {"kind": "count", "max": 1, "rolling": 4}
        assert misses(rule, "...", history="DDD") == []
        assert misses(rule, "D..", history="DDD")[0] == (-2, 1, 1)

    def test_fixed_windows_are_counted_from_a_date_before_or_after(self):
        for anchor in ("2022-09-03", "2030-01-05"):
            assert misses({"kind": "count", "max": 3, "every": 7, "from": anchor}, "DDDD.DD") == [(-1, 5, 1)]

    def test_unknown_days_count_toward_a_minimum(self):
        rule = {"kind": "count", "of": "off", "min": 3, "every": 7, "from": "2027-02-27"}
        assert misses(rule, "DDDD.") == []
        assert misses(rule, "DDDD.", history="DD") == [(-1, 5, 2)]

    def test_overhanging_window_asks_no_more_than_its_days_can_give(self):
        rule = {"kind": "count", "of": "off", "min": 4, "every": 7, "from": "2027-02-23"}
        assert misses(rule, ".", history="DDDDDD") == []
        assert misses(rule, "D", history="DDDDDD") == [(-5, 1, 1)]

    def test_window_reaches_into_the_future(self):
        assert misses({"kind": "count", "max": 2, "rolling": 3}, "..D", future="DD") == [(3, 5, 1)]

    def test_absence_earns_minutes_but_is_no_shift_and_no_day_off(self):
        nurse = {"away": absent(2, minutes=450)}
        assert misses({"kind": "count", "unit": "minutes", "max": 900}, "D..", nurse=nurse) == [(1, 3, 30)]
        assert misses({"kind": "count", "max": 1}, "D..", nurse=nurse) == []
        assert misses({"kind": "count", "of": "off", "min": 2}, "D..", nurse=nurse) == [(1, 3, 1)]

    def test_long_absence_does_not_make_days_off_impossible(self):
        rule = {"kind": "count", "of": "off", "min": 2, "every": 7, "from": "2027-03-01"}
        assert misses(rule, ".......", nurse={"away": absent(1, 2, 3, 4, 5, 6)}) == []

    def test_days_before_she_joins_are_not_days_off(self):
        nurse = {"member": [{"since": "2027-03-04"}]}
        assert misses({"kind": "count", "of": "off", "max": 1}, "...D.", nurse=nurse) == []


class TestRun:
    def test_overlong_run_is_one_place(self):
        assert misses({"kind": "run", "max": 2}, "DEDD.DDD") == [(1, 4, 2), (6, 8, 1)]

    def test_only_days_in_the_period_are_past_the_maximum(self):
        rule = {"kind": "run", "max": 2, "weight": 1, "square": True}
        assert measure(rule, "DDD.", history="DDDD").cost == 9
        assert measure(rule, ".DDD", history="DDDD").cost == 1

    def test_short_run_names_its_own_days(self):
        assert misses({"kind": "run", "min": 3}, ".D.DD.") == [(2, 2, 2), (4, 5, 1)]

    def test_run_that_touches_an_unknown_day_may_be_short_unless_closed(self):
        assert misses({"kind": "run", "min": 2}, "D..D") == []
        assert misses({"kind": "run", "min": 2, "closed": True}, "D..D") == [(1, 1, 1), (4, 4, 1)]

    def test_first_day_can_cut_short_the_run_that_history_began(self):
        assert misses({"kind": "run", "min": 2}, ".D", history=".D") == [(0, 0, 1)]
        assert misses({"kind": "run", "min": 2}, "..", history=".D.") == []

    def test_published_future_binds_the_last_days(self):
        assert misses({"kind": "run", "max": 3}, ".DD", future="DD") == [(2, 5, 1)]
        assert misses({"kind": "run", "min": 2}, "..D", future=".") == [(3, 3, 1)]

    def test_shift_elsewhere_is_work(self):
        nurse = {"away": [elsewhere(2, "08:00", "16:00")]}
        assert misses({"kind": "run", "max": 2}, "D.D", nurse=nurse) == [(1, 3, 1)]

    def test_dated_rule_holds_only_where_it_touches_its_dates(self):
        assert misses({"kind": "run", "max": 1, "since": "2027-03-05"}, "DD.DD") == [(4, 5, 1)]


class TestSequence:
    RULE = {"kind": "sequence", "pattern": [["N"], "off", ["D", "E"]]}

    def test_occurrence_may_begin_in_history(self):
        assert misses(self.RULE, ".DN.E", history="N.DN") == [(0, 2, 1), (3, 5, 1)]

    def test_unknown_days_never_match(self):
        assert misses(self.RULE, ".DN.") == []

    def test_on_is_the_day_it_starts(self):
        assert misses({"kind": "sequence", "pattern": ["work", "off"], "on": ["sat"]}, "D.D..D.") == [(6, 7, 1)]

    def test_negative_weight_rewards(self):
        assert measure({"kind": "sequence", "pattern": ["work", "work"], "weight": -1}, "DDD.DD").cost == -3


class TestRest:
    @pytest.mark.parametrize(("next_day", "banned"), [(False, {"EN", "DN", "ED"}), (True, {"ND", "NE", "ED"})])
    def test_next_day_decides_which_successions_are_too_close(self, next_day, banned):
        shifts = [*SHIFTS[:2], {**SHIFTS[2], "next_day": next_day}]
        rows = [first + second for first in "DEN" for second in "DEN"]
        assert {row for row in rows if misses({"kind": "rest", "hours": 11}, row, shifts=shifts)} == banned

    def test_long_rest_looks_across_days_off_at_shifts_in_of(self):
        rule = {"kind": "rest", "hours": 48, "of": ["E"]}
        assert misses(rule, "E.D.DE..D") == [(1, 3, 1)]

    def test_clock_change_shortens_the_rest(self):
        shifts = [{"code": "L", "start": "13:00", "end": "21:00"}, {"code": "D", "start": "08:00", "end": "16:00"}]
        london = {"shifts": shifts, "timezone": "Europe/London"}
        assert misses({"kind": "rest", "hours": 11}, "LD", start="2027-03-20", **london) == []
        assert misses({"kind": "rest", "hours": 11}, "LD", start="2027-03-27", **london) == [(1, 2, 1)]

    def test_shift_elsewhere_needs_rest_on_both_sides(self):
        nurse = {"away": [elsewhere(2, "09:00", "23:00")]}
        assert misses({"kind": "rest", "hours": 11}, "E.D", nurse=nurse) == [(1, 2, 1), (2, 3, 1)]
        assert misses({"kind": "rest", "hours": 11}, "D.E", nurse=nurse) == []


class TestWeekends:
    def test_weekend_counts_once_whichever_days_are_worked(self):
        assert misses({"kind": "weekends", "max": 1}, ".....DD......D.....D.") == [(1, 21, 2)]

    def test_weekend_cut_by_an_edge_counts_its_day_in_the_period(self):
        assert misses({"kind": "weekends", "max": 0}, "D.....D", start="2027-03-07") == [(1, 7, 2)]
        assert misses({"kind": "weekends", "max": 0}, ".", start="2027-03-07", history="D") == []


class TestWeekendsByTheClock:
    SHIFTS = [SHIFTS[0], {"code": "N", "start": "20:00", "end": "08:00"}, {**SHIFTS[2], "code": "G", "next_day": True}]

    @pytest.mark.parametrize(
        ("row", "worked"), [("....N..", 1), ("....G..", 1), ("....D..", 0), ("......G", 0), ("....NNN", 1)]
    )
    def test_weekend_is_worked_if_any_shift_takes_an_hour_of_it(self, row, worked):
        assert len(misses({"kind": "weekends", "max": 0, "clock": True}, row, shifts=self.SHIFTS)) == worked

    def test_free_weekends_are_counted_among_those_wholly_in_the_period(self):
        rule = {"kind": "weekends", "free": 1}
        assert misses(rule, ".....D.......") == [(1, 13, 1)]
        assert misses(rule, ".....D........") == []


class TestRestAfterARun:
    RULE = {"kind": "rest", "of": ["N"], "run": 2, "hours": 48}

    @pytest.mark.parametrize(
        ("row", "found"), [("N.D....", []), ("NNN.D..", []), ("NND....", [(1, 3, 1)]), ("NN.N...", [(1, 4, 1)])]
    )
    def test_it_is_due_once_a_long_enough_run_ends(self, row, found):
        assert misses(self.RULE, row) == found

    def test_run_may_begin_in_history(self):
        assert misses(self.RULE, "NE.....", history="N") == [(0, 2, 1)]


class TestBreak:
    RULE = {"kind": "break", "hours": 35, "every": 7, "from": "2027-03-01"}
    LONG = [{"code": "L", "start": "07:30", "end": "20:00"}, {"code": "N", "start": "19:30", "end": "08:00"}]

    def test_day_off_after_nights_is_too_short(self):
        assert misses(self.RULE, "NNNNN.L", shifts=self.LONG) == [(1, 7, 1)]
        assert misses(self.RULE, "LLLLL.L", shifts=self.LONG) == []

    def test_only_the_hours_within_the_week_count(self):
        assert misses(self.RULE, "DDDDDD.") == [(1, 7, 1)]
        assert misses(self.RULE, "DDDDDN.") == []

    def test_last_weeks_night_runs_into_this_week(self):
        assert misses(self.RULE, ".NNNNNN", shifts=self.LONG) == []
        assert misses({**self.RULE, "hours": 36}, ".NNNNNN", history="N", shifts=self.LONG) == [(1, 7, 1)]

    def test_shift_in_another_ward_interrupts_it(self):
        assert misses(self.RULE, "DDD..DD", nurse={"away": [elsewhere(4, "08:00", "12:00")]}) == []
        assert misses(self.RULE, "DDD..DD", nurse={"away": [elsewhere(4, "16:00", "23:00")]}) == [(1, 7, 1)]

    @pytest.mark.parametrize("seed", range(40))
    def test_it_agrees_with_measuring_the_gaps(self, seed):
        random = Random(seed)
        shifts = random.sample(random_wards.SHIFTS, 3)
        row = "".join(random.choices([".", *(shift["code"] for shift in shifts)], k=7))
        hours, zone = random.choice([24, 30, 35, 40]), ZoneInfo("Europe/London")
        start = date(2027, 3, 23)  # The clocks change on its sixth day.
        by_code = {shift["code"]: parse_shift(shift) for shift in shifts}
        worked = sorted(
            by_code[code].instants(start + timedelta(day), zone) for day, code in enumerate(row) if code != "."
        )
        free_since, closes = (datetime.combine(start + timedelta(day), time(), zone).astimezone(UTC) for day in (0, 7))
        longest = timedelta()
        for begins, ends in [*worked, (closes, closes)]:
            longest, free_since = max(longest, min(begins, closes) - free_since), max(free_since, ends)
        rule = {**self.RULE, "hours": hours, "from": str(start)}
        report = measure(rule, row, shifts=shifts, start=str(start), timezone=zone.key)
        assert report.legal == (longest >= timedelta(hours=hours))


def test_steady_counts_each_change_of_shift_within_a_block():
    rule = {"kind": "steady", "every": 7, "from": "2027-03-04"}
    assert misses(rule, "DD.EE..N.EE", history="N") == [(0, 1, 1), (5, 8, 1), (8, 10, 1)]


def test_trainee_may_follow_either_partner():
    rule = {"kind": "pair", "nurses": ["A", "B", "C"]}
    assert misses(rule, "DDD", "DEE", "ED.") == [(3, 3, 1)]


def test_pair_by_overlap_takes_a_longer_shift_and_not_a_handover():
    shifts = [
        SHIFTS[0],
        {"code": "L", "start": "08:00", "end": "20:00"},
        {"code": "E", "start": "15:30", "end": "23:30"},
    ]
    assert misses({"kind": "pair", "nurses": ["A", "B"], "overlap": True}, "DDD", "DLE", shifts=shifts) == [(3, 3, 1)]


def test_exemption_waives_only_what_lies_wholly_within_its_dates():
    rule = {"kind": "run", "max": 1, "exempt": [{"nurse": "A", "since": "2027-03-01", "until": "2027-03-04"}]}
    assert misses(rule, "DD.DD") == [(4, 5, 1)]


def test_request_and_its_opposite():
    rule = {"kind": "request", "of": ["N"], "on": ["mon", "tue"]}
    assert misses(rule, "NDN") == [(2, 2, 1)]
    assert misses({**rule, "avoid": True}, "NDN") == [(1, 1, 1)]


def test_pair_together_and_apart():
    rule = {"kind": "pair", "nurses": ["A", "B"]}
    assert misses(rule, "DDD..", "DE.D.") == [(2, 2, 1), (3, 3, 1)]
    assert misses({**rule, "apart": True}, "DDD..", "DE.D.") == [(1, 1, 1)]
    assert measure(rule, "D", ".").broken[0].nurses == ("A", "B")


def test_shift_she_cannot_work_is_broken_without_a_rule():
    nurse = {
        "shifts": ["D"],
        "member": [{"until": "2027-03-04"}],
        "away": [*absent(3), elsewhere(4, "08:00", "16:00")],
    }
    broken = measure(None, "DNDDD", nurse=nurse).broken
    assert [(miss.kind, miss.first.day) for miss in broken] == [
        ("shifts", 2),
        ("absence", 3),
        ("elsewhere", 4),
        ("member", 5),
    ]


def test_cost_is_given_rule_by_rule():
    wish = {"kind": "request", "name": "wish", "of": "off", "weight": 10}
    rules = [{**wish, "on": ["mon"]}, {**wish, "on": ["tue"]}, {"kind": "count", "max": 1, "weight": 0.5}]
    report = check(parse_problem(ward_data(*rules, days=2)), {"A": ["D", "D"]})
    assert [(rule.name, rule.places, rule.cost) for rule in report.costs] == [("wish", 2, 20), ("count", 1, 0.5)]
    assert report.cost == 20.5


@pytest.mark.parametrize(("limit", "nurses"), [(4, ["P11", "P4"]), (5, ["P1", "P2", "P4"])])
def test_finds_exactly_the_faults_in_the_papers_first_example(limit, nurses):
    problem = read_problem(DATA / f"paper-example1-k{limit}.json")
    report = check(problem, read_roster(problem, DATA / f"example1-k{limit}.csv"))
    assert [(miss.name, miss.nurses, miss.first, miss.last, miss.amount) for miss in report.misses] == [
        ("two days off a week", (nurse,), date(2022, 9, 24), date(2022, 9, 30), 1) for nurse in nurses
    ]


@pytest.mark.parametrize(
    ("roster", "message"),
    [
        ({}, 'Nurse "A" has 0 days in the roster, and the period has 1.'),
        ({"A": ["D"], "Z": ["D"]}, 'The ward has no nurse "Z".'),
        ({"A": ["X"]}, 'There is no shift with the code "X".'),
    ],
)
def test_roster_of_another_ward_is_refused(roster, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check(parse_problem(ward_data(days=1)), roster)


class TestDuty:
    TRAINING = {"away": [elsewhere(4, "09:00", "17:00") | {"role": "duty", "minutes": 480}]}

    def test_it_joins_a_run(self):
        assert misses({"kind": "run", "max": 5}, "DDD.DDD", nurse=self.TRAINING) == [(1, 7, 2)]

    def test_rest_is_due_before_it(self):
        assert misses({"kind": "rest", "hours": 11}, "..E....", nurse=self.TRAINING) == [(3, 4, 1)]

    def test_it_is_no_cover(self):
        assert misses({"kind": "cover", "min": 1, "on": ["thu"]}, ".......", nurse=self.TRAINING) == [(4, 4, 1)]


@pytest.mark.parametrize(("row", "expected"), [("D......", [(1, 7, 120)]), ("E......", [])])
def test_other_planned_length_counts_only_while_the_day_holds_its_code(row, expected):
    times = {"start": "2027-03-01T08:00+08:00", "end": "2027-03-01T18:00+08:00"}
    nurse = {"actual": [{"on": "2027-03-01", "code": "D", "planned": 120, **times}]}
    assert misses({"kind": "count", "unit": "minutes", "planned": True, "max": 480}, row, nurse=nurse) == expected
