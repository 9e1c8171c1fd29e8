"""Every route, as each kind of person. A route that is not listed here fails the first test."""

from datetime import date, datetime
from unittest.mock import patch

import pytest
from django.db import connection, transaction
from django.urls import URLResolver, get_resolver, reverse

from roster.absences.requests import ask_for_leave
from roster.api.tokens import make_token
from roster.hours.booking import set_allowance
from roster.models import AuditEntry, Inquiry, Leave, Notice, OpenShift, Roster, Run, Swap, Wish
from roster.models.consents import Consent
from roster.models.hospital import Loan
from roster.models.ledger import Allowance, LedgerEntry, Payback
from roster.models.time_records import TimeRecord
from roster.models.uploads import Upload
from roster.sheets.importing.uploads import receive_upload
from roster.swaps.actions import offer_swap
from roster.swaps.open_shifts import post_open_shift
from roster.swaps.options import digest_of, options_for
from roster.wishes.actions import make_wish
from roster.wishes.why_not import ask_why_not
from tests.push_server import Phone
from tests.records import (
    account_for,
    add_leave,
    add_rule,
    deputy_of,
    make_ward,
    manager_of,
    march,
    nurse,
    put_draft,
    put_published,
    record,
    staff,
)
from wards.access import CONSOLE
from wards.models import AbsenceKind, Nurse, Role, Rule, StaffMember, User, Ward

pytestmark = pytest.mark.usefixtures("database")

