"""Find and lock a period's roster, and store its draft."""

from collections.abc import Set

from django.db import connection, transaction
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.rosters import Draft, DraftCell, Roster, ShiftRole, Version
from roster.models.runs import Run
from roster.planning.drafts.roles import with_roles
from roster.planning.problem.past import begun_cells
from roster.planning.snapshot.contents import (
    CellKey,
    Cells,
    Contents,
    differing_cells,
    published_cells,
    published_contents,
    read_contents,
    unequal_keys,
    version_contents,
    working_contents,
)
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


def roster_for(ward: Ward, period: Period) -> Roster:
    """Return the period's roster, made if need be, and locked until the transaction ends."""
    roster, _is_new = Roster.objects.get_or_create(ward=ward, start=period.start, defaults={"days": period.days})
    return lock_roster(roster)


def lock_roster(roster: Roster) -> Roster:
    """Lock the roster until the transaction ends, and return it as it now stands."""
    return Roster.objects.select_for_update(of=["self"], no_key=True).select_related("ward").get(pk=roster.pk)


def require_unchanged(roster: Roster, revision: int) -> None:
    """Refuse an action unless the roster is still at the revision that the manager saw."""
    if roster.revision != revision:
        raise RefusedError(_("The roster has changed since you opened it. Look at it again first."))


def note_change(roster: Roster) -> None:
    """Raise the roster's revision, so that pages which show it know that they are out of date."""
    roster.revision += 1
    roster.save(update_fields=["revision"])


def members_cells(snapshot: Snapshot, cells: Cells) -> Cells:
    """Return the cells without the days on which a nurse is not in the ward."""
    keys = ((staff.nurse_id, day) for staff in snapshot.team.members for day in snapshot.team.days_of(staff))
    return {key: cells[key] for key in keys if key in cells}


def draft_as_published(roster: Roster) -> None:
    """Give a roster that has no draft a copy of its latest version as one. The caller holds the roster's lock."""
    if roster.current_draft():
        return
    draft = Draft.objects.create(roster=roster, based_on=roster.latest_version())
    # The database copies the cells itself, since making a model of each takes longer than all the rest of an edit.
    cells = published_cells(roster).order_by().values_list("nurse_id", "day", "shift_type_id", "duty")
    select, parameters = cells.query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO roster_draftcell (nurse_id, day, shift_type_id, duty, draft_id) "
            f"SELECT published.*, %s FROM ({select}) published",
            [draft.pk, *parameters],
        )


def save_draft(
    roster: Roster, snapshot: Snapshot, before: Contents, after: Contents, *, run: Run | None = None
) -> Contents:
    """Store `after` as the draft, with a nurse in charge named wherever one is lacking. Return what was stored.

    `before` are the working contents, and only what differs from them is written. `run` is the run whose result it is.
    The caller holds the roster's lock, and notes the change.
    """
    draft, is_new = Draft.objects.update_or_create(
        roster=roster, defaults={"run": run}, create_defaults={"run": run, "based_on": roster.latest_version()}
    )
    stored = Contents() if is_new else before
    after = with_roles(snapshot, after)
    changed = unequal_keys(stored.cells, after.cells) | unequal_keys(stored.roles, after.roles)
    _delete_cells(draft, changed & stored.cells.keys())
    DraftCell.objects.bulk_create(
        DraftCell(
            draft_id=draft.pk,
            nurse_id=nurse,
            day=day,
            shift_type=snapshot.shift_types.get(after.cells[nurse, day]),
            duty=after.roles.get((nurse, day), ""),
        )
        for nurse, day in changed & after.cells.keys()
    )
    return after


def replace_draft(
    roster: Roster, snapshot: Snapshot, before: Contents, after: Contents, run: Run | None = None
) -> None:
    """Store a whole new draft in place of the working contents `before`. The caller holds the roster's lock."""
    # They show as leave. If that is withdrawn before publishing, they were worked after all.
    begun = {key: lost.shift for key, lost in snapshot.lost_shifts.items() if lost.shift.span.start <= snapshot.now}
    after = after.with_shifts(begun)
    _unpin_changed(roster, before.cells, after.cells)
    save_draft(roster, snapshot, before, after, run=run)
    drafts = Draft.objects.filter(roster=roster)
    drafts.update(overtaken=[])
    if run is None or not run.is_mending_draft:
        drafts.update(is_replanned=True)
    note_change(roster)


