"""A roster's latest version, for trying changes on."""

from functools import cached_property

from django.utils.translation import gettext as _

from roster.models import Roster
from roster.planning.drafts.labels import fixed_regular_days
from roster.planning.problem import settled
from roster.planning.problem.building import build_problem, with_pins, with_rules
from roster.planning.rule_ids import PAST_RULE, PIN_RULE, REGULAR_DAY_RULE
from roster.planning.snapshot.contents import Cells, differing_cells
from roster.planning.snapshot.period import Snapshot
from solver import Problem
from solver.toolkit import Openings
from solver.vocabulary import OFF
from wards.errors import RefusedError


class PublishedRoster:
    def __init__(self, roster: Roster, *, musts_only: bool = False) -> None:
        version = roster.latest_version()
        if version is None or version.is_history:
            raise RefusedError(_("%(period)s is not published yet.") % {"period": roster.period})
        self.roster, self.version, self._musts_only = roster, version, musts_only
        self.records = Snapshot(roster.ward, roster.period)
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
        problem = with_pins(self.records, build_problem(self.records, musts_only=self._musts_only), self.baseline)
        fixed = [(staff.number, day, (OFF,)) for staff, day in fixed_regular_days(self.records, self.baseline)]
        name = _("A regular day off (例假) that cannot move to another day")
        return with_rules(problem, settled.requests(REGULAR_DAY_RULE, name, fixed, pinned=True))

    @cached_property
    def openings(self) -> Openings:
        return Openings(self.problem, ignoring=[PAST_RULE, PIN_RULE])

    def changes_in(self, cells: Cells) -> Cells:
        return {key: cells.get(key, OFF) for key in differing_cells(self.baseline, cells)}
