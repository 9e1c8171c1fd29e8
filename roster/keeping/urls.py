"""The addresses of the audit trail, and of a nurse's data."""

from django.urls import path

from roster.keeping import views
from roster.web.addresses import WARD

urlpatterns = [
    path("audit/", views.audit_trail, name="audit"),
    path(WARD + "audit/", views.audit_trail, name="ward-audit"),
    path(WARD + "nurses/<int:number>/data/", views.nurse_data, name="nurse-data"),
]
