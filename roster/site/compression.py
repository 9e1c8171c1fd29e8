"""Compress answers, but not where their length could give a secret away (the BREACH attack)."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponseBase
from django.middleware.gzip import GZipMiddleware

# Not the calendars, whose strong ETags compression would weaken.
_COMPRESSED_TYPES = {"text/html", "text/css", "text/javascript", "application/json"}


class CompressionMiddleware(GZipMiddleware):
    """Django's compression, which pads each answer to a random length. CSRF tokens are masked anew on each page."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        """Compress a page, unless it may hold a secret or another site has asked for it."""
        content_type, _semicolon, _charset = response.get("Content-Type", "").partition(";")
        # Every page that shows a token, a feed's address or a one-time link forbids storing it.
        may_hold_secret = "no-store" in response.get("Cache-Control", "")
        # The attack has the victim's browser ask for a page again and again, from the attacker's own.
        is_asked_for_elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        is_whole = response.status_code != HTTPStatus.PARTIAL_CONTENT
        if content_type in _COMPRESSED_TYPES and is_whole and not may_hold_secret and not is_asked_for_elsewhere:
            return super().process_response(request, response)
        return response
