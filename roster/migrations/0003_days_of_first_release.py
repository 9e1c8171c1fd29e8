"""Give the first release's records what a nurse's day now asks of them. No balance or closed export changes."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.apps.registry import Apps
from django.db import migrations
from django.utils import timezone

# The code of training, in each language of that release.
TRAINING_CODES = ("TR", "公")
# The causes of a version in which the ward itself gave a nurse another shift.
CALL_INS = ("repair", "claim", "loan")
SHIFT_REACH = timedelta(days=2)


def covers(membership: Any, day: date) -> bool:
    return bool((membership.since or day) <= day <= (membership.until or day))


def days_of(leave: Any) -> list[date]:
    return [leave.first_day + timedelta(offset) for offset in range((leave.last_day - leave.first_day).days + 1)]


def value_then(leave: Any, day: date, memberships: list[Any], shift_minutes: dict[str, int]) -> int:
    """Return what the first release counted a day of leave for."""
    membership = next((membership for membership in memberships if covers(membership, day)), None)
    if membership is None or str(day) in leave.rest_days:
        return 0
    if leave.kind.minutes:
        return int(leave.kind.minutes)
    if str(day) in shift_minutes:
        return shift_minutes[str(day)]
    week_minutes: int = membership.week_minutes or leave.kind.ward.week_minutes
    return week_minutes * (day.weekday() + 1) // 7 - week_minutes * day.weekday() // 7


def store_value_of_leave(apps: Apps, schema_editor: object) -> None:
    """Store the value that each leave had, let a night that has begun before it stand, and mark its days off."""
    Assignment = apps.get_model("roster", "Assignment")
    Leave = apps.get_model("roster", "Leave")
    Membership = apps.get_model("wards", "Membership")
    Leave.objects.exclude(state="approved").update(day_minutes={}, rest_days=[])

    for leave in Leave.objects.filter(state="approved").select_related("kind__ward"):
        memberships = list(Membership.objects.filter(staff__ward=leave.kind.ward, staff__nurse=leave.nurse_id))
        days = days_of(leave)
        # Under its earlier name, the field held the minutes of the shifts that the leave freed the nurse from.
        shift_minutes = leave.day_minutes
        leave.rest_days = [str(day) for day in days if leave.kind.is_rest or str(day) in leave.rest_days]
        values = {str(day): value_then(leave, day, memberships, shift_minutes) for day in days}
        leave.day_minutes = {day: minutes for day, minutes in values.items() if minutes}

        cells = Assignment.objects.filter(nurse=leave.nurse_id)
        before = cells.filter(replaced_in=None, day__gte=leave.first_day - SHIFT_REACH, day__lt=leave.first_day)
        for shift in before.filter(starts_at__lte=timezone.now()).select_related("ward"):
            midnight = datetime.combine(leave.first_day, time(), ZoneInfo(shift.ward.timezone))
            if shift.ends_at and shift.ends_at > midnight:
                leave.starts_at = shift.ends_at
        leave.save()

        during = cells.filter(day__range=(leave.first_day, leave.last_day))
        given_up = {(shift.ward_id, shift.day): shift for shift in during.exclude(shift_type=None).order_by("pk")}
        for cell in during.filter(replaced_in=None, shift_type=None):
            if str(cell.day) not in leave.rest_days:
                cell.absence = "known"
                cell.in_place_of = given_up.get((cell.ward_id, cell.day)) if str(cell.day) in shift_minutes else None
                cell.save()


def mark_labels_on_shifts(apps: Apps, schema_editor: object) -> None:
    """Put each label on a shift in doubt, unless a stand-in, an open shift or a loan first put a shift under it."""
    Assignment = apps.get_model("roster", "Assignment")
    labelled_shifts = Assignment.objects.exclude(shift_type=None).exclude(label="")
    for cell in labelled_shifts.filter(replaced_in=None):
        history = Assignment.objects.filter(ward=cell.ward_id, nurse=cell.nurse_id, day=cell.day)
        first_worked = cell
        for earlier in history.filter(pk__lt=cell.pk).order_by("-pk"):
            if earlier.shift_type_id is None:
                break
            first_worked = earlier
        cell.label_origin = "called_in" if first_worked.added_in.cause in CALL_INS else "doubtful"
        cell.save()
    # Nothing tells which drafts were generated. Labelling them afresh can invent no work on a day off.
    apps.get_model("roster", "Draft").objects.update(is_replanned=True)


def count_nurses_wanted(apps: Apps, schema_editor: object) -> None:
    """Have each untaken place of an open shift want one nurse more than the place before it."""
    Assignment = apps.get_model("roster", "Assignment")
    Leave = apps.get_model("roster", "Leave")
    Membership = apps.get_model("wards", "Membership")
    places_alike = defaultdict(list)
    for place in apps.get_model("roster", "OpenShift").objects.filter(taken_by=None).order_by("pk"):
        places_alike[place.ward_id, place.day, place.shift_type_id, place.group_id].append(place)

    for (ward_id, day, shift_type_id, group_id), places in places_alike.items():
        members = Membership.objects.filter(staff__ward=ward_id).exclude(since__gt=day).exclude(until__lt=day)
        if group_id:
            members = members.filter(groups=group_id)
        on_leave = Leave.objects.filter(state="approved", first_day__lte=day, last_day__gte=day)
        shifts = Assignment.objects.filter(replaced_in=None, day=day, shift_type=shift_type_id).exclude(duty="trainee")
        standing = shifts.filter(nurse__in=members.values("staff__nurse")).exclude(nurse__in=on_leave.values("nurse"))
        for nurses_wanted, place in enumerate(places, start=standing.count() + 1):
            place.nurses_wanted = nurses_wanted
            place.save()


def offer_training_as_duty(apps: Apps, schema_editor: object) -> None:
    """Have each ward asked whether its training is to be a duty."""
    kinds = apps.get_model("wards", "AbsenceKind").objects.filter(code__in=TRAINING_CODES)
    kinds.filter(is_rest=False, is_sickness=False, uses_time_owed=False).update(is_offered_as_duty=True)


class Migration(migrations.Migration):
    dependencies = [("roster", "0002_nurses_day")]

    # Only an empty database is migrated backwards, before an earlier release's backup is restored into it.
    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (store_value_of_leave, mark_labels_on_shifts, count_nurses_wanted, offer_training_as_duty)
    ]
