"""The swaps that wait for someone, and how one ends. `roster.swaps` has the actions of nurses and managers."""

from contextlib import suppress
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from roster.models.audit import audit
from roster.models.rosters import Version
from roster.models.swaps import Swap
from roster.notices.telling import tell
from roster.planning.publishing.exchanges import Exchange, is_tradable
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.published import RULE_MARGIN
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import StaffMember, Ward
from wards.periods import Period


def with_nurses(swaps: QuerySet[Swap]) -> QuerySet[Swap]:
    """Return the swaps so that their ward and both their nurses are read in the same query."""
    return swaps.select_related("asker__ward", "asker__nurse", "colleague__nurse")


def open_swaps() -> QuerySet[Swap]:
    """Return the swaps, in any ward, that wait for the colleague or for a manager."""
    return with_nurses(Swap.objects.filter(state__in=Swap.OPEN_STATES))


def exchange_of(swap: Swap) -> Exchange:
    """Return the swap's cells, as they were when it was offered and as they would be."""
    return Exchange.from_stored(swap.cells)


def stale_state(swap: Swap) -> Swap.State | None:
    """Return the state that an open swap is due to end in, since its time is up or its cells have changed; or None."""
    if swap.expires_at <= swap.ward.now():
        return Swap.State.EXPIRED
    return None if exchange_of(swap).is_current(swap.ward) else Swap.State.LAPSED


@transaction.atomic
def end_stale_swaps(ward: Ward) -> None:
    """End the ward's open swaps whose time is up, or whose cells have changed."""
    for swap in open_swaps().filter(asker__ward=ward):
        if state := stale_state(swap):
            end_swap(swap, state)


def lapse_impossible_swaps(ward: Ward, first: date, last: date) -> None:
    """End the ward's open swaps that a change to the days from `first` to `last` has made impossible."""
    end_stale_swaps(ward)
    legality_by_periods: dict[tuple[Period, ...], Legality | None] = {}
    for swap in open_swaps().filter(asker__ward=ward):
        exchange = exchange_of(swap)
        near_first = exchange.days[0] - RULE_MARGIN
        near_last = exchange.days[-1] + RULE_MARGIN
        if near_last < first or last < near_first:
            continue
        periods = (ward.period_of(exchange.days[0]), *ward.periods_over(near_first, near_last))
        # Rules that cannot be checked must not stop a sick call. The swap is checked again when it is accepted.
        with suppress(RefusedError):
            if periods not in legality_by_periods:
                legality_by_periods[periods] = Legality.for_days(ward, exchange.days, Version.Cause.SWAP)
            legality = legality_by_periods[periods]
            if legality is None or not is_tradable(legality, exchange):
                end_swap(swap, Swap.State.LAPSED)


def end_swap(swap: Swap, state: Swap.State, by: Actor | None = None) -> None:
    """Give an open swap its last state, and tell both nurses, but not one who withdrew or declined it.

    `by` is None for a swap that expires or lapses. Nobody did that, so it is not audited.
    """
    # An action and a worker can both find that it has expired: only one of them wins this update.
    rows_updated = Swap.objects.filter(pk=swap.pk, state__in=Swap.OPEN_STATES).update(state=state, answer=swap.answer)
    if rows_updated:
        announce_end(swap, state, by)


def announce_end(swap: Swap, state: Swap.State, by: Actor | None) -> None:
    """Tell the nurses of a swap that has just been given that last state, and audit it if somebody did that."""
    swap.state = state
    if state != Swap.State.WITHDRAWN:
        tell_new_state(swap, swap.asker, about=swap.colleague)
    if state != Swap.State.DECLINED:
        tell_new_state(swap, swap.colleague, about=swap.asker)
    if by:
        audit(f"swap_{state}", by, swap.ward, swap=swap.pk, cells=swap.cells)


def tell_new_state(swap: Swap, staff: StaffMember, *, about: StaffMember) -> None:
    """Tell one of the swap's nurses what has become of their swap with the other."""
    first_day = exchange_of(swap).days[0]
    tell(
        [staff.nurse],
        swap.ward,
        "swap_moved",
        who=about.nurse.name,
        day=first_day,
        state=swap.state,
        answer=swap.answer,
    )
