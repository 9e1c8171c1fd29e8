"""Tokens that stand for an account, with all its rights, until they are revoked."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from roster.models import audit
from roster.models.credentials import ApiToken, hashed
from roster.models.feeds import new_token
from wards.errors import RefusedError
from wards.models import User

MOST_TOKENS = 20


@transaction.atomic
def make_token(name: str, *, by: User) -> str:
    if by.api_tokens.count() >= MOST_TOKENS:
        raise RefusedError(_("An account can have %s tokens. Revoke one first.") % MOST_TOKENS)
    token = new_token()
    by.api_tokens.create(name=name, token_hash=hashed(token))
    audit("make_token", by, None)
    return token


@transaction.atomic
def revoke_token(number: int, *, by: User) -> None:
    if by.api_tokens.filter(pk=number).delete()[0]:
        audit("revoke_token", by, None)


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, token = get_authorization_header(request).decode("latin-1").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        found = (
            ApiToken.objects.filter(token_hash=hashed(token.strip()), user__is_active=True)
            .select_related("user")
            .first()
        )
        if found is None:
            raise AuthenticationFailed(_("This token is unknown or revoked."))
        if found.last_used_on != (today := timezone.localdate()):
            ApiToken.objects.filter(pk=found.pk).update(last_used_on=today)
        return found.user, found

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
