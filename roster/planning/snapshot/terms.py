"""A ward's memberships as plain values. Every cell of the grid asks about them, and models are too slow for that."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from django.db.models import Q

from wards.models import Membership, ShiftType, Ward
from wards.periods import Period


@dataclass(frozen=True, eq=False)
class Terms:
    since: date | None
    until: date | None
    kind: str
    # Of full time.
    share: Fraction
    groups: tuple[str, ...]
    # The shifts that she works.
    codes: frozenset[str]

    @property
    def is_agency(self) -> bool:
        return self.kind == Membership.Kind.AGENCY

    def covers(self, day: date) -> bool:
        return (self.since or day) <= day <= (self.until or day)


def terms_by_staff(ward: Ward, period: Period, shift_types: Mapping[str, ShiftType]) -> dict[int, list[Terms]]:
    """The memberships that touch the period."""
    memberships = Membership.objects.filter(staff__ward=ward).exclude(
        Q(since__gt=period.end) | Q(until__lt=period.start)
    )
    groups, codes = defaultdict(list), defaultdict(set)
    for key, name in memberships.filter(groups__isnull=False).order_by("groups").values_list("pk", "groups__name"):
        groups[key].append(name)
    for key, code in memberships.filter(works_any_shift=False).values_list("pk", "shift_types__code"):
        codes[key].add(code)
    in_use = frozenset(code for code, shift_type in shift_types.items() if not shift_type.retired)
    terms = defaultdict(list)
    for each in memberships:
        allowed = in_use if each.works_any_shift else in_use & codes[each.pk]
        terms[each.staff_id].append(
            Terms(each.since, each.until, each.kind, each.share_in(ward), tuple(groups[each.pk]), allowed)
        )
    return terms
