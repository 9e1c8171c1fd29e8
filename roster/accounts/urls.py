"""The addresses of a ward's team, of invitations, and of a person's own account."""

from django.urls import path

from roster.accounts import language, own_account, views
from roster.web.addresses import WARD

urlpatterns = [
    path(WARD + "team/", views.team, name="team"),
    path(WARD + "team/<int:number>/end/", views.end_role, name="end-role"),
    path(WARD + "invitations/", views.invite_nurses, name="invite-nurses"),
    path(WARD + "invitations/<int:number>/cancel/", views.cancel_invitation, name="cancel-invitation"),
    path("join/<slug:token>/", views.join, name="join"),
    path("accounts/", own_account.my_account, name="my-account"),
    path("accounts/language/", language.choose_language, name="language"),
    path("accounts/password/", own_account.PasswordChangeView.as_view(), name="my-password"),
    path("accounts/forgotten/", own_account.forgotten_password, name="forgotten-password"),
    path("accounts/reset/<uidb64>/<token>/", own_account.reset_password, name="reset-password"),
]
