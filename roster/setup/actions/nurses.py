"""Nurses join, change their terms and leave, on any date. Nothing that she has worked is touched."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count

from django.db import transaction
from django.db.models import F, Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models import Assignment, Concession, DraftCell, Leave, audit
from solver.vocabulary import limits
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Group, Membership, Nurse, ShiftType, StaffMember, Ward
from wards.text import folded


@dataclass(frozen=True)
class Newcomer:
    name: str
    # Empty to have the next free one.
    number: str = ""
    groups: Collection[str] = ()
    # None for full time.
    week_minutes: int | None = None
    email: str = ""


@transaction.atomic
def add_nurses(
    ward: Ward, newcomers: Iterable[Newcomer], *, since: date | None = None, kind: str = Membership.Kind.HOME, by: Actor
) -> list[StaffMember]:
    """A group that the ward does not have yet is made."""
    require_manager(by, ward)
    Ward.objects.select_for_update(no_key=True).get(pk=ward.pk)
    newcomers, taken = list(newcomers), set(ward.staff.values_list("number", flat=True))
    for number in filter(None, (each.number for each in newcomers)):
        if number in taken:
            raise RefusedError(_("Another nurse has the staff number %s.") % number)
        taken.add(number)
    if ward.staff.still_here(ward.today()).count() + len(newcomers) > limits.NURSES:
        raise RefusedError(_("A ward can have %s nurses at most.") % limits.NURSES)
    free = (str(number) for number in count(1) if str(number) not in taken)
    groups, added = {folded(group.name): group for group in ward.groups.all()}, []
    for each in newcomers:
        nurse = Nurse.objects.create(name=each.name, email=each.email)
        added.append(staff := ward.staff.create(nurse=nurse, number=each.number or next(free)))
        membership = staff.memberships.create(
            kind=kind, since=since, week_minutes=_own_minutes(ward, each.week_minutes)
        )
        for name in each.groups:
            if folded(name) not in groups:
                groups[folded(name)] = ward.groups.create(name=name)
            membership.groups.add(groups[folded(name)])
    audit("add_nurses", by, ward, nurses=[staff.nurse_id for staff in added])
    return added


def _own_minutes(ward: Ward, minutes: int | None) -> int | None:
    """A full-timer follows the ward's week, should that change."""
    return None if minutes == ward.week_minutes else minutes


@transaction.atomic
def update_nurse(staff: StaffMember, *, name: str, number: str, email: str, phone: str, by: Actor) -> None:
    require_manager(by, staff.ward)
    if staff.ward.staff.filter(number=number).exclude(pk=staff.pk).exists():
        raise RefusedError(_("Another nurse has the staff number %s.") % number, "number")
    StaffMember.objects.filter(pk=staff.pk).update(number=number)
    Nurse.objects.filter(pk=staff.nurse_id).update(name=name, email=email, phone=phone)
    audit("update_nurse", by, staff.ward, nurse=staff.nurse_id)


@transaction.atomic
def change_terms(
    staff: StaffMember,
    *,
    since: date | None,
    kind: str,
    week_minutes: int | None,
    groups: Iterable[Group],
    shift_types: Collection[ShiftType] | None,
    by: Actor,
) -> None:
    """From that day until her next change, or her leaving. If she is not in the ward then, she joins it.

    With no day, her first terms are corrected. With no `shift_types`, she works any shift.
    """
    require_manager(by, staff.ward)
    memberships = _in_order(staff)
    current = next((each for each in memberships if since is None or each.covers(since)), None)
    if current and since in (None, current.since):
        changed = current
    else:
        later = (each.since - timedelta(1) for each in memberships if each.since and since and each.since > since)
        changed = Membership(staff=staff, since=since, until=current.until if current else next(later, None))
        if current and since:
            staff.memberships.filter(pk=current.pk).update(until=since - timedelta(1))
    changed.kind, changed.week_minutes = kind, _own_minutes(staff.ward, week_minutes)
    changed.works_any_shift = shift_types is None
    changed.save()
    changed.groups.set(groups)
    changed.shift_types.set(shift_types or ())
    audit("change_terms", by, staff.ward, nurse=staff.nurse_id, since=since)


def _in_order(staff: StaffMember) -> list[Membership]:
    memberships = Membership.objects.select_for_update(no_key=True).filter(staff=staff)
    return sorted(memberships, key=lambda each: each.since or date.min)


@transaction.atomic
def leave_ward(staff: StaffMember, last_day: date, *, by: Actor) -> None:
    """A later last day than she had extends her stay."""
    require_manager(by, staff.ward)
    begun = [each for each in _in_order(staff) if each.overlaps(None, last_day) or (each.until or date.max) < last_day]
    if not begun:
        raise RefusedError(_("That is before she joins."), "last_day")
    worked = Assignment.objects.current().filter(ward=staff.ward, nurse=staff.nurse, ends_at__lte=staff.ward.now())
    if last := worked.filter(day__gt=last_day).last():
        raise RefusedError(_("She worked on %s. Choose that day or a later one.") % date_format(last.day), "last_day")
    staff.memberships.filter(since__gt=last_day).delete()
    staff.memberships.filter(pk=begun[-1].pk).update(until=last_day)
    DraftCell.objects.filter(draft__roster__ward=staff.ward, nurse=staff.nurse, day__gt=last_day).delete()
    staff.ward.rosters.filter(start__gt=last_day - timedelta(limits.DAYS)).update(revision=F("revision") + 1)
    audit("leave_ward", by, staff.ward, nurse=staff.nurse_id, last=last_day)


def has_history(staff: StaffMember) -> bool:
    is_published = Assignment.objects.filter(nurse=staff.nurse).exists()
    return (
        is_published
        or staff.time_records.exists()
        or staff.adjustments.exists()
        or staff.loans.exists()
        or staff.nurse.user_id is not None
        or staff.nurse.staff.count() > 1
    )


@transaction.atomic
def remove_nurse(staff: StaffMember, *, by: Actor) -> None:
    """For a name that was entered by mistake."""
    ward, nurse = staff.ward, staff.nurse
    require_manager(by, ward)
    if has_history(staff):
        raise RefusedError(
            _("%s has published days or an account, which are kept. Give her a last day instead.") % nurse
        )
    ward.rules.filter(deputy=staff).update(deputy=None)
    # Without her, a rule for her alone would be everyone's.
    hers = [rule.pk for rule in staff.rules.all() if rule.nurses.count() == 1]
    ward.rules.filter(Q(pk__in=hers) | Q(partner=staff)).delete()
    for records in (
        DraftCell.objects.filter(nurse=nurse),
        Leave.objects.filter(nurse=nurse),
        Concession.objects.filter(staff=staff),
        staff.wishes.all(),
        staff.standing_wishes.all(),
        staff.memberships.all(),
    ):
        records.delete()
    audit("remove_nurse", by, ward, nurse=nurse.pk)
    staff.delete()
    nurse.delete()
