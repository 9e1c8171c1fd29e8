"""A ward's managers and deputies, and the page that a one-time link opens."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from roster.accounts import invitations, roles
from roster.accounts.forms import ColleagueForm, NewAccountForm, PromotionForm
from roster.accounts.links import site_address
from roster.accounts.throttling import note_success
from roster.notices.mail import can_mail
from roster.web.forms import form_page, posted_data, refusal_on, showing_refusal
from roster.web.lookups import managed_ward
from wards.access import is_manager, nurse_of, user_of
from wards.models import Role, User, Ward


def _show_links(request: HttpRequest, ward: Ward, links: list[tuple[str, invitations.Link]]) -> HttpResponse:
    """In the answer itself, so that no link is kept in a session."""
    context = {"ward": ward, "links": links, "days": invitations.LIFETIME.days, "is_local": not settings.WARDROSTER_URL}
    return render(request, "accounts/links.html", context)


@never_cache
@form_page
def team(request: HttpRequest, slug: str) -> HttpResponse:
    ward, user = managed_ward(request, slug), user_of(request)
    promotion, colleague = (
        PromotionForm(ward, posted_data(request, "promote")),
        ColleagueForm(posted_data(request, "invite")),
    )
    if "manager" in request.GET:
        colleague.initial["kind"] = Role.Kind.MANAGER
    if promotion.is_valid():
        with refusal_on(promotion):
            roles.give_role(ward, promotion.cleaned_data["nurse"].user, promotion.cleaned_data["kind"], by=user)
            return redirect("team", slug)
    if colleague.is_valid():
        with refusal_on(colleague):
            kind, email = colleague.cleaned_data["kind"], colleague.cleaned_data.get("email", "")
            link = invitations.invite_colleague(ward, kind, email=email, site=site_address(request), by=user)
            return _show_links(request, ward, [(str(Role.Kind(kind).label), link)])
    context = {
        "ward": ward,
        "roles": ward.roles.select_related("user__nurse"),
        "invitations": ward.invitations.filter(nurse=None, expires_at__gt=timezone.now()),
        "promotion": promotion,
        "colleague": colleague,
    }
    return render(request, "accounts/team.html", context)


@require_POST
def end_role(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    ward, user = managed_ward(request, slug), user_of(request)
    role = get_object_or_404(ward.roles, pk=number)
    with showing_refusal(request):
        roles.end_role(role, by=user)
    return redirect("team", slug) if is_manager(user, ward) else redirect("home")


@require_POST
def cancel_invitation(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    if invitation := managed_ward(request, slug).invitations.filter(pk=number).first():
        invitations.cancel_invitation(invitation, by=user_of(request))
    return redirect("team", slug)


@never_cache
@require_POST
def invite_nurses(request: HttpRequest, slug: str) -> HttpResponse:
    """One nurse; or everyone who has no account, by email where she has an address."""
    ward, links = managed_ward(request, slug), []
    staff = ward.staff.select_related("nurse__user", "ward")
    if number := request.POST.get("staff", ""):
        invited = [(get_object_or_404(staff, pk=number if number.isdecimal() else 0), "mail" in request.POST)]
    else:
        without = staff.still_here(ward.today()).filter(nurse__user=None)
        invited = [(each, can_mail() and bool(each.nurse.email)) for each in without]
    for each, by_mail in invited:
        with showing_refusal(request):
            link = invitations.invite_nurse(each, site=site_address(request), by_mail=by_mail, by=user_of(request))
            links.append((each.nurse.name, link))
    return _show_links(request, ward, links) if links else redirect("nurses", slug)


@login_not_required
@never_cache
@sensitive_post_parameters()
@form_page
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitations.open_invitation(token)
    if invitation is None:
        return render(request, "accounts/link_gone.html", status=404)
    holder = invitation.nurse.user if invitation.nurse else None
    form = SetPasswordForm(holder, posted_data(request)) if holder else NewAccountForm(posted_data(request))
    visitor = request.user if isinstance(request.user, User) else None
    may_attach = visitor and not holder and not (invitation.nurse and nurse_of(visitor))
    if visitor and may_attach and posted_data(request, "attach") is not None:
        with showing_refusal(request):
            invitations.accept_invitation(invitation, visitor)
        return redirect("home")
    if form.is_valid():
        with refusal_on(form):
            user = form.save(commit=False)
            invitations.accept_invitation(invitation, user)
            login(request, user)
            messages.success(request, _("Your user name is %s. Log in with it from now on.") % user.username)
            note_success(request, response := redirect("home"), user.username)
            return response
    context = {"invitation": invitation, "form": form, "holder": holder, "may_attach": may_attach}
    return render(request, "accounts/join.html", context)
