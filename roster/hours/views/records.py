"""The pages for time records: the manager's page of what happened, and the nurse's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from roster.days.spans import span_of
from roster.hours import recording
from roster.hours.record_forms import BANKED, PAID, OvertimeReportForm, TimeRecordForm
from roster.models.time_records import TimeRecord
from roster.notices.wording import describe_times
from roster.web.context import period_navigation, staff_page_context
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on, selected_in_grid, typed_answer
from roster.web.lookups import managed_ward, own_or_managed_staff
from roster.worked.balances import named_balances
from roster.worked.closing import ClosedDays
from wards.access import current_staff_members_of, require_nurse, user_of
from wards.fields import NOTE_LENGTH
from wards.models import StaffMember, Ward
from wards.models.wards import parse_month_or_date
from wards.periods import Period
from wards.text import describe_minutes

# A nurse's page lists the records of about the last two months.
_LISTED_BACK = timedelta(days=62)


@form_page
def ward_hours(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the ward's waiting reports and one period's records, and take a manager's new record."""
    ward = managed_ward(request, slug)
    selection = selected_in_grid(request, ward)
    initial = {"staff": selection["staff"], "day": selection["first_day"] or ward.today()}
    form = TimeRecordForm(ward, posted_data(request), initial)
    if form.is_valid():
        with refusal_on(form):
            record = _record_and_confirm(request, ward, form)
            came_from_grid = bool(selection["staff"])
            if came_from_grid:
                return redirect("month", slug, ward.period_of(record.day).key)
            return redirect("ward-hours", slug)

    period = _period_to_list(request, ward)
    ward_records = TimeRecord.objects.filter(staff__ward=ward)
    approved_in_period = ward_records.approved().filter(day__range=(period.start, period.end))
    records = _with_shown_relations(approved_in_period.reverse())
    closed = ClosedDays(ward)
    context = {
        "ward": ward,
        "form": form,
        "waiting": _with_shown_relations(ward_records.waiting()),
        "records": records,
        "closed_records": {record for record in records if closed.touches(span_of(record))},
        "answer_length": NOTE_LENGTH,
    }
    return render(request, "hours/ward.html", context | period_navigation(ward, period))


def _record_and_confirm(request: HttpRequest, ward: Ward, form: TimeRecordForm) -> TimeRecord:
    """Store and return the valid form's record. Say on the next page what was recorded, and which rules it breaks."""
    data = form.cleaned_data
    staff = data["staff"]
    with _warn_of_new_misses(request, staff, data["day"]):
        record = recording.record_time(
            form.record_for(staff),
            unpaid_minutes=form.break_minutes(),
            is_correction=data.get("is_correction", False),
            by=user_of(request),
        )
        values = {
            "nurse": record.staff.nurse,
            "times": describe_times(ward, record.starts_at, record.ends_at),
            "hours": describe_minutes(record.minutes),
        }
        messages.success(request, _("Recorded for %(nurse)s: %(times)s, %(hours)s.") % values)
    return record


def _period_to_list(request: HttpRequest, ward: Ward) -> Period:
    """Return the period that the address names. If it names none, or one that cannot be read, return today's."""
    day = ward.today()
    if month := request.GET.get("month"):
        with refusal_as_message(request):
            day = parse_month_or_date(month)
    return ward.period_of(day)


def _with_shown_relations(records: QuerySet[TimeRecord]) -> QuerySet[TimeRecord]:
    """Return the records with all that a list shows of them, so that it takes one query."""
    return records.select_related("staff__nurse", "staff__ward", "absence_kind")


@contextmanager
def _warn_of_new_misses(request: HttpRequest, staff: StaffMember, day: date) -> Iterator[None]:
    """Warn on the next page of each miss that the block adds for the nurse near that day.

    Where a repair could mend the miss, the warning links to it.
    """
    misses_before = recording.misses_around(staff, day)
    yield
    for line, roster in recording.misses_around(staff, day).items():
        if line in misses_before:
            continue
        if roster:
            link = reverse("mend", args=[roster.ward.slug, roster.period.key])
            too_close = _("Her next shift is now too close.")
            warning = format_html('{} {} <a href="{}">{}</a>', too_close, line, link, _("Mend the roster"))
            messages.warning(request, warning)
        else:
            messages.warning(request, _("It is recorded, though it breaks a rule. %s") % line)


@require_POST
def decide_overtime(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    """Approve a report of overtime as paid or as banked. Any other button declines it."""
    record = get_object_or_404(TimeRecord, pk=key, staff__ward=managed_ward(request, slug))
    decision = request.POST.get("decision")
    with refusal_as_message(request), _warn_of_new_misses(request, record.staff, record.day):
        recording.decide_overtime(
            record,
            approve=decision in (PAID, BANKED),
            is_banked=decision == BANKED,
            answer=typed_answer(request),
            by=user_of(request),
        )
        messages.success(
            request,
            _("The report of %(nurse)s is now: %(state)s.")
            % {"nurse": record.staff.nurse, "state": record.get_state_display()},
        )
    return redirect("ward-hours", slug)


@require_POST
def withdraw_record(request: HttpRequest, key: UUID) -> HttpResponse:
    """Withdraw a record, and return to the page that the button was on: the ward's, or the nurse's."""
    record = get_object_or_404(TimeRecord, pk=key)
    user = user_of(request)
    with refusal_as_message(request):
        recording.withdraw_record(record, is_correction="is_correction" in request.POST, by=user)
        messages.success(request, _("It is withdrawn."))
    if request.POST.get("page") == "ward":
        ward_page = reverse("ward-hours", args=[record.staff.ward.slug])
        return redirect(f"{ward_page}?month={record.day}")
    return redirect("staff-hours", record.staff_id)


@require_safe
def my_hours(request: HttpRequest) -> HttpResponse:
    """Lead a nurse to their own hours. A nurse with several wards chooses one first."""
    places = current_staff_members_of(require_nurse(user_of(request)))
    if len(places) == 1:
        return redirect("staff-hours", places[0].pk)
    choices = [(reverse("staff-hours", args=[staff.pk]), staff.ward.name) for staff in places]
    return render(request, "nurse/wards.html", {"title": _("Hours"), "choices": choices})


@form_page
def staff_hours(request: HttpRequest, number: int) -> HttpResponse:
    """Show one staff member's balances and recent records, and take that nurse's report of overtime."""
    staff = own_or_managed_staff(request, number)
    form = OvertimeReportForm(posted_data(request), {"day": staff.ward.today()})
    if form.is_valid():
        with refusal_on(form):
            recording.report_overtime(form.record_for(staff), unpaid_minutes=form.break_minutes(), by=user_of(request))
            messages.success(request, _("Your report is with your manager. You will get a notice of her answer."))
            return redirect(request.path)
    first_listed_day = staff.ward.today() - _LISTED_BACK
    records = staff.time_records.filter(day__gte=first_listed_day).exclude(state=TimeRecord.State.WITHDRAWN)
    context = {
        "form": form,
        "records": _with_shown_relations(records.reverse()),
        "balances": named_balances([staff]),
    }
    return render(request, "hours/mine.html", context | staff_page_context(request, staff))
