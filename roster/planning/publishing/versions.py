"""Publish a draft, or a checked change, as a version that never changes."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models import Assignment, Roster, Version, audit
from roster.models.audit import account_of
from roster.notices.versions import announce
from roster.planning.drafts.duties import with_duties
from roster.planning.drafts.labels import labels_for
from roster.planning.drafts.saving import lock_roster, merge_into_draft, note_change, require_unchanged
from roster.planning.fairness.shares import store_paybacks, store_shares
from roster.planning.problem.building import build_problem, check_cells
from roster.planning.problem.chances import Chances
from roster.planning.rule_ids import LEAVE_RULE
from roster.planning.snapshot.contents import CellKey, Cells, Contents, published_contents, read_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from roster.worked.closing import refuse_rewriting
from solver import Miss, Problem
from solver.vocabulary import OFF
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Nurse, ShiftType, StaffMember, Ward

REASON_LENGTH, _MOST_CLASHES = 2000, 5


@transaction.atomic
def publish(roster: Roster, *, revision: int, by: Actor, reason: str = "") -> Version:
    """`revision` is the one that the manager saw. A draft that breaks a rule needs a `reason`."""
    roster = locked_for_publishing(roster)
    require_manager(by, roster.ward)
    require_unchanged(roster, revision)
    draft = roster.current_draft()
    if draft is None:
        raise RefusedError(_("There is no draft to publish."))

    records = Snapshot(roster.ward, roster.period)
    problem, sheet = build_problem(records), read_contents(draft.cells.all())
    broken = check_cells(records, problem, sheet.cells).broken
    if clashes := [
        describe_miss(problem, miss, Voice(records.names)) for miss in broken if bars_publishing(problem, miss)
    ]:
        raise RefusedError(_("This cannot be published. %(miss)s") % {"miss": " ".join(clashes[:_MOST_CLASHES])})
    reason = reason.replace("\0", "").strip() if broken else ""
    if broken and not reason:
        raise RefusedError(_("The draft breaks a rule. Mend it, or give a reason for publishing it as it is."))
    if len(reason) > REASON_LENGTH:
        raise RefusedError(_("The reason is longer than %(limit)s characters.") % {"limit": REASON_LENGTH})

    version = Version(roster=roster, published_by=account_of(by), broken_places=len(broken), reason=reason)
    _release(version, records, problem, sheet)
    _refuse_overlaps(roster)
    draft.delete()
    announce([version])
    audit("publish", by, roster.ward, period=roster.period.key, version=version.number, broken=len(broken))
    return version


def publish_cells(versions: Sequence[Version], changes: Cells) -> None:
    """Publish a checked change without the drafts, which then take it in. The caller has locked the rosters."""
    for version in versions:
        records, before = Snapshot(version.roster.ward, version.roster.period), published_contents(version.roster)
        cells = before.cells | {key: code for key, code in changes.items() if key[1] in records.period}
        after = _release(version, records, build_problem(records), before.with_cells(cells))
        merge_into_draft(version, records, before, after)
    # A change across a roster's end can be judged only once both its halves are stored.
    for version in versions:
        _refuse_overlaps(version.roster)
        records = Snapshot(version.roster.ward, version.roster.period)
        problem = build_problem(records, musts_only=True)
        version.broken_places = check_cells(records, problem, records.published.cells).hard
        version.save(update_fields=["broken_places"])
    announce(versions)


def locked_for_publishing(roster: Roster) -> Roster:
    roster = lock_roster(roster)
    lock_nurses(roster.ward)
    return roster


def lock_nurses(*wards: Ward) -> None:
    # Lock in id order, so that two wards which share a nurse can neither deadlock nor both book her.
    theirs = Nurse.objects.filter(pk__in=StaffMember.objects.filter(ward__in=wards).values("nurse"))
    list(theirs.order_by("id").select_for_update(no_key=True).values("id"))


def as_published(records: Snapshot, sheet: Contents) -> Contents:
    """As it would be published: an empty cell is a day off, and the duties and labels are all given."""
    cells = {key: code for key, code in sheet.cells.items() if code != OFF}
    cells = {(staff.nurse_id, day): OFF for staff in records.staff for day in records.member_days[staff.pk]} | cells
    return with_duties(records, Contents(cells, sheet.duties, labels_for(records, cells)))


def _release(version: Version, records: Snapshot, problem: Problem, sheet: Contents) -> Contents:
    sheet = as_published(records, sheet)
    store_version(version, sheet, records.shift_types)
    chances = Chances(records, problem)
    store_shares(version.roster, chances, sheet)
    store_paybacks(version.roster, chances, sheet.cells)
    return sheet


def bars_publishing(problem: Problem, miss: Miss) -> bool:
    """No reason is good enough for a shift during leave, in two wards at once, or for someone who is not there."""
    if miss.rule is None:
        return miss.kind != "shifts"
    return problem.rules[miss.rule].id == LEAVE_RULE


def has_overlaps(records: Snapshot, cells: Cells) -> bool:
    """For a warning beforehand. A rule of rest reports them as too little rest, which a reason could excuse."""
    near = {
        key: code
        for key, code in records.published.cells.items()
        if key[1] in (records.period.day_before, records.period.day_after)
    }
    spans = sorted(
        (nurse, *records.shift_types[code].instants(day))
        for (nurse, day), code in (near | cells).items()
        if code != OFF
    )
    return any(one[0] == other[0] and other[1] < one[2] for one, other in pairwise(spans))


def store_version(version: Version, sheet: Contents, shift_types: dict[str, ShiftType]) -> None:
    """Save the roster's next version. It shares each assignment that has not changed with the one before."""
    roster = version.roster
    version.number = roster.versions.count() + 1
    version.save()
    current = Assignment.objects.current().filter(added_in__roster=roster)
    stale = {(old.nurse_id, old.day): old for old in current}
    today, added = roster.ward.today(), []
    for key, code in sheet.cells.items():
        new, old = _assignment(version, key, sheet, shift_types.get(code)), stale.get(key)
        if old and old.shift_type_id == new.shift_type_id:
            # New times for a shift type apply from tomorrow: they do not rewrite the past.
            if new.day <= today or _times(old) == _times(new):
                new.starts_at, new.ends_at, new.minutes = _times(old)
                new.title, new.place, new.unpaid_minutes = old.title, old.place, old.unpaid_minutes
            if (_times(old), old.duty, old.label) == (_times(new), new.duty, new.label):
                del stale[key]
                continue
        added.append(new)
    for old in stale.values():
        old.replaced_in = version
    Assignment.objects.bulk_update(stale.values(), ["replaced_in"], batch_size=500)
    Assignment.objects.bulk_create(added)
    refuse_rewriting(version)
    note_change(roster)


