"""Tokens that stand for an account, with all its rights, until they are revoked."""

from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from roster.models import audit
from roster.models.credentials import ApiToken, hash_token
from roster.models.feeds import new_token
from wards.errors import RefusedError
from wards.models import User

MOST_TOKENS = 20
# The words that may stand before a token in the Authorization header, in any case.
_SCHEMES = ("bearer", "token")

# By the id of the token. A request that only reads must not wait to write this.
_unstored_days_of_use: dict[int, date] = {}


@transaction.atomic
def make_token(name: str, *, by: User) -> str:
    """Make a token for the account, and return it. Only its hash is stored, so it cannot be shown again."""
    if by.api_tokens.count() >= MOST_TOKENS:
        raise RefusedError(_("An account can have %s tokens. Revoke one first.") % MOST_TOKENS)
    token = new_token()
    by.api_tokens.create(name=name, token_hash=hash_token(token))
    audit("make_token", by, None)
    return token


@transaction.atomic
def revoke_token(token_id: int, *, by: User) -> None:
    """Delete one of the account's tokens. An id that is not one of its own changes nothing."""
    deleted_count, _counts_by_model = by.api_tokens.filter(pk=token_id).delete()
    if deleted_count:
        audit("revoke_token", by, None)


def store_days_of_use() -> None:
    """Store on which day each token was last used in this process. The web server calls this every few seconds."""
    while _unstored_days_of_use:
        token_id, day = _unstored_days_of_use.popitem()
        ApiToken.objects.filter(pk=token_id).update(last_used_on=day)


class TokenAuthentication(BaseAuthentication):
    """Authentication by a token in the Authorization header."""

    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        """Return the token's account and its record, and note the day of use. Refuse a token of no active account.

        Return None if the request has no token, so that the framework tries its session instead.
        """
        header = get_authorization_header(request).decode("latin-1")
        scheme, _space, token = header.partition(" ")
        if scheme.lower() not in _SCHEMES:
            return None
        matches = ApiToken.objects.filter(token_hash=hash_token(token.strip()), user__is_active=True)
        stored_token = matches.select_related("user").first()
        if stored_token is None:
            raise AuthenticationFailed(_("This token is unknown or revoked."))
        today = timezone.localdate()
        if stored_token.last_used_on != today:
            _unstored_days_of_use[stored_token.pk] = today
        return stored_token.user, stored_token

    def authenticate_header(self, request: Request) -> str:
        """Return the WWW-Authenticate header. With one, the framework answers an unknown caller 401 and not 403."""
        return "Bearer"
