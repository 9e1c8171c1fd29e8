"""Change a ward's holidays, and name its peak days."""

from datetime import date

from django.db import transaction

from roster.models import audit
from wards.access import Actor, require_manager
from wards.models import Ward
from wards.public_holidays import Holidays


@transaction.atomic
def set_holiday(ward: Ward, day: date, name: str, *, by: Actor) -> None:
    """With no name, the day is no holiday in this ward."""
    require_manager(by, ward)
    ward.holiday_changes.filter(day=day).delete()
    if name != Holidays(ward).official(day.year).get(day, ""):
        ward.holiday_changes.create(day=day, name=name)
    audit("set_holiday", by, ward, day=day, is_holiday=bool(name))


@transaction.atomic
def set_region(ward: Ward, region: str, *, by: Actor) -> None:
    require_manager(by, ward)
    ward.region = region
    ward.save(update_fields=["region"])
    audit("set_region", by, ward, region=region)


@transaction.atomic
def add_peak_day(ward: Ward, name: str, *, on: date | None = None, by: Actor) -> None:
    """It is `on` that day and month each year; or else whenever the holiday of that name is."""
    require_manager(by, ward)
    month, day = (on.month, on.day) if on else (None, None)
    ward.peak_days.update_or_create(name=name, defaults={"month": month, "day": day})
    audit("add_peak_day", by, ward)


@transaction.atomic
def remove_peak_day(ward: Ward, name: str, *, by: Actor) -> None:
    require_manager(by, ward)
    ward.peak_days.filter(name=name).delete()
    audit("remove_peak_day", by, ward)
