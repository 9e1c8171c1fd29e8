from datetime import date

import pytest

from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period

MONTHLY = Ward(name="W")
CYCLIC = Ward(name="W", cycle_start=date(2027, 3, 1), cycle_days=28)


def test_month_is_named_by_year_and_month():
    period = MONTHLY.period_named("2028-02")
    assert (period, period.key, str(period)) == (Period(date(2028, 2, 1), 29), "2028-02", "February 2028")


def test_cycle_runs_both_ways_from_its_start_and_is_named_by_its_first_date():
    assert CYCLIC.period_of(date(2027, 1, 31)) == Period(date(2027, 1, 4), 28)
    assert CYCLIC.period_named("2027-03-29").key == "2027-03-29"


def test_day_in_the_middle_of_a_cycle_is_answered_with_its_start():
    with pytest.raises(RefusedError, match=r"The one that holds that day is 2027-03-29\."):
        CYCLIC.period_named("2027-04")


@pytest.mark.parametrize("key", ["March", "2027-13", "2027-02-30", "0001-01", "9999-12", ""])
def test_other_text_is_refused(key):
    with pytest.raises(RefusedError, match="is not a month"):
        MONTHLY.period_named(key)
