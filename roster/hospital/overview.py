"""Every ward's month at a glance, in a number of queries that does not grow with the wards."""

from dataclasses import dataclass, field
from datetime import timedelta

from django.db.models import Max, Q

from roster.hospital.gaps import Shortage, known_gaps, stamps_of
from roster.models import Draft, Roster, Run
from roster.planning.publishing.shown_shifts import standing_shifts
from roster.planning.runs.queueing import request_run
from wards.access import Actor, require_director
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


@dataclass
class Glance:
    ward: Ward
    period: Period
    version: int | None = None
    has_draft: bool = False
    last_run: Run | None = None
    # None until they have been checked again.
    gaps: list[Shortage] | None = field(default_factory=list)
    # The names on each of today's shifts, by its title.
    today: dict[str, list[str]] = field(default_factory=dict)

    @property
    def is_untouched(self) -> bool:
        return not (self.version or self.has_draft or (self.last_run and self.last_run.is_active))


def period_in(ward: Ward, month: Period) -> Period:
    """For a ward that plans in weeks, the roster that holds today or else the month's middle."""
    return ward.period_of(ward.today() if ward.today() in month else month.start + timedelta(month.days // 2))


def glances(month: Period, *, by: Actor) -> list[Glance]:
    require_director(by)
    wards = Ward.objects.filter(retired=False)
    seen, stamps = {ward.pk: Glance(ward, period_in(ward, month)) for ward in wards}, stamps_of(wards)
    near = Roster.objects.filter(ward__in=seen, start__in={each.period.start for each in seen.values()})
    latest = Max("versions__number", filter=Q(versions__is_history=False))
    rosters = {
        each.pk: each
        for each in near.select_related("known_gaps").annotate(latest=latest)
        if each.start == seen[each.ward_id].period.start
    }
    drafted = set(Draft.objects.filter(roster__in=rosters).values_list("roster", flat=True))
    runs = {run.roster_id: run for run in Run.objects.brief().plans().filter(roster__in=rosters)}
    for roster in rosters.values():
        glance = seen[roster.ward_id]
        roster.ward, glance.version, glance.has_draft, glance.last_run = (
            glance.ward,
            roster.latest,
            roster.pk in drafted,
            runs.get(roster.pk),
        )
        if roster.latest and roster.period.end >= glance.ward.today():
            glance.gaps = known_gaps(roster, stamps.get(roster.ward_id, ""))
    todays = {key: each.ward.today() for key, each in seen.items()}
    shifts = standing_shifts().filter(ward__in=seen, day__in=set(todays.values())).order_by("starts_at", "nurse__name")
    for ward, day, title, name in shifts.values_list("ward", "day", "title", "nurse__name"):
        if day == todays[ward]:
            seen[ward].today.setdefault(title, []).append(name)
    return list(seen.values())


def queue_all_runs(month: Period, *, by: Actor) -> tuple[int, list[str]]:
    """For each ward that has neither a draft nor a version. Gives how many were queued, and why others were not."""
    queued, refusals = 0, []
    for glance in (each for each in glances(month, by=by) if each.is_untouched):
        try:
            request_run(glance.ward, glance.period, by=by)
            queued += 1
        except RefusedError as refusal:
            refusals.append(f"{glance.ward}: {refusal}")
    return queued, refusals
