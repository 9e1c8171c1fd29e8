"""Find a person's feed, set its options, and replace or end its address."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from roster.models import audit
from roster.models.feeds import Feed, WardFeed, new_token
from wards.access import current_staff_members_of, require_manager, require_nurse
from wards.models import StaffMember, User, Ward


def feed_of(user: User) -> Feed:
    """Return the feed of the nurse whose account this is, or one that is not stored yet. Refuse any other account."""
    nurse = require_nurse(user)
    return Feed.objects.filter(nurse=nurse).first() or Feed(nurse=nurse)


def ward_feed_of(user: User, ward: Ward) -> WardFeed:
    """Return a manager's own feed of the ward, or one that is not stored yet. Refuse anyone who does not manage it."""
    require_manager(user, ward)
    return WardFeed.objects.filter(ward=ward, user=user).first() or WardFeed(ward=ward, user=user)


@transaction.atomic
def reset_feed(ward: Ward | None = None, *, by: User) -> bool:
    """Give a feed a new address, so that any old one stops working. Return whether there was one.

    With `ward` it is the manager's feed of that ward, and without it the nurse's own feed.
    """
    feed = ward_feed_of(by, ward) if ward else feed_of(by)
    had_address = feed.pk is not None
    feed.token = new_token()
    feed.save()
    audit("reset_feed", by, ward)
    return had_address


@transaction.atomic
def set_feed_options(*, reminder_minutes: int | None, shows_days_off: bool, by: User) -> None:
    """Store what the nurse's own feed shows."""
    feed = feed_of(by)
    if reminder_minutes != feed.reminder_minutes:
        # The reminder is part of every shift's event, so calendars must see each of them as changed.
        feed.revision += 1
        feed.revised_at = timezone.now()
    feed.reminder_minutes = reminder_minutes
    feed.shows_days_off = shows_days_off
    feed.save()


def end_feeds_of_leavers() -> None:
    """Delete the feeds of nurses who have left all their wards.

    Those addresses answer no more already. This keeps one from coming back to life if the nurse joins again.
    """
    # A ward's clock may be a day ahead of the server's. So this finds who may have left, and the loop makes sure.
    tomorrow = timezone.localdate() + timedelta(days=1)
    staying_staff = StaffMember.objects.filter(ward__retired=False).still_here(tomorrow)
    for feed in Feed.objects.exclude(nurse__staff__in=staying_staff).select_related("nurse"):
        if not current_staff_members_of(feed.nurse):
            feed.delete()
