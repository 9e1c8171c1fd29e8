"""The secret in a calendar's address."""

import secrets

from django.db import models

from wards.models import Nurse


def new_token() -> str:
    return secrets.token_urlsafe(32)


class Feed(models.Model):
    nurse = models.OneToOneField(Nurse, models.CASCADE, related_name="feed")
    token = models.CharField(max_length=64, unique=True, default=new_token)

    def __str__(self) -> str:
        return str(self.nurse)
