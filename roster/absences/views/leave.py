"""A manager's pages for entering and changing leave and duties, and the buttons that end them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from roster.absences import leave as actions
from roster.absences.cancellations import cancellations_waiting_in, first_day_to_cancel
from roster.absences.effect import effects_of
from roster.absences.entries import new_entry, require_room
from roster.absences.forms import LeaveChangeForm, LeaveForm
from roster.absences.outlook import outlook_of
from roster.absences.requests import requests_waiting_in
from roster.absences.views.mend import lead_into_repair
from roster.days.leave_value import total_minutes
from roster.models.hours import ClosedPeriod
from roster.models.leave import Leave
from roster.planning.wording.voice import Voice
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on, selected_in_grid
from roster.web.lookups import managed_ward, ward_for_deputy
from wards.access import user_of
from wards.errors import RefusedError
from wards.fields import NOTE_LENGTH
from wards.models import StaffMember, Ward
from wards.text import describe_minutes

# Leave that ended longer ago than this is listed apart, a page at a time.
_RECENT = timedelta(days=45)
_EARLIER_ON_A_PAGE = 50


@dataclass(frozen=True)
class ListedLeave:
    """Approved leave or a duty, as a manager's list shows it."""

    leave: Leave
    minutes: int
    # Whether withdrawing it could change closed hours, here or in another of the nurse's wards.
    is_closed: bool


def listed(entries: Iterable[Leave]) -> list[ListedLeave]:
    """Return the approved entries, each with its hours and whether it lies in closed days."""
    entries = list(entries)
    minutes = total_minutes(entries)
    closed = ClosedPeriod.objects.filter(ward__staff__nurse__in={entry.nurse_id for entry in entries})
    periods = defaultdict(list)
    for nurse, first, last in closed.values_list("ward__staff__nurse", "first_day", "last_day"):
        periods[nurse].append((first, last))

    def is_closed(entry: Leave) -> bool:
        # It can hold the night before its first day, and its own last night ends on a later day.
        first_day = min([entry.first_day, *map(date.fromisoformat, entry.day_minutes)])
        last_day = entry.last_day + timedelta(1)
        return any(first <= last_day and first_day <= last for first, last in periods[entry.nurse_id])

    return [ListedLeave(entry, minutes[entry.pk], is_closed(entry)) for entry in entries]


