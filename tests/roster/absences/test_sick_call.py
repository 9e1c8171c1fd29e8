"""From the call at 03:00 to the new version."""

import re
from datetime import time

import pytest
from django.core.exceptions import PermissionDenied

from roster.absences.leave import end_leave, enter_leave
from roster.days.reading import day_of
from roster.models import Assignment, AuditEntry, Leave, Pin, Run
from roster.planning.tasks import execute_run
from tests.records import (
    add_leave,
    add_rule,
    deputy_of,
    edit,
    form_in,
    make_ward,
    march,
    nurse,
    put_published,
    rows_of,
    send,
    submit,
    text_of,
)
from tests.samples import SHIFTS

pytestmark = pytest.mark.usefixtures("database")

MEND = "/wards/w/2027-03-01/mend/"
IDLE = "......."
A_DAY = {"kind": "cover", "name": "Days", "of": ["D"], "min": 1, "on": ["wed"]}
REST = {"kind": "rest", "name": "11 hours", "hours": 11}


@pytest.fixture
def call(client, set_today):
    """At 03:00 on Wednesday, the deputy marks A absent. The worker then does what is queued."""

    def call(ward, first="2027-03-03", last="", number="A"):
        set_today(march(3), time(3))
        client.force_login(ward.roles.filter(kind="deputy").first().user if ward.roles.exists() else deputy_of(ward))
        page = submit(
            client,
            "/wards/w/sick-call/",
            {"staff": ward.staff.get(number=number).pk, "first_day": first, "last_day": last},
        )
        for run in Run.objects.active():
            execute_run(run.pk)
        return page

    return call


def published():
    return rows_of(Assignment.objects.current())


def take_repair(client, page=MEND):
    address = re.search(r'href="([^"]+\?repair=\d+)"', client.get(page).text)[1]
    return submit(client, address, {"seen": form_in(client.get(address), "seen")["seen"]})


def test_stand_ins_are_ranked_and_each_of_the_others_has_her_reason(client, call):
    evening = {"kind": "cover", "name": "Evenings", "of": ["E"], "min": 1, "on": ["wed"]}
    ward = make_ward(
        A_DAY,
        REST,
        evening,
        nurses=["A", "Agency", "Busy", "Free", "Late", "Leave", "Needed", "Night", "Pinned", "Private", "Wish"],
    )
    ward.staff.get(number="Agency").memberships.update(kind="agency")
    add_leave(ward, march(3), number="Leave")
    add_rule(ward, "restriction", "Private", of=["D"])
    ward.staff.get(number="Wish").wishes.create(day=march(3))
    rows = dict.fromkeys(ward.staff.values_list("number", flat=True), IDLE)
    roster = put_published(
        ward, **rows | {"A": "..D....", "Busy": "....DDD", "Late": ".E.....", "Needed": "..E....", "Night": "..N...."}
    ).roster
    Pin.objects.create(roster=roster, nurse=nurse(ward, "Pinned"), day=march(3))
    (gap,) = call(ward).context["gaps"]
    assert [each.staff.number for each in gap.able] == ["Free", "Busy", "Wish", "Agency"]
    assert {each.staff.number: each.remarks for each in gap.unable} == {
        "A": ["Away"],
        "Late": ["11 hours (Tue 2 Mar to Wed 3 Mar)"],
        "Leave": ["Away"],
        "Needed": ["She is needed on E"],
        "Night": ["Her own shift that day has begun"],
        "Pinned": ["Her day is pinned"],
        "Private": ["She does not work this shift then"],
    }


def test_deputy_chooses_a_stand_in_reviews_it_and_publishes_a_new_version(client, call):
    ward = make_ward(A_DAY, nurses="AB")
    put_published(ward, A="DDD....", B=IDLE)
    choice = re.search(r'href="\?&amp;(take=[^"]+)"', call(ward).text)[1]
    assert published()["A"] == "DDD...."
    review = f"{MEND}review/?{choice}"
    assert "A Wed 3 Mar: D → leave B Wed 3 Mar: off → D It leaves no gap" in text_of(client.get(review))
    seen = form_in(client.get(review), "seen")
    assert "Version 2 is published" in client.post(review, seen, follow=True).text
    client.post(review, seen)
    assert (published(), ward.rosters.get().versions.count()) == ({"A": "DD.....", "B": "..D...."}, 2)
    assert "sick" not in str(list(AuditEntry.objects.values())).lower()