PERIOD = ["w", "2027-03-01"]
MANAGERS, NURSES = {"administrator", "manager"}, {"nurse", "other nurse", "leaver"}
ON_CALL, ANY_MANAGER = {*MANAGERS, "deputy"}, {*MANAGERS, "other manager"}
DIRECTORS = {"administrator", "director"}
EVERYONE = {*ON_CALL, *NURSES, *DIRECTORS, "other manager"}
PUBLIC = {
    "login",
    "logout",
    "set-up",
    "health",
    "robots",
    "feed",
    "ward-feed",
    "join",
    "forgotten-password",
    "reset-password",
    "admin-login",
    "admin-logout",
    "manifest",
    "service-worker",
    "language",
    "schema",
}
HERS = {*MANAGERS, "nurse"}
# Each stands for the key of the last such record.
RUN, LEAVE, ASKED = Run.objects.plans(), Leave.objects.approved(), Leave.objects.filter(state="asked")
OWN_LEAVE = Leave.objects.filter(nurse__staff__number="A")
RULE, STAFF, ROLE, HER = Rule, StaffMember, Role, StaffMember.objects.filter(number="A")
# What is published names the ward's nurses to one another.
AMONG_COLLEAGUES = {"ward-roster", "swap-options", "my-swaps", "notices", "api-rosters-detail"}
# The method, the arguments, and who may.
ROUTES = {
    "home": ("get", [], EVERYONE),
    "my-password": ("get", [], EVERYONE),
    "load-ward": ("get", [], {"administrator"}),
    "new-ward": ("get", [], ANY_MANAGER),
    **dict.fromkeys(
        ["ward-settings", "preset", "shifts", "groups", "absence-kinds", "holidays", "cover", "nurses", "add-nurses"],
        ("get", ["w"], MANAGERS),
    ),
    **dict.fromkeys(["rules", "new-rule", "team", "fairness", "leave"], ("get", ["w"], MANAGERS)),
    **dict.fromkeys(["month-shifts", "cells", "compare"], ("get", PERIOD, MANAGERS)),
    "nurse": ("get", ["w", STAFF], MANAGERS),
    "remove-nurse": ("post", ["w", STAFF], MANAGERS),
    "rule": ("get", ["w", RULE], MANAGERS),
    "switch-rule": ("post", ["w", RULE], MANAGERS),
    **dict.fromkeys(["edition", "consents", "inspection"], ("get", ["w"], MANAGERS)),
    "decide-consent": ("post", ["w", Consent], MANAGERS),
    "ask-for-roster-consents": ("post", PERIOD, MANAGERS),
    "my-consents": ("get", [], NURSES),
    "decide-own-consent": ("post", [Consent], {"nurse"}),
    "pay-out": ("post", ["w", STAFF, "2027-12-31"], MANAGERS),
    "delete-rule": ("post", ["w", RULE], MANAGERS),
    "invite-nurses": ("post", ["w"], MANAGERS),
    "cancel-invitation": ("post", ["w", 1], MANAGERS),
    "end-role": ("post", ["w", ROLE], MANAGERS),
    "restore-version": ("post", [*PERIOD, 1], MANAGERS),
    "ward-card": ("get", ["w"], ON_CALL),
    "sick-call": ("get", ["w"], ON_CALL),
    "change-leave": ("get", ["w", LEAVE], MANAGERS),
    "decide-cancellation": ("post", ["w", LEAVE], MANAGERS),
    "ask-to-cancel": ("post", [OWN_LEAVE], {"nurse"}),
    "duty-kind": ("get", ["w", AbsenceKind.objects.filter(ward__slug="w", code="TR")], MANAGERS),
    "labels": ("get", PERIOD, MANAGERS),
    "end-leave": ("post", ["w", LEAVE], ON_CALL),
    "look-for-repair": ("post", PERIOD, ON_CALL),
    **dict.fromkeys(["mend", "repair-progress", "review-repair"], ("get", PERIOD, ON_CALL)),
    "pick-month": ("get", ["w"], MANAGERS),
    "month": ("get", PERIOD, MANAGERS),
    "generate": ("post", PERIOD, MANAGERS),
    "publish": ("post", PERIOD, MANAGERS),
    "discard-draft": ("post", PERIOD, MANAGERS),
    "version": ("get", [*PERIOD, 1], MANAGERS),
    "version-file": ("get", [*PERIOD, 1], MANAGERS),
    "run": ("get", [RUN], MANAGERS),
    "run-progress": ("get", [RUN], MANAGERS),
    "cancel-run": ("post", [RUN], MANAGERS),
    "use-run": ("post", [RUN], MANAGERS),
    "apply-fix": ("post", [RUN, 0], MANAGERS),
    "withdraw-concession": ("post", [1], MANAGERS),
    "run-ward-file": ("get", [RUN], MANAGERS),
    "run-qubo": ("get", [RUN], MANAGERS),
    "my-shifts": ("get", [], NURSES),
    "my-month": ("get", ["2027-03"], NURSES),
    "my-wishes": ("get", [], NURSES),
    **dict.fromkeys(["my-leave", "my-swaps", "my-calendar-file"], ("get", [], NURSES)),
    "my-day": ("get", ["2027-03-03"], NURSES),
    "ward-roster": ("get", PERIOD, {"nurse"}),
    "swap-options": ("get", ["w", "2027-03-01"], {"nurse"}),
    "claim-shift": ("post", ["w", OpenShift], {"nurse"}),
    "withdraw-swap": ("post", [Swap], {"nurse"}),
    "withdraw-request": ("post", [ASKED], {"nurse"}),
    "answer-swap": ("post", [Swap], MANAGERS),
    "wishes": ("get", [HER, "2027-03-01"], HERS),
    "wish": ("get", [HER, "2027-03-03"], HERS),
    "why-not": ("post", [HER, "2027-03-03"], HERS),
    "withdraw-standing-wish": ("post", [HER, "2027-03-01", 1], HERS),
    "inquiry": ("get", [Inquiry], HERS),
    **dict.fromkeys(["ward-wishes", "ward-swaps", "ward-calendar"], ("get", ["w"], MANAGERS)),
    "period-wishes": ("get", PERIOD, MANAGERS),
    "reset-ward-feed": ("post", ["w"], MANAGERS),
    "settle-offer": ("post", ["w", Inquiry], MANAGERS),
    "decide-swap": ("post", ["w", Swap], MANAGERS),
    "decide-leave": ("get", ["w", ASKED], MANAGERS),
    "withdraw-open-shift": ("post", ["w", OpenShift], MANAGERS),
    "my-hours": ("get", [], NURSES),
    **dict.fromkeys(["staff-hours", "statement"], ("get", [HER], HERS)),
    "withdraw-record": ("post", [TimeRecord], MANAGERS),
    **dict.fromkeys(["ward-hours", "balances", "payroll", "staffing"], ("get", ["w"], MANAGERS)),
    "period-staffing": ("get", PERIOD, MANAGERS),
    "decide-overtime": ("post", ["w", TimeRecord], MANAGERS),
    "decide-payback": ("post", ["w", Payback], MANAGERS),
    "decide-carry-over": ("post", ["w", Allowance], MANAGERS),
    "reverse-entry": ("post", ["w", LedgerEntry], MANAGERS),
    **dict.fromkeys(["upload", "proposals"], ("get", ["w"], MANAGERS)),
    "preview-upload": ("get", ["w", Upload], MANAGERS),
    **dict.fromkeys(["workbook", "named-csv", "print"], ("get", PERIOD, MANAGERS)),
    **dict.fromkeys(["tokens", "api"], ("get", [], EVERYONE)),
    "audit": ("get", [], {"administrator"}),
    **dict.fromkeys(["ward-audit", "loans"], ("get", ["w"], MANAGERS)),
    "nurse-data": ("post", ["w", STAFF], MANAGERS),
    "decide-loan": ("post", ["w", Loan], MANAGERS),
    "hospital": ("get", [], DIRECTORS),
    "hospital-month": ("get", ["2027-03"], DIRECTORS),
    "gaps": ("get", PERIOD, DIRECTORS),
    "fill-gap": ("get", ["w", "2027-03-04"], DIRECTORS),
    "withdraw-loan": ("post", [Loan], DIRECTORS),
    "told": ("get", PERIOD, ON_CALL),
    "acknowledge": ("post", [Notice], ON_CALL),
    "notices": ("get", [], EVERYONE),
    "my-account": ("get", [], EVERYONE),
    "read-notices": ("post", [Notice], EVERYONE),
    "offline-shifts": ("get", [], NURSES),
    "pushes-on": ("post", [], EVERYONE),
    "pushes-off": ("post", [], EVERYONE),
    "status": ("get", [], {"administrator"}),
    "my-calendar": ("get", [], NURSES),
    "reset-feed": ("post", [], NURSES),
}

