"""Every ward's month at a glance, in a number of queries that does not grow with the wards."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from django.db.models import Count, Max, Q

from roster.absences.gaps import ShortShift, known_gaps, stamps_of
from roster.hospital.on_today import names_on_today
from roster.models.rosters import Draft, Roster
from roster.models.runs import Run
from roster.planning.runs.queueing import request_run
from wards.access import Actor, require_director
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


@dataclass
class Glance:
    """One ward's line in the overview: how far its period has come, what is short, and who is on today."""

    ward: Ward
    period: Period
    # Of the latest published version. None if there is none.
    version_number: int | None = None
    # Whether it is published or imported, and so can have gaps.
    is_in_force: bool = False
    has_draft: bool = False
    last_run: Run | None = None
    # None until the roster has been checked again.
    gaps: list[ShortShift] | None = field(default_factory=list)
    # The names on each of today's shifts, by its title.
    names_on_today: dict[str, list[str]] = field(default_factory=dict)

    @property
    def short_count(self) -> int:
        """How many of its gaps are short of cover. The others have lost a nurse whom they can spare."""
        return sum(gap.nurses_short > 0 for gap in self.gaps or ())

    @property
    def is_untouched(self) -> bool:
        """Whether the period has no version, no draft, and no run under way."""
        is_generating = self.last_run is not None and self.last_run.is_active
        return not (self.version_number or self.has_draft or is_generating)


@dataclass(frozen=True)
class QueuedRuns:
    """What came of queueing a run for many wards."""

    count: int
    # A line for each ward whose run was refused, with the reason.
    refusals: list[str]


def glances_at(month: Period, *, by: Actor) -> list[Glance]:
    """Return a glance at that month in each ward that is not retired. Only a director may look."""
    require_director(by)
    wards = Ward.objects.filter(retired=False)
    glances = {ward.pk: Glance(ward, _period_for_month(ward, month)) for ward in wards}
    stamps = stamps_of(wards)
    _fill_in_rosters(glances, stamps)
    for ward_id, names in names_on_today(wards, stamps).items():
        glances[ward_id].names_on_today = names
    return list(glances.values())


def queue_all_runs(month: Period, *, by: Actor) -> QueuedRuns:
    """Queue a run for each ward whose period in that month is untouched. One ward's refusal does not stop the rest."""
    count = 0
    refusals = []
    for glance in glances_at(month, by=by):
        if not glance.is_untouched:
            continue
        try:
            request_run(glance.ward, glance.period, by=by)
        except RefusedError as refusal:
            refusals.append(f"{glance.ward}: {refusal}")
        else:
            count += 1
    return QueuedRuns(count, refusals)


def _period_for_month(ward: Ward, month: Period) -> Period:
    """Return the month itself; or for a ward that plans in weeks, its period that holds today or the month's middle."""
    today = ward.today()
    if today in month:
        return ward.period_of(today)
    return ward.period_of(month.start + timedelta(month.days // 2))


def _fill_in_rosters(glances: Mapping[int, Glance], stamps: Mapping[int, str]) -> None:
    """Give each glance whose period has a roster its version, draft, last run and gaps. Both go by ward id."""
    starts = {glance.period.start for glance in glances.values()}
    latest_number = Max("versions__number", filter=Q(versions__is_history=False))
    near = Roster.objects.filter(ward__in=glances, start__in=starts).select_related("known_gaps")
    # One ward may have a roster that begins on the first day of another ward's period.
    rosters = [
        roster
        for roster in near.annotate(version_number=latest_number, version_count=Count("versions"))
        if roster.start == glances[roster.ward_id].period.start
    ]
    roster_ids = [roster.pk for roster in rosters]
    with_drafts = set(Draft.objects.filter(roster__in=roster_ids).values_list("roster", flat=True))
    # Runs come oldest first, so each roster is left with its last.
    last_runs = {run.roster_id: run for run in Run.objects.without_large_fields().plans().filter(roster__in=roster_ids)}

    for roster in rosters:
        glance = glances[roster.ward_id]
        # The roster would otherwise read its ward again, in a query of its own.
        roster.ward = glance.ward
        glance.version_number = roster.version_number
        glance.has_draft = roster.pk in with_drafts
        glance.last_run = last_runs.get(roster.pk)
        glance.is_in_force = roster.version_count > 0
        if glance.is_in_force and roster.period.day_after >= glance.ward.today():
            glance.gaps = known_gaps(roster, stamps.get(roster.ward_id, ""))
