"""The addresses for swaps and open shifts: a nurse's, and then a manager's."""

from django.urls import path

from roster.swaps.views import nurse, offers, ward
from roster.web.addresses import WARD

urlpatterns = [
    path("me/swaps/", nurse.my_swaps, name="my-swaps"),
    path("me/" + WARD + "swap/<day:day>/", offers.swap_options, name="swap-options"),
    path("me/" + WARD + "open-shifts/<int:number>/claim/", nurse.claim_open_shift, name="claim-shift"),
    path("swaps/<int:number>/answer/", nurse.answer_swap, name="answer-swap"),
    path("swaps/<int:number>/withdraw/", nurse.withdraw_swap, name="withdraw-swap"),
    path(WARD + "swaps/", ward.ward_swaps, name="ward-swaps"),
    path(WARD + "swaps/<int:number>/decide/", ward.decide_swap, name="decide-swap"),
    path(WARD + "open-shifts/<int:number>/withdraw/", ward.withdraw_open_shift, name="withdraw-open-shift"),
]
