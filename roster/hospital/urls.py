from django.urls import path

from roster.hospital import views
from roster.web.addresses import MONTH, WARD

urlpatterns = [
    path("hospital/", views.hospital, name="hospital"),
    path("hospital/<period:key>/", views.hospital, name="hospital-month"),
    path("hospital/" + MONTH + "gaps/", views.gaps, name="gaps"),
    path("hospital/" + WARD + "fill/<day:day>/", views.fill_gap, name="fill-gap"),
    path("hospital/loans/<int:number>/withdraw/", views.withdraw_loan, name="withdraw-loan"),
    path(WARD + "loans/", views.loans, name="loans"),
    path(WARD + "loans/<int:number>/decide/", views.decide_loan, name="decide-loan"),
]
