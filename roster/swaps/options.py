"""The swaps and give-aways that are legal for both nurses. Each exchanges their two rows on some days."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from hashlib import sha256
from typing import Literal

from django.utils.translation import gettext as _

from roster.planning.publishing.exchanges import Exchange
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.published import RULE_MARGIN
from solver.vocabulary import OFF
from wards.errors import RefusedError
from wards.models import StaffMember
from wards.periods import dates_from

LONGEST_BLOCK = 7
# How far from her shift the one that she takes in return may be.
REACH = timedelta(days=14)


@dataclass(frozen=True)
class Option:
    # same: on the same day or days. return: she takes a shift on another day. give: she takes none.
    kind: Literal["same", "return", "give"]
    colleague: StaffMember
    exchange: Exchange

    @property
    def key(self) -> str:
        """How a form names it. The last part changes with any of its cells, so that she offers just what she saw."""
        return "_".join([str(self.colleague.pk), *map(str, self.exchange.days), digest(self.exchange)])


def digest(exchange: Exchange) -> str:
    return sha256(repr(exchange.to_stored()).encode()).hexdigest()[:12]


def exchanged_rows(legality: Legality, staff: StaffMember, colleague: StaffMember, days: Sequence[date]) -> Exchange:
    pairs = ((staff.nurse_id, colleague.nurse_id), (colleague.nurse_id, staff.nurse_id))
    cells = legality.cells
    return Exchange.from_changes(
        cells, {(one, day): cells.get((other, day), OFF) for day in days for one, other in pairs}
    )


def may_trade(legality: Legality, staff: StaffMember, day: date) -> bool:
    """Agency shifts are booked and paid for by the manager, so they are no nurse's to trade."""
    roster = legality.roster_holding(day)
    terms = roster.snapshot.team.days_of(staff).get(day) if roster else None
    return bool(roster and terms and not terms.is_agency and roster.snapshot.availability.is_available(staff, day))


def is_tradable(legality: Legality, exchange: Exchange) -> bool:
    are_free = all(
        nurse in legality.staff and may_trade(legality, legality.staff[nurse], day) for nurse, day in exchange.after
    )
    return are_free and exchange.is_possible(legality)


def options_for(staff: StaffMember, first: date, days: int = 1) -> list[Option]:
    """For her shift on that day, or for the block of days that begins with it."""
    if not 1 <= days <= LONGEST_BLOCK:
        raise RefusedError(_("A block has %s days at most.") % LONGEST_BLOCK)
    block = dates_from(first, first + timedelta(days - 1))
    reach, today = RULE_MARGIN + (REACH if days == 1 else timedelta()), staff.ward.today()
    is_past = first < today - timedelta(1)
    span = (max(first - reach, today - RULE_MARGIN), block[-1] + reach)
    legality = None if is_past else Legality.around(staff.ward, first, *span)
    code = legality.cells.get((staff.nurse_id, first), OFF) if legality else OFF
    if legality is None or code == OFF:
        raise RefusedError(_("You have no shift to come on that day."))
    if legality.shift_types[code].instants(first)[0] <= staff.ward.now():
        raise RefusedError(_("That shift has begun."))
    colleagues = sorted(legality.staff.values(), key=lambda colleague: colleague.nurse.name)
    candidates = (
        option for each in colleagues if each != staff for option in _candidates(legality, staff, each, block)
    )
    return [option for option in candidates if is_tradable(legality, option.exchange)]


def _candidates(legality: Legality, staff: StaffMember, colleague: StaffMember, block: list[date]) -> Iterator[Option]:
    exchange = exchanged_rows(legality, staff, colleague, block)
    if (staff.nurse_id, block[0]) not in exchange.after:
        return
    is_gift = all(code == OFF for (nurse, _day), code in exchange.after.items() if nurse == staff.nurse_id)
    yield Option("give" if is_gift else "same", colleague, exchange)
    if is_gift and len(block) == 1:
        for day in dates_from(block[0] - REACH, block[0] + REACH):
            hers, theirs = (legality.cells.get((each.nurse_id, day), OFF) for each in (staff, colleague))
            if hers == OFF != theirs:
                yield Option("return", colleague, exchanged_rows(legality, staff, colleague, [block[0], day]))
