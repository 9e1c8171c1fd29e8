import pytest

from roster.models import Wish
from tests.records import account_for, add_leave, generate, make_ward, march, put_published, rows_of
from tests.samples import SHIFTS

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward(client):
    """One nurse is needed each day, and the ward would much rather that it were A."""
    rules = [{"kind": "cover", "min": 1, "max": 1}, {"kind": "request", "nurses": ["A"], "weight": 50}]
    ward = make_ward(*rules, nurses="AB", shifts=SHIFTS[:1])
    client.force_login(account_for(ward))
    return ward


def ask(client, day):
    return client.post("/me/wishes/", {"day": day}, follow=True).text


def test_next_run_honours_a_day_off(client, ward):
    assert "You have asked for 3 Mar 2027 off." in ask(client, "2027-03-03")
    assert rows_of(generate(ward).roster.current_draft().cells) == {"A": "DD.DDDD", "B": "..D...."}


def test_asking_twice_makes_one_wish(client, ward):
    ask(client, "2027-03-03"), ask(client, "2027-03-03")
    assert Wish.objects.count() == 1


@pytest.mark.parametrize(
    ("day", "message"),
    [
        ("2027-02-15", "Choose a day after today."),
        ("2031-01-01", "within the next two years"),
        ("2027-03-05", "You are on leave on 5 Mar 2027 already."),
        ("2027-06-01", "You do not belong to a ward on 1 Jun 2027."),
        ("03/04/2027", "write it as YYYY-MM-DD"),
    ],
)
def test_unusable_day_is_refused_beside_the_field(client, ward, day, message):
    add_leave(ward, march(5))
    staff = ward.staff.get(number="A")
    staff.memberships.update(until=march(31))
    staff.memberships.create(since="2030-01-01")
    page = ask(client, day)
    assert message in page
    assert f'value="{day}"' in page
    assert not Wish.objects.exists()


def test_wish_on_a_published_shift_warns_that_the_shift_stands(client, ward):
    put_published(ward, A="DDDDDDD", B=".......")
    page = ask(client, "2027-03-03")
    assert "you have a published shift that day" in page
    assert "Not met" in page


def test_she_withdraws_her_own_wish_and_no_colleagues(client, ward):
    ask(client, "2027-03-03")
    colleagues = Wish.objects.create(staff=ward.staff.get(number="B"), day=march(4))
    assert "4 Mar" not in client.get("/me/wishes/").text
    for wish in Wish.objects.all():
        client.post(f"/me/wishes/{wish.pk}/withdraw/")
    assert list(Wish.objects.all()) == [colleagues]
