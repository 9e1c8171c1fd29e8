"""The addresses of a nurse's own month and day, and of their ward's roster."""

from django.urls import path

from roster.my_shifts import views
from roster.web.addresses import MONTH

urlpatterns = [
    path("me/", views.my_shifts, name="my-shifts"),
    path("me/shifts/<str:key>/", views.my_shifts, name="my-month"),
    path("me/days/<day:day>/", views.my_day, name="my-day"),
    path("me/" + MONTH, views.ward_roster, name="ward-roster"),
]
