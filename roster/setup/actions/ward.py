"""Make a ward, change its settings, and give it a preset's rules."""

from datetime import date, time
from itertools import count

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _

from roster.models import Version, audit
from roster.models.audit import account_of
from roster.setup.actions.rules import end_rules, with_codes
from roster.setup.actions.shifts import is_in_use, remove_shift_type
from solver.vocabulary import DAY_MINUTES, minute_of_day
from wards.access import Actor, may_add_wards, require_manager
from wards.defaults import add_absence_kinds, add_fairness_rules
from wards.errors import RefusedError
from wards.languages import in_every_language, untranslated
from wards.models import ShiftType, Ward
from wards.presets import PRESETS, Preset
from wards.presets.preset import CYCLE_START, PresetShift
from wards.priorities import WEIGHTS
from wards.public_holidays import Holidays, names_of


@transaction.atomic
def create_ward(ward: Ward, *, by: Actor) -> None:
    """Whoever makes it manages it."""
    if not may_add_wards(by):
        raise PermissionDenied
    stem = slugify(ward.name)[:40].strip("-_") or "ward"
    slugs = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    ward.slug = next(slug for slug in slugs if not Ward.objects.filter(slug=slug).exists())
    user = account_of(by)
    ward.is_demo = bool(user and user.is_demo)
    ward.save()
    if user:
        ward.roles.create(user=user)
    add_absence_kinds(ward)
    add_fairness_rules(ward)
    audit("create_ward", by, ward)


@transaction.atomic
def update_ward(ward: Ward, *, by: Actor) -> None:
    stored = Ward.objects.select_for_update(no_key=True).get(pk=ward.pk)
    require_manager(by, stored)
    if (ward.cycle_days, ward.cycle_start) != (stored.cycle_days, stored.cycle_start) and stored.rosters.exists():
        raise RefusedError(_("The period cannot change once the ward has a roster, since rosters would overlap."))
    if ward.country != stored.country:
        ward.region = ""
    ward.save()
    audit("update_ward", by, ward)


@transaction.atomic
def apply_preset(ward: Ward, key: str, *, cycle_start: date, by: Actor) -> date | None:
    """Its rules take the place of the last preset's, from the first day that is not published. That day is returned."""
    require_manager(by, ward)
    preset = PRESETS[key]
    last = Version.objects.filter(roster__ward=ward, is_history=False).order_by("roster__start").last()
    since = last.roster.period.day_after if last else None
    end_rules(ward.rules.exclude(preset=""), since)
    if _has_only_preset_shifts(ward):
        for shift_type in ward.shift_types.all():
            if not any(_is_as_given(shift_type, fields) for fields in preset.shifts):
                remove_shift_type(shift_type)
        for fields in preset.shifts:
            ward.shift_types.update_or_create(code=fields["code"], defaults={**fields, "name": str(fields["name"])})
    _copy_rules(ward, key, cycle_start, since)
    if not last:
        ward.absence_kinds.filter(code__in=in_every_language("AL"), is_rest=False).update(minutes=preset.leave_minutes)
    for absence in preset.absences:
        if not ward.absence_kinds.filter(code__in=in_every_language(untranslated(absence["code"]))).exists():
            ward.absence_kinds.create(**{**absence, "code": str(absence["code"]), "name": str(absence["name"])})
    _add_peak_days(ward, preset)
    ward.preset = key
    ward.save(update_fields=["preset"])
    audit("apply_preset", by, ward, preset=key)
    return since


def _is_as_given(shift_type: ShiftType, fields: PresetShift) -> bool:
    return all(getattr(shift_type, name) == fields.get(name) for name in ("code", "start", "end", "minutes", "night"))


def _has_only_preset_shifts(ward: Ward) -> bool:
    """Shifts that the manager has changed, or that a roster holds, are hers and stay."""
    given = PRESETS[ward.preset].shifts if ward.preset in PRESETS else ()
    return all(
        any(_is_as_given(shift_type, fields) for fields in given) and not is_in_use(shift_type)
        for shift_type in ward.shift_types.all()
    )


def _copy_rules(ward: Ward, key: str, cycle_start: date, since: date | None) -> None:
    preset, own = PRESETS[key], list(ward.shift_types.filter(retired=False))
    codes = {fields["code"]: _nearest(own, fields["start"], fields["end"]) for fields in preset.shifts}
    for rule in preset.rules:
        parameters = {
            name: str(cycle_start) if value == CYCLE_START else value for name, value in rule.parameters.items()
        }
        weight, sign = WEIGHTS[rule.priority], -1 if parameters.pop("reward", False) else 1
        if (fitted := with_codes(rule.kind, parameters, codes)) is not None:
            ward.rules.create(
                kind=rule.kind.key,
                parameters=fitted,
                weight=weight and sign * weight,
                group=ward.groups.update_or_create(name=rule.group, defaults={"retired": False})[0]
                if rule.group
                else None,
                source=untranslated(rule.source),
                preset=key,
                since=since,
            )


def _nearest(shift_types: list[ShiftType], start: time, end: time) -> str | None:
    """The ward's own shift that a preset's rule about one of its shifts is best taken to mean."""

    def apart(one: time, other: time) -> int:
        minutes = abs(minute_of_day(one) - minute_of_day(other))
        return min(minutes, DAY_MINUTES - minutes)

    nearest = min(shift_types, key=lambda each: apart(each.start, start) + apart(each.end, end), default=None)
    return nearest.code if nearest else None


def _add_peak_days(ward: Ward, preset: Preset) -> None:
    known = {name for names in Holidays(ward).official(ward.today().year).values() for name in names_of(names)}
    for name in preset.peak_days:
        if name in known:
            ward.peak_days.get_or_create(name=name)
