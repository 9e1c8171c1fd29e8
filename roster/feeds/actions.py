"""A nurse's feed address: made when she first asks, and replaced when she wants the old one dead."""

from django.db import transaction

from roster.models import Feed, audit
from roster.models.feeds import new_token
from wards.access import require_nurse
from wards.models import User


def feed_of(user: User) -> Feed:
    return Feed.objects.get_or_create(nurse=require_nurse(user))[0]


@transaction.atomic
def reset_feed(*, by: User) -> None:
    feed = feed_of(by)
    feed.token = new_token()
    feed.save()
    audit("reset_feed", by, None, nurse=feed.nurse_id)
