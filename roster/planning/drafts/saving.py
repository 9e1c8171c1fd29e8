"""Find a period's roster, and replace its draft."""

from collections.abc import Set
from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import Draft, DraftCell, Duty, Roster, Run, Version, audit
from roster.planning.drafts.duties import with_duties
from roster.planning.problem.past import begun_cells
from roster.planning.snapshot.contents import (
    CellKey,
    Cells,
    Contents,
    differing_cells,
    published_contents,
    read_contents,
    working_contents,
)
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


def roster_for(ward: Ward, period: Period) -> Roster:
    """The period's roster, made if need be, and locked until the transaction ends."""
    roster, _made = Roster.objects.get_or_create(ward=ward, start=period.start, defaults={"days": period.days})
    return lock_roster(roster)


def lock_roster(roster: Roster) -> Roster:
    return Roster.objects.select_for_update(of=["self"], no_key=True).select_related("ward").get(pk=roster.pk)


def require_unchanged(roster: Roster, revision: int) -> None:
    if roster.revision != revision:
        raise RefusedError(_("The roster has changed since you opened it. Look at it again first."))


def note_change(roster: Roster) -> None:
    roster.revision += 1
    roster.save(update_fields=["revision"])


def result_cells(run: Run) -> Cells:
    dates = run.roster.period.dates
    return {
        (UUID(nurse), day): code for nurse, codes in run.result.items() for day, code in zip(dates, codes, strict=True)
    }


def filled_cells(run: Run) -> set[CellKey]:
    dates = run.roster.period.dates
    return {(UUID(nurse), dates[day]) for nurse, days in (run.filled or {}).items() for day in days}


def members_cells(snapshot: Snapshot, cells: Cells) -> Cells:
    """Without the days on which a nurse is not in the ward."""
    return {
        (staff.nurse_id, day): code
        for staff in snapshot.team.members
        for day in snapshot.team.days_of(staff)
        if (code := cells.get((staff.nurse_id, day)))
    }


def save_draft(
    roster: Roster, snapshot: Snapshot, before: Contents, after: Contents, *, run: Run | None = None
) -> Contents:
    """`before` is the working sheet. The caller holds the roster's lock, and notes the change."""
    draft, is_new = Draft.objects.update_or_create(
        roster=roster, defaults={"run": run}, create_defaults={"run": run, "based_on": roster.latest_version()}
    )
    stored, after = Contents() if is_new else before, with_duties(snapshot, after)
    changed = {key for key, _code in stored.cells.items() ^ after.cells.items()}
    changed |= {key for key, _duty in stored.duties.items() ^ after.duties.items()}
    if stale := changed & stored.cells.keys():
        near = draft.cells.filter(day__in={day for _nurse, day in stale}).values_list("pk", "nurse", "day")
        DraftCell.objects.filter(pk__in=[key for key, nurse, day in near if (nurse, day) in stale]).delete()
    DraftCell.objects.bulk_create(
        DraftCell(
            draft_id=draft.pk,
            nurse_id=nurse,
            day=day,
            shift_type=snapshot.shift_types.get(after.cells[nurse, day]),
            duty=after.duties.get((nurse, day), ""),
        )
        for nurse, day in changed & after.cells.keys()
    )
    return after


def unpin(roster: Roster, keys: Set[CellKey]) -> None:
    pins = roster.pins.values_list("pk", "nurse", "day") if keys else ()
    roster.pins.filter(pk__in=[key for key, nurse, day in pins if (nurse, day) in keys]).delete()


def _unpin_changed(roster: Roster, before: Cells, after: Cells) -> None:
    """A pin is for the code that the manager saw in its cell."""
    unpin(roster, {key for key, _code in before.items() - after.items()})


def write_draft(roster: Roster, run: Run, snapshot: Snapshot) -> None:
    """Make a run's result the draft. The caller holds the roster's lock."""
    before = working_contents(roster)
    after = before.with_cells(members_cells(snapshot, result_cells(run)))
    if not run.filled:
        # The turns in charge are shared out afresh, apart from those that are pinned or have come.
        after = Contents(
            after.cells,
            {key: duty for key, duty in after.duties.items() if key[1] <= snapshot.today or key in snapshot.pins},
        )
    replace_draft(roster, snapshot, before, after, run)


def replace_draft(
    roster: Roster, snapshot: Snapshot, before: Contents, after: Contents, run: Run | None = None
) -> None:
    _unpin_changed(roster, before.cells, after.cells)
    save_draft(roster, snapshot, before, after, run=run)
    Draft.objects.filter(roster=roster).update(overtaken=[])
    note_change(roster)


@transaction.atomic
def use_result(run: Run, *, revision: int, by: Actor) -> None:
    """Replace the draft with a finished run's result."""
    roster = lock_roster(run.roster)
    require_manager(by, roster.ward)
    if run.state != Run.State.DONE:
        raise RefusedError(_("This run has no result."))
    require_unchanged(roster, revision)
    write_draft(roster, run, Snapshot(roster.ward, roster.period))
    Run.objects.filter(pk=run.pk).update(offered=False)
    audit("use_result", by, roster.ward, run=run.pk)


@transaction.atomic
def restore_version(version: Version, *, revision: int, by: Actor) -> None:
    """Replace the draft with an earlier version. What has begun stays as it is published now."""
    roster = lock_roster(version.roster)
    require_manager(by, roster.ward)
    require_unchanged(roster, revision)
    snapshot, old = Snapshot(roster.ward, roster.period), read_contents(version.assignments())
    begun = begun_cells(snapshot)
    duties = {key: duty for key, duty in old.duties.items() if key not in begun}
    duties |= {key: duty for key, duty in snapshot.published.duties.items() if key in begun}
    replace_draft(
        roster, snapshot, working_contents(roster), Contents({**members_cells(snapshot, old.cells), **begun}, duties)
    )
    audit("restore_version", by, roster.ward, period=roster.period.key, version=version.number)


@transaction.atomic
def discard_draft(roster: Roster, *, revision: int, by: Actor) -> None:
    roster = lock_roster(roster)
    require_manager(by, roster.ward)
    require_unchanged(roster, revision)
    _unpin_changed(roster, working_contents(roster).cells, published_contents(roster).cells)
    Draft.objects.filter(roster=roster).delete()
    note_change(roster)
    audit("discard_draft", by, roster.ward, period=roster.period.key)


def merge_into_draft(version: Version, snapshot: Snapshot, before: Contents, after: Contents) -> None:
    """Bring a change that was published past the draft into it. Where both changed a cell, the published one wins."""
    draft = version.roster.current_draft()
    if draft is None:
        return
    drafted = read_contents(draft.cells.all())
    changed = differing_cells(before.cells, after.cells)
    lost = [
        key
        for key in changed
        if drafted.cells.get(key, OFF) not in (before.cells.get(key, OFF), after.cells.get(key, OFF))
    ]
    merged = drafted.with_cells({**drafted.cells, **{key: after.cells.get(key, OFF) for key in changed}})
    slots = {(key[1], code) for key, code in merged.cells.items() if merged.duties.get(key) == Duty.CHARGE}
    published_duties = {
        key: duty
        for key, duty in after.duties.items()
        if merged.cells.get(key) == after.cells[key] and (key[1], after.cells[key]) not in slots
    }
    save_draft(version.roster, snapshot, drafted, Contents(merged.cells, {**merged.duties, **published_duties}))
    overtaken = [[str(nurse), str(day), drafted.cells.get((nurse, day), OFF)] for nurse, day in lost]
    Draft.objects.filter(pk=draft.pk).update(based_on=version, overtaken=draft.overtaken + overtaken)
