"""Which links the page header shows."""

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from roster.models import Notice
from wards.access import is_administrator, is_director, managed_wards, nurse_of, staffed_wards
from wards.models import User


def navigation(request: HttpRequest) -> dict[str, object]:
    """Lazy, since a fragment of a page has no header."""
    # Each by its own name, for the person who cannot read the present one.
    languages: dict[str, object] = {"languages": settings.LANGUAGES}
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return languages
    return languages | {
        "has_wards": SimpleLazyObject(lambda: is_administrator(user) or staffed_wards(user).exists()),
        "managed_ward_ids": SimpleLazyObject(lambda: set(managed_wards(user).values_list("pk", flat=True))),
        "directs": is_director(user),
        "is_nurse": SimpleLazyObject(lambda: nurse_of(user) is not None),
        "unread_notices": SimpleLazyObject(lambda: Notice.objects.of(user).filter(is_read=False).count()),
    }
