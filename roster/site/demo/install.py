"""Load the demo's wards and accounts, and publish the current month through the queue."""

from datetime import timedelta
from random import Random
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.models import Leave, Run, Version, Wish
from roster.planning.publishing.published import published_rosters
from roster.planning.publishing.versions import publish
from roster.planning.runs.queueing import request_run, wait_for
from roster.planning.ward_files.loading import load_ward
from roster.site.demo.ward_files import WARDS
from roster.wishes.windows import open_window
from solver import parse_problem
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Nurse, Role, User, Ward
from wards.periods import Period

USERNAMES = ("admin", "manager", "nurse")
_RUN_SECONDS = 4
# By time zone: the country, the region and the minutes of a full-time week.
_PLACES = {"Asia/Taipei": ("TW", "", 40 * 60), "Europe/London": ("GB", "ENG", 2250)}


def refuse_real_data() -> None:
    if Ward.objects.filter(is_demo=False).exists() or User.objects.filter(is_demo=False).exists():
        raise RefusedError(
            _(
                "This database holds wards or accounts that are not the demo’s. "
                "Leave out --demo to use it; or for the demo, set WARDROSTER_DATA to another folder."
            )
        )


@transaction.atomic
def install_demo(password: str) -> list[Ward]:
    """What is there from an earlier start stays, apart from the passwords."""
    refuse_real_data()
    wards = [Ward.objects.filter(slug=slug).first() or _load(slug) for slug in WARDS]
    users = {name: User.objects.get_or_create(username=name, defaults={"is_demo": True})[0] for name in USERNAMES}
    for name, user in users.items():
        user.is_superuser, user.is_active = name == "admin", True
        user.set_password(password)
        user.save()
    for ward in wards:
        Role.objects.get_or_create(ward=ward, user=users["manager"])
        _add_next_months_requests(ward)
    if not Nurse.objects.filter(user=users["nurse"]).exists():
        Nurse.objects.filter(pk=wards[0].staff.all()[0].nurse_id).update(user=users["nurse"])
    return wards


def _load(slug: str) -> Ward:
    zone = ZoneInfo(WARDS[slug](1)["timezone"])
    month = Period.month_of(timezone.localdate(timezone=zone))
    problem = parse_problem({**WARDS[slug](month.days), "start": month.start, "days": month.days})
    ward = load_ward(problem, slug, by=CONSOLE)
    ward.is_demo = True
    ward.country, ward.region, ward.week_minutes = _PLACES[ward.timezone]
    ward.save()
    return ward


def _add_next_months_requests(ward: Ward) -> None:
    month = ward.period_of(ward.period_of(ward.today()).day_after)
    if Wish.objects.filter(staff__ward=ward, day__range=(month.start, month.end)).exists():
        return
    if not published_rosters(ward, month.start, month.end):
        open_window(ward, month, deadline=month.day_before, allowance=5, stars=2, by=CONSOLE)
    random, staff = Random(f"{ward.slug} {month.key}"), list(ward.staff.all())
    Wish.objects.bulk_create(
        Wish(staff=member, day=day, weight=20) for member in staff for day in random.sample(month.dates, 2)
    )
    if kind := ward.absence_kinds.filter(code="AL").first():
        for member, offset in zip(reversed(staff), (8, 18), strict=False):
            first = month.start + timedelta(offset)
            Wish.objects.filter(staff=member, day__range=(first, first + timedelta(3))).delete()
            Leave.objects.create(nurse_id=member.nurse_id, kind=kind, first_day=first, last_day=first + timedelta(3))


def is_published(ward: Ward) -> bool:
    return Version.objects.filter(roster__ward=ward, roster__start=ward.period_of(ward.today()).start).exists()


def publish_current_month(ward: Ward) -> bool:
    """False if the month has only a draft, because its records were changed so that no legal roster was found."""
    month = ward.period_of(ward.today())
    try:
        run = wait_for(request_run(ward, month, by=CONSOLE, seconds=_RUN_SECONDS), by=CONSOLE)
        if run.state == Run.State.DONE:
            publish(run.roster, revision=run.revision + 1, by=CONSOLE)
    except RefusedError:
        return False
    return run.state == Run.State.DONE
