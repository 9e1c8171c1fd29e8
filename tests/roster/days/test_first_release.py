"""Records as the first release left them, and what its migration makes of them."""

from importlib import import_module

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from roster.models import Assignment, Leave
from tests.records import add_leave, add_rule, make_ward, march, put_published, staff, submit, text_of
from tests.roster.days.reading import hours_of
from tests.roster.days.test_labels import labels

pytestmark = pytest.mark.usefixtures("database")

LABELS_PAGE = "/wards/w/2027-03-01/labels/"


def migrate():
    apps = MigrationLoader(connection).project_state(("roster", "0002_nurses_day")).apps
    for operation in import_module("roster.migrations.0003_days_of_first_release").Migration.operations:
        operation.code(apps, None)


@pytest.mark.parametrize(
    ("kind_minutes", "shift_minutes", "expected"),
    [
        pytest.param(0, {}, 1607, id="five sevenths of a week"),
        pytest.param(480, {}, 2400, id="the kind's hours"),
        pytest.param(0, {f"2027-03-0{day}": 600 for day in range(1, 6)}, 3000, id="the shifts that it replaced"),
    ],
)
def test_leave_keeps_the_value_that_it_had(kind_minutes, shift_minutes, expected):
    ward = make_ward()
    staff(ward).memberships.update(week_minutes=2250)
    add_leave(ward, march(1), march(5), minutes=kind_minutes)
    Leave.objects.update(day_minutes=shift_minutes, rest_days=[])
    migrate()
    assert hours_of(ward, "leave") == expected / 60


def test_training_is_offered_as_a_duty():
    ward = make_ward()
    ward.absence_kinds.update(duty_start=None, duty_end=None)
    migrate()
    assert [kind.code for kind in ward.absence_kinds.filter(is_offered_as_duty=True)] == ["TR"]


class TestLabelsLeftOnShifts:
    @pytest.fixture
    def ward(self):
        """It was generated again, and Saturday's 休息日 stayed on what is now a shift."""
        ward = make_ward()
        add_rule(ward, "labels", regular=1, every=7, rest=1, cycle=7, from_="2027-03-01")
        put_published(ward, A="DDDDD..")
        put_published(ward, A=".DDDDD.")
        Assignment.objects.current().filter(day=march(1)).update(label="")
        Assignment.objects.current().filter(day=march(6)).update(label="rest")
        migrate()
        return ward

    def test_ward_is_shown_them_and_its_pay_is_as_it_was(self, admin_client, ward):
        assert "may be wrongly paid as work on a day off" in text_of(admin_client.get("/"))
        assert "In doubt" in text_of(admin_client.get(LABELS_PAGE))
        assert hours_of(ward, "rest_day") == 8

    def test_manager_moves_them_to_days_off(self, admin_client, ward):
        submit(admin_client, LABELS_PAGE, {"revision": ward.rosters.get().revision}, do="move")
        assert labels() == "r-----R"
        assert hours_of(ward, "rest_day") == 0
        assert "may be wrongly paid" not in text_of(admin_client.get("/"))

    def test_manager_keeps_one_on_which_the_nurse_was_called_in(self, admin_client, ward):
        submit(admin_client, LABELS_PAGE, {"staff": staff(ward).pk, "day": "2027-03-06", "label": "rest"})
        assert hours_of(ward, "rest_day") == 8
        assert "may be wrongly paid" not in text_of(admin_client.get("/"))
