"""Swaps as both the nurse's page and the manager's list them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from roster.models.swaps import Swap
from roster.planning.publishing.open_swaps import exchange_of, stale_state, with_nurses
from roster.planning.wording.changes import Change
from wards.models import Nurse

_MOST_ENDED_LISTED = 10


@dataclass(frozen=True)
class ShownSwap:
    """A swap, with what it changes for each of its two nurses."""

    swap: Swap
    affected: dict[Nurse, list[Change]]
    # On the ward's clock, with no zone, so that templates leave it alone.
    expires: datetime


def shown_swaps(swaps: Iterable[Swap]) -> list[ShownSwap]:
    """Return the swaps with their changes in words, in the same order."""
    return [
        ShownSwap(
            swap,
            affected=exchange_of(swap).changes_by_nurse(swap.ward),
            expires=swap.expires_at.astimezone(swap.ward.zone).replace(tzinfo=None),
        )
        for swap in swaps
    ]


class SortedSwaps(NamedTuple):
    """Swaps, by whether they still wait for someone."""

    waiting: list[Swap]
    # The last few, the latest offer first.
    ended: list[Swap]


def sort_swaps(swaps: QuerySet[Swap]) -> SortedSwaps:
    """Return the swaps as they stand now. One that the chores are about to end is shown as ended, and not stored so."""
    waiting = []
    ended = list(with_nurses(swaps.exclude(state__in=Swap.OPEN_STATES)).reverse()[:_MOST_ENDED_LISTED])
    for swap in with_nurses(swaps.filter(state__in=Swap.OPEN_STATES)):
        if state := stale_state(swap):
            swap.state = state
            ended.append(swap)
        else:
            waiting.append(swap)
    ended.sort(key=lambda swap: swap.pk, reverse=True)
    return SortedSwaps(waiting, ended[:_MOST_ENDED_LISTED])


def say_what_came_of(request: HttpRequest, swap: Swap) -> None:
    """Put the swap's state in a message on the next page. It may not be the state that the user asked for."""
    if swap.state == Swap.State.DONE:
        messages.success(request, _("The swap is done, and the roster shows it."))
    elif swap.state == Swap.State.ACCEPTED:
        messages.success(request, _("The swap now waits for the manager. Until she approves it, the shifts stand."))
    else:
        level = messages.ERROR if swap.state in (Swap.State.LAPSED, Swap.State.EXPIRED) else messages.INFO
        messages.add_message(request, level, _("%s. No shift has changed.") % swap.get_state_display())
