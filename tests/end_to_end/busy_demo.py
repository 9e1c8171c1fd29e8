"""Give the running demo something on every page, add an empty ward, and print the pages' addresses as JSON."""

import json
from contextlib import suppress
from datetime import time, timedelta
from unittest.mock import patch

from django.contrib import admin
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from roster.absences.cancellations import ask_to_cancel
from roster.absences.leave import enter_leave
from roster.absences.requests import ask_for_leave
from roster.accounts.invitations import invite_nurse
from roster.api.tokens import make_token
from roster.hospital.lending import ask_for_loan, let_float
from roster.hours.booking import open_balance, set_first_allowances
from roster.hours.clock import record_instants
from roster.hours.recording import report_overtime
from roster.law.consents import record_collective_consent
from roster.models import Assignment, Run
from roster.models.time_records import TimeRecord
from roster.planning.publishing.versions import publish
from roster.planning.runs.queueing import request_run, wait_for
from roster.setup.actions.nurses import Newcomer, add_nurses
from roster.setup.actions.presets import apply_preset
from roster.setup.actions.rule_changes import switch_rule
from roster.setup.actions.ward import create_ward
from roster.sheets.importing.uploads import receive_upload
from roster.swaps.actions import answer_swap, decide_swap, offer_swap
from roster.swaps.open_shifts import post_open_shift
from roster.swaps.options import digest_of, options_for
from roster.wishes.actions import make_standing_wish, make_wish
from roster.wishes.why_not import ask_why_not
from tests.installation import PASSWORD, wait_until
from tests.records import put_draft, put_published, record
from tests.samples import ROOT
from wards.access import CONSOLE
from wards.defaults import sickness_kind
from wards.errors import RefusedError
from wards.models import Nurse, StaffMember, User, Ward
from wards.presets import PRESETS

ward, rowan, paper = (Ward.objects.get(slug=slug) for slug in ("7a", "rowan", "paper"))
manager, user = (User.objects.get(username=name) for name in ("manager", "nurse"))
her, today, annual = ward.staff.get(nurse__user=user), ward.today(), ward.absence_kinds.get(code="AL")
now = ward.period_of(today)
month = ward.period_of(now.day_after)
later = ward.period_of(month.day_after)


def first_accepted(action, candidates):
    """The roster differs from one day's demo to the next."""
    for each in candidates:
        with suppress(RefusedError, IndexError):
            return action(each)
    raise AssertionError(f"{action} was refused every time.")


def shift_days(staff):
    shifts = Assignment.objects.current().shifts().filter(nurse=staff.nurse, day__gt=month.start + timedelta(1))
    return list(shifts.values_list("day", flat=True))


def offer(staff, day, wanted=lambda option: True):
    option = list(filter(wanted, options_for(staff, day)))[0]  # noqa: RUF015
    return offer_swap(
        staff, option.colleague, option.exchange.days, seen=digest_of(option.exchange), by=staff.nurse.user
    )


def report(day):
    start, end = record_instants(her, "extra", day, time(18), time(20), ends_next_day=False)
    return report_overtime(TimeRecord(staff=her, kind="extra", starts_at=start, ends_at=end), by=user)


for each in (rowan, ward):
    run = wait_for(request_run(each, month, by=manager, seconds=2), by=manager)
    publish(run.roster, revision=run.revision + 1, by=manager)
for member in paper.staff.all()[:2]:
    enter_leave(member, paper.absence_kinds.get(code="AL"), month.dates[3], month.dates[3], by=manager)
impossible = request_run(paper, month, by=manager, seconds=2)

done = first_accepted(lambda day: offer(her, day), shift_days(her))
answer_swap(done, accept=True, by=manager), decide_swap(done, approve=True, by=manager)
answer_swap(first_accepted(lambda day: offer(her, day), shift_days(her)[::-1]), accept=True, by=manager)
first_accepted(lambda day: post_open_shift(ward, day, ward.shift_types.first(), by=manager), month.dates[2:])
refused = shift_days(her)[3]
make_wish(her, refused, by=manager), make_standing_wish(her, 1, "E", avoid=True, by=user)
inquiry = ask_why_not(her, refused, by=user)
set_first_allowances(ward, annual, 14 * 480, today.replace(month=1, day=1), 2400, by=manager)
open_balance(her, None, now.start, 450, by=manager)
asked = ask_for_leave(her, annual, *[shift_days(her)[5]] * 2, note="A wedding", by=user)
first_accepted(report, (today - timedelta(ago) for ago in range(2, 40)))
first_accepted(lambda day: record(ward, "on_call", day, "09:00", "15:00", her.number), month.dates)
sick = ward.staff.all()[3]
sickness = enter_leave(sick, sickness_kind(ward), month.dates[9], month.dates[13], by=manager)
training = ward.absence_kinds.get(code="TR")
first_accepted(lambda day: enter_leave(her, training, day, day, by=manager), shift_days(her)[8:])
ask_to_cancel(enter_leave(her, annual, later.dates[10], later.dates[12], by=manager), by=user)
let_float(rowan.staff.last(), ward, later.start, None, by=CONSOLE)
first_accepted(
    lambda member: ask_for_loan(member, ward.shift_types.first(), month.dates[10], by=CONSOLE), rowan.staff.all()
)
make_token("Payroll", by=manager)
link = invite_nurse(sick, site="", by_mail=False, by=manager)

