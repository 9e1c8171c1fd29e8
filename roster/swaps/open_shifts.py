"""A manager posts a shift, and the first eligible nurse to claim it has it."""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.models import OpenShift, Version, audit
from roster.notices.telling import tell, tell_managers
from roster.planning.publishing.exchanges import Exchange, publish_exchange
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.locks import lock_rosters
from roster.swaps.actions import settle_swaps
from roster.swaps.options import is_tradable
from solver.vocabulary import OFF
from wards.access import Actor, require_herself, require_manager
from wards.errors import RefusedError
from wards.models import Group, ShiftType, StaffMember, Ward


def shifts_to_come(ward: Ward) -> list[OpenShift]:
    near = ward.open_shifts.filter(day__gte=ward.today() - timedelta(1))
    listed = near.select_related("shift_type__ward", "group", "taken_by__nurse")
    return [each for each in listed if each.shift_type.instants(each.day)[0] > ward.now()]


def _places_like(shift: OpenShift) -> QuerySet[OpenShift]:
    return shift.ward.open_shifts.filter(day=shift.day, shift_type=shift.shift_type, group=shift.group)


def _taking(legality: Legality, staff: StaffMember, shift: OpenShift) -> Exchange:
    return Exchange.from_changes(legality.cells, {(staff.nurse_id, shift.day): shift.shift_type.code})


def is_eligible(legality: Legality, staff: StaffMember, shift: OpenShift) -> bool:
    """She is off that day, counts toward its cover, and breaks no rule by working it."""
    key, roster = (staff.nurse_id, shift.day), legality.roster_holding(shift.day)
    terms = roster.snapshot.team.days_of(staff).get(shift.day) if roster else None
    if not (roster and terms) or key in roster.snapshot.rules.trainee_cells or legality.cells.get(key, OFF) != OFF:
        return False
    return (not shift.group or shift.group.name in terms.groups) and is_tradable(
        legality, _taking(legality, staff, shift)
    )


def claimable(staff: StaffMember) -> list[OpenShift]:
    """One of each kind of place that she could take."""
    untaken = {
        (each.day, each.shift_type_id, each.group_id): each for each in shifts_to_come(staff.ward) if not each.taken_by
    }
    by_period: dict[date, list[OpenShift]] = {}
    for shift in untaken.values():
        by_period.setdefault(staff.ward.period_of(shift.day).start, []).append(shift)
    hers = []
    for shifts in by_period.values():
        if legality := Legality.for_days(staff.ward, [shift.day for shift in shifts]):
            hers += [shift for shift in shifts if is_eligible(legality, staff, shift)]
    return hers


@transaction.atomic
def post_open_shift(
    ward: Ward, day: date, shift_type: ShiftType, *, group: Group | None = None, places: int = 1, by: Actor
) -> list[StaffMember]:
    """Afterwards it has that many untaken places, so posting twice changes nothing. Gives who is eligible."""
    require_manager(by, ward)
    lock_rosters(ward, [day])
    if shift_type.instants(day)[0] <= ward.now():
        raise RefusedError(_("That shift has begun."), "day")
    legality = Legality.for_days(ward, [day])
    if legality is None:
        raise RefusedError(_("%(period)s is not published yet.") % {"period": ward.period_of(day)}, "day")
    same = {"ward": ward, "day": day, "shift_type": shift_type, "group": group}
    shift = OpenShift(**same)
    eligible = [staff for staff in legality.staff.values() if is_eligible(legality, staff, shift)]
    if not eligible:
        raise RefusedError(
            _("Nobody who is off that day can take it without breaking a rule. The shift may be full already.")
        )
    untaken = list(_places_like(shift).filter(taken_by=None).values_list("pk", flat=True))
    OpenShift.objects.filter(pk__in=untaken[places:]).delete()
    OpenShift.objects.bulk_create(OpenShift(**same) for _place in range(places - len(untaken)))
    if not untaken:
        tell([staff.nurse for staff in eligible], ward, "open_shift", shift=shift_type.title, day=day)
    if places != len(untaken):
        audit("post_open_shift", by, ward, day=day, code=shift_type.code, places=places)
    return eligible


@transaction.atomic
def withdraw_open_shift(shift: OpenShift, *, by: Actor) -> None:
    require_manager(by, shift.ward)
    lock_rosters(shift.ward, [shift.day])
    if not OpenShift.objects.filter(pk=shift.pk, taken_by=None).delete()[0]:
        raise RefusedError(_("It has been taken already."))
    audit("withdraw_open_shift", by, shift.ward, day=shift.day, code=shift.shift_type.code)


@transaction.atomic
def claim_shift(shift: OpenShift, staff: StaffMember, *, by: Actor) -> None:
    """Any untaken place like that one will do. Claiming twice takes one."""
    require_herself(by, staff)
    ward, day, code = shift.ward, shift.day, shift.shift_type.code
    # Of two who claim at once, the second waits here, and then finds the place taken.
    lock_rosters(ward, [day])
    legality = Legality.for_days(ward, [day])
    if (
        legality
        and legality.cells.get((staff.nurse_id, day)) == code
        and _places_like(shift).filter(taken_by=staff).exists()
    ):
        return
    place = _places_like(shift).filter(taken_by=None).first()
    if place is None:
        raise RefusedError(_("Someone else was quicker: this shift has been taken. Your shifts are unchanged."))
    roster = legality and legality.roster_holding(day)
    if not (legality and roster and is_eligible(legality, staff, place)):
        raise RefusedError(_("You can no longer take this shift: it has begun, is full, or would break a rule."))
    vacated = [key for key, left in roster.vacated_cells.items() if (key[1], left) == (day, code)]
    publish_exchange(ward, _taking(legality, staff, place), Version.Cause.CLAIM, by=by, dropping=vacated[:1])
    place.taken_by = staff
    place.save()
    tell_managers(ward, "claimed", who=staff.nurse.name, shift=shift.shift_type.title, day=day)
    audit("claim_shift", by, ward, nurse=staff.nurse_id, day=day, code=code)
    settle_swaps(ward)