def unpin(roster: Roster, keys: Set[CellKey]) -> None:
    """Remove the pins from those cells."""
    if keys:
        pins = roster.pins.values_list("pk", "nurse", "day")
        roster.pins.filter(pk__in=[pin_id for pin_id, nurse, day in pins if (nurse, day) in keys]).delete()


@transaction.atomic
def restore_version(version: Version, *, revision: int, by: Actor) -> None:
    """Replace the draft with an earlier version. What has begun stays as it is published now."""
    roster = lock_roster(version.roster)
    require_manager(by, roster.ward)
    require_unchanged(roster, revision)
    snapshot = Snapshot(roster.ward, roster.period)
    earlier = version_contents(version)
    begun = begun_cells(snapshot)
    cells = {**members_cells(snapshot, earlier.cells), **begun}
    roles = {key: role for key, role in earlier.roles.items() if key not in begun}
    roles |= {key: role for key, role in snapshot.published.roles.items() if key in begun}
    replace_draft(roster, snapshot, working_contents(roster), Contents(cells, roles))
    audit("restore_version", by, roster.ward, period=roster.period.key, version=version.number)


@transaction.atomic
def discard_draft(roster: Roster, *, revision: int, by: Actor) -> None:
    """Delete the draft, so that the manager sees the latest version again."""
    roster = lock_roster(roster)
    require_manager(by, roster.ward)
    require_unchanged(roster, revision)
    _unpin_changed(roster, working_contents(roster).cells, published_contents(roster).cells)
    Draft.objects.filter(roster=roster).delete()
    note_change(roster)
    audit("discard_draft", by, roster.ward, period=roster.period.key)


def merge_into_draft(version: Version, snapshot: Snapshot, before: Contents, after: Contents) -> None:
    """Bring a change that was published past the draft, from `before` to `after`, into the draft if there is one.

    Where both changed a cell, the published change wins, and the draft keeps a note of what it had there.
    """
    draft = version.roster.current_draft()
    if draft is None:
        return
    drafted = read_contents(draft.cells.all())
    published_changes = {key: after.cells.get(key, OFF) for key in differing_cells(before.cells, after.cells)}
    merged = drafted.with_cells({**drafted.cells, **published_changes})
    save_draft(version.roster, snapshot, drafted, _with_published_roles(merged, after))

    overtaken = list(draft.overtaken)
    for (nurse, day), published_code in published_changes.items():
        drafted_code = drafted.cells.get((nurse, day), OFF)
        if drafted_code not in (before.cells.get((nurse, day), OFF), published_code):
            overtaken.append([str(nurse), str(day), drafted_code])
    Draft.objects.filter(pk=draft.pk).update(based_on=version, overtaken=overtaken)


def _with_published_roles(drafted: Contents, published: Contents) -> Contents:
    """Return the draft with the published roles on the shifts that they share, unless it has someone in charge."""
    shifts_with_charge = {
        (day, code)
        for (nurse, day), code in drafted.cells.items()
        if drafted.roles.get((nurse, day)) == ShiftRole.CHARGE
    }
    roles = dict(drafted.roles)
    for (nurse, day), role in published.roles.items():
        code = published.cells[nurse, day]
        if drafted.cells.get((nurse, day)) == code and (day, code) not in shifts_with_charge:
            roles[nurse, day] = role
    return Contents(drafted.cells, roles)


def _delete_cells(draft: Draft, keys: Set[CellKey]) -> None:
    if keys:
        nearby = draft.cells.filter(nurse__in={nurse for nurse, _day in keys}, day__in={day for _nurse, day in keys})
        cell_ids = [cell_id for cell_id, nurse, day in nearby.values_list("pk", "nurse", "day") if (nurse, day) in keys]
        DraftCell.objects.filter(pk__in=cell_ids).delete()


def _unpin_changed(roster: Roster, before: Cells, after: Cells) -> None:
    """Remove the pin from each cell that changes, since a pin is for the code that the manager saw in it."""
    unpin(roster, {key for key, code in before.items() if after.get(key) != code})