IN_THE_WARD = {*ON_CALL, "nurse", "director"}
SOME_DAYS = {"first_day": "2027-03-25", "last_day": "2027-03-25"}
# Lists are open to all, and hold only what each may see. The method, the arguments, who may, and what is sent.
API_ROUTES = [
    ("api-root", "get", [], EVERYONE, {}),
    ("api-unknown", "get", ["nothing"], set(), {}),
    *(
        (f"api-{name}-list", "get", [], EVERYONE, {})
        for name in ("wards", "nurses", "rules", "rosters", "runs", "wishes", "leave")
    ),
    ("api-on-duty-list", "get", [], EVERYONE, {"at": "2027-03-03T02:00:00Z"}),
    ("api-hours-list", "get", [], MANAGERS, {"ward": "w", **SOME_DAYS}),
    ("api-wards-detail", "get", ["w"], IN_THE_WARD, {}),
    ("api-nurses-list", "post", [], MANAGERS, {"ward": "w", "name": "New"}),
    ("api-nurses-detail", "get", [HER], HERS, {}),
    ("api-nurses-detail", "patch", [HER], MANAGERS, {"name": "New"}),
    ("api-nurses-terms", "post", [HER], MANAGERS, {}),
    ("api-nurses-leaving", "post", [HER], MANAGERS, {"last_day": "2027-12-01"}),
    ("api-rosters-detail", "get", [Roster.objects.filter(ward__slug="w")], IN_THE_WARD, {}),
    ("api-rosters-draft", "get", [Roster.objects.filter(ward__slug="w")], MANAGERS, {}),
    ("api-rosters-publication", "post", [Roster.objects.filter(ward__slug="w")], MANAGERS, {"revision": 0}),
    ("api-runs-list", "post", [], {*MANAGERS, "director"}, {"ward": "w", "day": "2027-04-01"}),
    ("api-runs-detail", "get", [RUN], {*MANAGERS, "director"}, {}),
    ("api-runs-cancellation", "post", [RUN], MANAGERS, {}),
    ("api-wishes-list", "post", [], HERS, {"nurse": HER, "day": "2027-04-01"}),
    ("api-wishes-detail", "delete", [Wish], HERS, {}),
    ("api-leave-list", "post", [], HERS, {"nurse": HER, "kind": "AL", **SOME_DAYS}),
    ("api-leave-detail", "get", [LEAVE], MANAGERS, {}),
    ("api-leave-decision", "post", [ASKED], MANAGERS, {"approve": True}),
    ("api-leave-detail", "patch", [LEAVE], MANAGERS, {"note": "New"}),
    ("api-leave-cancellation", "post", [OWN_LEAVE], {"nurse"}, {}),
    ("api-leave-cancellation-decision", "post", [LEAVE], MANAGERS, {"approve": True}),
    ("api-leave-withdrawal", "post", [LEAVE], MANAGERS, {}),
]


