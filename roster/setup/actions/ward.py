"""Make a ward, change its settings, and give it a preset's rules."""

from datetime import date, time

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.audit import account_of
from roster.models.rosters import Version
from roster.setup.actions.rules import end_rules, with_changed_codes
from roster.setup.actions.shifts import is_in_use, remove_shift_type
from solver.vocabulary import DAY_MINUTES, minute_of_day
from wards.access import Actor, may_add_wards, require_manager
from wards.defaults import add_absence_kinds, add_fairness_rules
from wards.errors import RefusedError
from wards.languages import in_every_language, untranslated_text
from wards.models import ShiftType, Ward
from wards.presets import PRESETS, Preset
from wards.presets.preset import CYCLE_START, PresetShift
from wards.priorities import WEIGHTS
from wards.public_holidays import Holidays, split_holiday_names

# How much of a ward's name goes into its address.
_SLUG_STEM_LENGTH = 40
# A shift is still the preset's while these fields are unchanged. Its name may differ.
_DEFINING_SHIFT_FIELDS = ("code", "start", "end", "minutes", "night")


@transaction.atomic
def create_ward(ward: Ward, *, by: Actor) -> None:
    """Store a new ward, with the usual kinds of absence and fairness rules. Whoever makes the ward manages it."""
    if not may_add_wards(by):
        raise PermissionDenied
    ward.slug = _free_slug(ward.name)
    user = account_of(by)
    ward.is_demo = user is not None and user.is_demo
    ward.save()
    if user:
        ward.roles.create(user=user)
    add_absence_kinds(ward)
    add_fairness_rules(ward)
    audit("create_ward", by, ward)


def _free_slug(name: str) -> str:
    """Return a slug for that name which no ward has: "icu", or else "icu-2", "icu-3" and so on."""
    stem = slugify(name)[:_SLUG_STEM_LENGTH].strip("-_") or "ward"
    slug = stem
    number = 1
    while Ward.objects.filter(slug=slug).exists():
        number += 1
        slug = f"{stem}-{number}"
    return slug


@transaction.atomic
def update_ward(ward: Ward, *, by: Actor) -> None:
    """Store the ward's settings. Refuse another period once it has a roster. A new country clears the region."""
    stored = Ward.objects.select_for_update(no_key=True).get(pk=ward.pk)
    require_manager(by, stored)
    changes_period = ward.cycle_days != stored.cycle_days or ward.cycle_start != stored.cycle_start
    if changes_period and stored.rosters.exists():
        raise RefusedError(_("The period cannot change once the ward has a roster, since rosters would overlap."))
    if ward.country != stored.country:
        ward.region = ""
    ward.save()
    audit("update_ward", by, ward)


@transaction.atomic
def apply_preset(ward: Ward, key: str, *, cycle_start: date, by: Actor) -> date | None:
    """Give the ward a preset's rules in place of the last preset's, with its shifts, kinds of absence and peak days.

    The rules hold from the first day that is not published, and that day is returned. If nothing is published, they
    hold from the start, and None is returned. Limits for some weeks are counted from `cycle_start`.
    """
    require_manager(by, ward)
    preset = PRESETS[key]
    since = _first_unpublished_day(ward)
    end_rules(ward.rules.exclude(preset=""), since)
    if _has_only_preset_shifts(ward):
        _replace_shifts(ward, preset)
    _copy_rules(ward, key, cycle_start, since)
    if since is None:
        annual_leave = ward.absence_kinds.filter(code__in=in_every_language("AL"), is_rest=False)
        annual_leave.update(minutes=preset.leave_minutes)
    _add_preset_absence_kinds(ward, preset)
    _add_peak_days(ward, preset)
    ward.preset = key
    ward.save(update_fields=["preset"])
    audit("apply_preset", by, ward, preset=key)
    return since


def _first_unpublished_day(ward: Ward) -> date | None:
    """Return the day after the ward's last published roster, or None if it has none. Imported rosters do not count."""
    last_version = Version.objects.filter(roster__ward=ward, is_history=False).order_by("roster__start").last()
    return last_version.roster.period.day_after if last_version else None


