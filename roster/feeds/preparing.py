"""Make a feed's address before anyone asks for it, so that the page which shows it only reads."""

from typing import Any

from django.contrib.auth.signals import user_logged_in
from django.db.models.signals import post_save

from roster.models.feeds import Feed, WardFeed
from wards.access import managed_wards, nurse_of
from wards.models import Nurse, Role, User, Ward


def prepare_feeds_from_now_on() -> None:
    """Make the missing feeds whenever someone logs in, or gains a nurse's account, a role or a ward."""
    user_logged_in.connect(_prepare_feeds_of)
    for model in (Nurse, Role):
        post_save.connect(_on_account_attached, sender=model)
    post_save.connect(_on_ward_saved, sender=Ward)


def _on_account_attached(instance: Nurse | Role, **_signal: Any) -> None:
    if instance.user:
        _prepare_feeds_of(instance.user)


def _on_ward_saved(created: bool, **_signal: Any) -> None:
    if created:
        for administrator in User.objects.filter(is_superuser=True):
            _prepare_feeds_of(administrator)


def _prepare_feeds_of(user: User, **_signal: Any) -> None:
    if nurse := nurse_of(user):
        Feed.objects.get_or_create(nurse=nurse)
    wards_with_feed = WardFeed.objects.filter(user=user).values("ward")
    missing = [WardFeed(ward=ward, user=user) for ward in managed_wards(user).exclude(pk__in=wards_with_feed)]
    WardFeed.objects.bulk_create(missing, ignore_conflicts=True)
