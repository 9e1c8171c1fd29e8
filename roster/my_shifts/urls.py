from django.urls import path

from roster.my_shifts import views

urlpatterns = [
    path("me/", views.my_shifts, name="my-shifts"),
    path("me/shifts/<str:key>/", views.my_shifts, name="my-month"),
]
