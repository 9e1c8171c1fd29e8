"""Every address of the site: each part's own, and the few that belong to none."""

from django.contrib import admin
from django.urls import include, path

from roster.phone.views import log_out
from roster.site import first_administrator, home, status, views
from roster.web.addresses import WARD
from roster.web.sent_forms import harmless_twice

handler400 = views.bad_request

urlpatterns = [
    path("", home.home, name="home"),
    path(WARD + "card/", home.ward_card, name="ward-card"),
    path("", include("roster.planning.urls")),
    path("", include("roster.setup.urls")),
    path("", include("roster.law.urls")),
    path("", include("roster.absences.urls")),
    path("", include("roster.accounts.urls")),
    path("", include("roster.my_shifts.urls")),
    path("", include("roster.wishes.urls")),
    path("", include("roster.swaps.urls")),
    path("", include("roster.hours.urls")),
    path("", include("roster.sheets.urls")),
    path("", include("roster.hospital.urls")),
    path("", include("roster.keeping.urls")),
    path("", include("roster.api.urls")),
    path("", include("roster.inbox.urls")),
    path("", include("roster.feeds.urls")),
    path("", include("roster.phone.urls")),
    path("accounts/login/", harmless_twice(views.ThrottledLoginView.as_view()), name="login"),
    path("accounts/logout/", log_out, name="logout"),
    path("set-up/<slug:token>/", first_administrator.set_up, name="set-up"),
    # Before "admin/", so that they take the place of the admin's own.
    path("admin/login/", views.admin_login, name="admin-login"),
    path("admin/logout/", log_out, name="admin-logout"),
    path("admin/", admin.site.urls),
    path("status/", status.status_page, name="status"),
    path("healthz", views.health, name="health"),
    path("robots.txt", views.robots, name="robots"),
]