def _assignment(version: Version, key: CellKey, sheet: Contents, shift_type: ShiftType | None) -> Assignment:
    ward, (nurse, day) = version.roster.ward, key
    assignment = Assignment(ward=ward, added_in=version, nurse_id=nurse, day=day, shift_type=shift_type)
    assignment.duty, assignment.label = sheet.duties.get(key, ""), sheet.labels.get(key, "")
    if shift_type:
        assignment.starts_at, assignment.ends_at = shift_type.instants(day)
        assignment.minutes = shift_type.shift.worked_minutes
        assignment.unpaid_minutes = shift_type.shift.clock_minutes - assignment.minutes
        assignment.title, assignment.place = shift_type.title, ward.name
    return assignment


def _times(assignment: Assignment) -> tuple[datetime | None, datetime | None, int]:
    return assignment.starts_at, assignment.ends_at, assignment.minutes


def _refuse_overlaps(roster: Roster) -> None:
    """By the stored instants, in every ward: they outlast any later change to a shift type."""
    period, margin = roster.period, timedelta(2)
    near = Assignment.objects.current().shifts().filter(day__range=(period.start - margin, period.end + margin))
    by_nurse = defaultdict(list)
    for shift in near.filter(nurse__staff__ward=roster.ward).order_by("starts_at"):
        by_nurse[shift.nurse_id].append(shift)
    for shifts in by_nurse.values():
        for earlier, later in pairwise(shifts):
            is_ours = any(shift.ward_id == roster.ward_id and shift.day in period for shift in (earlier, later))
            if is_ours and earlier.ends_at and later.starts_at and later.starts_at < earlier.ends_at:
                raise RefusedError(
                    _("This cannot be published. The shifts of %(nurse)s on %(first)s and %(second)s overlap.")
                    % {"nurse": later.nurse, "first": date_format(earlier.day), "second": date_format(later.day)}
                )
