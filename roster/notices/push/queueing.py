"""Store the pushes for new notices."""

from collections.abc import Collection

from roster.models.outgoing import Push, PushSubscription
from roster.notices.push.topics import Topic


def queue_pushes(account_topics: Collection[tuple[int, Topic]]) -> None:
    """Store a push for each browser of each of those accounts, by id, with the caller's transaction.

    A browser gets one for a topic, however many notices there are.
    """
    account_ids = {account_id for account_id, _topic in account_topics}
    subscriptions = PushSubscription.objects.filter(user__in=account_ids)
    Push.objects.bulk_create(
        Push(subscription=subscription, topic=topic)
        for subscription in subscriptions
        for topic in Topic
        if (subscription.user_id, topic) in account_topics
    )
