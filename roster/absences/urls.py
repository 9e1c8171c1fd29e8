"""The addresses for leave, sick calls and mending."""

from django.urls import path

from roster.absences.views import leave, mend, requests, sick_call
from roster.web.addresses import MONTH, WARD

urlpatterns = [
    path(WARD + "leave/", leave.ward_leave, name="leave"),
    path(WARD + "leave/<uuid:key>/end/", leave.end_leave, name="end-leave"),
    path(WARD + "leave/<uuid:key>/", requests.decide_leave, name="decide-leave"),
    path(WARD + "leave/<uuid:key>/change/", leave.change_leave, name="change-leave"),
    path(WARD + "leave/<uuid:key>/cancellation/", requests.decide_cancellation, name="decide-cancellation"),
    path("me/leave/<uuid:key>/cancel/", requests.ask_to_cancel, name="ask-to-cancel"),
    path("me/leave/", requests.my_leave, name="my-leave"),
    path("me/leave/<uuid:key>/withdraw/", requests.withdraw_request, name="withdraw-request"),
    path(WARD + "sick-call/", sick_call.sick_call, name="sick-call"),
    path(MONTH + "mend/", mend.mend, name="mend"),
    path(MONTH + "mend/look/", mend.look_for_repair, name="look-for-repair"),
    path(MONTH + "mend/progress/", mend.repair_progress, name="repair-progress"),
    path(MONTH + "mend/review/", mend.review_repair, name="review-repair"),
]
