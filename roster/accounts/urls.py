from django.urls import path

from roster.accounts import views
from roster.planning.addresses import WARD

urlpatterns = [
    path(WARD + "team/", views.team, name="team"),
    path(WARD + "team/<int:number>/end/", views.end_role, name="end-role"),
    path(WARD + "invitations/", views.invite_nurses, name="invite-nurses"),
    path(WARD + "invitations/<int:number>/cancel/", views.cancel_invitation, name="cancel-invitation"),
    path("join/<slug:token>/", views.join, name="join"),
]
