"""The addresses of the feeds, and of the pages on which people subscribe to them."""

from django.urls import path

from roster.feeds import views
from roster.web.addresses import WARD

urlpatterns = [
    path("feeds/<slug:token>.ics", views.nurse_feed, name="feed"),
    path("me/calendar/", views.subscribe_to_own_shifts, name="my-calendar"),
    path("me/calendar/reset/", views.replace_address, name="reset-feed"),
    path("me/calendar/download/", views.my_calendar_file, name="my-calendar-file"),
    path("feeds/wards/<slug:token>.ics", views.ward_feed, name="ward-feed"),
    path(WARD + "calendar/", views.subscribe_to_ward, name="ward-calendar"),
    path(WARD + "calendar/reset/", views.replace_address, name="reset-ward-feed"),
]
