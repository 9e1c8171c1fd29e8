"""Change a ward's shift types. One that a roster holds keeps its code, and is retired and not deleted."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.models import Assignment, DraftCell, Run, StandingWish, Wish, audit
from roster.models.hospital import Loan
from roster.setup.actions.rules import changed_codes, end_rules, with_codes
from roster.setup.actions.words import free_names
from solver.vocabulary import limits
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import ShiftType, Ward
from wards.rule_kinds import kind_of

_Wanted = TypeVar("_Wanted", Wish, StandingWish)


def is_in_use(shift_type: ShiftType) -> bool:
    """A run's result holds codes too."""
    cells = (model.objects.filter(shift_type=shift_type) for model in (Assignment, DraftCell, Loan))
    return any(stored.exists() for stored in (Run.objects.filter(roster__ward=shift_type.ward_id), *cells))


@transaction.atomic
def save_shift_types(ward: Ward, kept: Iterable[ShiftType], *, by: Actor) -> None:
    """Those marked as retired are deleted if no roster holds them."""
    require_manager(by, ward)
    kept, stored = list(kept), {each.pk: each for each in ward.shift_types.all()}
    for shift_type in (each for each in kept if each.retired and each.pk):
        if not is_in_use(shift_type):
            remove_shift_type(stored.pop(shift_type.pk))
        elif not stored[shift_type.pk].retired:
            _end_its_cover(shift_type)
    kept = [each for each in kept if each.pk in stored or not each.retired]
    renamed = [each for each in kept if each.pk and each.code != stored[each.pk].code]
    for shift_type in renamed:
        if is_in_use(shift_type):
            raise RefusedError(_("A roster holds the code “%s”, so it cannot change.") % stored[shift_type.pk].code)
    free_names(ward.shift_types.all(), renamed, "code")
    _change_codes(ward, {stored[each.pk].code: each.code for each in renamed})
    for shift_type in kept:
        shift_type.ward = ward
        shift_type.save()
    if ward.shift_types.count() > limits.SHIFTS:
        raise RefusedError(_("A ward can have %s shift types at most.") % limits.SHIFTS)
    if not ward.shift_types.filter(retired=False).exists():
        raise RefusedError(_("The ward needs one shift at least."))
    audit("save_shift_types", by, ward)


def remove_shift_type(shift_type: ShiftType) -> None:
    _change_codes(shift_type.ward, {shift_type.code: None})
    shift_type.delete()


def _end_its_cover(shift_type: ShiftType) -> None:
    """With every other rule that would go on demanding it."""
    ward = shift_type.ward
    demanding = [
        rule.pk for rule in ward.rules.all() if kind_of(rule).depends_on_shift(rule.parameters, shift_type.code)
    ]
    end_rules(ward.rules.filter(pk__in=demanding), ward.today())


def _change_codes(ward: Ward, codes: Mapping[str, str | None]) -> None:
    for rule in ward.rules.all() if codes else ():
        if (parameters := with_codes(kind_of(rule), rule.parameters, codes)) is None:
            rule.delete()
        elif parameters != rule.parameters:
            ward.rules.filter(pk=rule.pk).update(parameters=parameters)
    if codes:
        _change_wishes(Wish.objects.filter(staff__ward=ward), codes)
        _change_wishes(StandingWish.objects.filter(staff__ward=ward), codes)


def _change_wishes(stored: QuerySet[_Wanted], codes: Mapping[str, str | None]) -> None:
    wishes = [wish for wish in stored if codes.keys() & wish.codes]
    stored.filter(pk__in=[wish.pk for wish in wishes]).delete()
    for wish in wishes:
        wish.codes = changed_codes(wish.codes, codes)
    stored.bulk_create([wish for wish in wishes if wish.codes], ignore_conflicts=True)
