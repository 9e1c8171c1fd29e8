"""A ward's managers and deputies, and the page that a one-time link opens."""

from typing import NamedTuple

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
from roster.models.invitations import Invitation
from roster.notices.mail import can_mail
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on
from roster.web.lookups import managed_ward, read_id
from wards.access import is_manager, nurse_of, user_of
from wards.models import Role, StaffMember, User, Ward


class _LabelledLink(NamedTuple):
    """A new link, under the name of the nurse or the role that it is for."""

    label: str
    link: invitations.InvitationLink


class _Invitee(NamedTuple):
    """A staff member to invite, and whether their link goes by mail."""

    staff: StaffMember
    by_mail: bool


def _show_links(request: HttpRequest, ward: Ward, links: list[_LabelledLink]) -> HttpResponse:
    """Show new links in the answer itself, without a redirect, so that no link is kept in a session."""
    context = {
        "ward": ward,
        "links": links,
        "days": invitations.LIFETIME.days,
        "is_local": not settings.WARDROSTER_URL,
    }
    return render(request, "accounts/links.html", context)


@never_cache
@form_page
def team(request: HttpRequest, slug: str) -> HttpResponse:
    """List the ward's managers and deputies. Give one of its nurses a role, or invite someone else to one."""
    ward = managed_ward(request, slug)
    user = user_of(request)
    promotion_form = PromotionForm(ward, posted_data(request, "promote"))
    colleague_form = ColleagueForm(posted_data(request, "invite"))
    if "manager" in request.GET:
        colleague_form.initial["kind"] = Role.Kind.MANAGER

    if promotion_form.is_valid():
        nurse = promotion_form.cleaned_data["nurse"]
        with refusal_on(promotion_form):
            roles.give_role(ward, nurse.user, promotion_form.cleaned_data["kind"], by=user)
            return redirect("team", slug)

    if colleague_form.is_valid():
        kind = colleague_form.cleaned_data["kind"]
        email = colleague_form.cleaned_data.get("email", "")
        with refusal_on(colleague_form):
            link = invitations.invite_colleague(ward, kind, email=email, site=site_address(request), by=user)
            role_name = str(Role.Kind(kind).label)
            return _show_links(request, ward, [_LabelledLink(role_name, link)])

    context = {
        "ward": ward,
        "roles": ward.roles.select_related("user__nurse"),
        "invitations": ward.invitations.filter(nurse=None, expires_at__gt=timezone.now()),
        "promotion": promotion_form,
        "colleague": colleague_form,
    }
    return render(request, "accounts/team.html", context)


@require_POST
def end_role(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """End a role in the ward, and go back to its team. A manager who ended their own goes to the home page."""
    ward = managed_ward(request, slug)
    user = user_of(request)
    role = get_object_or_404(ward.roles, pk=number)
    with refusal_as_message(request):
        roles.end_role(role, by=user)
    if is_manager(user, ward):
        return redirect("team", slug)
    return redirect("home")


@require_POST
def cancel_invitation(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Cancel one of the ward's invitations. It is no error if it has been used or cancelled meanwhile."""
    ward = managed_ward(request, slug)
    invitation = ward.invitations.filter(pk=number).first()
    if invitation:
        invitations.cancel_invitation(invitation, by=user_of(request))
    return redirect("team", slug)


@never_cache
@require_POST
def invite_nurses(request: HttpRequest, slug: str) -> HttpResponse:
    """Make links for one nurse, or for all who have no account, and show them. A refusal does not stop the rest."""
    ward = managed_ward(request, slug)
    user = user_of(request)
    links = []
    for staff, by_mail in _invitees(request, ward):
        with refusal_as_message(request):
            link = invitations.invite_nurse(staff, site=site_address(request), by_mail=by_mail, by=user)
            links.append(_LabelledLink(staff.nurse.name, link))
    if not links:
        return redirect("nurses", slug)
    return _show_links(request, ward, links)


def _invitees(request: HttpRequest, ward: Ward) -> list[_Invitee]:
    """Return the one staff member who was posted; or else all who have no account, by mail where that is possible."""
    listed = ward.staff.select_related("nurse__user", "ward")
    posted_key = request.POST.get("staff", "")
    if posted_key:
        return [_Invitee(get_object_or_404(listed, pk=read_id(posted_key)), by_mail="mail" in request.POST)]
    without_account = listed.still_here(ward.today()).filter(nurse__user=None)
    return [_Invitee(staff, by_mail=can_mail() and bool(staff.nurse.email)) for staff in without_account]


@login_not_required
@never_cache
@sensitive_post_parameters()
@form_page
def join(request: HttpRequest, token: str) -> HttpResponse:
    """Show and accept the invitation that a one-time link names.

    An invited nurse who has an account sets a new password for it. Anyone else makes a new account, or attaches the
    invitation to the account that they are logged in with.
    """
    invitation = invitations.find_valid_invitation(token)
    if invitation is None:
        return render(request, "accounts/link_gone.html", status=404)

    attachable_account = _attachable_account(request, invitation)
    if attachable_account and posted_data(request, "attach") is not None:
        with refusal_as_message(request):
            invitations.accept_invitation(invitation, attachable_account)
        return redirect("home")

    nurses_account = invitation.nurse.user if invitation.nurse else None
    data = posted_data(request)
    form = SetPasswordForm(nurses_account, data) if nurses_account else NewAccountForm(data)
    if form.is_valid():
        with refusal_on(form):
            user = form.save(commit=False)
            invitations.accept_invitation(invitation, user)
            return _log_in_and_go_home(request, user)

    context = {
        "invitation": invitation,
        "form": form,
        "holder": nurses_account,
        "may_attach": attachable_account is not None,
    }
    return render(request, "accounts/join.html", context)


def _attachable_account(request: HttpRequest, invitation: Invitation) -> User | None:
    """Return the account that is logged in, if it may take the invitation for itself."""
    visitor = request.user
    if not isinstance(visitor, User):
        return None
    if invitation.nurse is None:
        return visitor
    # A nurse has one account at most, and an account belongs to one nurse at most.
    if invitation.nurse.user or nurse_of(visitor):
        return None
    return visitor


def _log_in_and_go_home(request: HttpRequest, user: User) -> HttpResponse:
    """Log in the account whose password a link has just set, and tell the person its user name."""
    login(request, user)
    messages.success(request, _("Your user name is %s. Log in with it from now on.") % user.username)
    response = redirect("home")
    note_success(request, response, user.username)
    return response
