from django.urls import path

from roster.wishes import views

urlpatterns = [
    path("me/wishes/", views.wishes, name="my-wishes"),
    path("me/wishes/<int:number>/withdraw/", views.withdraw, name="withdraw-wish"),
]