def route_names(resolver):
    for entry in resolver.url_patterns:
        if not isinstance(entry, URLResolver):
            yield entry.name
        elif entry.namespace != "admin":
            yield from route_names(entry)


def test_every_route_has_a_rule():
    assert set(route_names(get_resolver())) == PUBLIC | set(ROUTES) | {name for name, *_rule in API_ROUTES}


@pytest.fixture(scope="module")
def people(django_db_setup, django_db_blocker):
    """Made once, since that takes longer than most routes. Each test's own changes are rolled back."""
    with django_db_blocker.unblock(), transaction.atomic():
        connection.atomic_blocks[-1]._from_testcase = True
        with patch.object(Ward, "now", lambda ward: datetime(2027, 2, 15, 23, 59, tzinfo=ward.zone)):
            made = wards_with_secrets()
        yield made
        transaction.set_rollback(True)


def wards_with_secrets():
    other = make_ward(slug="other")
    ward = make_ward(
        {"kind": "run", "max": 5}, name="Secret Ward", nurses=["A", {"id": "B", "name": "Secret Colleague"}]
    )
    put_published(ward, A="D.D....", B="N......"), put_draft(ward, A="E......", B="D......")
    Wish.objects.create(staff=ward.staff.last(), day=march(2))
    ward.rosters.get().concessions.create(
        pk=1, first_day=march(1), last_day=march(1), rule=ward.rules.first(), staff=ward.staff.last()
    )
    add_leave(ward, march(1), number="B", code="SICK", note="Secret reason")
    add_rule(ward, "restriction", "A", of="nights")
    Rule.objects.update(private_note="Secret reason")
    Run.objects.update(ward_file="{}")
    people = {
        "administrator": User.objects.create_superuser("administrator"),
        "other manager": manager_of(other, "other manager"),
        "manager": manager_of(ward),
        "deputy": deputy_of(ward),
        "nurse": account_for(ward),
        "other nurse": account_for(other),
    }
    her, (option,) = staff(ward), options_for(staff(ward), march(3))[:1]
    offer_swap(her, option.colleague, option.exchange.days, seen=digest_of(option.exchange), by=people["nurse"])
    post_open_shift(ward, march(6), ward.shift_types.first(), by=CONSOLE)
    ask_for_leave(her, ward.absence_kinds.get(code="AL"), march(20), march(20), by=people["nurse"])
    make_wish(her, march(3), by=CONSOLE), ask_why_not(her, march(3), by=CONSOLE)
    colleague = staff(ward, "B")
    record(ward, "on_call", march(7), "08:00", "16:00", number="B", note="Secret reason")
    set_allowance(colleague, ward.absence_kinds.get(code="AL"), 600, date(2027, 1, 1), 0, by=CONSOLE)
    ward.rosters.get().paybacks.create(staff=colleague, aimed=60, planned=60)
    receive_upload(ward, "staff", "staff.csv", b"Name\nSecret Colleague", by=CONSOLE)
    Notice.objects.exclude(nurse=nurse(ward, "B"), kind="published").delete()
    gone = ward.staff.create(nurse=Nurse.objects.create(name="Gone"), number="G")
    gone.memberships.create(until=date(2027, 1, 31))
    for asked in (colleague, her):
        ward.consents.create(provision="tw-steady", giver="nurse", nurse=asked.nurse, state="asked")
    Loan.objects.create(staff=colleague, shift_type=other.shift_types.first(), day=march(4))
    return people | {
        "leaver": account_for(ward, "G"),
        "director": User.objects.create_user("director", is_director=True),
    }


