"""Swaps as both the nurse's page and the manager's list them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from roster.models import Swap
from roster.planning.publishing.exchanges import Exchange
from roster.planning.wording.changes import Change
from wards.models import Nurse

_MOST_ENDED = 10


@dataclass(frozen=True)
class ShownSwap:
    swap: Swap
    affected: dict[Nurse, list[Change]]
    # On the ward's clock, with no zone, so that templates leave it alone.
    expires: datetime


def shown(swaps: Iterable[Swap]) -> list[ShownSwap]:
    return [
        ShownSwap(
            swap,
            Exchange.from_stored(swap.cells).changes_by_nurse(swap.ward),
            swap.expires_at.astimezone(swap.ward.zone).replace(tzinfo=None),
        )
        for swap in swaps
    ]


def last_ended(swaps: QuerySet[Swap]) -> list[ShownSwap]:
    ended = swaps.exclude(state__in=Swap.OPEN_STATES).select_related("asker__ward", "asker__nurse", "colleague__nurse")
    return shown(ended.reverse()[:_MOST_ENDED])


def say_what_came_of(request: HttpRequest, swap: Swap) -> None:
    if swap.state == Swap.State.DONE:
        messages.success(request, _("The swap is done, and the roster shows it."))
    elif swap.state == Swap.State.ACCEPTED:
        messages.success(request, _("The swap now waits for the manager. Until she approves it, the shifts stand."))
    else:
        level = messages.ERROR if swap.state in (Swap.State.LAPSED, Swap.State.EXPIRED) else messages.INFO
        messages.add_message(request, level, _("%s. No shift has changed.") % swap.get_state_display())
