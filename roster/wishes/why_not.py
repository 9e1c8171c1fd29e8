"""Ask why a wish was refused; and grant one that turned out to cost nothing."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.rosters import Version
from roster.models.runs import Run
from roster.models.wishes import Inquiry
from roster.planning.publishing.changes import publish_exchange
from roster.planning.publishing.exchanges import Exchange
from roster.planning.publishing.locks import lock_rosters
from roster.planning.runs.queueing import queue_run
from roster.wishes.overview import WishOverview
from wards.access import Actor, require_manager, require_self_or_manager
from wards.errors import RefusedError
from wards.models import StaffMember, Ward

INQUIRY_SECONDS = 12


@transaction.atomic
def ask_why_not(staff: StaffMember, day: date, *, by: Actor) -> Inquiry:
    """Queue a search for why the published roster refuses that day's wish.

    A version gives the same answer each time, so each wish is tried in it once.
    """
    require_self_or_manager(by, staff)
    staff.nurse.lock()
    ward = staff.ward
    period = ward.period_of(day)
    refused = [shown.wish for shown in WishOverview(ward, period).wishes_of(staff) if shown.is_refused]
    wish = next((wish for wish in refused if wish.day == day), None)
    if wish is None:
        raise RefusedError(_("The published roster refuses no wish on that day."))
    roster = ward.rosters.get(start=period.start)
    version = roster.latest_version()
    asked = {"day": day, "codes": wish.codes, "avoid": wish.avoid}
    earlier = staff.inquiries.filter(run__version=version, **asked)
    inquiry = earlier.exclude(run__state__in=[Run.State.FAILED, Run.State.CANCELLED]).last()
    if inquiry:
        return inquiry
    run = queue_run(Run(roster=roster, purpose=Run.Purpose.INQUIRY, seconds=INQUIRY_SECONDS, version=version), by)
    return staff.inquiries.create(run=run, is_whole_day=wish.is_whole_day, **asked)


def _with_offers(ward: Ward) -> QuerySet[Inquiry]:
    return Inquiry.objects.filter(staff__ward=ward, offer__isnull=False)


def open_offers(ward: Ward) -> list[Inquiry]:
    """Return the inquiries whose wish can still be granted at no cost, and waits for the manager's word."""
    to_come = _with_offers(ward).filter(day__gt=ward.today()).select_related("staff__nurse")
    # A wish that was asked about again, in a later version, is offered once.
    latest = {(inquiry.staff_id, inquiry.day): inquiry for inquiry in to_come}
    return [inquiry for inquiry in latest.values() if Exchange.from_stored(inquiry.offer or ()).is_current(ward)]


@transaction.atomic
def settle_offer(inquiry: Inquiry, *, grant: bool, by: Actor) -> None:
    """Grant a wish that costs nothing by publishing its change, or turn it down."""
    ward = inquiry.staff.ward
    exchange = Exchange.from_stored(inquiry.offer or ())
    require_manager(by, ward)
    lock_rosters(ward, exchange.days or [inquiry.day])
    offers_for_that_day = _with_offers(ward).filter(staff=inquiry.staff, day=inquiry.day)
    # Two managers can answer at once: only one of them wins this update.
    if not exchange.after or not offers_for_that_day.update(offer=None):
        raise RefusedError(_("This has been decided already."))
    if grant:
        publish_exchange(ward, exchange, Version.Cause.WISH, by=by)
    audit("grant_wish" if grant else "refuse_wish", by, ward, nurse=inquiry.staff.nurse_id, day=inquiry.day)
