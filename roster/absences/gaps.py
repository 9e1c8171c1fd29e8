"""A published roster's gaps, which the home page, Mend and the hospital's overview all show.

What a check finds is stored as `KnownGaps`, with the ward's stamp. It holds for as long as that stamp stays the same.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from hashlib import sha256
from typing import NamedTuple

from django.db.models import Case, Count, Exists, Max, OuterRef, QuerySet, Subquery, When
from django.utils import timezone

from roster.days.history import leave_changed_at
from roster.models.audit import AuditEntry
from roster.models.feeds import DayChange
from roster.models.hospital import KnownGaps
from roster.models.rosters import Roster, Version
from roster.planning.runs.repair import Gap, RosterToRepair
from roster.planning.snapshot.contents import Cells
from solver import Miss
from solver.vocabulary import SHIFT_REACH, limits
from wards.errors import RefusedError
from wards.models import Membership, Ward


@dataclass(frozen=True)
class ShortShift:
    """A published shift that has too few nurses, or has lost one."""

    day: date
    code: str
    # 0 if it has lost a nurse, and its cover still holds.
    nurses_short: int


def gaps_in(to_repair: RosterToRepair, cells: Cells) -> dict[Gap, list[Miss]]:
    """Return the gaps in the roster with those cells, soonest first, each with its shortfalls.

    A gap is a shift, not yet over, that is short; or one that has lost a nurse and not been given another, even if its
    cover still holds.
    """
    filled = {Gap(day, code) for (_nurse, day), code in to_repair.changes_in(cells).items()}
    gaps: dict[Gap, list[Miss]] = {}
    for (_nurse, day), code in to_repair.vacated_cells.items():
        if Gap(day, code) not in filled:
            gaps[Gap(day, code)] = []
    for miss in to_repair.shortfalls(cells):
        for code in to_repair.codes_short(miss):
            gaps.setdefault(Gap(miss.first, code), []).append(miss)

    def start_and_end(gap: Gap) -> tuple[datetime, datetime]:
        return to_repair.snapshot.shift_types[gap.code].instants(gap.day)

    return {gap: gaps[gap] for gap in sorted(gaps, key=start_and_end)}


def short_shifts(to_repair: RosterToRepair) -> list[ShortShift]:
    """Return the gaps of the roster as it stands, by day and code. Each is short by its largest miss."""
    nurses_short = {Gap(day, code): 0 for (_nurse, day), code in to_repair.vacated_cells.items()}
    vacated = set(nurses_short)
    for miss in to_repair.shortfalls(to_repair.standing_cells):
        # Any one of several shifts can meet some rules, and that is one gap: where a nurse was lost, if one was.
        gaps = [Gap(miss.first, code) for code in to_repair.codes_short(miss)]
        for gap in [gap for gap in gaps if gap in vacated] or gaps[:1]:
            nurses_short[gap] = max(nurses_short.get(gap, 0), miss.amount)
    return [ShortShift(gap.day, gap.code, nurses_short[gap]) for gap in sorted(nurses_short)]


class _StoredGap(NamedTuple):
    """A short shift as `KnownGaps.gaps` holds it: a JSON list of these four."""

    iso_day: str
    code: str
    nurses_short: int
    end_timestamp: float


def stamps_of(wards: QuerySet[Ward]) -> dict[int, str]:
    """Return, by ward id, a text that changes with anything that could change the ward's gaps or who is on today.

    Every action in a ward is audited there. From outside it, its gaps are changed by its nurses' leave, by whatever
    else takes a shift away or gives it back, and by an administrator's edit of a record, such as a membership.
    """
    earliest_day = timezone.localdate() - timedelta(SHIFT_REACH)
    leave_changes = leave_changed_at(wards, earliest_day)
    last_edit = AuditEntry.objects.filter(ward=None, action="edit_record").aggregate(Max("pk"))["pk__max"]
    stays = defaultdict(list)
    memberships = Membership.objects.filter(staff__ward__in=wards).exclude(until__lt=earliest_day)
    # Memberships with the same dates are only counted, and a first day that is long past makes no difference.
    later_start = Case(When(since__gt=earliest_day, then="since"))
    by_dates = memberships.values_list("staff__ward", later_start, "until").annotate(Count("pk")).order_by()
    for ward_id, *dates_and_count in by_dates:
        stays[ward_id].append(repr(dates_and_count))

    entries = AuditEntry.objects.filter(ward=OuterRef("pk")).order_by("-pk")
    day_changes = DayChange.objects.filter(ward=OuterRef("pk"), day__gte=earliest_day)
    latest = wards.values_list(
        "pk",
        Subquery(entries.values("pk")[:1]),
        # An id can be used again, once a backup has been restored.
        Subquery(entries.values("at")[:1]),
        Subquery(day_changes.values("ward").annotate(count=Count("pk")).values("count")),
    )
    return {
        ward_id: _hash_of(changes, last_edit, leave_changes.get(ward_id), sorted(stays[ward_id]))
        for ward_id, *changes in latest
    }


def _hash_of(*facts: object) -> str:
    return sha256(repr(facts).encode()).hexdigest()


def known_gaps(roster: Roster, stamp: str) -> list[ShortShift] | None:
    """Return the roster's stored gaps that are not over. Return None if it needs checking, as that stamp tells."""
    known = getattr(roster, "known_gaps", None)
    if known is None or known.stamp != stamp:
        return None
    return _gaps_not_over(roster, [_StoredGap(*values) for values in known.gaps])


