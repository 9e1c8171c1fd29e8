"""The whole address of a page, for use outside the site."""

from django.conf import settings
from django.http import HttpRequest


def site_address(request: HttpRequest) -> str:
    return settings.WARDROSTER_URL or request.build_absolute_uri("/").rstrip("/")
