"""Which links the page header shows."""

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from roster.models.notices import Notice
from wards.access import is_administrator, is_director, managed_ward_ids, nurse_of, wards_with_any_role
from wards.models import User


def navigation(request: HttpRequest) -> dict[str, object]:
    """Return what every template needs to know for the page's header.

    Whatever takes a query is lazy, since a fragment of a page has no header.
    """
    # Each language is listed by its own name, for the person who cannot read the present one.
    languages: dict[str, object] = {"languages": settings.LANGUAGES}
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return languages
    return languages | {
        "has_wards": SimpleLazyObject(lambda: is_administrator(user) or wards_with_any_role(user).exists()),
        "managed_ward_ids": SimpleLazyObject(lambda: managed_ward_ids(user)),
        "directs": is_director(user),
        "is_nurse": SimpleLazyObject(lambda: nurse_of(user) is not None),
        "unread_notices": SimpleLazyObject(lambda: Notice.objects.addressed_to(user).filter(is_read=False).count()),
    }
