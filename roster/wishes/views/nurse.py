"""One nurse's wishes, for the nurse or for a manager who enters them."""

from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from roster.models.wishes import Inquiry
from roster.notices.wording import short_date
from roster.web.context import period_navigation, staff_page_context
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on
from roster.web.lookups import own_or_managed_staff, period_or_404
from roster.wishes import actions
from roster.wishes.forms import StandingWishForm, key_of, read_want, want_choices
from roster.wishes.overview import WishOverview
from roster.wishes.reasons import describe_answer
from roster.wishes.why_not import ask_why_not
from roster.wishes.windows import period_to_wish_for, why_closed, window_for
from wards.access import current_staff_members_of, require_nurse, user_of
from wards.models import StaffMember


def _calendar_address(staff: StaffMember, day: date) -> str:
    """Return the address of the nurse's calendar of wishes for that day's period."""
    return reverse("wishes", args=[staff.pk, staff.ward.period_of(day).key])


@require_safe
def my_wishes(request: HttpRequest) -> HttpResponse:
    """Go to the user's own wishes for the open period. A nurse in several wards chooses one first."""
    places = current_staff_members_of(require_nurse(user_of(request)))
    choices = [(_calendar_address(staff, period_to_wish_for(staff.ward).start), staff.ward.name) for staff in places]
    if len(choices) == 1:
        return redirect(choices[0][0])
    return render(request, "nurse/wards.html", {"title": _("Wishes"), "choices": choices})


@form_page
def wishes(request: HttpRequest, number: int, key: str) -> HttpResponse:
    """Show a nurse's calendar of wishes for a period, and take a standing wish."""
    staff = own_or_managed_staff(request, number)
    user = user_of(request)
    period = period_or_404(staff.ward, key)
    form = StandingWishForm(actions.shifts_to_wish_for(actions.present_membership(staff)), posted_data(request))
    if form.is_valid():
        with refusal_on(form):
            want = read_want(form.cleaned_data["want"])
            actions.make_standing_wish(staff, form.cleaned_data["weekday"], want.code, avoid=want.avoid, by=user)
            messages.success(request, _("The standing wish is saved. It counts in each roster made from now on."))
            return redirect(request.path)
    overview = WishOverview(staff.ward, period)
    shown_wishes = overview.wishes_of(staff)
    context = {
        "window": window_for(staff.ward, period),
        "closed": why_closed(staff.ward, period),
        "is_published": overview.is_published,
        "days": overview.days(staff),
        "wishes": shown_wishes,
        # A day of a standing wish is not stored, and uses none of the allowance.
        "made": sum(shown.wish.pk is not None for shown in shown_wishes),
        "standing": [
            (standing.weekday, WEEKDAYS[standing.weekday], overview.in_words(standing))
            for standing in staff.standing_wishes.all()
        ],
        "form": form,
    }
    return render(
        request,
        "wishes/calendar.html",
        context | staff_page_context(request, staff) | period_navigation(staff.ward, period),
    )


@form_page
def wish(request: HttpRequest, number: int, day: date) -> HttpResponse:
    """Show one day's wish with what others have asked of the day, and make, star or withdraw it."""
    staff = own_or_managed_staff(request, number)
    user = user_of(request)
    if request.method == "POST":
        with refusal_as_message(request):
            _change_wish(request, staff, day)
            return redirect(_calendar_address(staff, day))
        return redirect(request.path)
    overview = WishOverview(staff.ward, staff.ward.period_of(day))
    own_wish = next((shown for shown in overview.wishes_of(staff) if shown.wish.day == day), None)
    context = {
        "day": day,
        "holiday": overview.snapshot.calendar.name_to_show(day, overview.snapshot.holidays.get(day, "")),
        "back": _calendar_address(staff, day),
        "closed": actions.why_no_wish(staff, day, by=user),
        "own_wish": own_wish,
        "chosen": key_of(own_wish.wish) if own_wish else None,
        "choices": want_choices(actions.shifts_to_wish_for(staff.membership_on(day))),
        "others": overview.asked_by_others(day, staff).most_common(),
    }
    return render(request, "wishes/day.html", context | staff_page_context(request, staff))


def _change_wish(request: HttpRequest, staff: StaffMember, day: date) -> None:
    """Do what the pressed button says with that day's wish."""
    user = user_of(request)
    values = {"day": short_date(day)}
    if "withdraw" in request.POST:
        actions.withdraw_wish(staff, day, by=user)
        messages.success(request, _("The wish for %(day)s is withdrawn.") % values)
    elif "star" in request.POST:
        actions.star_wish(staff, day, starred=request.POST["star"] == "on", by=user)
    else:
        want = read_want(request.POST.get("want", ""))
        actions.make_wish(staff, day, want.code, avoid=want.avoid, by=user)
        messages.success(request, _("The wish for %(day)s is saved.") % values)


@require_POST
def withdraw_standing_wish(request: HttpRequest, number: int, key: str, weekday: int) -> HttpResponse:
    """Withdraw a standing wish, and go back to the calendar."""
    actions.withdraw_standing_wish(own_or_managed_staff(request, number), weekday, by=user_of(request))
    return redirect("wishes", number, key)


@require_POST
def why_not(request: HttpRequest, number: int, day: date) -> HttpResponse:
    """Ask why that day's wish was refused, and go to the page that waits for the answer."""
    staff = own_or_managed_staff(request, number)
    with refusal_as_message(request):
        return redirect("inquiry", ask_why_not(staff, day, by=user_of(request)).pk)
    return redirect(_calendar_address(staff, day))


@require_safe
def inquiry(request: HttpRequest, number: int) -> HttpResponse:
    """Show the answer to a "why not". While its run is under way, the page polls this same address."""
    asked = get_object_or_404(Inquiry.objects.select_related("run__roster", "run__version"), pk=number)
    staff = own_or_managed_staff(request, asked.staff_id)
    if request.headers.get("HX-Request"):
        return HttpResponse(status=204) if asked.run.is_active else HttpResponseClientRefresh()
    overview = WishOverview(staff.ward, asked.run.roster.period)
    context = {
        "inquiry": asked,
        "words": overview.in_words(asked),
        "is_met": overview.snapshot.is_wish_met(asked.wish, overview.snapshot.published.cells),
        "reasons": describe_answer(asked) if asked.facts else None,
        "back": _calendar_address(staff, asked.day),
    }
    return render(request, "wishes/inquiry.html", context | staff_page_context(request, staff))
