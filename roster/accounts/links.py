"""The whole address of a page, for use outside the site."""

from django.conf import settings
from django.http import HttpRequest


def site_address(request: HttpRequest) -> str:
    """Return what a link to the site begins with: its public address, or else the one that this request came to.

    It has no slash at the end.
    """
    return settings.WARDROSTER_URL or request.build_absolute_uri("/").rstrip("/")
