"""A person's own account: their email, their password, and a new password by email."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.tokens import default_token_generator
from django.contrib.messages.views import SuccessMessageMixin
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from roster.accounts.forms import AccountForm, ForgottenPasswordForm
from roster.accounts.links import site_address
from roster.accounts.own_browser import subscription_here
from roster.accounts.password_reset import mail_reset_links
from roster.models import audit
from roster.notices.mail import can_mail
from roster.notices.push.keys import public_push_key
from roster.web.forms import form_page, posted_data
from wards.access import user_of
from wards.models import User

_IN_PLACE_OF_TOKEN = "set-password"
_TOKEN_COOKIE = "reset_token"


@sensitive_post_parameters()
@form_page
def my_account(request: HttpRequest) -> HttpResponse:
    """Show and change the person's email address, and whether their notices go to it and to this browser."""
    user = user_of(request)
    # A copy, since a form writes to its instance even when it refuses the change.
    form = AccountForm(posted_data(request), instance=User.objects.get(pk=user.pk))
    if form.is_valid():
        with transaction.atomic():
            form.save()
            audit("update_account", user, None)
        messages.success(request, _("Saved."))
        return redirect("my-account")
    has_pushes_here = subscription_here(request) is not None
    context = {
        "form": form,
        "can_mail": can_mail(),
        "push_key": public_push_key(),
        "has_pushes_here": has_pushes_here,
        "browsers_elsewhere": user.push_subscriptions.count() - int(has_pushes_here),
    }
    return render(request, "registration/account.html", context)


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


@login_not_required
@never_cache
@sensitive_post_parameters()
@form_page
def reset_password(request: HttpRequest, uidb64: str, token: str) -> HttpResponse:
    """Show the page that the mailed link opens. It sets a new password, and logs the account in.

    As in Django's own view, the link leads on to an address without its token. That view would store a session for
    the token, on a GET. Here a cookie holds it.
    """
    is_link = token != _IN_PLACE_OF_TOKEN
    given_token = token if is_link else request.COOKIES.get(_TOKEN_COOKIE)
    user = auth_views.PasswordResetConfirmView().get_user(uidb64)
    if not isinstance(user, User) or not default_token_generator.check_token(user, given_token):
        return render(request, "registration/reset_password.html", {"validlink": False})
    if is_link:
        response = redirect("reset-password", uidb64, _IN_PLACE_OF_TOKEN)
        secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(_TOKEN_COOKIE, token, path=response.url, secure=secure, httponly=True, samesite="Lax")
        return response
    form = SetPasswordForm(user, posted_data(request))
    if not form.is_valid():
        return render(request, "registration/reset_password.html", {"validlink": True, "form": form})
    login(request, form.save())
    messages.success(request, _("Your password is changed."))
    return redirect("home")
