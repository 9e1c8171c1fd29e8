"""Publish a draft as a version that never changes."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise
from uuid import UUID

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models import Assignment, Roster, Version, audit
from roster.models.audit import account_of
from roster.planning.drafts import locked, require_unchanged
from roster.planning.problem import LEAVE_RULE, build_problem
from roster.planning.records import Cells, Records, cells_of
from roster.planning.wording import Voice, describe
from solver import Miss, Problem, check
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Nurse, ShiftType

_REASON_LENGTH = 2000


@transaction.atomic
def publish(roster: Roster, *, revision: int, by: Actor, reason: str = "") -> Version:
    """`revision` is the one that the manager saw. A draft that breaks a rule needs a `reason`."""
    roster = locked(roster)
    require_manager(by, roster.ward)
    require_unchanged(roster, revision)
    draft = roster.current_draft()
    if draft is None:
        raise RefusedError(_("There is no draft to publish."))
    # Lock in id order, so that two wards which share a nurse can neither deadlock nor both book her.
    list(Nurse.objects.filter(staff__ward=roster.ward).order_by("id").select_for_update(of=["self"]))

    records = Records(roster.ward, roster.period)
    problem, cells = build_problem(records), cells_of(draft.cells.all())
    broken = check(problem, records.solver_roster(cells)).broken
    for miss in broken:
        if bars_publishing(problem, miss):
            raise RefusedError(
                _("This cannot be published. %(miss)s") % {"miss": describe(problem, miss, Voice(records.names))}
            )
    reason = reason.replace("\0", "").strip() if broken else ""
    if broken and not reason:
        raise RefusedError(
            _("The draft breaks a rule. Generate it again, or give a reason for publishing it as it is.")
        )
    if len(reason) > _REASON_LENGTH:
        raise RefusedError(_("The reason is longer than %(limit)s characters.") % {"limit": _REASON_LENGTH})

    version = Version(roster=roster, published_by=account_of(by), broken_places=len(broken), reason=reason)
    store_version(version, cells, records.shift_types)
    _refuse_overlaps(roster)
    draft.delete()
    audit("publish", by, roster.ward, period=roster.period.key, version=version.number, broken=len(broken))
    return version


def bars_publishing(problem: Problem, miss: Miss) -> bool:
    """No reason is good enough for a shift during leave, in two wards at once, or for someone who is not there."""
    if miss.rule is None:
        return miss.kind != "shifts"
    return problem.rules[miss.rule].id == LEAVE_RULE


def store_version(version: Version, cells: Cells, shift_types: dict[str, ShiftType]) -> None:
    """Save the roster's next version. It shares each assignment that has not changed with the one before."""
    roster = version.roster
    version.number = roster.versions.count() + 1
    version.save()
    current = Assignment.objects.current().filter(added_in__roster=roster)
    stale = {(old.nurse_id, old.day): old for old in current}
    today, added = roster.ward.today(), []
    for (nurse, day), code in cells.items():
        new, old = _assignment(version, nurse, day, shift_types.get(code)), stale.get((nurse, day))
        # New times for a shift type apply from tomorrow: they do not rewrite the past.
        if old and old.shift_type_id == new.shift_type_id and (day <= today or _times(old) == _times(new)):
            del stale[nurse, day]
        else:
            added.append(new)
    for old in stale.values():
        old.replaced_in = version
    Assignment.objects.bulk_update(stale.values(), ["replaced_in"], batch_size=500)
    Assignment.objects.bulk_create(added)
    roster.revision += 1
    roster.save(update_fields=["revision"])


def _assignment(version: Version, nurse: UUID, day: date, shift_type: ShiftType | None) -> Assignment:
    ward = version.roster.ward
    assignment = Assignment(ward=ward, added_in=version, nurse_id=nurse, day=day, shift_type=shift_type)
    if shift_type:
        assignment.starts_at, assignment.ends_at = shift_type.instants(day)
        assignment.minutes = shift_type.shift.worked_minutes
        assignment.title, assignment.place = shift_type.title, ward.name
    return assignment


def _times(assignment: Assignment) -> tuple[object, ...]:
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
