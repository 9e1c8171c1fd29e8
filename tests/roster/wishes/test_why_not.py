"""Each answer to "why not?", on a ward small enough to know the truth."""

import pytest

from roster.models import Inquiry, Run, Version
from roster.planning.tasks import execute_run
from roster.wishes.actions import make_wish
from roster.wishes.why_not import ask_why_not, open_offers, settle_offer
from tests.records import (
    account_for,
    add_leave,
    add_rule,
    as_user,
    make_ward,
    manager_of,
    march,
    notices_of,
    nurse,
    published_rows,
    put_published,
    staff,
    text_of,
)
from tests.samples import SHIFTS
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")

ONE_ON = {"kind": "cover", "name": "One on", "min": 1, "max": 1}


def ward_with(*rules, wishes=(("A", 3),), **rows):
    ward = make_ward(*rules, nurses=[{"id": each, "name": f"Name {each}"} for each in rows], shifts=SHIFTS[:1])
    for number, day in wishes:
        make_wish(staff(ward, number), march(day), by=CONSOLE)
    put_published(ward, **rows)
    return ward


def answer(ward, day=3):
    client = as_user(nurse(ward).user or account_for(ward))
    address = client.post(f"/staff/{staff(ward).pk}/wishes/on/{march(day)}/why-not/").url
    execute_run(Run.objects.last().pk)
    return text_of(client.get(address))


def test_rule_that_it_would_break_is_named():
    page = answer(ward_with(ONE_ON, A="DDDDDDD"))
    assert "No roster gives you this wish" in page
    assert "would go against: “One on”." in page


def test_rivals_are_counted_and_not_named():
    ward = ward_with(ONE_ON, wishes=[("A", 3), ("B", 3), ("A", 5), ("A", 6)], A="DDDD...", B="....DDD")
    page = answer(ward)
    assert "only in place of a colleague who asked for the same." in page
    assert "2 nurses asked for the same on that day, and 1 has it. You have had 2 of your last 3 wishes." in page
    assert "Name B" not in page
    assert open_offers(ward) == []


def test_cost_to_others_is_told_without_a_colleagues_private_rule():
    ward = ward_with(ONE_ON, A="DDDD...", B="....DDD")
    add_rule(ward, "restriction", "B", weight=12, on=["wed"])
    page = answer(ward)
    assert "but at a cost. The smallest change that was found alters 1 day for 1 colleague." in page
    assert "goes against: a wish or rule that concerns a colleague." in page
    assert open_offers(ward) == []


def test_wish_that_costs_nothing_is_offered_to_the_manager_who_grants_it():
    ward = ward_with(ONE_ON, A="DDDD...", B="....DDD")
    manager = manager_of(ward)
    assert "Your manager has been offered the change." in answer(ward)
    answer(ward)
    assert Inquiry.objects.count() == 1
    assert notices_of(manager) == ["A wish of Name A for Wed 3 Mar can be granted at no cost"]
    client, address = as_user(manager), f"/wards/w/wishes/offers/{Inquiry.objects.get().pk}/"
    assert "Wed 3 Mar: off → D" in text_of(client.get("/wards/w/wishes/"))
    client.post(address, {"grant": ""})
    assert "decided already" in text_of(client.post(address, {"grant": ""}, follow=True))
    assert published_rows(ward) == {"Name A": "DD.D...", "Name B": "..D.DDD"}
    assert Version.objects.last().cause == "wish"


def test_offer_that_leave_has_overtaken_publishes_nothing():
    ward = ward_with(ONE_ON, A="DDDD...", B="....DDD")
    answer(ward)
    add_leave(ward, march(3), number="B")
    with pytest.raises(RefusedError, match="no longer possible"):
        settle_offer(Inquiry.objects.get(), grant=True, by=CONSOLE)
    assert Version.objects.count() == 1


def test_wish_that_was_met_has_no_why_not():
    ward = ward_with(ONE_ON, A="DD.D...", B="..D.DDD")
    with pytest.raises(RefusedError, match="refuses no wish"):
        ask_why_not(staff(ward), march(3), by=CONSOLE)
