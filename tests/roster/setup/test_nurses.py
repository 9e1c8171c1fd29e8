from datetime import time

import pytest

from roster.models import Assignment
from roster.setup.staff_list import read_staff_list
from tests.records import (
    add_rule,
    broken,
    form_in,
    make_ward,
    march,
    put_draft,
    put_published,
    rows_of,
    submit,
    text_of,
)
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")

ADD = "/wards/w/nurses/add/"
ANN = {"name": "Ann Lee", "number": "007", "groups": "senior", "hours": "32", "email": "ann@example.org"}
BEA = {"name": "王小明", "number": "012", "groups": "", "hours": "40", "email": ""}


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee\t007\tsenior\t32\tann@example.org\n王小明\t012\t\t40\t",
        "007\tAnn Lee\tsenior\t80%\tann@example.org\r\n\r\n012\t 王小明 \t\t100%\r\n\t\t\r\n",
        "Ann Lee, 007, senior, 32h, ann@example.org\n王小明, 012, , 40 h",
        "\ufeffEmail;FTE;Name;Staff no;Grade\nann@example.org;0,8;Ann Lee;007;senior\n;1;王小明;012;",
        "員編\t姓名\t職級\t工時\t信箱\n007\tAnn Lee\tsenior\t３２\tann@example.org\n012\t王小明\t\t40",
    ],
)
def test_list_reads_the_same_however_it_was_copied(text):
    assert read_staff_list(text, 2400) == ([ANN, BEA], [])


@pytest.mark.parametrize(("between", "name"), [(", ", "Lee, Ann"), ("\t", "Lee Ann")])
def test_surname_and_given_name_are_one_name(between, name):
    text = "\n".join(between.join(parts) for parts in [("Lee", "Ann"), ("Wu", "Bea"), ("Ho", "Cai"), ("Ng", "Di")])
    assert read_staff_list(text, 2400)[0][0] == {**dict.fromkeys(ANN, ""), "name": name}


def test_column_that_is_not_understood_is_reported():
    assert read_staff_list("Name\tShoe size\nAnn\t38", 2400)[1] == ["Shoe size"]


@pytest.mark.parametrize(
    ("text", "message"), [("Name", "No names"), (" \n", "No names"), ("Ann\n" * 600, "500 nurses at most")]
)
def test_list_that_cannot_be_used_is_refused(text, message):
    with pytest.raises(RefusedError, match=message):
        read_staff_list(text, 2400)


def paste(client, text, **changes):
    checked = form_in(client.post(ADD, {"text": text, "do": "read"}), "rows-TOTAL_FORMS")
    return client.post(ADD, {**checked, **changes, "do": "add"}, follow=True)


def test_pasted_nurses_are_added_with_their_groups_and_hours_and_a_second_paste_adds_only_the_new(admin_client):
    ward = make_ward(groups=["Senior"])
    assert "2 nurses are added." in paste(admin_client, "Ann\tsenior\t30\nBea\tjunior\t40", since="2027-03-03").text
    terms = [staff.memberships.get() for staff in ward.staff.all()[1:]]
    assert [(each.staff.number, each.since, each.week_minutes, each.groups.get().name) for each in terms] == [
        ("1", march(3), 1800, "Senior"),
        ("2", march(3), None, "junior"),
    ]
    assert "1 nurse is added." in paste(admin_client, "ANN\nBea\nCai").text
    assert ward.staff.count() == 4


def test_bad_row_is_marked_and_nobody_is_added(admin_client):
    ward = make_ward()
    page = paste(admin_client, "Name\tNo\tHours\tEmail\nAnn\tA\t30\t\nBea\t2\tlots\t\nCai\t3\t\tcai@\nDi\nDi")
    assert [list(errors) for errors in page.context["rows"].errors] == [["number"], ["hours"], ["email"], [], ["name"]]
    assert form_in(page, "rows-1-hours")["rows-1-hours"] == ["lots"]
    assert ward.staff.count() == 1


def spans(staff):
    return [(each.since, each.until, each.week_minutes) for each in staff.memberships.all()]


def test_hours_groups_and_shifts_change_on_any_date_and_she_can_leave_and_come_back(admin_client):
    ward = make_ward({"kind": "cover", "name": "no senior", "group": "senior", "max": 0}, groups=["senior"])
    staff = ward.staff.get()
    page = f"/wards/w/nurses/{staff.pk}/"
    changes = {"week_minutes": "22.5", "groups": ward.groups.get().pk, "shift_types": ward.shift_types.first().pk}
    submit(admin_client, page, {"since": "2027-03-03", **changes}, do="terms")
    submit(admin_client, page, {"last_day": "2027-03-04"}, do="leaving")
    submit(admin_client, page, {"since": "2027-03-07"}, do="terms")
    assert spans(staff) == [(None, march(2), None), (march(3), march(4), 1350), (march(7), None, None)]
    assert broken(ward, A="NN.ND.N") == [
        ("Only the shifts that she works", march(4)),
        ("no senior", march(4)),
        ("member", march(5)),
    ]


def test_leaving_loses_no_history_and_her_later_shifts_are_to_be_mended(admin_client, set_today):
    ward = make_ward(nurses="AB")
    put_published(ward, A="DD..DD.", B=".......")
    set_today(march(3), time(12))
    page = f"/wards/w/nurses/{ward.staff.first().pk}/"
    assert "She worked on 2 Mar 2027." in submit(admin_client, page, {"last_day": "2027-03-01"}, do="leaving").text
    submit(admin_client, page, {"last_day": "2027-03-03"}, do="leaving")
    assert rows_of(Assignment.objects.current())["A"] == "DD..DD."
    assert "2 published shifts have lost their nurse." in text_of(admin_client.get("/"))
    assert "which are kept" in admin_client.post(page + "remove/", follow=True).text


def test_name_entered_by_mistake_is_removed_and_her_rule_does_not_become_everyones(admin_client):
    ward = make_ward(nurses="AB")
    add_rule(ward, "run", "B", max=1), put_draft(ward, A="DD.....", B="D......")
    admin_client.post(f"/wards/w/nurses/{ward.staff.last().pk}/remove/")
    assert broken(ward, A="DD.....") == []


def test_staff_number_that_is_taken_is_refused_beside_its_field(admin_client):
    ward = make_ward(nurses="AB")
    page = submit(
        admin_client, f"/wards/w/nurses/{ward.staff.last().pk}/", {"number": "A", "name": "Kept"}, do="person"
    )
    assert page.context["person"].errors == {"number": ["Another nurse has the staff number A."]}
    assert form_in(page, "number")["name"] == ["Kept"]
