"""The review page's warning, the refusal to publish and the solver's rule agree on which shifts overlap."""

from datetime import time
from random import Random

import pytest

from roster.planning.publishing.assignments import would_overlap
from roster.planning.publishing.versions import publish
from roster.planning.snapshot.contents import working_contents
from roster.planning.snapshot.period import Snapshot
from tests.records import broken, float_into, make_ward, manager_of, march, put_draft, put_published, staff
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")

SHIFTS = [
    {"code": "D", "start": "08:00", "end": "16:00"},
    {"code": "N", "start": "20:00", "end": "08:00"},
    {"code": "L", "start": "21:00", "end": "09:00"},
    {"code": "G", "start": "23:00", "end": "09:00", "next_day": True},
]
WARNING = "This draft gives someone two shifts that overlap"


def is_refused(roster):
    try:
        publish(roster, revision=roster.revision, reason="Needs must", by=CONSOLE)
    except RefusedError as refusal:
        return "overlap" in str(refusal)
    return False


@pytest.mark.parametrize("seed", range(25))
def test_warning_is_given_exactly_when_publishing_is_refused(seed):
    random = Random(seed)
    home, host = make_ward(shifts=SHIFTS), make_ward(slug="host", nurses="B", shifts=SHIFTS)
    float_into(host, home)
    put_published(host, F=f"..{random.choice('DNLG')}....", B=".......")
    put_published(home, march(8), A=f".{random.choice('DNLG')}.....")
    row = "".join("." if day == 2 else random.choice("DNLG.....") for day in range(7))
    roster = put_draft(home, A=row)
    is_warned = would_overlap(Snapshot(home, roster.period), working_contents(roster).cells)
    if is_warned:
        assert "Shifts never overlap" in dict(broken(home, A=row))
    assert is_refused(roster) == is_warned


def test_review_warns_of_an_overlap_with_another_wards_shift(client):
    home, host = make_ward(shifts=SHIFTS), make_ward(slug="host", nurses="B", shifts=SHIFTS)
    float_into(host, home)
    put_published(host, F="L......", B=".......")
    put_draft(home, A=".D.....")
    client.force_login(manager_of(home))
    assert WARNING in client.get("/wards/w/2027-03-01/publish/").text


def test_review_does_not_warn_of_past_shifts_whose_type_has_since_been_lengthened(client, set_today):
    ward = make_ward(shifts=SHIFTS)
    put_published(ward, A="ND.....")
    set_today(march(4))
    ward.shift_types.filter(code="N").update(end=time(9))
    put_draft(ward, A="ND...D.")
    client.force_login(manager_of(ward))
    page = client.get("/wards/w/2027-03-01/publish/").text
    assert "Sat 6 Mar" in page
    assert WARNING not in page


def test_exception_to_the_rule_of_rest_does_not_let_shifts_overlap():
    ward = make_ward({"kind": "rest", "name": "11 hours", "hours": 11}, shifts=SHIFTS)
    roster = put_draft(ward, A=".......")
    rest = ward.rules.get(kind="rest")
    roster.concessions.create(rule=rest, staff=staff(ward), first_day=march(1), last_day=march(7))
    assert broken(ward, A="ND.LD..") == [("Shifts never overlap", march(5))]