def key_of(value):
    records = value.objects if isinstance(value, type) else value
    return records.all().last().pk if hasattr(records, "last") else value


@pytest.mark.parametrize("name", ROUTES)
def test_route_admits_only_its_people(client, people, name):
    method, arguments, allowed = ROUTES[name]
    address = reverse(name, args=list(map(key_of, arguments)))
    data = {"revision": Run.objects.last().roster.revision - (name == "cells"), "kind": "run", "shift": "D"}
    if name == "pushes-on":
        data = Phone().form()
    entries = AuditEntry.objects.count()
    assert getattr(client, method)(address, data).url.startswith("/accounts/login/?next=")
    for role in sorted(people, key=allowed.__contains__):
        client.force_login(people[role])
        with transaction.atomic():
            response = getattr(client, method)(address, data)
            transaction.set_rollback(role in allowed)
        assert response.status_code in ((200, 302) if role in allowed else (403,)), role
        if role not in allowed:
            assert AuditEntry.objects.count() == entries
        assert_nothing_leaks(name, role, response)


def assert_nothing_leaks(name, role, response):
    page = response.content.decode(errors="replace")
    if role not in MANAGERS:
        assert "Secret reason" not in page, role
    if role not in ON_CALL | DIRECTORS and not (role == "nurse" and name in AMONG_COLLEAGUES):
        assert "Secret Colleague" not in page, role
    if role.startswith("other"):
        assert "Secret Ward" not in page, role


@pytest.mark.parametrize(
    ("name", "method", "arguments", "allowed", "sent"), API_ROUTES, ids=[f"{each[1]} {each[0]}" for each in API_ROUTES]
)
def test_api_admits_only_its_people(client, people, name, method, arguments, allowed, sent):
    address, data = (
        reverse(name, args=list(map(key_of, arguments))),
        {key: key_of(value) for key, value in sent.items()},
    )
    options = {} if method == "get" else {"content_type": "application/json"}
    assert getattr(client, method)(address, data, **options).status_code == 401
    for role, user in people.items():
        headers = {"Authorization": f"Bearer {make_token('test', by=user)}"}
        with transaction.atomic():
            entries = AuditEntry.objects.count()
            response = getattr(client, method)(address, data, headers=headers, **options)
            assert role in allowed or AuditEntry.objects.count() == entries
            transaction.set_rollback(True)
        assert response.status_code in ((200, 201, 204, 409) if role in allowed else (403, 404)), role
        assert_nothing_leaks(name, role, response)


def test_records_are_for_administrators_alone(client, people):
    for role, user in people.items():
        client.force_login(user)
        assert client.get("/admin/wards/nurse/").status_code == (200 if role == "administrator" else 302)


def test_progress_poll_after_the_session_ended_reloads_the_page(client):
    assert client.get("/runs/1/progress/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"
