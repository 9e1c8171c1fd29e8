"""The addresses of one nurse's wishes, and of the ward's."""

from django.urls import path

from roster.web.addresses import MONTH, WARD
from roster.wishes.views import nurse, ward

_STAFF = "staff/<int:number>/wishes/"

urlpatterns = [
    path("me/wishes/", nurse.my_wishes, name="my-wishes"),
    path(_STAFF + "<period:key>/", nurse.wishes, name="wishes"),
    path(
        _STAFF + "<period:key>/standing/<int:weekday>/withdraw/",
        nurse.withdraw_standing_wish,
        name="withdraw-standing-wish",
    ),
    path(_STAFF + "on/<day:day>/", nurse.wish, name="wish"),
    path(_STAFF + "on/<day:day>/why-not/", nurse.why_not, name="why-not"),
    path("why-not/<int:number>/", nurse.inquiry, name="inquiry"),
    path(WARD + "wishes/", ward.ward_wishes, name="ward-wishes"),
    path(MONTH + "wishes/", ward.ward_wishes, name="period-wishes"),
    path(WARD + "wishes/offers/<int:number>/", ward.settle, name="settle-offer"),
]
