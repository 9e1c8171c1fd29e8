"""Which links the page header shows."""

from django.http import HttpRequest

from wards.access import is_administrator, managed_wards, nurse_of
from wards.models import User


def navigation(request: HttpRequest) -> dict[str, bool]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    return {
        "is_manager": is_administrator(user) or managed_wards(user).exists(),
        "is_nurse": nurse_of(user) is not None,
    }
