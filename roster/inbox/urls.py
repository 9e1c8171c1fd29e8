from django.urls import path

from roster.inbox import views
from roster.web.addresses import MONTH

urlpatterns = [
    path("notices/", views.notices, name="notices"),
    path("notices/<int:number>/acknowledge/", views.acknowledge, name="acknowledge"),
    path(MONTH + "told/", views.told, name="told"),
]
