"""End the open shifts and the requests for a loan that no longer make sense, and say so."""

from collections.abc import Collection
from datetime import timedelta
from uuid import UUID

from roster.days.reading import day_of, days_of, nurses_of
from roster.models.hospital import Loan
from roster.models.notices import Notice
from roster.models.rosters import ShiftRole
from roster.models.swaps import OpenShift
from roster.notices.telling import send, tell, tell_managers
from wards.models import Membership, Nurse, Ward


def nurses_on(place: OpenShift) -> set[UUID]:
    """Return the nurses whose shift stands on the place's day and shift, and who count for it."""
    days = days_of(nurses_of(place.ward), place.day, place.day)
    nurses = {
        nurse
        for nurse, shift in days.shifts(place.ward_id)
        if shift.shift_type == place.shift_type and shift.role != ShiftRole.TRAINEE
    }
    if place.group is None:
        return nurses
    in_group = Membership.objects.filter(groups=place.group).exclude(since__gt=place.day).exclude(until__lt=place.day)
    return nurses & set(in_group.values_list("staff__nurse", flat=True))


def lapse_filled_places(ward: Ward) -> None:
    """Delete the ward's untaken places whose shift has got its nurse in another way, or is retired."""
    untaken = ward.open_shifts.filter(taken_by=None, day__gte=ward.today() - timedelta(1))
    for place in untaken.select_related("shift_type__ward", "group", "ward"):
        start, _end = place.shift_type.instants(place.day)
        if start <= ward.now():
            continue
        nurses = nurses_on(place)
        is_pointless = place.shift_type.retired or len(nurses) >= place.nurses_wanted
        if is_pointless and end_place(place, except_for=nurses):
            tell_managers(ward, "open_shift_ended", shift=place.shift_type.title, day=place.day)


def end_place(place: OpenShift, except_for: Collection[UUID] = ()) -> bool:
    """Delete an untaken place, and return whether it was one. With the last, tell the nurses who were offered it."""
    ward = place.ward
    rows_deleted, _by_model = OpenShift.objects.filter(pk=place.pk, taken_by=None).delete()
    is_still_on_offer = ward.open_shifts.filter(day=place.day, shift_type=place.shift_type, taken_by=None).exists()
    if rows_deleted and not is_still_on_offer:
        title = place.shift_type.title
        offers = ward.notices.filter(kind="open_shift", facts__day=place.day.isoformat())
        offered = {nurse for nurse, facts in offers.values_list("nurse", "facts") if facts["shift"] == title}
        nurses = Nurse.objects.filter(pk__in=offered.difference(except_for))
        tell(nurses, ward, "open_shift_ended", shift=title, day=place.day)
    return bool(rows_deleted)


def lapse_impossible_loans(nurse: Nurse) -> None:
    """Withdraw each waiting request to borrow the nurse for a day on which they are away, and tell whoever asked."""
    waiting = Loan.objects.filter(staff__nurse=nurse, state=Loan.State.ASKED, day__gte=nurse.today())
    for loan in waiting.select_related("staff", "shift_type__ward"):
        nurse_day = day_of(nurse.pk, loan.day)
        if not (nurse_day.is_on_leave or nurse_day.duties or loan.staff.membership_on(loan.day) is None):
            continue
        has_lapsed = Loan.objects.filter(pk=loan.pk, state=Loan.State.ASKED).update(state=Loan.State.WITHDRAWN)
        if has_lapsed and loan.asked_by_id:
            host = loan.shift_type.ward
            facts = {"who": nurse.name, "place": host.name, "shift": loan.shift_type.title, "day": loan.day}
            send([Notice(user_id=loan.asked_by_id, ward=host, kind="loan_declined", facts=facts)])