def _gaps_not_over(roster: Roster, stored_gaps: list[_StoredGap]) -> list[ShortShift]:
    now = roster.ward.now().timestamp()
    return [
        ShortShift(date.fromisoformat(gap.iso_day), gap.code, gap.nurses_short)
        for gap in stored_gaps
        if gap.end_timestamp > now
    ]


def current_gaps(roster: Roster) -> list[ShortShift]:
    """Return the roster's gaps that are not over. If the stored ones are out of date, check it. This stores nothing."""
    stamps = stamps_of(Ward.objects.filter(pk=roster.ward_id))
    gaps = known_gaps(roster, stamps[roster.ward_id])
    return _gaps_not_over(roster, _find_gaps(roster)) if gaps is None else gaps


def refresh_gaps() -> None:
    """Check each published roster, not yet over, whose stored gaps are out of date. The overview then need not wait."""
    wards = Ward.objects.filter(retired=False)
    stamps = stamps_of(wards)
    for roster in _rosters_not_over(wards):
        stamp = stamps.get(roster.ward_id, "")
        if known_gaps(roster, stamp) is None:
            # One ward whose rules cannot be checked must not stop the others. The overview shows its fault.
            with suppress(RefusedError):
                found = _find_gaps(roster)
                KnownGaps.objects.update_or_create(roster=roster, defaults={"stamp": stamp, "gaps": found})


def _find_gaps(roster: Roster) -> list[_StoredGap]:
    """Check the roster, and return its gaps as they are stored."""
    to_repair = RosterToRepair.read(roster, musts_only=True)
    stored_gaps = []
    for short in short_shifts(to_repair):
        gap = Gap(short.day, short.code)
        end = to_repair.end_of(gap) if short.nurses_short else to_repair.ends_of_vacated[gap]
        stored_gaps.append(_StoredGap(short.day.isoformat(), short.code, short.nurses_short, end.timestamp()))
    return stored_gaps


def _rosters_not_over(wards: QuerySet[Ward]) -> list[Roster]:
    """Return the wards' published or imported rosters that end yesterday or later, each with its stored gaps."""
    is_published = Exists(Version.objects.filter(roster=OuterRef("pk")))
    # The longest period, and a day more since a ward's date may lag behind the server's.
    earliest_start = timezone.localdate() - timedelta(limits.DAYS + 1)
    rosters = Roster.objects.filter(is_published, ward__in=wards, start__gte=earliest_start)
    return [
        roster
        for roster in rosters.select_related("ward", "known_gaps")
        if roster.period.day_after >= roster.ward.today()
    ]
