"""Feed addresses: made when first asked for, and replaced when their owner wants the old one dead."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from roster.models import Feed, WardFeed, audit
from roster.models.feeds import new_token
from wards.access import places_of, require_manager, require_nurse
from wards.models import StaffMember, User, Ward


def feed_of(user: User) -> Feed:
    return Feed.objects.get_or_create(nurse=require_nurse(user))[0]


def ward_feed_of(user: User, ward: Ward) -> WardFeed:
    require_manager(user, ward)
    return WardFeed.objects.get_or_create(ward=ward, user=user)[0]


@transaction.atomic
def reset_feed(ward: Ward | None = None, *, by: User) -> None:
    """Her feed of that ward, or else her own."""
    feed = ward_feed_of(by, ward) if ward else feed_of(by)
    feed.token = new_token()
    feed.save()
    audit("reset_feed", by, ward)


@transaction.atomic
def set_feed_options(*, reminder_minutes: int | None, shows_days_off: bool, by: User) -> None:
    feed = feed_of(by)
    if reminder_minutes != feed.reminder_minutes:
        feed.revision, feed.revised_at = feed.revision + 1, timezone.now()
    feed.reminder_minutes, feed.shows_days_off = reminder_minutes, shows_days_off
    feed.save()


def end_feeds_of_leavers() -> None:
    """Their addresses answer no more already. This keeps one from coming back to life if she joins again."""
    leaving = Feed.objects.exclude(
        nurse__staff__in=StaffMember.objects.filter(ward__retired=False).still_here(timezone.localdate() + timedelta(1))
    )
    for feed in leaving.select_related("nurse"):
        if not places_of(feed.nurse):
            feed.delete()
