"""A swap from its offer to its end. It is checked when offered, when accepted, and at the moment of commit."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.models import Swap, Version, audit
from roster.notices.telling import tell, tell_managers
from roster.planning.publishing.exchanges import Exchange, LapsedError, publish_exchange
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.locks import lock_rosters
from roster.swaps.options import LONGEST_BLOCK, REACH, digest, exchanged_rows, is_tradable
from wards.access import Actor, require_her_or_manager, require_herself, require_manager
from wards.errors import RefusedError
from wards.models import StaffMember, Ward

ANSWER_WITHIN = timedelta(days=3)
MOST_OPEN_OFFERS = 10


def open_swaps() -> QuerySet[Swap]:
    return Swap.objects.filter(state__in=Swap.OPEN_STATES).select_related(
        "asker__ward", "asker__nurse", "colleague__nurse"
    )


@transaction.atomic
def offer_swap(staff: StaffMember, colleague: StaffMember, days: Sequence[date], *, seen: str, by: Actor) -> Swap:
    """Exchange the two rows on those days. `seen` is the option's digest. Offering the same twice makes one offer."""
    require_herself(by, staff)
    ward, days = staff.ward, sorted(days)
    if not 0 < len(days) <= LONGEST_BLOCK or days[-1] - days[0] > REACH or colleague.ward != ward:
        raise RefusedError(_("That choice cannot be read. Choose again."))
    lock_rosters(ward, days)
    legality = Legality.for_days(ward, days)
    exchange = legality and exchanged_rows(legality, staff, colleague, days)
    if not (legality and exchange and digest(exchange) == seen and is_tradable(legality, exchange)):
        raise RefusedError(_("That swap is no longer possible. Choose from those that are."))
    settle_swaps(ward)
    if same := open_swaps().filter(asker__ward=ward, cells=exchange.to_stored()).first():
        return same
    if open_swaps().filter(asker=staff).count() >= MOST_OPEN_OFFERS:
        raise RefusedError(_("You have %s offers waiting. Withdraw one, or wait for an answer.") % MOST_OPEN_OFFERS)
    expires_at = min(ward.now() + ANSWER_WITHIN, exchange.first_start(legality))
    swap = Swap.objects.create(asker=staff, colleague=colleague, cells=exchange.to_stored(), expires_at=expires_at)
    tell([colleague.nurse], ward, "swap_offered", who=staff.nurse.name, day=days[0])
    audit("offer_swap", by, ward, swap=swap.pk)
    return swap


def _is_still(swap: Swap, *states: Swap.State) -> bool:
    """Lock what it depends on, and bring it up to date."""
    lock_rosters(swap.ward, Exchange.from_stored(swap.cells).days)
    settle_swaps(swap.ward)
    swap.refresh_from_db()
    return swap.state in states


@transaction.atomic
def answer_swap(swap: Swap, *, accept: bool, by: Actor) -> None:
    """By the colleague, or by a manager for her. `swap.state` then says what came of it."""
    require_her_or_manager(by, swap.colleague)
    # Until the manager has decided, she may change her mind.
    if not accept and _is_still(swap, *Swap.OPEN_STATES):
        _end(swap, Swap.State.DECLINED, by)
    elif accept and _is_still(swap, Swap.State.OFFERED):
        (_pass_to_manager if swap.ward.approves_swaps else _commit)(swap, by)


def _pass_to_manager(swap: Swap, by: Actor) -> None:
    exchange = Exchange.from_stored(swap.cells)
    legality = Legality.for_days(swap.ward, exchange.days)
    if legality is None or not exchange.is_possible(legality):
        _end(swap, Swap.State.LAPSED)
        return
    swap.state, swap.expires_at = Swap.State.ACCEPTED, exchange.first_start(legality)
    swap.save()
    facts = {"who": swap.asker.nurse.name, "other": swap.colleague.nurse.name, "day": exchange.days[0]}
    tell_managers(swap.ward, "swap_accepted", **facts)
    _tell(swap, swap.asker, about=swap.colleague)
    audit("accept_swap", by, swap.ward, swap=swap.pk)


@transaction.atomic
def decide_swap(swap: Swap, *, approve: bool, answer: str = "", by: Actor) -> None:
    require_manager(by, swap.ward)
    if approve and _is_still(swap, Swap.State.ACCEPTED):
        _commit(swap, by)
    elif not approve and _is_still(swap, *Swap.OPEN_STATES):
        if not answer.strip():
            raise RefusedError(_("Tell them why it is not approved."), "answer")
        swap.answer = answer.strip()
        _end(swap, Swap.State.REFUSED, by)


@transaction.atomic
def withdraw_swap(swap: Swap, *, by: Actor) -> None:
    require_herself(by, swap.asker)
    if _is_still(swap, *Swap.OPEN_STATES):
        _end(swap, Swap.State.WITHDRAWN, by)


def _commit(swap: Swap, by: Actor) -> None:
    try:
        publish_exchange(swap.ward, Exchange.from_stored(swap.cells), Version.Cause.SWAP, by=by)
    except LapsedError:
        _end(swap, Swap.State.LAPSED)
    else:
        _end(swap, Swap.State.DONE, by)
        settle_swaps(swap.ward)


@transaction.atomic
def settle_swaps(ward: Ward) -> None:
    """End the offers whose time is up, or whose cells have changed."""
    for swap in open_swaps().filter(asker__ward=ward):
        if swap.expires_at <= ward.now():
            _end(swap, Swap.State.EXPIRED)
        elif not Exchange.from_stored(swap.cells).is_current(ward):
            _end(swap, Swap.State.LAPSED)


def _end(swap: Swap, state: Swap.State, by: Actor | None = None) -> None:
    # A page and a worker can both find that it has expired: only one of them wins this update.
    if not Swap.objects.filter(pk=swap.pk, state__in=Swap.OPEN_STATES).update(state=state, answer=swap.answer):
        return
    swap.state = state
    if state != Swap.State.WITHDRAWN:
        _tell(swap, swap.asker, about=swap.colleague)
    if state != Swap.State.DECLINED:
        _tell(swap, swap.colleague, about=swap.asker)
    if by:
        audit(f"swap_{state}", by, swap.ward, swap=swap.pk, cells=swap.cells)


def _tell(swap: Swap, staff: StaffMember, *, about: StaffMember) -> None:
    facts = {
        "who": about.nurse.name,
        "day": Exchange.from_stored(swap.cells).days[0],
        "state": swap.state,
        "answer": swap.answer,
    }
    tell([staff.nurse], swap.ward, "swap_moved", **facts)