@form_page
def ward_leave(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the ward's leave and its waiting requests; and show the effect of what the form sends, or enter it."""
    ward = managed_ward(request, slug)
    form = LeaveForm(ward, posted_data(request), initial=selected_in_grid(request, ward))
    if _asks_for_outlook(request):
        context = _outlook_context(form, lambda: _new_leave(form))
        if request.headers.get("HX-Request"):
            return render(request, "absences/outlook.html", context | {"is_live": True})
        return _render_leave(request, ward, context)

    if form.is_valid():
        with refusal_on(form):
            leave = actions.enter_leave(**form.cleaned_data, by=user_of(request))
            to_mend_page = confirm_leave(request, form.cleaned_data["staff"], leave)
            if to_mend_page:
                return to_mend_page
            came_from_grid = bool(request.GET.get("nurse"))
            if came_from_grid:
                return redirect("month", slug, ward.period_of(leave.first_day).key)
            return redirect("leave", slug)
    return _render_leave(request, ward, {"form": form})


def _new_leave(form: LeaveForm) -> Leave:
    """Return the unsaved leave that the valid form describes, with its value. Refuse what entering it would."""
    data = form.cleaned_data
    leave = new_entry(data["staff"], data["kind"], data["first_day"], data["last_day"], data["times"])
    actions.prepare_entry(leave, data["minutes"])
    require_room(leave)
    return leave


def _asks_for_outlook(request: HttpRequest) -> bool:
    return "outlook" in request.POST


def _outlook_context(form: LeaveChangeForm, make_leave: Callable[[], Leave]) -> dict[str, object]:
    """Return the form, and what the leave that it describes would do. Nothing is stored."""
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        with refusal_on(form):
            leave = make_leave()
            outlook = outlook_of(leave, leave.kind.ward.staff.get(nurse=leave.nurse))
            context |= {"outlook": outlook, "ward": leave.kind.ward}
            # It can be entered even if the ward's rules cannot be checked.
            with suppress(RefusedError):
                context["effects"] = effects_of(outlook.leave)
    return context


def _render_leave(request: HttpRequest, ward: Ward, context: dict[str, object]) -> HttpResponse:
    entries = actions.leave_in_ward(ward)
    recent_since = ward.today() - _RECENT
    earlier = Paginator(entries.filter(last_day__lt=recent_since).reverse(), _EARLIER_ON_A_PAGE)
    earlier_page = earlier.get_page(request.GET.get("page"))
    context = {
        **context,
        "ward": ward,
        "waiting": requests_waiting_in(ward),
        "cancellations": [(leave, first_day_to_cancel(leave)) for leave in cancellations_waiting_in(ward)],
        "answer_length": NOTE_LENGTH,
        "entries": listed(entries.filter(last_day__gte=recent_since)),
        "earlier": listed(earlier_page),
        "earlier_page": earlier_page,
        "today": ward.today(),
    }
    return render(request, "absences/leave.html", context)


def confirm_leave(request: HttpRequest, staff: StaffMember, leave: Leave) -> HttpResponse | None:
    """Say what is stored and what it counts for. Return a redirect to the page for mending, if there is need."""
    values = {
        "nurse": staff.nurse,
        "when": Voice().stretch(leave.first_day, leave.last_day),
        "hours": describe_minutes(total_minutes([leave])[leave.pk]),
    }
    what = _("%(nurse)s has a duty on %(when)s.") if leave.is_duty else _("%(nurse)s is away on %(when)s.")
    counts_for = _("It counts for %(hours)s.")
    messages.success(request, f"{what % values} {counts_for % values}")
    return lead_into_repair(request, staff, leave.first_day, leave.last_day)


@form_page
def change_leave(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    """Show approved leave for editing; and show the effect of what the form sends, or store it."""
    ward = managed_ward(request, slug)
    leave = get_object_or_404(Leave.objects.approved(), pk=key, kind__ward=ward)
    staff = get_object_or_404(ward.staff, nurse=leave.nurse)
    initial = {
        "kind": leave.kind,
        "first_day": leave.first_day,
        "last_day": leave.last_day,
        "start": leave.duty_start,
        "end": leave.duty_end,
        "is_within_shift": leave.is_within_shift,
        "note": leave.note,
    }
    form = LeaveChangeForm(ward, posted_data(request), initial, leave)
    context: dict[str, object] = {"ward": ward, "leave": leave, "form": form}
    if _asks_for_outlook(request):
        context |= _outlook_context(form, lambda: _changed_leave(leave, form))
        if request.headers.get("HX-Request"):
            return render(request, "absences/outlook.html", context | {"is_live": True})
    elif form.is_valid():
        with refusal_on(form):
            actions.change_leave(leave, **form.cleaned_data, by=user_of(request))
            return confirm_leave(request, staff, leave) or redirect("leave", slug)
    elif not form.is_bound:
        context["outlook"] = outlook_of(leave, staff)
    return render(request, "absences/change.html", context)


def _changed_leave(leave: Leave, form: LeaveChangeForm) -> Leave:
    data = form.cleaned_data
    return actions.as_changed(leave, data["kind"], data["first_day"], data["last_day"], data["times"], data["minutes"])


@require_POST
def end_leave(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    """Withdraw the leave, or end it because the nurse is back today. Then go back to the page that listed it."""
    ward = ward_for_deputy(request, slug)
    leave = get_object_or_404(Leave, pk=key, nurse__staff__ward=ward)
    back_on = ward.today() if "back" in request.POST else None
    is_correction = "is_correction" in request.POST
    with refusal_as_message(request):
        actions.end_leave(leave, ward, back_on=back_on, is_correction=is_correction, by=user_of(request))
        confirm_end(request, leave)
    if request.POST.get("page") == "sick-call":
        return redirect("sick-call", slug)
    return redirect("leave", slug)


def confirm_end(request: HttpRequest, leave: Leave) -> None:
    """Say that the leave is ended, and what that does to the nurse's shifts."""
    message = _(
        "The leave or duty of %s is ended. Shifts that are still published stand again. "
        "Those that were given to others stay with them."
    )
    messages.success(request, message % leave.nurse)
