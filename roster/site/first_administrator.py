"""Make the first administrator, through a link that only the server's own terminal shows."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from roster.accounts.forms import NewAccountForm
from roster.models import audit
from roster.web.forms import form_page, posted_data
from wards.models import User

_TOKEN_DIGITS = 32


def needs_administrator() -> bool:
    """Return whether no account, active or not, is an administrator's."""
    return not User.objects.filter(is_superuser=True).exists()


def _token() -> str:
    """Return the secret part of the link. It comes from the installation's key, and so need not be stored."""
    return salted_hmac("first administrator", "", algorithm="sha256").hexdigest()[:_TOKEN_DIGITS]


def set_up_path() -> str:
    """Return the path, with its secret, of the page that makes the first administrator."""
    return reverse("set-up", args=[_token()])


@login_not_required
@never_cache
@sensitive_post_parameters()
@form_page
def set_up(request: HttpRequest, token: str) -> HttpResponse:
    """Make the first administrator's account, and log it in. Once there is an administrator, the page is gone."""
    if not constant_time_compare(token, _token()) or not needs_administrator():
        raise Http404
    form = NewAccountForm(posted_data(request))
    if not form.is_valid():
        return render(request, "registration/set_up.html", {"form": form})
    with transaction.atomic():
        # Someone else may have been quicker.
        if not needs_administrator():
            raise Http404
        form.instance.is_superuser = True
        user = form.save()
        audit("make_first_administrator", user, None)
        login(request, user)
    return redirect("home")
