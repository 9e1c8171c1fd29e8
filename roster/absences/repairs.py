"""Publish stand-ins, or a repair, as a new version."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from hashlib import sha256

from django.db import transaction
from django.utils.translation import gettext as _

from roster.absences.stand_ins import gaps_in
from roster.models import Roster, Run, Version, audit
from roster.models.audit import account_of
from roster.planning.drafts.results import result_cells
from roster.planning.drafts.saving import members_cells
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.locks import lock_for_publishing
from roster.planning.publishing.versions import publish_cells
from roster.planning.runs.repair import RosterToRepair
from roster.planning.snapshot.contents import Cells
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from wards.access import Actor, require_deputy
from wards.errors import RefusedError


@dataclass(frozen=True)
class Choice:
    """This member of staff steps into this shift."""

    staff: int
    day: date
    code: str

    def __str__(self) -> str:
        return f"{self.staff}_{self.day}_{self.code}"

    @classmethod
    def read(cls, text: str) -> "Choice":
        try:
            staff, day, code = text.split("_", 2)
            return cls(int(staff), date.fromisoformat(day), code)
        except ValueError:
            raise RefusedError(_("That choice cannot be read. Choose again.")) from None


def mended_cells(mending: RosterToRepair, choices: Sequence[Choice], run: Run | None) -> Cells:
    """The roster after a run's repair, and then each stand-in. Refused unless it adds and enlarges no hard miss."""
    snapshot, cells = mending.snapshot, dict(mending.standing_cells)
    if run:
        if run.version != mending.version or run.state != Run.State.DONE:
            raise RefusedError(_("The roster has changed since this repair was found. Look for one again."))
        cells |= members_cells(snapshot, result_cells(run))
    nurses = {staff.pk: staff.nurse_id for staff in snapshot.team.members}
    gaps = gaps_in(mending, cells) if choices else {}
    for choice in choices:
        if (choice.day, choice.code) not in gaps or choice.staff not in nurses:
            raise RefusedError(_("That shift no longer needs a stand-in."))
        cells[nurses[choice.staff], choice.day] = choice.code
    if changes := mending.changes_in(cells):
        judgement = Legality([mending]).judge(changes)
        for miss in judgement.worsened:
            line = describe_miss(judgement.problem, miss, Voice(snapshot.team.names))
            raise RefusedError(_("This would now break a rule. %(miss)s") % {"miss": line})
    return cells


@transaction.atomic
def publish_repair(
    roster: Roster, *, seen: str, choices: Sequence[Choice] = (), run: Run | None = None, by: Actor
) -> Version:
    """`seen` is the `fingerprint` of what was reviewed. It leaves the manager's draft unpublished."""
    roster = lock_for_publishing(roster)
    require_deputy(by, roster.ward)
    mending = RosterToRepair.read(roster)
    cells = mended_cells(mending, choices, run)
    if seen != fingerprint(mending, cells):
        raise RefusedError(_("The roster has changed since you opened it. Look at it again first."))
    if cells == mending.published_cells:
        raise RefusedError(_("Nothing would change."))
    reason = (
        _("What an absence left could not all be mended.")
        if any(map(mending.is_to_mend, mending.broken(cells)))
        else ""
    )
    version = Version(roster=roster, cause=Version.Cause.REPAIR, published_by=account_of(by), reason=reason)
    publish_cells([version], cells)
    audit(
        "publish_repair",
        by,
        roster.ward,
        period=roster.period.key,
        version=version.number,
        broken=version.broken_places,
    )
    return version


def fingerprint(mending: RosterToRepair, cells: Cells) -> str:
    changed = sorted(cells.items() - mending.published_cells.items())
    return sha256(repr((mending.version.pk, changed)).encode()).hexdigest()[:16]
