from datetime import date, time

import pytest

from roster.models import Wish
from roster.site.chores import do_chores
from roster.wishes.actions import make_standing_wish, make_wish, star_wish
from roster.wishes.windows import open_window
from tests.records import (
    MONDAY,
    account_for,
    add_leave,
    as_user,
    generate,
    make_ward,
    manager_of,
    march,
    notices_of,
    nurse,
    put_published,
    rows_of,
    staff,
    submit,
    text_of,
)
from tests.samples import SHIFTS
from wards.access import CONSOLE

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward(client):
    """One nurse is needed each day, and the ward would much rather that it were A."""
    rules = [{"kind": "cover", "min": 1, "max": 1}, {"kind": "request", "nurses": ["A"], "weight": 50}]
    ward = make_ward(*rules, nurses="AB", shifts=SHIFTS[:1])
    client.force_login(account_for(ward))
    return ward


def tap(client, ward, day, number="A", **data):
    address = f"/staff/{staff(ward, number).pk}/wishes/on/{march(day) if isinstance(day, int) else day}/"
    return text_of(client.post(address, data or {"want": "+OFF"}, follow=True))


def window(ward, deadline=date(2027, 2, 20), allowance=2, stars=1):
    open_window(ward, ward.period_of(MONDAY), deadline=deadline, allowance=allowance, stars=stars, by=CONSOLE)


def test_next_run_honours_a_day_off_a_shift_and_a_shift_to_avoid(client, ward):
    assert "The wish for Wed 3 Mar is saved." in tap(client, ward, 3)
    tap(client, ward, 5, want="-D")
    make_wish(staff(ward, "B"), march(7), "D", by=CONSOLE)
    assert rows_of(generate(ward).roster.current_draft().cells) == {"A": "DD.D.D.", "B": "..D.D.D"}


def test_double_tap_makes_one_wish_and_another_wish_replaces_it(client, ward):
    tap(client, ward, 3), tap(client, ward, 3)
    assert Wish.objects.count() == 1
    tap(client, ward, 3, want="+D")
    assert Wish.objects.get().codes == ["D"]


def test_starred_wish_wins_when_only_one_can_be_met():
    ward = make_ward({"kind": "cover", "min": 1}, nurses="AB", shifts=SHIFTS[:1])
    for number, starred in (("A", 2), ("B", 3)):
        make_wish(staff(ward, number), march(2), by=CONSOLE), make_wish(staff(ward, number), march(3), by=CONSOLE)
        star_wish(staff(ward, number), march(starred), starred=True, by=CONSOLE)
    rows = rows_of(generate(ward).roster.current_draft().cells)
    assert (rows["A"][1:3], rows["B"][1:3]) == (".D", "D.")


def test_standing_wish_holds_each_week_until_withdrawn(client):
    ward = make_ward({"kind": "cover", "min": 1, "max": 1}, nurses="AB", shifts=SHIFTS[:1], days=14)
    client.force_login(account_for(ward))
    page = f"/staff/{staff(ward).pk}/wishes/2027-03-01/"
    assert "Tuesday Not D" in text_of(submit(client, page, {"weekday": 1, "want": "-D"}))
    make_standing_wish(staff(ward, "B"), 2, "OFF", by=CONSOLE)
    row = rows_of(generate(ward).roster.current_draft().cells)["A"]
    assert (row[1:3], row[8:10]) == (".D", ".D")
    client.post(page + "standing/1/withdraw/")
    assert not staff(ward).standing_wishes.exists()


def test_day_after_a_night_is_no_day_off():
    night = {"code": "N", "start": "21:00", "end": "07:00"}
    rules = [{"kind": "cover", "min": 1, "max": 1}, {"kind": "request", "nurses": ["A"], "weight": 50}]
    ward = make_ward(*rules, nurses="AB", shifts=[night])
    make_wish(staff(ward), march(4), by=CONSOLE)
    assert rows_of(generate(ward).roster.current_draft().cells)["A"] == "NN..NNN"


@pytest.mark.parametrize(
    ("day", "want", "message"),
    [
        ("2027-02-15", "+OFF", "That day has come already."),
        ("2031-01-01", "+OFF", "two years ahead at most"),
        ("2027-03-05", "+OFF", "A is on leave on Fri 5 Mar already."),
        ("2027-06-01", "+OFF", "A is not in the ward on Tue 1 Jun."),
        ("2027-03-02", "+Q", "Choose a day off, or one of the shifts on offer."),
    ],
)
def test_unusable_wish_is_refused(client, ward, day, want, message):
    add_leave(ward, march(5))
    staff(ward).memberships.update(until=march(31))
    staff(ward).memberships.create(since="2030-01-01")
    assert message in tap(client, ward, day, want=want)
    assert not Wish.objects.exists()


def test_allowance_stars_and_deadline_bind_a_nurse_and_not_her_manager(client, ward, set_today):
    window(ward)
    tap(client, ward, 1), tap(client, ward, 2), tap(client, ward, 1, star="on")
    assert "You have used your 2 wishes." in tap(client, ward, 3)
    assert "You can star 1 wish." in tap(client, ward, 2, star="on")
    assert "are not open yet" in tap(client, ward, 9)
    set_today(date(2027, 2, 20))
    tap(client, ward, 2, withdraw="")
    set_today(date(2027, 2, 21), time(0))
    assert "closed on Sat 20 Feb. Your manager can still enter one" in tap(client, ward, 3)
    manager = as_user(manager_of(ward))
    tap(manager, ward, 3), tap(manager, ward, 4), tap(manager, ward, 4, "B")
    assert [(wish.staff.number, wish.day.day, wish.starred) for wish in Wish.objects.all()] == [
        ("A", 1, True),
        ("A", 3, False),
        ("A", 4, False),
        ("B", 4, False),
    ]


def test_published_period_takes_no_more_wishes(client, ward):
    put_published(ward, A="DDDDDDD", B=".......")
    assert "is published, so it takes no more wishes" in tap(client, ward, 3)


def test_she_sees_how_many_others_asked_and_never_who_or_who_is_sick(client):
    ward = make_ward(nurses=["A", *({"id": each, "name": f"Secret {each}"} for each in "BCDE")])
    client.force_login(account_for(ward))
    (
        make_wish(staff(ward, "B"), march(6), by=CONSOLE),
        make_wish(staff(ward, "C"), march(6), "N", avoid=True, by=CONSOLE),
    )
    add_leave(ward, march(6), number="D"), add_leave(ward, march(6), number="E", code="SICK")
    page = text_of(client.get(f"/staff/{staff(ward).pk}/wishes/on/2027-03-06/"))
    assert "What others have asked Day off: 2 Not N: 1 Back" in page
    assert "Secret" not in page
    assert "5 6 +3 7" in text_of(client.get(f"/staff/{staff(ward).pk}/wishes/2027-03-01/"))


def test_window_is_announced_and_reminded_of_once(ward, set_today):
    manager = as_user(manager_of(ward))
    address = "/wards/w/2027-03-01/wishes/"
    assert "That day has passed." in text_of(submit(manager, address, {"deadline": "2027-02-01"}))
    submit(manager, address, {"deadline": "2027-02-20"}), submit(manager, address, {"allowance": 4})
    do_chores()
    set_today(date(2027, 2, 18))
    do_chores(), do_chores()
    assert notices_of(nurse(ward, "B")) == [
        "Wishes for 1 Mar 2027 to 7 Mar 2027 are open until Sat 20 Feb",
        "Wishes for 1 Mar 2027 to 7 Mar 2027 close on Sat 20 Feb",
    ]
