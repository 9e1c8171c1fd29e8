"""Load the demo's wards and accounts, and publish the current month through the queue."""

from datetime import timedelta
from random import Random
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.absences.entries import new_entry
from roster.absences.leave import approve_entry
from roster.models.leave import Leave
from roster.models.rosters import Version
from roster.models.runs import Run
from roster.models.wishes import Wish
from roster.planning.publishing.published import published_rosters
from roster.planning.publishing.versions import publish
from roster.planning.runs.queueing import request_run, wait_for
from roster.planning.ward_files.loading import load_ward
from roster.site.demo.ward_files import WARDS
from roster.wishes.windows import open_window
from solver import parse_problem
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Nurse, Role, StaffMember, User, Ward
from wards.periods import Period

USERNAMES = ("admin", "manager", "nurse")
_RUN_SECONDS = 4

# What the demo's nurses have asked for in the next month.
_WISHES_FOR_EACH_NURSE = 2
_WISH_WEIGHT = 20
# One nurse's leave begins this many days into the month, and another's that many.
_LEAVE_OFFSETS = (8, 18)
_LEAVE_DAYS = 4


class _Location(NamedTuple):
    """The settings of a demo ward that its ward file does not hold."""

    country: str
    region: str
    week_minutes: int


_LOCATIONS_BY_ZONE = {
    "Asia/Taipei": _Location(country="TW", region="", week_minutes=40 * 60),
    "Europe/London": _Location(country="GB", region="ENG", week_minutes=37 * 60 + 30),
}


def _refuse_real_data() -> None:
    """Refuse a database that has a real ward or account, since the demo sets its own administrator's password."""
    if Ward.objects.filter(is_demo=False).exists() or User.objects.filter(is_demo=False).exists():
        raise RefusedError(
            _(
                "This database holds wards or accounts that are not the demo’s. "
                "Leave out --demo to use it; or for the demo, set WARDROSTER_DATA to another folder."
            )
        )


@transaction.atomic
def install_demo(password: str) -> list[Ward]:
    """Add the demo's wards, its accounts with that password, and next month's requests. Return the wards.

    What is there from an earlier start stays, apart from the passwords.
    """
    _refuse_real_data()
    wards = [_find_or_load_ward(slug) for slug in WARDS]
    accounts = {username: _set_up_account(username, password) for username in USERNAMES}
    for ward in wards:
        Role.objects.get_or_create(ward=ward, user=accounts["manager"])
        _add_next_months_requests(ward)
    if not Nurse.objects.filter(user=accounts["nurse"]).exists():
        first_staff = wards[0].staff.all()[0]
        Nurse.objects.filter(pk=first_staff.nurse_id).update(user=accounts["nurse"])
    return wards


def _find_or_load_ward(slug: str) -> Ward:
    """Return the demo ward with that short name, loading its ward file for the current month if it is missing."""
    if existing_ward := Ward.objects.filter(slug=slug).first():
        return existing_ward
    make_ward_file = WARDS[slug]
    # The file depends on the month's length, and the month on the file's time zone. Any length will tell the zone.
    zone = ZoneInfo(make_ward_file(1)["timezone"])
    month = Period.month_of(timezone.localdate(timezone=zone))
    problem = parse_problem({**make_ward_file(month.days), "start": month.start, "days": month.days})
    ward = load_ward(problem, slug, by=CONSOLE)
    location = _LOCATIONS_BY_ZONE[ward.timezone]
    ward.is_demo = True
    ward.country = location.country
    ward.region = location.region
    ward.week_minutes = location.week_minutes
    ward.save()
    return ward


def _set_up_account(username: str, password: str) -> User:
    """Return the demo account of that name, made if it is missing, and active with that password."""
    user, _is_new = User.objects.get_or_create(username=username, defaults={"is_demo": True})
    user.is_superuser = username == "admin"
    user.is_active = True
    user.set_password(password)
    user.save()
    return user


def _current_month(ward: Ward) -> Period:
    return ward.period_of(ward.today())


def _add_next_months_requests(ward: Ward) -> None:
    """Open next month's window for wishes, and add some wishes and leave. A month that has wishes is left alone."""
    month = ward.period_of(_current_month(ward).day_after)
    if Wish.objects.filter(staff__ward=ward, day__range=(month.start, month.end)).exists():
        return
    if not published_rosters(ward, month.start, month.end):
        open_window(ward, month, deadline=month.day_before, allowance=5, stars=2, by=CONSOLE)
    staff_list = list(ward.staff.all())
    _add_wishes(ward, staff_list, month)
    _add_annual_leave(ward, staff_list, month)


def _add_wishes(ward: Ward, staff_list: list[StaffMember], month: Period) -> None:
    """Give each nurse wishes for days off. The days are drawn at random, but always alike for that ward and month."""
    random = Random(f"{ward.slug} {month.key}")
    wishes = []
    for staff in staff_list:
        for day in random.sample(month.dates, _WISHES_FOR_EACH_NURSE):
            wishes.append(Wish(staff=staff, day=day, weight=_WISH_WEIGHT))
    Wish.objects.bulk_create(wishes)


def _add_annual_leave(ward: Ward, staff_list: list[StaffMember], month: Period) -> None:
    """Give the last nurses on the list a few days of leave each, in place of any wishes for those days."""
    annual_leave = ward.absence_kinds.filter(code="AL").first()
    if annual_leave is None:
        return
    for staff, offset in zip(reversed(staff_list), _LEAVE_OFFSETS, strict=False):
        first_day = month.start + timedelta(offset)
        last_day = first_day + timedelta(_LEAVE_DAYS - 1)
        Wish.objects.filter(staff=staff, day__range=(first_day, last_day)).delete()
        if not Leave.objects.approved().filter(nurse=staff.nurse_id).with_days_between(first_day, last_day).exists():
            approve_entry(new_entry(staff, annual_leave, first_day, last_day), by=CONSOLE)


def is_current_month_published(ward: Ward) -> bool:
    """Return whether the ward's current month has a published version."""
    return Version.objects.filter(roster__ward=ward, roster__start=_current_month(ward).start).exists()


def publish_current_month(ward: Ward) -> bool:
    """Have the workers generate the ward's current month, publish it, and return whether that succeeded.

    It fails, and leaves only a draft, where the records were changed so that no legal roster is found.
    """
    month = _current_month(ward)
    try:
        queued_run = request_run(ward, month, by=CONSOLE, seconds=_RUN_SECONDS)
        run = wait_for(queued_run, by=CONSOLE)
        if run.state != Run.State.DONE:
            return False
        # Storing the run's result as the draft made one more revision.
        publish(run.roster, revision=run.revision + 1, by=CONSOLE)
    except RefusedError:
        return False
    return True
