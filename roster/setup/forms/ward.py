import json
from datetime import timedelta
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from wards.fields import ClockField, DayField, HoursField
from wards.models import Ward
from wards.models.wards import MOST_WEEK_HOURS
from wards.presets import PRESETS
from wards.public_holidays import countries, regions, zones_by_country

_CYCLE_WEEKS = (1, 2, 3, 4, 5, 6, 8, 12)


@cache
def _zones() -> list[str]:
    return ["UTC", *sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))]


class WardForm(forms.ModelForm):  # type: ignore[type-arg]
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

    def __init__(self, data: Any, ward: Ward) -> None:
        super().__init__(data, instance=ward, initial={"country": ward.country})
        weeks = [(7 * count, ngettext("%s week", "%s weeks", count) % count) for count in _CYCLE_WEEKS]
        zones = dict.fromkeys(filter(None, [*_zones(), ward.timezone]))
        choices = {
            "country": [("", _("No public holidays")), *countries()],
            "timezone": [("", _("choose…")), *((zone, zone.replace("_", " ")) for zone in zones)],
            "cycle_days": [("", _("A calendar month")), *weeks],
        }
        for name, options in choices.items():
            self.fields[name].choices = options  # type: ignore[attr-defined]
        if not ward.pk:
            self.fields["country"].widget.attrs["data-zones"] = json.dumps(zones_by_country())
            for name in ("run_seconds", "approves_swaps", "night_from", "night_until"):
                del self.fields[name]
        elif ward.rosters.exists():
            del self.fields["cycle_days"], self.fields["cycle_start"]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "cycle_days" in data and not data["cycle_days"]:
            data["cycle_start"] = None
        elif data.get("cycle_days") and data.get("cycle_start", True) is None:
            self.add_error("cycle_start", _("Give the day that one of the rosters starts on."))
        if "night_from" in data and data["night_from"] == data.get("night_until"):
            self.add_error("night_until", _("Night hours cannot last all day."))
        self.instance.country = data.get("country", "")
        return data


class RegionForm(forms.Form):
    region = forms.ChoiceField(label=_("Region, for its holidays"), required=False)

    def __init__(self, data: Any, ward: Ward) -> None:
        super().__init__(data, initial={"region": ward.region})
        if options := regions(ward.country):
            self.fields["region"].choices = [("", _("The whole country")), *options]  # type: ignore[attr-defined]
        else:
            del self.fields["region"]


class PresetForm(RegionForm):
    preset = forms.ChoiceField(
        choices=[(key, preset.name) for key, preset in PRESETS.items()], error_messages={"required": _("Choose one.")}
    )
    cycle_start = DayField(
        label=_("Weeks and cycles are counted from"),
        help_text=_(
            "The first day of any one of your hospital’s cycles. Limits for one, two or four weeks are counted from it."
        ),
    )

    def __init__(self, data: Any, ward: Ward) -> None:
        super().__init__(data, ward)
        counted = (rule.parameters.get("from") for rule in ward.rules.exclude(preset="").reverse())
        monday = ward.today() - timedelta(ward.today().weekday())
        self.initial.update(preset=ward.preset, cycle_start=next(filter(None, counted), ward.cycle_start or monday))
