"""A check makes only the patterns that its roster matches. That must find just what making them all would."""

from random import Random

import pytest

from solver import check, parse_problem
from solver.model.checker import check_as_worked, report_on
from solver.model.rows import Matcher, to_rows
from solver.model.timeline import Timeline
from tests.solver.random_wards import random_ward

WARDS = 200


@pytest.mark.parametrize(("checker", "as_worked"), [(check, False), (check_as_worked, True)])
def test_check_reports_what_every_primitive_would(checker, as_worked):
    for seed in range(WARDS):
        random = Random(seed)
        problem = parse_problem(random_ward(random))
        roster = {nurse.id: random.choices(problem.codes, k=problem.days) for nurse in problem.nurses}
        whole = report_on(Timeline(problem, as_worked=as_worked), Matcher(to_rows(problem, roster)))
        assert checker(problem, roster) == whole, seed
