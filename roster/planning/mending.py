"""A published roster that has lost nurses since: what it lacks now, and the repair that changes it least."""

from datetime import date, timedelta
from functools import cached_property

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import Roster, Run, Version
from roster.planning import settled
from roster.planning.drafts import locked
from roster.planning.problem import build_problem, check_cells, with_pins
from roster.planning.records import Records
from roster.planning.rule_ids import PAST_RULE
from roster.planning.runs import queue_run
from roster.planning.sheet import Cells, differences
from solver import Miss, Problem
from solver.fields import OFF
from solver.parsing import parse_rule
from solver.rules import Cover
from solver.trials import Effect, Trials
from wards.access import Actor, require_deputy
from wards.errors import RefusedError

REPAIR_SECONDS = 4
# Today and the next two days: too soon for a nurse to rearrange her life.
_SPARED_DAYS = 3

# A day and a shift's code.
Gap = tuple[date, str]


class Mending:
    def __init__(self, roster: Roster, *, musts_only: bool = False) -> None:
        version = roster.latest_version()
        if version is None or version.is_history:
            raise RefusedError(_("%(period)s is not published yet.") % {"period": roster.period})
        self.roster, self.version, self._musts_only = roster, version, musts_only
        self.records = Records(roster.ward, roster.period)
        self.published = {key: code for key, code in self.records.published.cells.items() if key[1] in roster.period}

    @cached_property
    def vacated(self) -> Cells:
        """The published shifts of nurses who are now on leave, or have left."""
        records, begun = self.records, settled.begun_cells(self.records)
        return {
            (staff.nurse_id, day): code
            for staff in records.staff
            for day in records.dates
            if (code := self.published.get((staff.nurse_id, day), OFF)) != OFF
            and (
                not records.is_available(staff, day)
                or ((staff.nurse_id, day) not in begun and records.runs_into_leave(staff, day, code))
            )
        }

    @cached_property
    def baseline(self) -> Cells:
        """The roster as things really stand."""
        return self.published | dict.fromkeys(self.vacated, OFF)

    @cached_property
    def problem(self) -> Problem:
        return with_pins(self.records, build_problem(self.records, musts_only=self._musts_only), self.baseline)

    def is_still_open(self, day: date, code: str) -> bool:
        return self.records.shift_types[code].instants(day)[1] > self.records.now

    def codes_short(self, miss: Miss) -> list[str]:
        """The shifts, not yet over, on which one more nurse would help this miss."""
        rule = None if miss.rule is None else self.problem.rules[miss.rule]
        if not (isinstance(rule, Cover) and miss.hard and miss.short):
            return []
        codes = (code for code, each in self.records.shift_types.items() if not each.retired)
        return [
            code for code in codes if (rule.of == "work" or code in rule.of) and self.is_still_open(miss.first, code)
        ]

    def broken(self, cells: Cells) -> list[Miss]:
        return check_cells(self.records, self.problem, cells).broken

    def shortfalls(self, cells: Cells) -> list[Miss]:
        return [miss for miss in self.broken(cells) if self.codes_short(miss)]

    def trials(self, cells: Cells) -> "CellTrials":
        return CellTrials(self.records, self.problem, cells)

    def is_to_mend(self, miss: Miss) -> bool:
        """What the absences broke; or, with none outstanding, every gap to come. Other breaches were accepted."""
        if miss.kind == "cover":
            return bool(self.codes_short(miss)) and (
                not self.vacated or any(day == miss.first for _nurse, day in self.vacated)
            )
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
        added = (parse_rule(data, self.problem.codes) for data in rules)
        return self.problem.model_copy(update={"rules": (*self.problem.rules, *added), "lookahead": 0})

    def changes_in(self, cells: Cells) -> Cells:
        return {key: cells.get(key, OFF) for key in differences(self.baseline, cells)}


class CellTrials:
    """The solver's trials, in the application's cells."""

    def __init__(self, records: Records, problem: Problem, cells: Cells) -> None:
        self._staff, self._trials = records.staff_by_nurse, Trials(problem, records.solver_roster(cells))

    def of(self, changes: Cells) -> Effect:
        return self._trials.of({(self._staff[nurse].number, day): code for (nurse, day), code in changes.items()})


@transaction.atomic
def request_repair(roster: Roster, *, by: Actor) -> Run:
    """Queue a repair of the latest version. One that is under way knows nothing of what has changed, so it ends."""
    roster = locked(roster)
    require_deputy(by, roster.ward)
    version: Version = Mending(roster).version
    Run.objects.active().filter(repairs__roster=roster).update(state=Run.State.CANCELLED)
    return queue_run(Run(roster=roster, seconds=REPAIR_SECONDS, repairs=version), by)
