"""Find a period's roster, and replace its draft."""

from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import Draft, DraftCell, Roster, Run, audit
from roster.planning.records import Cells, Records
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


def roster_for(ward: Ward, period: Period) -> Roster:
    """The period's roster, made if need be, and locked until the transaction ends."""
    roster, _made = Roster.objects.get_or_create(ward=ward, start=period.start, defaults={"days": period.days})
    return locked(roster)


def locked(roster: Roster) -> Roster:
    return Roster.objects.select_for_update().get(pk=roster.pk)


def require_unchanged(roster: Roster, revision: int) -> None:
    if roster.revision != revision:
        raise RefusedError(_("The roster has changed since you opened it. Look at it again first."))


def result_cells(run: Run) -> Cells:
    dates = run.roster.period.dates
    return {
        (UUID(nurse), day): code for nurse, codes in run.result.items() for day, code in zip(dates, codes, strict=True)
    }


def write_draft(roster: Roster, run: Run, records: Records) -> None:
    """Make a run's result the draft. The caller holds the roster's lock."""
    cells = result_cells(run)
    Draft.objects.filter(roster=roster).delete()
    draft = Draft.objects.create(roster=roster, based_on=roster.latest_version(), run=run)
    DraftCell.objects.bulk_create(
        DraftCell(draft=draft, nurse_id=staff.nurse_id, day=day, shift_type=records.shift_types.get(code))
        for staff in records.staff
        for day in records.period.dates
        if (code := cells.get((staff.nurse_id, day))) and staff.membership_on(day)
    )
    roster.revision += 1
    roster.save(update_fields=["revision"])


@transaction.atomic
def use_result(run: Run, *, revision: int, by: Actor) -> None:
    """Replace the draft with a finished run's result."""
    roster = locked(run.roster)
    require_manager(by, roster.ward)
    if run.state != Run.State.DONE:
        raise RefusedError(_("This run has no result."))
    require_unchanged(roster, revision)
    write_draft(roster, run, Records(roster.ward, roster.period))
    Run.objects.filter(pk=run.pk).update(offered=False)
    audit("use_result", by, roster.ward, run=run.pk)


@transaction.atomic
def discard_draft(roster: Roster, *, revision: int, by: Actor) -> None:
    roster = locked(roster)
    require_manager(by, roster.ward)
    require_unchanged(roster, revision)
    Draft.objects.filter(roster=roster).delete()
    roster.revision += 1
    roster.save(update_fields=["revision"])
    audit("discard_draft", by, roster.ward, period=roster.period.key)
