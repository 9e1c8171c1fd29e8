"""A manager posts a shift, and the first eligible nurse to claim it has it.

An `OpenShift` is a place for one nurse. Places for the same day, shift and group are alike, and any of them will do.
"""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.rosters import Version
from roster.models.swaps import OpenShift
from roster.notices.telling import tell, tell_managers
from roster.planning.publishing.changes import publish_exchange
from roster.planning.publishing.exchanges import Exchange, is_tradable
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.locks import lock_rosters
from roster.planning.publishing.open_places import end_place, nurses_on
from solver.vocabulary import OFF
from wards.access import Actor, require_manager, require_self
from wards.errors import RefusedError
from wards.models import Group, ShiftType, StaffMember, Ward


@transaction.atomic
def post_open_shift(
    ward: Ward, day: date, shift_type: ShiftType, *, group: Group | None = None, places: int = 1, by: Actor
) -> list[StaffMember]:
    """Offer the shift, and return the nurses who are eligible for it. They are told, unless it was on offer already.

    Afterwards it has that many untaken places, so posting twice changes nothing.
    """
    require_manager(by, ward)
    lock_rosters(ward, [day])
    shift = OpenShift(ward=ward, day=day, shift_type=shift_type, group=group)
    if _start_of(shift) <= ward.now():
        raise RefusedError(_("That shift has begun."), "day")
    legality = Legality.for_days(ward, [day])
    if legality is None:
        raise RefusedError(_("%(period)s is not published yet.") % {"period": ward.period_of(day)}, "day")
    eligible = [staff for staff in legality.staff.values() if _is_eligible(legality, staff, shift)]
    if not eligible:
        raise RefusedError(
            _("Nobody who is off that day can take it without breaking a rule. The shift may be full already.")
        )

    untaken_ids = list(_places_like(shift).filter(taken_by=None).values_list("pk", flat=True))
    surplus_ids = untaken_ids[places:]
    OpenShift.objects.filter(pk__in=surplus_ids).delete()
    OpenShift.objects.bulk_create(
        OpenShift(ward=ward, day=day, shift_type=shift_type, group=group) for _place in range(len(untaken_ids), places)
    )
    nurses_now = len(nurses_on(shift))
    for number, place in enumerate(_places_like(shift).filter(taken_by=None), start=1):
        place.nurses_wanted = nurses_now + number
        place.save(update_fields=["nurses_wanted"])
    if not untaken_ids:
        tell([staff.nurse for staff in eligible], ward, "open_shift", shift=shift_type.title, day=day)
    if places != len(untaken_ids):
        audit("post_open_shift", by, ward, day=day, code=shift_type.code, places=places)
    return eligible


@transaction.atomic
def withdraw_open_shift(shift: OpenShift, *, by: Actor) -> None:
    """Take one place off offer. Refuse if a nurse has taken it."""
    require_manager(by, shift.ward)
    lock_rosters(shift.ward, [shift.day])
    if not end_place(shift):
        raise RefusedError(_("It has been taken already."))
    audit("withdraw_open_shift", by, shift.ward, day=shift.day, code=shift.shift_type.code)


@transaction.atomic
def claim_shift(shift: OpenShift, staff: StaffMember, *, by: Actor) -> None:
    """Give the nurse any untaken place like that one, publish it, and tell the managers. Claiming twice takes one."""
    require_self(by, staff)
    ward = shift.ward
    day = shift.day
    code = shift.shift_type.code
    # Of two who claim at once, the second waits here, and then finds the place taken.
    lock_rosters(ward, [day])
    legality = Legality.for_days(ward, [day])
    if legality and _has_claimed(legality, staff, shift):
        return
    place = _places_like(shift).filter(taken_by=None).first()
    if place is None:
        raise RefusedError(_("Someone else was quicker: this shift has been taken. Your shifts are unchanged."))
    roster = legality.roster_holding(day) if legality else None
    if legality is None or roster is None or not _is_eligible(legality, staff, place):
        raise RefusedError(_("You can no longer take this shift: it has begun, is full, or would break a rule."))

    exchange = _exchange_for_claim(legality, staff, place)
    # Taken first, since publishing ends the untaken places that it fills.
    place.taken_by = staff
    place.save()
    publish_exchange(ward, exchange, Version.Cause.CLAIM, by=by, dropping=roster.cells_made_up_for(day, code))
    tell_managers(ward, "claimed", who=staff.nurse.name, shift=shift.shift_type.title, day=day)
    audit("claim_shift", by, ward, nurse=staff.nurse_id, day=day, code=code)


def open_shifts_to_come(ward: Ward) -> list[OpenShift]:
    """Return the ward's places, taken or not, whose shift has not begun."""
    # A shift that is listed under yesterday may begin today.
    near = ward.open_shifts.filter(day__gte=ward.today() - timedelta(1))
    shifts = near.select_related("shift_type__ward", "group", "taken_by__nurse")
    return [shift for shift in shifts if _start_of(shift) > ward.now()]


def claimable_shifts(staff: StaffMember) -> list[OpenShift]:
    """Return the untaken places that the nurse could claim. Of places that are alike, only one is listed."""
    ward = staff.ward
    untaken = [shift for shift in open_shifts_to_come(ward) if not shift.taken_by]
    distinct = {(shift.day, shift.shift_type_id, shift.group_id): shift for shift in untaken}
    # By period, so that one reading of the rosters serves all of a period's shifts.
    shifts_by_period_start: dict[date, list[OpenShift]] = {}
    for shift in distinct.values():
        shifts_by_period_start.setdefault(ward.period_of(shift.day).start, []).append(shift)

    claimable = []
    for shifts in shifts_by_period_start.values():
        legality = Legality.for_days(ward, [shift.day for shift in shifts])
        if legality:
            claimable += [shift for shift in shifts if _is_eligible(legality, staff, shift)]
    return claimable


def _is_eligible(legality: Legality, staff: StaffMember, shift: OpenShift) -> bool:
    """Return whether the nurse is off that day, counts toward the shift's cover, and breaks no rule by working it."""
    roster = legality.roster_holding(shift.day)
    if roster is None:
        return False
    terms = roster.snapshot.team.days_of(staff).get(shift.day)
    if terms is None:
        return False
    key = (staff.nurse_id, shift.day)
    if key in roster.snapshot.rules.trainee_cells or legality.cells.get(key, OFF) != OFF:
        return False
    if shift.group and shift.group.name not in terms.groups:
        return False
    return is_tradable(legality, _exchange_for_claim(legality, staff, shift))


def _has_claimed(legality: Legality, staff: StaffMember, shift: OpenShift) -> bool:
    """Return whether the nurse has taken a place like that one, and still has its shift."""
    has_shift = legality.cells.get((staff.nurse_id, shift.day)) == shift.shift_type.code
    return has_shift and _places_like(shift).filter(taken_by=staff).exists()


def _exchange_for_claim(legality: Legality, staff: StaffMember, shift: OpenShift) -> Exchange:
    """Return the change that gives the nurse the shift."""
    return Exchange.from_changes(legality.cells, {(staff.nurse_id, shift.day): shift.shift_type.code})


def _places_like(shift: OpenShift) -> QuerySet[OpenShift]:
    """Return the stored places, taken or not, for the same day, shift and group."""
    return shift.ward.open_shifts.filter(day=shift.day, shift_type=shift.shift_type, group=shift.group)


def _start_of(shift: OpenShift) -> datetime:
    start, _end = shift.shift_type.instants(shift.day)
    return start
