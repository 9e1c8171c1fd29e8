"""The addresses of the web app."""

from django.urls import path

from roster.phone import views

urlpatterns = [
    path("manifest.webmanifest", views.manifest, name="manifest"),
    # At the top, since a service worker sees only the pages below its own address.
    path("service-worker.js", views.service_worker, name="service-worker"),
    path("me/offline/", views.offline_shifts, name="offline-shifts"),
    path("accounts/push/", views.turn_pushes_on, name="pushes-on"),
    path("accounts/push/off/", views.turn_pushes_off, name="pushes-off"),
]
