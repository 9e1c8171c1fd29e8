"""Where a subscription may point. The server posts to that address, so it must not be just anywhere."""

import re
from fnmatch import fnmatchcase

from django.conf import settings

# Those of Chrome and Android, Firefox, Safari and Edge.
_KNOWN_HOSTS = (
    "fcm.googleapis.com",
    "jmt17.google.com",
    "*.push.services.mozilla.com",
    "*.push.apple.com",
    "*.notify.windows.com",
)
# So narrow that no library can read another host out of it: no user, no backslash, nothing but visible ASCII.
_ENDPOINT = re.compile(r"https://(?P<host>[a-z0-9.-]+(?::[0-9]{1,5})?)/[!-\[\]-~]*")


def service_of(endpoint: str) -> str:
    """Return the host that a push address names, with its port unless that is 443; or "" if it is no such address."""
    match = _ENDPOINT.fullmatch(endpoint)
    return match["host"].removesuffix(":443") if match else ""


def is_allowed(endpoint: str) -> bool:
    """Return whether the address is at a known push service, or at a host that the administrator lists."""
    host = service_of(endpoint)
    return any(fnmatchcase(host, pattern) for pattern in (*_KNOWN_HOSTS, *settings.WARDROSTER_PUSH_HOSTS))
