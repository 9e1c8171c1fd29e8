"""The totals beside each nurse, and the cover under each day."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from django.utils.translation import gettext as _

from roster.models.ledger import LedgerEntry
from roster.models.rosters import ShiftRole
from roster.planning.grid.cells import GridCell
from roster.planning.problem.contracts import contracts_under_rules, has_contracts_under_rules, minutes_toward_contract
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from roster.worked.balances import account_name, balances
from solver.vocabulary import OFF
from wards.fields import in_hours
from wards.models import AbsenceKind, ShiftType, StaffMember
from wards.periods import is_weekend
from wards.text import describe_minutes

# Days off, weekend days and hours.
_FIXED_COLUMNS = 3
_MINUTES_A_TENTH_OF_AN_HOUR = 6


class TotalColumns:
    """The columns on the right of the grid.

    In order: each shift, days off, weekend days, hours, the difference from the contract, and each balance.
    """

    def __init__(
        self, snapshot: Snapshot, shift_types: Sequence[ShiftType], cells: Cells, members: Sequence[StaffMember]
    ) -> None:
        """`members` are those whose totals will be asked for."""
        self._cells = cells
        self._snapshot = snapshot
        self._shift_types = shift_types
        self._contracts = contracts_under_rules(snapshot, only=members)
        self.has_contracts = has_contracts_under_rules(snapshot)
        self._balances = balances(
            LedgerEntry.objects.filter(staff__ward=snapshot.ward).exclude(account__is_private=True)
        )
        account_ids = {account_id for _staff_id, account_id in self._balances}
        # Time owed, as None, and each kind of leave that has balances.
        self.accounts: list[AbsenceKind | None] = [None] if None in account_ids else []
        self.accounts += snapshot.ward.absence_kinds.filter(pk__in=list(filter(None, account_ids)))

    def of_staff(self, staff: StaffMember, cells: Mapping[date, GridCell]) -> list[GridCell]:
        """Return the totals beside the staff member's cells."""
        snapshot = self._snapshot
        period_cells = {day: cells[day] for day in snapshot.dates}
        times = Counter(cell.code for cell in period_cells.values())
        days_off = sum(cell.code == OFF and "leave" not in cell.css for cell in period_cells.values())
        weekend_days = sum(cell.code not in ("", OFF) for day, cell in period_cells.items() if is_weekend(day))
        minutes = minutes_toward_contract(snapshot, staff, snapshot.team.days_of(staff), self._cells)

        totals = [_total(str(times[shift_type.code])) for shift_type in self._shift_types]
        totals += [_total(str(days_off)), _total(str(weekend_days)), _total(_in_tenths_of_hours(minutes))]
        if self.has_contracts:
            totals.append(self._difference_from_contract(staff, minutes))
        totals += [self._balance(staff, account) for account in self.accounts]
        return totals

    def blanks(self) -> list[GridCell]:
        """Return an empty cell for each column, for a row that has no totals."""
        columns = len(self._shift_types) + _FIXED_COLUMNS + len(self.accounts)
        if self.has_contracts:
            columns += 1
        return [_total("") for _column in range(columns)]

    def _difference_from_contract(self, staff: StaffMember, minutes: int) -> GridCell:
        contract = self._contracts.get(staff)
        if contract is None:
            return _total("")
        hours = round((minutes - contract.minutes) / 60)
        return _total(f"{hours:+}" if hours else "0", _("Contracted hours: %s") % _in_tenths_of_hours(contract.minutes))

    def _balance(self, staff: StaffMember, account: AbsenceKind | None) -> GridCell:
        minutes = self._balances.get((staff.pk, account.pk if account else None))
        if minutes is None:
            return _total("")
        return _total(_in_tenths_of_hours(minutes), f"{account_name(account)}: {describe_minutes(minutes)}")


def count_cover(snapshot: Snapshot, cells: Cells, days_before: Iterable[date]) -> Counter[tuple[date, str]]:
    """Count, by day and code, the nurses who count toward cover. An empty cell has the code "".

    The days before the period are counted as they were published.
    """
    published = snapshot.published
    on_duty = Counter[tuple[date, str]]()
    for staff in snapshot.team.members:
        nurse = staff.nurse_id
        on_duty.update([(day, cells.get((nurse, day), "")) for day in snapshot.availability.days_of(staff)])
    for day in days_before:
        keys = [(nurse, day) for nurse in snapshot.team.by_nurse]
        on_duty.update(
            [(day, published.cells.get(key, "")) for key in keys if published.roles.get(key) != ShiftRole.TRAINEE]
        )
    # A trainee's cell that is still empty stays in the count of empty cells.
    for nurse, day in snapshot.rules.trainee_cells:
        if (nurse, day) in cells and snapshot.availability.is_available(snapshot.team.by_nurse[nurse], day):
            on_duty[day, cells[nurse, day]] -= 1
    return on_duty


def _total(text: str, note: str = "") -> GridCell:
    return GridCell(text, "total", note)


def _in_tenths_of_hours(minutes: float) -> str:
    return in_hours(_MINUTES_A_TENTH_OF_AN_HOUR * round(minutes / _MINUTES_A_TENTH_OF_AN_HOUR))
