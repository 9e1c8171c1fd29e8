"""Tokens for the API, and attempts to log in."""

from hashlib import sha256

from django.db import models
from django.utils import timezone

from wards.models import User


def hash_token(token: str) -> str:
    """Return a token's hash. Only the hash is stored, so that a copy of the database holds no token that works."""
    return sha256(token.encode()).hexdigest()


class ApiToken(models.Model):
    """One token with which a program calls the API on behalf of an account."""

    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    token_hash = models.CharField(max_length=64, unique=True)
    made_at = models.DateTimeField(default=timezone.now)
    last_used_on = models.DateField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class LoginAttempt(models.Model):
    """One attempt to log in that failed or is under way. Recent ones are counted, to slow down password guessing."""

    # The name that was typed. It is hashed, since people type passwords into the wrong field.
    name_hash = models.CharField(max_length=64, db_index=True)
    # Where the attempt came from: a browser that this account has used before, or else a network address.
    source = models.CharField(max_length=64)
    is_known_browser = models.BooleanField()
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.source}: {self.at}"
