"""Change a ward's holidays, and name its peak days."""

from datetime import date

from django.db import transaction

from roster.models import audit
from roster.planning.publishing.locks import lock_nurses
from roster.worked.closing import guard_closed_hours
from wards.access import Actor, require_manager
from wards.models import Ward
from wards.public_holidays import Holidays


@transaction.atomic
def set_holiday(ward: Ward, day: date, name: str, *, by: Actor) -> None:
    """Make the day a holiday of that name in this ward, or no holiday if the name is empty.

    Only a difference from the country's calendar is stored. On a closed day, payroll gets the change as adjustments.
    """
    require_manager(by, ward)
    lock_nurses(ward)
    official_name = Holidays(ward).official_holidays(day.year).get(day, "")
    with guard_closed_hours(list(ward.staff.values_list("nurse", flat=True)), day, day, is_correction=True):
        ward.holiday_changes.filter(day=day).delete()
        if name != official_name:
            ward.holiday_changes.create(day=day, name=name)
    audit("set_holiday", by, ward, day=day, is_holiday=bool(name))


@transaction.atomic
def set_region(ward: Ward, region: str, *, by: Actor) -> None:
    """Store the region whose public holidays the ward keeps. An empty one stands for the whole country."""
    require_manager(by, ward)
    ward.region = region
    ward.save(update_fields=["region"])
    audit("set_region", by, ward, region=region)


@transaction.atomic
def add_peak_day(ward: Ward, name: str, *, on: date | None = None, by: Actor) -> None:
    """Add a peak day, or move the one that has this name.

    It falls `on` that day and month each year. With no date, it falls whenever the holiday of that name does.
    """
    require_manager(by, ward)
    month = on.month if on else None
    day = on.day if on else None
    ward.peak_days.update_or_create(name=name, defaults={"month": month, "day": day})
    audit("add_peak_day", by, ward)


@transaction.atomic
def remove_peak_day(ward: Ward, name: str, *, by: Actor) -> None:
    """Delete the peak day of that name, if there is one. A holiday of the same name stays a holiday."""
    require_manager(by, ward)
    ward.peak_days.filter(name=name).delete()
    audit("remove_peak_day", by, ward)
