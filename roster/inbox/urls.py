"""The addresses of the pages for notices."""

from django.urls import path

from roster.inbox import views
from roster.web.addresses import MONTH

urlpatterns = [
    path("notices/", views.my_notices, name="notices"),
    path("notices/<int:number>/read/", views.mark_as_read, name="read-notices"),
    path("notices/<int:number>/acknowledge/", views.acknowledge, name="acknowledge"),
    path(MONTH + "told/", views.who_has_been_told, name="told"),
]
