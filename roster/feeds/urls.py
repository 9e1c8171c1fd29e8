from django.urls import path

from roster.feeds import views
from roster.web.addresses import WARD

urlpatterns = [
    path("feeds/<slug:token>.ics", views.feed, name="feed"),
    path("me/calendar/", views.subscribe, name="my-calendar"),
    path("me/calendar/reset/", views.reset, name="reset-feed"),
    path("me/calendar/download/", views.my_calendar_file, name="my-calendar-file"),
    path("feeds/wards/<slug:token>.ics", views.ward_feed, name="ward-feed"),
    path(WARD + "calendar/", views.subscribe_to_ward, name="ward-calendar"),
    path(WARD + "calendar/reset/", views.reset, name="reset-ward-feed"),
]
