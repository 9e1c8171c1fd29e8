"""A person's own account: their email, their password, and a new password by email."""

from django.contrib import messages
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.debug import sensitive_post_parameters

from roster.accounts.forms import AccountForm, ForgottenPasswordForm
from roster.accounts.links import site_address
from roster.accounts.password_reset import mail_reset_links
from roster.models import audit
from roster.notices.mail import can_mail
from roster.web.forms import form_page, posted_data
from wards.access import user_of
from wards.models import User


@sensitive_post_parameters()
@form_page
def my_account(request: HttpRequest) -> HttpResponse:
    """Show and change the person's email address, and whether their notices go to it."""
    user = user_of(request)
    # A copy, since a form writes to its instance even when it refuses the change.
    form = AccountForm(posted_data(request), instance=User.objects.get(pk=user.pk))
    if form.is_valid():
        with transaction.atomic():
            form.save()
            audit("update_account", user, None)
        messages.success(request, _("Saved."))
        return redirect("my-account")
    return render(request, "registration/account.html", {"form": form, "can_mail": can_mail()})


class PasswordChangeView(SuccessMessageMixin, auth_views.PasswordChangeView):  # type: ignore[type-arg]
    """The page on which someone who is logged in changes their password."""

    template_name = "registration/change_password.html"
    success_url = reverse_lazy("my-account")
    success_message = gettext_lazy("Your password is changed.")


@login_not_required
@form_page
def forgotten_password(request: HttpRequest) -> HttpResponse:
    """Ask whose password is forgotten, and mail a link. The answer is the same whether or not the account exists."""
    form = ForgottenPasswordForm(posted_data(request))
    if form.is_valid():
        mail_reset_links(form.cleaned_data["who"], site=site_address(request))
    return render(request, "registration/forgotten.html", {"form": form, "can_mail": can_mail()})


class PasswordResetView(SuccessMessageMixin, auth_views.PasswordResetConfirmView):  # type: ignore[type-arg]
    """The page that the mailed link opens. It sets a new password, and logs the account in."""

    template_name = "registration/reset_password.html"
    post_reset_login = True
    success_url = reverse_lazy("home")
    success_message = gettext_lazy("Your password is changed.")
