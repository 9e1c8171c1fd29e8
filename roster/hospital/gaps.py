"""The shifts that each published roster is short on, kept from one check to the next.

What a check finds is stored as `KnownGaps`, with the ward's stamp. It holds for as long as that stamp stays the same.
"""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Exists, Max, OuterRef, QuerySet, Subquery
from django.utils import timezone

from roster.models import AuditEntry, Leave, Roster, Version
from roster.models.hospital import KnownGaps
from roster.planning.runs.repair import Gap, RosterToRepair
from solver.vocabulary import SHIFT_REACH, limits
from wards.errors import RefusedError
from wards.models import Ward


@dataclass(frozen=True)
class ShortShift:
    """A published shift that has too few nurses."""

    day: date
    code: str
    nurses_short: int


class _StoredGap(NamedTuple):
    """A short shift as `KnownGaps.gaps` holds it: a JSON list of these four."""

    iso_day: str
    code: str
    nurses_short: int
    end_timestamp: float


def stamps_of(wards: QuerySet[Ward]) -> dict[int, str]:
    """Return, by ward id, a text that changes with anything that could change the ward's gaps.

    Every action in a ward is audited, and only leave can change its gaps from another ward. So a stamp is made of
    the ward's last audit entry, and of when its nurses' leave to come last changed.
    """
    earliest_day = timezone.localdate() - timedelta(SHIFT_REACH)
    leave_to_come = Leave.objects.filter(nurse__staff__ward__in=wards, last_day__gte=earliest_day)
    leave_changed_at = dict(leave_to_come.order_by().values_list("nurse__staff__ward").annotate(Max("changed_at")))
    last_entry = AuditEntry.objects.filter(ward=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    return {
        ward_id: f"{entry_id} {leave_changed_at.get(ward_id)}"
        for ward_id, entry_id in wards.values_list("pk", Subquery(last_entry))
    }


def known_gaps(roster: Roster, stamp: str) -> list[ShortShift] | None:
    """Return the roster's stored gaps that are not over. Return None if it needs checking, as that stamp tells."""
    known = getattr(roster, "known_gaps", None)
    if known is None or known.stamp != stamp:
        return None
    now = roster.ward.now().timestamp()
    stored_gaps = [_StoredGap(*values) for values in known.gaps]
    return [
        ShortShift(date.fromisoformat(gap.iso_day), gap.code, gap.nurses_short)
        for gap in stored_gaps
        if gap.end_timestamp > now
    ]


def current_gaps(roster: Roster) -> list[ShortShift]:
    """Return the roster's gaps that are not over. If the stored ones are out of date, check it and store the new."""
    stamps = stamps_of(Ward.objects.filter(pk=roster.ward_id))
    stamp = stamps[roster.ward_id]
    gaps = known_gaps(roster, stamp)
    if gaps is not None:
        return gaps
    found = _find_gaps(roster)
    known, _is_new = KnownGaps.objects.update_or_create(roster=roster, defaults={"stamp": stamp, "gaps": found})
    roster.known_gaps = known
    return known_gaps(roster, stamp) or []


def refresh_gaps() -> None:
    """Check each published roster, not yet over, whose stored gaps are out of date. The overview then need not wait."""
    wards = Ward.objects.filter(retired=False)
    stamps = stamps_of(wards)
    for roster in _rosters_not_over(wards):
        if known_gaps(roster, stamps.get(roster.ward_id, "")) is None:
            # One ward whose rules cannot be checked must not stop the others. The overview shows its fault.
            with suppress(RefusedError):
                current_gaps(roster)


def _find_gaps(roster: Roster) -> list[_StoredGap]:
    """Check the roster, and return its short shifts by day and code. Each is short by its largest miss."""
    to_repair = RosterToRepair.read(roster, musts_only=True)
    nurses_short: dict[Gap, int] = {}
    for miss in to_repair.shortfalls(to_repair.standing_cells):
        # Any one of several shifts can meet some rules, and that is one gap.
        gap = Gap(miss.first, to_repair.codes_short(miss)[0])
        nurses_short[gap] = max(nurses_short.get(gap, 0), miss.amount)
    found = []
    for gap in sorted(nurses_short):
        _start, end = to_repair.snapshot.shift_types[gap.code].instants(gap.day)
        found.append(_StoredGap(gap.day.isoformat(), gap.code, nurses_short[gap], end.timestamp()))
    return found


def _rosters_not_over(wards: QuerySet[Ward]) -> list[Roster]:
    """Return the wards' published rosters that end today or later, each with its stored gaps."""
    is_published = Exists(Version.objects.filter(roster=OuterRef("pk"), is_history=False))
    # The longest period, and a day more since a ward's date may lag behind the server's.
    earliest_start = timezone.localdate() - timedelta(limits.DAYS + 1)
    rosters = Roster.objects.filter(is_published, ward__in=wards, start__gte=earliest_start)
    return [
        roster for roster in rosters.select_related("ward", "known_gaps") if roster.period.end >= roster.ward.today()
    ]
