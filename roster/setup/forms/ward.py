"""The forms for a ward's settings, its region and its preset."""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any, cast
from zoneinfo import available_timezones

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from roster.days.history import first_unpublished_day
from wards.fields import ClockField, DayField, HoursField, ReasonField
from wards.models import Ward
from wards.models.wards import MOST_WEEK_HOURS
from wards.names import NameCheckingForm
from wards.presets import PRESETS
from wards.presets.editions import cycle_start_of
from wards.public_holidays import DEFAULT_REGIONS, country_choices, region_choices, zones_by_country

# How many weeks a roster may cover, if it is not a calendar month.
_CYCLE_WEEKS = (1, 2, 3, 4, 5, 6, 8, 12)
# A new ward takes the defaults of these, so that its first page is short.
_LATER_SETTINGS = ("run_seconds", "approves_swaps", "night_from", "night_until")


@cache
def _usual_zones() -> list[str]:
    """Return UTC and the time zones that are named for a place, such as Asia/Taipei."""
    places = [name for name in available_timezones() if "/" in name and not name.startswith("Etc/")]
    return ["UTC", *sorted(places)]


def _zone_choices(ward: Ward) -> list[tuple[str, str]]:
    """Return the usual time zones as choices, and the ward's own if it is not among them."""
    zones = list(_usual_zones())
    if ward.timezone and ward.timezone not in zones:
        zones.append(ward.timezone)
    return [(zone, zone.replace("_", " ")) for zone in zones]


def _cycle_choices() -> list[tuple[int, str]]:
    """Return each length of roster in days, with its length in weeks as the label."""
    return [(7 * weeks, ngettext("%s week", "%s weeks", weeks) % weeks) for weeks in _CYCLE_WEEKS]


def _set_choices(field: forms.Field, choices: Sequence[tuple[object, object]]) -> None:
    cast(forms.ChoiceField, field).choices = choices


class WardForm(NameCheckingForm, forms.ModelForm):  # type: ignore[type-arg]
    """A ward's settings. A new ward is asked for fewer, and one that has a roster cannot change its period."""

    country = forms.ChoiceField(label=_("Country"), required=False, help_text=_("For its public holidays."))
    timezone = forms.ChoiceField(label=_("Time zone"))
    week_minutes = HoursField(label=_("Hours in a full-time week"), least=1, most=MOST_WEEK_HOURS)
    cycle_days = forms.TypedChoiceField(label=_("One roster covers"), coerce=int, empty_value=None, required=False)
    cycle_start = DayField(
        label=_("First day of any one roster"), required=False, help_text=_("Only for rosters in weeks.")
    )
    night_from = ClockField(label=_("Night hours begin"), help_text=_("For payroll."))
    night_until = ClockField(label=_("Night hours end"))
    field_order = ["name", "country"]

    class Meta:
        model = Ward
        fields = [
            "name",
            "timezone",
            "week_minutes",
            "cycle_days",
            "cycle_start",
            "run_seconds",
            "approves_swaps",
            "night_from",
            "night_until",
        ]
        labels = {"name": _("Name of the ward"), "run_seconds": _("Seconds that Generate may take")}
        help_texts = {"approves_swaps": _("Untick it, and a legal swap is published as soon as the colleague accepts.")}

    def __init__(self, data: QueryDict | None, ward: Ward) -> None:
        super().__init__(data, instance=ward, initial={"country": ward.country})
        _set_choices(self.fields["country"], [("", _("No public holidays")), *country_choices()])
        _set_choices(self.fields["timezone"], [("", _("choose…")), *_zone_choices(ward)])
        _set_choices(self.fields["cycle_days"], [("", _("A calendar month")), *_cycle_choices()])
        if not ward.pk:
            # With these, the page's script can match the time zone and the country.
            self.fields["country"].widget.attrs["data-zones"] = json.dumps(zones_by_country())
            for name in _LATER_SETTINGS:
                del self.fields[name]
        elif ward.rosters.exists():
            del self.fields["cycle_days"]
            del self.fields["cycle_start"]

    def clean(self) -> dict[str, Any]:
        """Check the period and the night hours, and give the ward its country, which is not among `Meta.fields`."""
        # A field is missing here if the form does not show it, or if it has an error already.
        data = self.cleaned_data
        if "cycle_days" in data:
            is_monthly = not data["cycle_days"]
            if is_monthly:
                data["cycle_start"] = None
            elif "cycle_start" in data and data["cycle_start"] is None:
                self.add_error("cycle_start", _("Give the day that one of the rosters starts on."))
        if "night_from" in data and data["night_from"] == data.get("night_until"):
            self.add_error("night_until", _("Night hours cannot last all day."))
        self.instance.country = data.get("country", "")
        return data


class RegionForm(forms.Form):
    """The region whose holidays the ward keeps. The field is left out if the ward's country has no regions."""

    region = forms.ChoiceField(label=_("Region, for its holidays"), required=False)

    def __init__(self, data: QueryDict | None, ward: Ward) -> None:
        default_region = DEFAULT_REGIONS.get(ward.country, "")
        super().__init__(data, initial={"region": ward.region or default_region})
        choices = region_choices(ward.country)
        if default_region:
            _set_choices(self.fields["region"], choices)
        elif choices:
            _set_choices(self.fields["region"], [("", _("The whole country")), *choices])
        else:
            del self.fields["region"]


class PresetForm(RegionForm):
    """The choice of a preset, with the region and the day that the preset's cycles are counted from."""

    preset = forms.ChoiceField(
        choices=[(key, preset.name) for key, preset in PRESETS.items()], error_messages={"required": _("Choose one.")}
    )
    cycle_start = DayField(
        label=_("Weeks and cycles are counted from"),
        help_text=_(
            "The first day of any one of your hospital’s cycles. Limits for one, two or four weeks are counted from it."
        ),
    )
    reason = ReasonField(label=_("Reason"), help_text=_("Needed only if you leave the law of the present preset."))

    def __init__(self, data: QueryDict | None, ward: Ward) -> None:
        super().__init__(data, ward)
        self.initial.update(preset=ward.preset, cycle_start=cycle_start_of(ward))
        if not (ward.preset and PRESETS[ward.preset].provisions and first_unpublished_day(ward)):
            del self.fields["reason"]


class EditionForm(forms.Form):
    """The day from which a ward takes the latest edition of its preset."""

    since = DayField(
        label=_("Take it from"),
        required=False,
        help_text=_("An earlier day than the first unpublished one judges published rosters again."),
    )


class DutyTimesForm(forms.Form):
    """The usual times of one kind of duty."""

    start = ClockField(label=_("Starts"))
    end = ClockField(label=_("Ends"))
