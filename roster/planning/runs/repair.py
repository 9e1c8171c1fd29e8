"""A published roster that has lost nurses since: what it lacks now, and the repair that changes it least."""

from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import Roster, Run
from roster.planning.drafts.saving import lock_roster
from roster.planning.problem import settled
from roster.planning.problem.building import check_cells, with_rules
from roster.planning.publishing.published import PublishedRoster
from roster.planning.rule_ids import PAST_RULE
from roster.planning.runs.queueing import queue_run
from roster.planning.snapshot.contents import Cells
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from solver import Miss, Problem
from solver.vocabulary import OFF, CoverRule
from wards.access import Actor, require_deputy

REPAIR_SECONDS = 4
# Today and the next two days: too soon for a nurse to rearrange her life.
_SPARED_DAYS = 3

# A day and a shift's code.
Gap = tuple[date, str]


class RosterToRepair(PublishedRoster):
    def is_still_open(self, day: date, code: str) -> bool:
        return self.records.shift_types[code].instants(day)[1] > self.records.now

    def codes_short(self, miss: Miss) -> list[str]:
        """The shifts, not yet over, on which one more nurse would help this miss."""
        rule = None if miss.rule is None else self.problem.rules[miss.rule]
        if not (isinstance(rule, CoverRule) and miss.hard and miss.short):
            return []
        codes = (code for code, each in self.records.shift_types.items() if not each.retired)
        return [
            code for code in codes if (rule.of == "work" or code in rule.of) and self.is_still_open(miss.first, code)
        ]

    def broken(self, cells: Cells) -> list[Miss]:
        return check_cells(self.records, self.problem, cells).broken

    def shortfalls(self, cells: Cells) -> list[Miss]:
        return [miss for miss in self.broken(cells) if self.codes_short(miss)]

    def is_too_close(self, miss: Miss) -> bool:
        """Whether real times have left a nurse too little rest before a shift that has not begun."""
        records = self.records
        if miss.kind != "rest" or not miss.hard:
            return False
        nurse = next(staff.nurse_id for staff in records.staff if staff.number in miss.nurses)
        later = records.shift_types.get(self.baseline.get((nurse, miss.last), OFF))
        is_recorded = any(miss.first <= day < miss.last for day in records.real_days[nurse])
        return bool(is_recorded and later and later.instants(miss.last)[0] > records.now)

    def too_close(self) -> list[str]:
        misses = self.broken(self.baseline) if any(self.records.real_days.values()) else []
        return [
            describe_miss(self.problem, miss, Voice(self.records.names)) for miss in misses if self.is_too_close(miss)
        ]

    def is_to_mend(self, miss: Miss) -> bool:
        """What absences or real times broke; or, with no absence outstanding, every gap to come."""
        if miss.kind == "cover":
            return bool(self.codes_short(miss)) and (
                not self.vacated or any(day == miss.first for _nurse, day in self.vacated)
            )
        if self.is_too_close(miss):
            return True
        near = (key for key in self.vacated if miss.first - timedelta(1) <= key[1] <= miss.last + timedelta(1))
        # An absence can leave too little of something, or a trainee alone. It never causes too much.
        is_from_absence = miss.short or miss.kind in ("pair", "sequence")
        return is_from_absence and any(self.records.staff_by_nurse[nurse].number in miss.nurses for nurse, _day in near)

    @property
    def spared_days(self) -> list[date]:
        return [self.records.today + timedelta(ahead) for ahead in range(_SPARED_DAYS)]

    def problem_to_repair(self) -> Problem:
        """A shift that is under way is given to someone else only if it is short."""
        records = self.records
        short = {(miss.first, code) for miss in self.shortfalls(self.baseline) for code in self.codes_short(miss)}
        under_way = [
            (staff.number, day, (code,))
            for day in records.dates
            for code, shift_type in records.shift_types.items()
            if day <= records.today
            and (day, code) not in short
            and shift_type.instants(day)[0] <= records.now
            and self.is_still_open(day, code)
            for staff in records.staff
            if self.baseline.get((staff.nurse_id, day)) != code
        ]
        rules = settled.requests(PAST_RULE, _("The shift has begun"), under_way, avoid=True)
        return with_rules(self.problem, rules)


@transaction.atomic
def request_repair(roster: Roster, *, by: Actor) -> Run:
    """Queue a repair of the latest version. One that is under way knows nothing of what has changed, so it ends."""
    roster = lock_roster(roster)
    require_deputy(by, roster.ward)
    version = PublishedRoster(roster).version
    Run.objects.active().repairs().filter(roster=roster).update(state=Run.State.CANCELLED)
    return queue_run(Run(roster=roster, purpose=Run.Purpose.REPAIR, seconds=REPAIR_SECONDS, version=version), by)
