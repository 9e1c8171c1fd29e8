from datetime import date

import pytest
from django.contrib.auth import authenticate

from roster.models import Wish
from roster.site.demo.install import install_demo
from roster.site.demo.ward_files import WARDS
from solver import parse_problem, solve
from tests.records import make_ward
from wards.errors import RefusedError
from wards.models import User, Ward
from wards.periods import Period


@pytest.mark.parametrize("slug", WARDS)
@pytest.mark.parametrize("day", [date(2027, 2, 1), date(2027, 5, 1), date(2027, 10, 1), date(2028, 4, 1)], ids=str)
def test_demo_ward_is_solvable_whatever_the_month(slug, day):
    month = Period.month_of(day)
    problem = parse_problem({**WARDS[slug](month.days), "start": month.start, "days": month.days, "lookahead": 7})
    solution = solve(problem, moves=4 * 10**6, seconds=600, threads=2)
    assert (solution.report.legal, solution.lookahead_dropped) == (True, False)


def test_second_start_keeps_the_data_and_changes_the_password(database):
    install_demo("first")
    wishes = list(Wish.objects.all())
    install_demo("second")
    assert (Ward.objects.count(), list(Wish.objects.all())) == (3, wishes)
    assert {(wish.day.year, wish.day.month) for wish in wishes} == {(2027, 3)}
    assert authenticate(username="nurse", password="first") is None
    assert authenticate(username="nurse", password="second").nurse.staff.get().ward.slug == "7a"


@pytest.mark.parametrize("make_real_data", [make_ward, lambda: User.objects.create_superuser("admin")])
def test_demo_is_refused_beside_real_data(database, make_real_data):
    make_real_data()
    with pytest.raises(RefusedError, match="holds wards or accounts that are not the demo’s"):
        install_demo("password")
    assert authenticate(username="admin", password="password") is None