def test_choice_that_is_illegal_or_is_for_no_gap_is_refused(client, call):
    ward = make_ward(A_DAY, REST, nurses="AB")
    put_published(ward, A="..D....", B=".E.....")
    call(ward)
    staff = ward.staff.last().pk
    for choice, message in (
        (f"{staff}_2027-03-03_D", "would now break a rule. 11 hours"),
        (f"{staff}_2027-03-05_N", "no longer needs"),
        ("x", "cannot be read"),
    ):
        assert message in client.post(f"{MEND}review/?take={choice}", follow=True).text
    assert ward.rosters.get().versions.count() == 1


def test_repair_makes_room_where_nobody_can_just_step_in_and_spares_the_next_two_days(client, call):
    ward = make_ward(A_DAY, {"kind": "count", "max": 3}, nurses="AB", shifts=SHIFTS[:1])
    put_published(ward, A="..D....", B="D..D..D")
    assert "Nobody can step in without another change." in call(ward).text
    assert "It changes 2 days for colleagues. No repair changes fewer." in text_of(client.get(MEND))
    take_repair(client)
    assert published() == {"A": IDLE, "B": "D.DD..."}


def test_repair_touches_neither_the_past_nor_a_pin_and_says_what_it_cannot_mend(client, call):
    ward = make_ward(A_DAY, {"kind": "count", "max": 2}, nurses="AB", shifts=SHIFTS[:1])
    roster = put_published(ward, A="..D....", B="D.....D").roster
    Pin.objects.create(roster=roster, nurse=nurse(ward, "B"), day=march(7))
    call(ward)
    assert "This cannot be mended within the rules: Days: Wed 3 Mar (1 nurse short)." in text_of(client.get(MEND))
    take_repair(client)
    assert "Days: Wed 3 Mar (1 nurse short)." in text_of(client.get("/"))
    assert published() == {"A": IDLE, "B": "D.....D"}
    assert roster.latest_version().reason == "What an absence left could not all be mended."


def test_repair_leaves_an_accepted_breach_alone(client, call):
    ward = make_ward({**A_DAY, "on": ["wed", "sun"]}, {"kind": "run", "max": 2}, nurses="ABC", shifts=SHIFTS[:1])
    put_published(ward, A="..D....", B="...DDD.", C=IDLE, reason="Agreed")
    call(ward)
    take_repair(client)
    assert published() == {"A": IDLE, "B": "...DDD.", "C": "..D...."}


def test_night_that_is_under_way_can_be_taken_over(client, call):
    ward = make_ward(
        {"kind": "cover", "of": ["N"], "min": 1, "on": ["tue"]},
        nurses="AB",
        shifts=[{"code": "N", "start": "20:00", "end": "08:00"}],
    )
    put_published(ward, A=".N.....", B=IDLE)
    call(ward, "2027-03-02")
    take_repair(client)
    assert published() == {"A": ".N.....", "B": ".N....."}
    assert day_of(nurse(ward).pk, march(2)).shift.span.end == ward.instant_on(march(3), time(3))


def test_repair_is_refused_if_its_stand_in_has_fallen_sick_too(client, call):
    ward = make_ward(A_DAY, nurses="AB")
    put_published(ward, A="..D....", B=IDLE)
    call(ward)
    review = f"{MEND}review/?repair={Run.objects.last().pk}"
    seen = form_in(client.get(review), "seen")
    add_leave(ward, march(3), number="B")
    assert "would now break a rule" in client.post(review, seen, follow=True).text
    assert ward.rosters.get().versions.count() == 1


