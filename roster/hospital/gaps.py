"""The shifts that each published roster is short on, kept from one check to the next."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Exists, Max, OuterRef, QuerySet, Subquery
from django.utils import timezone

from roster.models import AuditEntry, Leave, Roster, Version
from roster.models.hospital import KnownGaps
from roster.planning.runs.repair import RosterToRepair
from solver.vocabulary import SHIFT_REACH, limits
from wards.errors import RefusedError
from wards.models import Ward


@dataclass(frozen=True)
class Shortage:
    day: date
    code: str
    nurses: int


def stamps_of(wards: QuerySet[Ward]) -> dict[int, str]:
    """Every action in a ward is audited. Only leave can change its gaps from another ward."""
    last_action = AuditEntry.objects.filter(ward=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    coming = Leave.objects.filter(
        nurse__staff__ward__in=wards, last_day__gte=timezone.localdate() - timedelta(SHIFT_REACH)
    )
    last_leave = dict(coming.order_by().values_list("nurse__staff__ward").annotate(Max("changed_at")))
    return {key: f"{action} {last_leave.get(key)}" for key, action in wards.values_list("pk", Subquery(last_action))}


def known_gaps(roster: Roster, stamp: str) -> list[Shortage] | None:
    """Those that are not over. None if they need checking again."""
    known = getattr(roster, "known_gaps", None)
    if known is None or known.stamp != stamp:
        return None
    gaps = (
        Shortage(date.fromisoformat(day), code, nurses)
        for day, code, nurses, ends in known.gaps
        if ends > roster.ward.now().timestamp()
    )
    return list(gaps)


def checked_gaps(roster: Roster) -> list[Shortage]:
    stamp = stamps_of(Ward.objects.filter(pk=roster.ward_id))[roster.ward_id]
    if (known := known_gaps(roster, stamp)) is not None:
        return known
    mending, short = RosterToRepair.read(roster, musts_only=True), dict[tuple[date, str], int]()
    for miss in mending.shortfalls(mending.standing_cells):
        # Any one of several shifts can meet some rules, and that is one gap.
        key = (miss.first, mending.codes_short(miss)[0])
        short[key] = max(short.get(key, 0), miss.amount)
    shift_types = mending.snapshot.shift_types
    gaps = [
        [str(day), code, nurses, shift_types[code].instants(day)[1].timestamp()]
        for (day, code), nurses in sorted(short.items())
    ]
    roster.known_gaps = KnownGaps.objects.update_or_create(roster=roster, defaults={"stamp": stamp, "gaps": gaps})[0]
    return known_gaps(roster, stamp) or []


def rosters_to_come(wards: QuerySet[Ward]) -> list[Roster]:
    published = Roster.objects.filter(
        Exists(Version.objects.filter(roster=OuterRef("pk"), is_history=False)), ward__in=wards
    )
    near = published.filter(start__gte=timezone.localdate() - timedelta(limits.DAYS + 1)).select_related(
        "ward", "known_gaps"
    )
    return [roster for roster in near if roster.period.end >= roster.ward.today()]


def refresh_gaps() -> None:
    wards = Ward.objects.filter(retired=False)
    stamps = stamps_of(wards)
    for roster in rosters_to_come(wards):
        if known_gaps(roster, stamps.get(roster.ward_id, "")) is None:
            with suppress(RefusedError):
                checked_gaps(roster)
