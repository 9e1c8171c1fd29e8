"""Accounts, and their roles in wards. An account is a nurse's when a Nurse points to it."""

from typing import Any

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _

from wards.models.wards import Ward


class User(AbstractUser):
    """One account that can log in.

    Its rights come from the two flags here, from its roles in wards, and from the nurse that it belongs to, if any.
    `wards.access` puts them together.
    """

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
    # Made by the demo, or by an invitation to one of its wards.
    is_demo = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Store the account, with Django's admin pages open to it only if it is an administrator's."""
        self.is_staff = self.is_superuser
        super().save(*args, **kwargs)

    def has_more_than_a_nurses_rights(self) -> bool:
        """Return whether the account is an administrator's or a director's, or has a role in any ward.

        This looks at what is recorded, and so holds for an account that is not active too.
        """
        return self.is_superuser or self.is_director or self.roles.exists()


class Role(models.Model):
    """One account's standing as a manager or a deputy of one ward. An account has one role in a ward at most."""

    class Kind(models.TextChoices):
        """A manager does everything in the ward. A deputy only takes sick calls, and mends the roster after them."""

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