lawful = Ward(name="Under law", timezone="Asia/Taipei", is_demo=True)
create_ward(lawful, by=CONSOLE)
with patch.dict(PRESETS, {"taiwan-standard": PRESETS["taiwan-standard"].in_edition(1)}):
    apply_preset(lawful, "taiwan-standard", cycle_start=later.start, by=CONSOLE)
add_nurses(lawful, [Newcomer("Bo", number="A"), Newcomer("Cai", number="B")], by=CONSOLE)
asked_nurse = User.objects.create_user("asked", password=PASSWORD, is_demo=True)
Nurse.objects.filter(staff__ward=lawful, name="Bo").update(user=asked_nurse)
rest, weekly_hours = (lawful.rules.get(provision=key) for key in ("tw-rest", "tw-week"))
record_collective_consent(rest, "union", today, None, note="Minutes of the last meeting", by=CONSOLE)
switch_rule(weekly_hours, on=False, reason="A trial", by=CONSOLE)
lawful_month = lawful.period_of(later.start)
rows = {"A": "ED.DD..".ljust(lawful_month.days, "."), "B": "DDDDDDD".ljust(lawful_month.days, ".")}
put_published(lawful, lawful_month.start, reason="Short of staff", **rows)
put_draft(lawful, lawful_month.start, **rows | {"B": "." * lawful_month.days})

newcomer = User.objects.create_user("newcomer", password=PASSWORD, is_demo=True)
empty = Ward(name="New ward", timezone="Asia/Taipei", is_demo=True)
create_ward(empty, by=CONSOLE)
alone = StaffMember.objects.create(ward=empty, nurse=Nurse.objects.create(name="Ana", user=newcomer), number="1")
alone.memberships.create()
upload = receive_upload(
    empty, "past", "april.xlsx", (ROOT / "tests/data/april-title-totals.xlsx").read_bytes(), by=CONSOLE
)
wait_for(impossible, by=manager)
wait_until(lambda: not Run.objects.filter(state__in=["queued", "running"]).exists())


def pages(names, *arguments, query=""):
    return [reverse(name, args=arguments) + query for name in names.split()]


def of_ward(slug):
    return pages(
        "ward-settings preset shifts groups absence-kinds holidays cover nurses add-nurses rules team fairness leave "
        "sick-call ward-swaps ward-calendar ward-hours balances payroll upload proposals ward-audit loans "
        "consents inspection",
        slug,
    ) + pages("month month-shifts period-wishes period-staffing", slug, month.key)


def of_nurse(staff):
    return [
        *pages("my-shifts my-leave my-swaps my-calendar my-consents notices"),
        *pages("staff-hours statement", staff.pk),
        *pages("my-month", month.key),
        *pages("my-day", refused),
        *pages("ward-roster", staff.ward.slug, month.key),
        *pages("wishes", staff.pk, later.key),
    ]


def of_records():
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        yield reverse(f"{name}_changelist")
        yield from (reverse(f"{name}_change", args=[each.pk]) for each in model.objects.all()[:1])


reset = (urlsafe_base64_encode(str(newcomer.pk).encode()), default_token_generator.make_token(newcomer))
addresses = {
    "": [*pages("login forgotten-password"), link.address, *pages("join", "used"), *pages("reset-password", *reset)],
    "manager": [
        *pages("home new-ward my-account my-password tokens api notices"),
        *of_ward("7a"),
        *pages("mend review-repair compare told print labels", "7a", month.key),
        *pages("month publish", "paper", month.key),
        *pages("version", "7a", month.key, 1),
        *pages("run", run.pk),
        *pages("loans", "rowan"),
        *pages("nurse nurse-data", "7a", her.pk),
        *pages("rule", "7a", ward.rules.first().pk),
        *pages("new-rule", "7a", query="?kind=sequence"),
        *pages("decide-leave", "7a", asked.pk),
        *pages("change-leave", "7a", sickness.pk),
        *pages("duty-kind", "7a", training.pk),
        *pages("staff-hours statement", her.pk),
    ],
    "nurse": [
        *of_nurse(her),
        *pages("my-account offline-shifts"),
        *pages("swap-options", "7a", shift_days(her)[6]),
        *pages("wishes", her.pk, month.key),
        *pages("wish", her.pk, later.start),
        *pages("inquiry", inquiry.pk),
    ],
    "admin": [
        *pages("hospital load-ward audit status admin:index"),
        *pages("hospital-month", month.key),
        *pages("fill-gap", "7a", month.dates[10], query="?shift=D"),
        *pages("preview-upload", empty.slug, upload.pk),
        *of_ward(empty.slug),
        *pages("rules edition consents", lawful.slug),
        *pages("rule switch-rule", lawful.slug, rest.pk),
        *pages("month publish print", lawful.slug, lawful_month.key),
        *pages("inspection", lawful.slug, query=f"?first_day={lawful_month.start}&last_day={lawful_month.end}"),
        *of_records(),
    ],
    "newcomer": of_nurse(alone),
    "asked": pages("my-shifts my-consents"),
}
print(json.dumps(addresses))