def test_absence_over_the_rosters_end_leads_on_to_the_next(client, call):
    ward = make_ward({**A_DAY, "on": ["sun", "mon"]}, nurses="AB")
    put_published(ward, A="D.....D", B=IDLE), put_published(ward, march(8), A="D.....D", B=IDLE)
    call(ward, "2027-03-07", "2027-03-08")
    assert take_repair(client).request["PATH_INFO"] == "/wards/w/2027-03-08/mend/"
    execute_run(Run.objects.active().get().pk)
    take_repair(client, "/wards/w/2027-03-08/mend/")
    assert published() == {"A": "D............D", "B": "......DD......"}


def test_repair_publishes_none_of_the_managers_draft_and_is_merged_into_it(admin_client, client, call):
    ward = make_ward(A_DAY, nurses="AB")
    put_published(ward, A="..D....", B=IDLE)
    send(admin_client, edit(ward, "B", 3, "E", "OFF"), edit(ward, "B", 6, "N", "OFF"))
    call(ward)
    take_repair(client)
    assert published() == {"A": IDLE, "B": "..D...."}
    assert rows_of(ward.rosters.get().current_draft().cells) == {"A": IDLE, "B": "..D..N."}
    assert "These cells of the draft gave way: B, Wed 3 Mar: E." in admin_client.get("/wards/w/2027-03-01/").text


def test_second_tap_and_days_of_other_leave_make_no_second_record(call):
    ward = make_ward()
    add_leave(ward, march(4))
    for _ in range(2):
        assert "there is nothing to mend" in call(ward, last="2027-03-05").text
    assert [(each.first_day.day, each.last_day.day, each.kind.code) for each in Leave.objects.all()] == [
        (3, 3, "SICK"),
        (4, 4, "AL"),
        (5, 5, "SICK"),
    ]


@pytest.mark.parametrize(
    ("first", "last", "field"),
    [
        ("2027-03-04", "2027-03-03", "last_day"),
        ("2027-02-01", "", "first_day"),
        ("2027-03-03", "2027-09-03", "last_day"),
    ],
)
def test_bad_dates_are_named_beside_their_field(call, first, last, field):
    page = call(make_ward(), first, last)
    assert (list(page.context["form"].errors), form_in(page, "first_day")["first_day"], Leave.objects.count()) == (
        [field],
        [first],
        0,
    )


def test_deputy_can_end_a_sick_call_and_can_neither_grant_nor_withdraw_other_leave(client, call):
    ward = make_ward()
    call(ward, "2027-03-02", "2027-03-05")
    client.post(f"/wards/w/leave/{Leave.objects.get().pk}/end/", {"back": ""})
    assert Leave.objects.get().last_day == march(2)
    deputy, annual = ward.roles.get().user, add_leave(ward, march(20))
    with pytest.raises(PermissionDenied):
        end_leave(annual, ward, by=deputy)
    with pytest.raises(PermissionDenied):
        enter_leave(ward.staff.get(), annual.kind, march(25), march(25), by=deputy)


def test_leave_entered_after_publishing_leads_into_a_repair_and_overlaps_are_refused(admin_client):
    ward = make_ward(A_DAY, nurses="AB")
    put_published(ward, A="..D....", B=IDLE)
    typed = {"staff": ward.staff.first().pk, "first_day": "2027-03-03"}
    assert submit(admin_client, "/wards/w/leave/", typed).request["PATH_INFO"] == MEND
    assert (
        "A has leave on Wed 3 Mar already."
        in submit(admin_client, "/wards/w/leave/", {**typed, "last_day": "2027-03-04"}).text
    )


def test_days_off_within_an_absence_stay_rest_days(client, call):
    two_off = {"kind": "count", "of": "off", "min": 2, "every": 7, "from": "2027-03-01"}
    ward = make_ward(two_off)
    put_published(ward, A="DDD..DD")
    call(ward, last="2027-03-05")
    assert "nobody else has to change" in client.get(MEND).text
    take_repair(client)
    assert published() == {"A": "DD...DD"}
