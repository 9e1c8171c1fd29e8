"""Change a ward's groups and kinds of absence. One that has been used is retired, and never deleted."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from django.db import transaction
from django.db.models import Model, ProtectedError, QuerySet

from roster.models import audit
from roster.setup.actions.rules import end_rules
from wards.access import Actor, require_manager
from wards.models import AbsenceKind, Group, Ward


@transaction.atomic
def save_groups(ward: Ward, groups: Iterable[Group], *, by: Actor) -> None:
    """A retired group's rules end yesterday. Its members stay in it, so that past rosters are judged as they were."""
    require_manager(by, ward)
    groups = list(groups)
    free_names(ward.groups.all(), groups, "name")
    for group in groups:
        group.ward = ward
        group.save()
        if group.retired:
            end_rules(group.rule_set.all(), ward.today() if ward.rosters.exists() else None)
            if not group.rule_set.exists() and not group.membership_set.exists():
                group.delete()
    audit("save_groups", by, ward)


@transaction.atomic
def save_absence_kinds(ward: Ward, kinds: Iterable[AbsenceKind], *, by: Actor) -> None:
    require_manager(by, ward)
    kinds = list(kinds)
    free_names(ward.absence_kinds.all(), kinds, "code")
    for kind in kinds:
        kind.ward = ward
        kind.save()
        if kind.retired:
            with suppress(ProtectedError):
                kind.delete()
    audit("save_absence_kinds", by, ward)


def free_names(stored: QuerySet[Any], records: Iterable[Model], field: str) -> None:
    """Two records may be exchanging their names, which must stay unique at each step."""
    for record in records:
        stored.filter(pk=record.pk).update(**{field: f"\n{record.pk}"})
