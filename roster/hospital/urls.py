"""The addresses of the hospital's overview, and of loans between wards."""

from django.urls import path

from roster.hospital import views
from roster.web.addresses import MONTH, WARD

urlpatterns = [
    path("hospital/", views.overview, name="hospital"),
    path("hospital/<period:key>/", views.overview, name="hospital-month"),
    path("hospital/" + MONTH + "gaps/", views.roster_gaps, name="gaps"),
    path("hospital/" + WARD + "fill/<day:day>/", views.fill_gap, name="fill-gap"),
    path("hospital/loans/<int:number>/withdraw/", views.withdraw_loan, name="withdraw-loan"),
    path(WARD + "loans/", views.ward_loans, name="loans"),
    path(WARD + "loans/<int:number>/decide/", views.decide_loan, name="decide-loan"),
]
