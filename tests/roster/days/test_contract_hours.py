"""What a nurse's days count toward the contract."""

from roster.planning.problem.contracts import minutes_toward_contract
from roster.planning.snapshot.period import Snapshot
from tests.records import MONDAY, float_into, make_ward, put_published, staff


def test_shift_in_another_ward_counts_before_the_home_ward_has_published(database):
    home = make_ward()
    host = make_ward(slug="host", nurses=["X"])
    float_into(host, home)
    put_published(host, F="D......")
    snapshot = Snapshot(home, home.period_of(MONDAY))
    assert minutes_toward_contract(snapshot, staff(home), snapshot.dates, {}) == 480