def _is_among(shift_type: ShiftType, preset_shifts: tuple[PresetShift, ...]) -> bool:
    """Return whether the shift type is one of a preset's shifts, unchanged."""
    for fields in preset_shifts:
        if all(getattr(shift_type, name) == fields.get(name) for name in _DEFINING_SHIFT_FIELDS):
            return True
    return False


def _has_only_preset_shifts(ward: Ward) -> bool:
    """Return whether the ward's shifts may be replaced: each is as the last preset gave it, and in no roster.

    Shifts that the manager has changed, or that a roster holds, are the ward's own and stay.
    """
    preset_shifts = PRESETS[ward.preset].shifts if ward.preset in PRESETS else ()
    return all(
        _is_among(shift_type, preset_shifts) and not is_in_use(shift_type) for shift_type in ward.shift_types.all()
    )


def _replace_shifts(ward: Ward, preset: Preset) -> None:
    """Give the ward the preset's shifts and no others. A shift that both have keeps its record."""
    for shift_type in ward.shift_types.all():
        if not _is_among(shift_type, preset.shifts):
            remove_shift_type(shift_type)
    for fields in preset.shifts:
        ward.shift_types.update_or_create(code=fields["code"], defaults={**fields, "name": str(fields["name"])})


def _copy_rules(ward: Ward, key: str, cycle_start: date, since: date | None) -> None:
    """Store the preset's rules as the ward's, with the ward's own shift codes in place of the preset's."""
    preset = PRESETS[key]
    shift_types = list(ward.shift_types.filter(retired=False))
    ward_codes = {}
    for fields in preset.shifts:
        ward_codes[fields["code"]] = _nearest_code(shift_types, fields["start"], fields["end"])

    for rule in preset.rules:
        parameters = {
            name: str(cycle_start) if value == CYCLE_START else value for name, value in rule.parameters.items()
        }
        is_reward = parameters.pop("reward", False)
        weight = WEIGHTS[rule.priority]
        if is_reward and weight is not None:
            weight = -weight
        ward_parameters = with_changed_codes(rule.kind, parameters, ward_codes)
        if ward_parameters is None:
            # The ward has no shift for the rule to be about.
            continue
        group = None
        if rule.group:
            group, _is_new = ward.groups.update_or_create(name=rule.group, defaults={"retired": False})
        ward.rules.create(
            kind=rule.kind.key,
            parameters=ward_parameters,
            weight=weight,
            group=group,
            source=untranslated_text(rule.source),
            preset=key,
            since=since,
        )


def _nearest_code(shift_types: list[ShiftType], start: time, end: time) -> str | None:
    """Return the code of the shift whose times are nearest to these, or None if there are no shifts."""

    def distance(shift_type: ShiftType) -> int:
        return _minutes_apart(shift_type.start, start) + _minutes_apart(shift_type.end, end)

    nearest = min(shift_types, key=distance, default=None)
    return nearest.code if nearest else None


def _minutes_apart(first: time, second: time) -> int:
    """Return the minutes between two times of day, by the shorter way round the clock."""
    minutes = abs(minute_of_day(first) - minute_of_day(second))
    return min(minutes, DAY_MINUTES - minutes)


def _add_preset_absence_kinds(ward: Ward, preset: Preset) -> None:
    """Add each of the preset's kinds of absence, unless the ward has its code already, in any language."""
    for fields in preset.absences:
        codes = in_every_language(untranslated_text(fields["code"]))
        if not ward.absence_kinds.filter(code__in=codes).exists():
            translated_fields = {**fields, "code": str(fields["code"]), "name": str(fields["name"])}
            ward.absence_kinds.create(**translated_fields)


def _add_peak_days(ward: Ward, preset: Preset) -> None:
    """Add those of the preset's peak days that are public holidays this year where the ward is."""
    holiday_names = set()
    for holiday in Holidays(ward).official_holidays(ward.today().year).values():
        holiday_names.update(split_holiday_names(holiday))
    for name in preset.peak_days:
        if name in holiday_names:
            ward.peak_days.get_or_create(name=name)
