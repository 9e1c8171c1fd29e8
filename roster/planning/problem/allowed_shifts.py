"""The shifts that each nurse may work."""

from django.utils.translation import gettext as _

from roster.planning.problem.cell_rules import CellCodes, cell_rules
from roster.planning.rule_ids import SHIFTS_RULE
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF, RequestRule
from wards.models import StaffMember


def allowed_codes(snapshot: Snapshot, staff: StaffMember) -> list[str]:
    """Return the shifts that the nurse may work on some day of the horizon, or has worked in the period."""
    codes = {code for terms in snapshot.team.terms_of(staff) for code in terms.codes}
    if len(codes) < len(snapshot.shift_types):
        days_so_far = [day for day in snapshot.dates if day <= snapshot.today]
        codes |= {snapshot.published.cells.get((staff.nurse_id, day), OFF) for day in days_so_far}
    return [code for code in snapshot.shift_types if code in codes]


def allowed_shift_rules(snapshot: Snapshot, begun: Cells) -> list[RequestRule]:
    """Return the musts against a shift on the days when the nurse's membership does not allow it.

    They are needed only for a shift that is among the nurse's `allowed_codes`. The solver bars the others itself.
    """
    barred = []
    for staff in snapshot.team.members:
        for code in allowed_codes(snapshot, staff):
            for terms in snapshot.team.terms_of(staff):
                if code in terms.codes:
                    continue
                days = filter(terms.covers, snapshot.horizon.dates)
                barred += [CellCodes(staff.number, day, (code,)) for day in days if (staff.nurse_id, day) not in begun]
    return cell_rules(SHIFTS_RULE, _("Only the shifts that she works"), barred, avoid=True)
