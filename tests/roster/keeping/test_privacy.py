import json
import re
from datetime import date

import pytest
from django.apps import apps

from roster.absences.requests import ask_for_leave
from roster.hours.payroll import close_period, payroll_lines
from roster.keeping.trail import ACTIONS
from roster.setup.actions.nurses import leave_ward
from tests.records import (
    MONDAY,
    account_for,
    add_rule,
    generate,
    make_ward,
    manager_of,
    march,
    put_published,
    record,
    staff,
    text_of,
)
from tests.samples import ROOT, SHIFTS
from wards.access import CONSOLE
from wards.models import Nurse, Rule

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward(client, set_today):
    """Her name, number, address and notes all hold the word Zebra."""
    ward = make_ward(nurses=[{"id": "Zebra-7", "name": "Ann Zebra"}, "B"], shifts=SHIFTS[:1])
    client.force_login(manager_of(ward))
    her, user = staff(ward, "Zebra-7"), account_for(ward, "Zebra-7")
    Nurse.objects.filter(user=user).update(email="zebra@example.org", phone="zebra")
    add_rule(ward, "restriction", "Zebra-7", on=["sun"])
    Rule.objects.filter(kind="restriction").update(private_note="Zebra")
    ask_for_leave(
        staff(ward, "Zebra-7"), ward.absence_kinds.get(code="AL"), march(20), march(20), note="Zebra", by=user
    )
    generate(ward), put_published(ward, **{"Zebra-7": "DD.....", "B": "......."})
    set_today(march(9))
    record(ward, "late", march(1), end="17:00", number="Zebra-7", note="Zebra", is_banked=True)
    close_period(ward, MONDAY, march(7), by=CONSOLE)
    leave_ward(her, march(31), by=CONSOLE)
    return ward


def everything():
    return str(
        [
            list(model._default_manager.values())
            for model in apps.get_models()
            if model._meta.app_label in ("wards", "roster")
        ]
    ).lower()


def test_her_data_is_exported_and_no_colleagues(client, ward):
    data = client.post(f"/wards/w/nurses/{staff(ward, 'Zebra-7').pk}/data/").json()
    assert (data["name"], len(data["published_days"]), data["leave"][0]["note"], data["ledger"][0]["minutes"]) == (
        "Ann Zebra",
        7,
        "Zebra",
        60,
    )
    assert '"B"' not in json.dumps(data)


def test_she_is_made_anonymous_only_after_five_years_and_her_hours_stay(client, ward, set_today):
    address = f"/wards/w/nurses/{staff(ward, 'Zebra-7').pk}/data/"
    set_today(date(2032, 3, 31))
    assert "must be kept for 5 years" in text_of(client.post(address, {"anonymise": ""}, follow=True))
    assert "zebra" in everything()
    set_today(date(2032, 4, 1))
    client.post(address, {"anonymise": ""})
    assert "zebra" not in everything()
    line = payroll_lines(ward, MONDAY, march(7), by=CONSOLE)[0]
    assert (line.name[:12], line.minutes["worked"]) == ("Former nurse", 1020)


def test_audit_page_shows_who_changed_what_and_when_and_nothing_private(client, ward):
    page = text_of(client.get(f"/wards/w/audit/?staff={staff(ward, 'Zebra-7').pk}"))
    assert re.search(r"Asked for leave Ann Zebra 20 Mar 2027 w-Zebra-7, \d+ \w+ \d{4}, \d\d:\d\d", page)
    assert "Published" not in page
    assert "Published a version 2027-03-01 Version 1 the server" in text_of(client.get("/wards/w/audit/"))


def test_administrators_edits_are_audited(admin_client):
    admin_client.post("/admin/wards/nurse/add/", {"name": "Ann"})
    assert "Edited a record as administrator nurse" in text_of(admin_client.get("/audit/"))


def test_every_audited_action_has_words():
    source = "".join(path.read_text() for path in (ROOT / "roster").rglob("*.py"))
    calls = re.findall(r'audit\(\s*"(\w+)"(?: if \w+ else "(\w+)")?', source)
    assert len(calls) > 60
    assert {action for call in calls for action in call if action} <= set(ACTIONS)
