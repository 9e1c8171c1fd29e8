"""The nurse in charge, and Taiwan's labels for days off."""

from collections import Counter
from datetime import timedelta
from random import Random

import pytest
import vobject

from roster.feeds.nurse import calendar_of
from roster.models import Assignment, Feed
from roster.planning.publishing.legality import Legality
from tests.records import add_rule, edit, make_ward, march, nurse, publish_edits, put_published, send

pytestmark = pytest.mark.usefixtures("database")

MARKS = {"regular": "R", "rest": "r", "holiday": "H", "": "-"}


def in_charge():
    return [cell.nurse.name for cell in Assignment.objects.current().filter(duty="charge")]


@pytest.fixture
def seniors():
    ward = make_ward(nurses=[*({"id": each, "groups": ["senior"]} for each in "ABC"), "J"])
    add_rule(ward, "charge", group="senior", of=["D"])
    return ward


def test_each_shift_has_one_senior_in_charge_and_the_turns_are_even_over_the_rosters(seniors):
    for week in range(3):
        put_published(seniors, march(1 + 7 * week), **dict.fromkeys("ABCJ", "DDDDDDD"))
        assert len(in_charge()) == 7 * (week + 1)
    assert Counter(in_charge()) == dict.fromkeys("ABC", 7)


def test_new_version_keeps_who_is_in_charge_unless_she_has_gone_from_the_shift(admin_client, seniors):
    rows = dict.fromkeys("ABCJ", "DDDDDDD")
    put_published(seniors, **rows)
    before = in_charge()
    send(admin_client, edit(seniors, before[0], 1, "o", "D"))
    admin_client.post("/wards/w/2027-03-01/publish/", {"revision": seniors.rosters.get().revision})
    assert in_charge()[0] != before[0]
    assert in_charge()[1:] == before[1:]


def test_manager_names_another_and_it_reaches_her_calendar(admin_client, seniors):
    put_published(seniors, **dict.fromkeys("ABCJ", "DDDDDDD"))
    send(admin_client, edit(seniors, "J", 1, "yes", "D", "charge"))
    admin_client.post("/wards/w/2027-03-01/publish/", {"revision": seniors.rosters.get().revision})
    assert (in_charge()[0], len(in_charge())) == ("J", 7)
    events = vobject.readOne(calendar_of(Feed(nurse=nurse(seniors, "J"))).decode()).vevent_list
    assert [(event.summary.value, event.sequence.value) for event in events[:2]] == [("D (in charge)", "1"), ("D", "0")]


def labels():
    return "".join(MARKS[cell.label] for cell in Assignment.objects.current())


def labelled_ward(days=7, **terms):
    ward = make_ward(days=days)
    add_rule(ward, "labels", **{"regular": 1, "every": 7, "rest": 1, "cycle": 7, "from_": "2027-03-01", **terms})
    return ward


def test_spare_day_off_has_no_label_and_a_holiday_keeps_its_own():
    ward = labelled_ward()
    ward.holiday_changes.create(day=march(3), name="Holiday")
    put_published(ward, A=".D.DD..")
    assert labels() == "--H--rR"


@pytest.mark.parametrize(("row", "expected"), [("DDDD...", "----HrR"), ("DDDDD..", "--H--rR")])
def test_worked_holiday_moves_to_a_spare_day_off_or_else_stays(row, expected):
    ward = labelled_ward()
    ward.holiday_changes.create(day=march(3), name="Holiday")
    put_published(ward, A=row)
    assert labels() == expected


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        pytest.param(".DDDDD.", "-----rR", id="a rest day that is worked stays one"),
        pytest.param(".D.DDD.", "--r---R", id="unless she got another day in exchange"),
        pytest.param(".DDDD.D", "R----r-", id="a regular day off is never left on a shift"),
        pytest.param("DDDDD.D", "-----Rr", id="even if the rest day must give way"),
    ],
)
def test_label_after_a_change(row, expected):
    ward = labelled_ward()
    put_published(ward, A=".DDDD..")
    publish_edits(ward, A=row, reason="Short")
    assert labels() == expected


def test_label_alone_does_not_disturb_her_calendar():
    ward = labelled_ward()
    put_published(ward, A="DDDDD..")
    before = calendar_of(Feed(nurse=nurse(ward)))
    ward.holiday_changes.create(day=march(3), name="Holiday")
    put_published(ward, A="DDDDD..")
    assert (labels(), calendar_of(Feed(nurse=nurse(ward)))) == ("--H--rR", before)


@pytest.mark.parametrize(("regular", "every", "rest", "cycle"), [(1, 7, 1, 7), (1, 7, 2, 14), (2, 14, 4, 28)])
@pytest.mark.parametrize("seed", range(6))
def test_each_cycles_count_holds_across_the_ends_of_rosters(seed, regular, every, rest, cycle):
    """Rosters of ten days, so that no cycle is within one."""
    random, row = Random(seed), []
    while len(row) < 60:
        days = ["D"] * cycle
        for block in range(0, cycle, every):
            for day in random.sample(range(block, block + every), regular):
                days[day] = "."
        for day in random.sample([day for day, code in enumerate(days) if code == "D"], rest + random.randrange(2)):
            days[day] = "."
        row += days
    ward = labelled_ward(10, regular=regular, every=every, rest=rest, cycle=cycle)
    for start in range(0, 60, 10):
        put_published(ward, march(1) + timedelta(start), A="".join(row[start : start + 10]))
    given = labels()
    assert all(code == "." for code, label in zip(row, given, strict=False) if label != "-")
    assert {given[day : day + every].count("R") for day in range(0, 56, every)} == {regular}
    assert {given[day : day + cycle].count("r") for day in range(0, 56, cycle)} == {rest}


@pytest.mark.parametrize(("today", "is_legal"), [(1, True), (4, False)])
def test_regular_day_off_is_worked_only_if_it_can_move_to_a_day_off_to_come(set_today, today, is_legal):
    ward = labelled_ward()
    ward.holiday_changes.create(day=march(3), name="Holiday")
    put_published(ward, A="D..DDD.")
    assert labels() == "-rH---R"
    set_today(march(today))
    effect = Legality.around(ward, march(7), march(1), march(7)).judge({(nurse(ward).pk, march(7)): "D"})
    assert effect.legal == is_legal
