"""A shared nurse's musts follow her: those of her other wards, in this ward's shifts."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from roster.planning.rule_ids import OTHER_WARD_RULE
from solver.vocabulary import OFF, AnyRule, CountRule, RequestRule, RunRule
from wards.meanings import Meanings
from wards.models import Membership, Rule, ShiftType, StaffMember, Ward
from wards.periods import Period
from wards.public_holidays import Holidays
from wards.sentences import SENTENCES, Words, title_of

# Every ward that she is in limits her rest and hours. Only her home ward says which shifts she may work anywhere.
_OF_ANY_WARD = ("break", "count", "labels", "rest", "run")
_OF_HER_HOME = (*_OF_ANY_WARD, "length", "request", "restriction", "sequence")
_SCOPE = {"id", "name", "nurses", "since", "until"}


def alike_codes(shift_type: ShiftType, others: Mapping[str, ShiftType], day: date) -> list[str]:
    """Another ward's shifts that share half of its hours; or failing that, the nearest."""
    start, end = shift_type.instants(day)
    spans = {code: each.instants(day) for code, each in others.items() if not each.retired}
    shared = {code: min(end, last) - max(start, first) for code, (first, last) in spans.items()}
    nearest = sorted(shared, key=shared.__getitem__)[-1:]
    return [code for code, length in shared.items() if 2 * length >= end - start] or nearest


def rules_of_other_wards(
    ward: Ward,
    horizon: Period,
    staff: Sequence[StaffMember],
    shift_types: Mapping[str, ShiftType],
    own: Sequence[AnyRule],
) -> Iterator[AnyRule]:
    """Those that this ward's `own` rules already ask of everyone are left out."""
    numbers = {each.nurse_id: each.number for each in staff}
    memberships = (
        Membership.objects.filter(staff__nurse__staff__ward=ward, staff__ward__retired=False)
        .exclude(Q(staff__ward=ward) | Q(since__gt=horizon.end) | Q(until__lt=horizon.start))
        .select_related("staff__ward")
        .prefetch_related("groups", "staff__ward__shift_types", "staff__ward__rules__nurses")
    )
    known = [rule.model_dump(exclude=_SCOPE) for rule in own if not (rule.nurses or rule.since or rule.until)]
    for membership in (each for each in memberships if each.staff.nurse_id in numbers):
        words = Words(membership.staff.ward)
        meanings = Meanings(shift_types, Holidays(words.ward), horizon)
        alike = {code: alike_codes(each, words.shift_types, horizon.start) for code, each in shift_types.items()}
        for rule in _musts_for(membership, horizon):
            meant = meanings.of(
                _moved(rule, membership, alike), _title(rule, words), [numbers[membership.staff.nurse_id]]
            )
            for each in filter(None, map(_as_protection, meant)):
                if each.model_dump(exclude=_SCOPE) not in known:
                    yield each.model_copy(update={"id": OTHER_WARD_RULE})


def _musts_for(membership: Membership, horizon: Period) -> Iterator[Rule]:
    kinds = _OF_HER_HOME if membership.kind == Membership.Kind.HOME else _OF_ANY_WARD
    groups = {None, *(group.pk for group in membership.groups.all())}
    for rule in membership.staff.ward.rules.all():
        if (
            rule.active
            and rule.weight is None
            and rule.kind in kinds
            and rule.overlaps(horizon.start, horizon.end)
            and rule.overlaps(membership.since or date.min, membership.until)
            and rule.group_id in groups
            and membership.staff in (rule.nurses.all() or [membership.staff])
        ):
            yield rule


def _title(rule: Rule, words: Words) -> str:
    if SENTENCES[rule.kind].is_private:
        return _("A rule of her other ward")
    return _("%(rule)s, in %(ward)s") % {"rule": title_of(rule, words, None), "ward": words.ward.name}


def _moved(rule: Rule, membership: Membership, alike: Mapping[str, list[str]]) -> Rule:
    """An unsaved copy with this ward's codes, for as long as she is in that one."""

    def here(selection: Any) -> Any:
        if isinstance(selection, str):
            return selection
        return [OFF] * (OFF in selection) + [code for code, theirs in alike.items() if set(theirs) & set(selection)]

    moved = copy(rule)
    moved.group, moved.parameters = None, dict(rule.parameters)
    moved.since = max(filter(None, (rule.since, membership.since)), default=None)
    moved.until = min(filter(None, (rule.until, membership.until)), default=None)
    if "of" in rule.parameters:
        moved.parameters["of"] = here(rule.parameters["of"])
    if "pattern" in rule.parameters:
        moved.parameters["pattern"] = list(map(here, rule.parameters["pattern"]))
    return moved


def _as_protection(rule: AnyRule) -> AnyRule | None:
    """The part that limits her work. What another ward wants her to work, and its totals for a roster, stay its own."""
    if not isinstance(rule, CountRule | RequestRule | RunRule):
        return rule
    is_of_rest = rule.of == "off" or (rule.of != "work" and OFF in rule.of)
    if isinstance(rule, RequestRule):
        return rule if rule.avoid != is_of_rest and (rule.avoid or rule.of == "off") else None
    if isinstance(rule, CountRule) and not rule.reach:
        return None
    if is_of_rest:
        return (
            rule.model_copy(update={"max": None})
            if isinstance(rule, CountRule) and rule.of == "off" and rule.min
            else None
        )
    return None if rule.max is None else rule.model_copy(update={"min": None})
