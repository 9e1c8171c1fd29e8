from django.urls import path

from roster.feeds import views

urlpatterns = [
    path("feeds/<slug:token>.ics", views.feed, name="feed"),
    path("me/calendar/", views.subscribe, name="my-calendar"),
    path("me/calendar/reset/", views.reset, name="reset-feed"),
]
