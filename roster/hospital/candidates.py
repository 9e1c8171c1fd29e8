"""Who in the other wards could legally fill a gap."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice

from django.utils.translation import gettext as _

from roster.models import Assignment
from roster.planning.problem.floating import as_work_elsewhere, times_floated
from roster.planning.publishing.exchanges import Exchange
from roster.planning.publishing.legality import Legality, worsened_by_work_elsewhere
from roster.planning.publishing.published import RULE_MARGIN, PublishedRoster, published_rosters
from roster.planning.snapshot.other_wards import alike_codes
from solver.toolkit import ChangeChecker, problem_of_one_nurse
from solver.vocabulary import OFF, MemberDates, NurseEntry, limits
from wards.errors import RefusedError
from wards.models import Membership, ShiftType, StaffMember, Ward

# Each takes a check under two wards' rules, so the list stops when it is long enough to choose from.
MOST_LISTED, _MOST_CHECKED, _MOST_WARDS = 12, 150, 12
_GUEST = "\0guest"


@dataclass(frozen=True)
class Candidate:
    # Her place in her home ward.
    staff: StaffMember
    is_member: bool
    floated: int
    # The title of the shift that her ward can spare her from. Empty if she is off.
    moves_from: str


def home_roster(ward: Ward, day: date) -> Legality | None:
    return Legality.around(ward, day, day, day)


class Search:
    def __init__(self, shift_type: ShiftType, day: date) -> None:
        self._shift_type, self._day = shift_type, day
        rosters = published_rosters(shift_type.ward, day, day)
        if not rosters:
            raise RefusedError(_("%(period)s is not published yet.") % {"period": shift_type.ward.period_of(day)})
        self._host = PublishedRoster.read(rosters[0], musts_only=True)
        self._homes: dict[int, tuple[Legality | None, list[PublishedRoster]]] = {}

    def candidates(self) -> list[Candidate]:
        """Those who belong to the ward already come first, and then whoever has floated least."""
        ward, day = self._shift_type.ward, self._day
        at_home = (
            Membership.objects.filter(kind=Membership.Kind.HOME, staff__ward__retired=False)
            .exclude(since__gt=day)
            .exclude(until__lt=day)
        )
        cells = {
            (each, nurse): title
            for each, nurse, title in Assignment.objects.current()
            .filter(day=day, ward__in=Ward.objects.exclude(pk=ward.pk))
            .values_list("ward", "nurse", "title")
        }
        elsewhere = [
            staff
            for staff in StaffMember.objects.filter(pk__in=at_home.values("staff")).select_related("ward", "nurse")
            if (staff.ward_id, staff.nurse_id) in cells
        ]
        members = set(ward.staff.between(day, day).values_list("nurse", flat=True))
        floated = times_floated([staff.nurse_id for staff in elsewhere], day + timedelta(limits.DAYS))
        ranked = [
            Candidate(each, each.nurse_id in members, floated[each.nurse_id], cells[each.ward_id, each.nurse_id])
            for each in elsewhere
        ]
        ranked.sort(key=lambda each: (not each.is_member, each.floated, each.staff.ward_id))
        within_reach = (each for each in ranked if each.staff.ward_id in self._homes or len(self._homes) < _MOST_WARDS)
        return list(
            islice((each for each in islice(within_reach, _MOST_CHECKED) if self.can_come(each.staff)), MOST_LISTED)
        )

    def can_come(self, staff: StaffMember) -> bool:
        day = self._day
        if staff.ward_id not in self._homes:
            near = published_rosters(staff.ward, day - RULE_MARGIN, day + RULE_MARGIN)
            self._homes[staff.ward_id] = (
                home_roster(staff.ward, day),
                [PublishedRoster.read(each, musts_only=True) for each in near],
            )
        legality, rosters = self._homes[staff.ward_id]
        home, key = legality and legality.roster_holding(day), (staff.nurse_id, day)
        if (
            not (legality and home)
            or key in home.snapshot.rules.trainee_cells
            or staff not in home.snapshot.team.members
            or not home.snapshot.availability.is_available(staff, day)
        ):
            return False
        own = legality.cells.get(key, OFF)
        if key in home.snapshot.pins or (
            own != OFF and not Exchange.from_changes(legality.cells, {key: OFF}).is_possible(legality)
        ):
            return False
        shift = as_work_elsewhere(self._shift_type, day)
        if is_barred_at_home(home, staff, self._shift_type, day):
            return False
        return not any(
            worsened_by_work_elsewhere(each, staff, {day: shift}, replacing=True) for each in rosters
        ) and self._fits_here(staff, home)

    def _fits_here(self, staff: StaffMember, home: PublishedRoster) -> bool:
        """Under this ward's rules, with her shifts at home as work elsewhere."""
        problem, day, snapshot = self._host.problem, self._day, self._host.snapshot
        place = snapshot.team.by_nurse.get(staff.nurse_id)
        known = next(
            (
                each
                for each in problem.nurses
                if place and each.id == place.number and day in snapshot.team.days_of(place)
            ),
            None,
        )
        worked = (
            (each, code)
            for (nurse, each), code in home.snapshot.published.cells.items()
            if nurse == staff.nurse_id and code != OFF and each != day
        )
        if known:
            nurse = known.model_copy(update={"away": tuple(each for each in known.away if each.on != day)})
        else:
            away = tuple(as_work_elsewhere(home.snapshot.shift_types[code], each) for each, code in worked)
            nurse = NurseEntry.model_construct(id=_GUEST, member=(MemberDates(since=day, until=day),), away=away)
        row = {each: self._host.standing_cells.get((staff.nurse_id, each), OFF) for each in snapshot.dates}
        checker = ChangeChecker(problem_of_one_nurse(problem, nurse), {nurse.id: list(row.values())})
        return checker.effect_of({(nurse.id, day): self._shift_type.code}).legal


def is_barred_at_home(home: PublishedRoster, staff: StaffMember, shift_type: ShiftType, day: date) -> bool:
    """By leave, or by a limit on her shifts. That names her own ward's, and is taken to bar others at such hours."""
    snapshot, end = home.snapshot, shift_type.instants(day)[1]
    if any(
        day <= each and snapshot.ward.midnight(each) < end for each in snapshot.availability.leave_of(staff.nurse_id)
    ):
        return True
    alike = alike_codes(shift_type, snapshot.shift_types, day)
    return any(day not in home.openings.days(staff.number, {code}) for code in alike)
