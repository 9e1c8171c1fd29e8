"""Accounts, and their roles in wards. An account is a nurse's when a Nurse points to it."""

from typing import Any

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _

from wards.models.wards import Ward


class User(AbstractUser):
    is_superuser = models.BooleanField(
        _("administrator"), default=False, help_text=_("Manages every ward, and all accounts and records.")
    )
    is_director = models.BooleanField(
        _("director"),
        default=False,
        help_text=_("Sees every ward at a glance, queues their runs, and asks one ward to lend a nurse to another."),
    )
    # Empty to follow the browser.
    language = models.CharField(max_length=16, blank=True, editable=False)
    wants_mail = models.BooleanField(_("send my notices by email too"), default=True)
    is_demo = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")

    def save(self, *args: Any, **kwargs: Any) -> None:
        # Django's admin pages are for administrators, and for nobody else.
        self.is_staff = self.is_superuser
        super().save(*args, **kwargs)


class Role(models.Model):
    class Kind(models.TextChoices):
        MANAGER = "manager", _("Ward manager")
        DEPUTY = "deputy", _("Deputy")

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="roles", verbose_name=_("ward"))
    user = models.ForeignKey(User, models.CASCADE, related_name="roles", verbose_name=_("account"))
    kind = models.CharField(_("role"), max_length=16, choices=Kind, default=Kind.MANAGER)

    class Meta:
        verbose_name = _("role")
        verbose_name_plural = _("roles")
        constraints = [models.UniqueConstraint("ward", "user", name="one_role_in_a_ward")]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_kind_display()} ({self.ward})"
