"""例假, 休息日 and holiday labels follow the roster, and payroll's work on days off follows them."""

from datetime import date

import pytest

from roster.hours.payroll import close_period, export_hours
from roster.models import Assignment
from roster.planning.drafts.saving import restore_version
from roster.planning.publishing.label_corrections import correct_label
from roster.planning.publishing.versions import publish
from roster.setup.actions.nurses import Newcomer, add_nurses
from roster.setup.actions.ward import create_ward
from tests.records import (
    MONDAY,
    add_rule,
    generate,
    make_ward,
    march,
    notices_of,
    nurse,
    publish_edits,
    put_published,
    staff,
    submit,
    text_of,
)
from tests.roster.days.reading import hours_of
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Ward

pytestmark = pytest.mark.usefixtures("database")

MARKS = {"regular": "R", "rest": "r", "holiday": "H", "": "-"}
ON_DAYS_OFF = ("rest_day", "regular_day_off", "own_holiday")


def labels():
    return "".join(MARKS[cell.label] for cell in Assignment.objects.current().order_by("day"))


def publish_draft(roster):
    roster.refresh_from_db()
    return publish(roster, revision=roster.revision, by=CONSOLE)


def call_in_on_saturday(ward):
    publish_edits(ward, A="DDDDDD.", reason="Short")


def restore(version):
    version.roster.refresh_from_db()
    restore_version(version, revision=version.roster.revision, by=CONSOLE)
    publish_draft(version.roster)


@pytest.fixture
def ward():
    ward = make_ward()
    add_rule(ward, "labels", regular=1, every=7, rest=1, cycle=7, from_="2027-03-01")
    put_published(ward, A="DDDDD..")
    return ward


@pytest.mark.parametrize("first_day", [date(2027, 4, 1), date(2027, 9, 1), date(2027, 10, 1)], ids=str)
def test_four_week_preset_puts_no_label_on_a_shift_however_often_it_is_published(admin_client, set_today, first_day):
    """It is the ward's first month, with the cycle date that the page proposes. Each month has a holiday."""
    set_today(first_day.replace(month=first_day.month - 1, day=15))
    ward = Ward(name="w", timezone="Asia/Taipei", country="TW")
    create_ward(ward, by=CONSOLE)
    submit(admin_client, "/wards/w/preset/", {"preset": "taiwan-four-week"})
    add_nurses(ward, [Newcomer(f"Nurse {number}") for number in range(20)], by=CONSOLE)
    for code, least in {"D": 5, "E": 3, "N": 3}.items():
        add_rule(ward, "cover", of=[code], min=least)
    period = ward.period_of(first_day)

    def assert_labels_are_on_days_off():
        cells = Assignment.objects.current().exclude(label="")
        assert cells.filter(label="holiday").values("nurse").distinct().count() == 20
        assert not cells.exclude(shift_type=None).values_list("label", "day")
        assert hours_of(ward, *ON_DAYS_OFF, number=None, first=period.start, last=period.end) == [0, 0, 0]

    first_version = publish_draft(generate(ward, first_day, seconds=3).roster)
    assert_labels_are_on_days_off()
    add_rule(ward, "cover", of=["E"], min=4)
    publish_draft(generate(ward, first_day, seconds=3).roster)
    assert_labels_are_on_days_off()
    ward.rules.last().delete()
    restore(first_version)
    assert_labels_are_on_days_off()


def test_generating_again_moves_the_labels_to_the_new_days_off(ward):
    put_published(ward, A="..DDDDD")
    assert labels() == "rR-----"
    assert hours_of(ward, *ON_DAYS_OFF) == [0, 0, 0]


def test_restoring_moves_them_back(ward):
    put_published(ward, A="..DDDDD")
    restore(ward.rosters.get().versions.get(number=1))
    assert labels() == "-----rR"
    assert hours_of(ward, *ON_DAYS_OFF) == [0, 0, 0]


def test_label_stays_where_the_nurse_is_called_in(ward):
    call_in_on_saturday(ward)
    assert labels() == "-----rR"
    assert hours_of(ward, *ON_DAYS_OFF) == [8, 0, 0]


def test_call_in_keeps_its_label_through_a_later_run(ward):
    call_in_on_saturday(ward)
    put_published(ward, A="DDEEED.", reason="Short")
    assert labels() == "-----rR"


def test_manager_corrects_a_label_on_the_page(admin_client, ward):
    call_in_on_saturday(ward)
    submit(admin_client, "/wards/w/2027-03-01/labels/", {"staff": staff(ward).pk, "day": "2027-03-06", "label": ""})
    assert labels() == "------R"
    assert hours_of(ward, *ON_DAYS_OFF) == [0, 0, 0]
    assert notices_of(nurse(ward))[-1].endswith("are corrected | Sat 6 Mar: No label")


def test_correction_outlasts_the_next_version(ward):
    call_in_on_saturday(ward)
    correct_label(ward.rosters.get(), staff(ward), march(6), "", by=CONSOLE)
    publish_edits(ward, A="DDDDED.", reason="Short")
    assert labels() == "------R"


def test_correction_of_a_closed_day_is_an_adjustment(ward, set_today):
    call_in_on_saturday(ward)
    set_today(march(9))
    close_period(ward, MONDAY, march(7), by=CONSOLE)
    closed = export_hours(ward, MONDAY, march(7), as_xlsx=False, by=CONSOLE)
    with pytest.raises(RefusedError, match="closed up to 7 Mar 2027"):
        correct_label(ward.rosters.get(), staff(ward), march(6), "", by=CONSOLE)
    correct_label(ward.rosters.get(), staff(ward), march(6), "", is_correction=True, by=CONSOLE)
    assert export_hours(ward, MONDAY, march(7), as_xlsx=False, by=CONSOLE) == closed
    assert hours_of(ward, "rest_day", first=march(8)) == -8


def test_duty_on_a_labelled_day_is_warned_of_and_then_listed(admin_client, ward):
    entry = {"staff": staff(ward).pk, "kind": ward.absence_kinds.get(code="TR").pk, "first_day": "2027-03-07"}
    assert "Sun 7 Mar is labelled" in text_of(submit(admin_client, "/wards/w/leave/", entry, outlook=""))
    submit(admin_client, "/wards/w/leave/", entry)
    assert "A Sun 7 Mar, TR:" in text_of(admin_client.get("/wards/w/2027-03-01/labels/"))
