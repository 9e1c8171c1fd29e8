"""What happened: the manager's page, and the nurse's."""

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

from roster.hours import recording
from roster.hours.forms import RecordForm, ReportForm
from roster.models.hours import TimeRecord
from roster.notices.wording import times_of
from roster.web.context import period_navigation, staff_page_context
from roster.web.forms import form_page, posted_data, refusal_on, selected_in_grid, showing_refusal, typed_answer
from roster.web.lookups import managed_ward, own_or_managed_staff
from roster.worked.closing import last_closed_day
from roster.worked.ledger import named_balances
from wards.access import places_of, require_nurse, user_of
from wards.fields import NOTE_LENGTH
from wards.models import StaffMember
from wards.models.wards import parse_month_or_date
from wards.text import describe_minutes

_LISTED_BACK = timedelta(days=62)


def _listed(records: QuerySet[TimeRecord]) -> QuerySet[TimeRecord]:
    return records.select_related("staff__nurse", "staff__ward", "absence_kind")


@contextmanager
def _warning_of_breaches(request: HttpRequest, staff: StaffMember, day: date) -> Iterator[None]:
    before = recording.breaches_around(staff, day)
    yield
    for line, roster in recording.breaches_around(staff, day).items():
        if line not in before and roster:
            link = reverse("mend", args=[roster.ward.slug, roster.period.key])
            too_close = _("Her next shift is now too close.")
            messages.warning(
                request, format_html('{} {} <a href="{}">{}</a>', too_close, line, link, _("Mend the roster"))
            )
        elif line not in before:
            messages.warning(request, _("It is recorded, though it breaks a rule. %s") % line)


@form_page
def ward_hours(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    chosen = selected_in_grid(request, ward)
    form = RecordForm(
        ward, posted_data(request), {"staff": chosen["staff"], "day": chosen["first_day"] or ward.today()}
    )
    if form.is_valid():
        data = form.cleaned_data
        with refusal_on(form):
            with _warning_of_breaches(request, data["staff"], data["day"]):
                options = {
                    "unpaid_minutes": data["unpaid_minutes"] or 0,
                    "is_correction": data.get("is_correction", False),
                }
                record = recording.record_time(form.record_for(data["staff"]), **options, by=user_of(request))
                values = {
                    "nurse": record.staff.nurse,
                    "times": times_of(ward, record.starts_at, record.ends_at),
                    "hours": describe_minutes(record.minutes),
                }
                messages.success(request, _("Recorded for %(nurse)s: %(times)s, %(hours)s.") % values)
            return (
                redirect("month", slug, ward.period_of(record.day).key)
                if chosen["staff"]
                else redirect("ward-hours", slug)
            )
    ours = TimeRecord.objects.filter(staff__ward=ward)
    day = ward.today()
    if wanted := request.GET.get("month"):
        with showing_refusal(request):
            day = parse_month_or_date(wanted)
    period = ward.period_of(day)
    context = {
        "ward": ward,
        "form": form,
        "waiting": _listed(ours.waiting()),
        "records": _listed(ours.approved().filter(day__range=(period.start, period.end)).reverse()),
        "closed": last_closed_day(ward),
        "answer_length": NOTE_LENGTH,
    }
    return render(request, "hours/ward.html", context | period_navigation(ward, period))


@require_POST
def decide_overtime(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    record = get_object_or_404(TimeRecord, pk=key, staff__ward=managed_ward(request, slug))
    decision = request.POST.get("decision")
    with showing_refusal(request), _warning_of_breaches(request, record.staff, record.day):
        recording.decide_overtime(
            record,
            approve=decision in ("paid", "banked"),
            is_banked=decision == "banked",
            answer=typed_answer(request),
            by=user_of(request),
        )
    return redirect("ward-hours", slug)


@require_POST
def withdraw_record(request: HttpRequest, key: UUID) -> HttpResponse:
    record, user = get_object_or_404(TimeRecord, pk=key), user_of(request)
    with showing_refusal(request):
        recording.withdraw_record(record, is_correction="is_correction" in request.POST, by=user)
        messages.success(request, _("It is withdrawn."))
    if request.POST.get("page") == "ward":
        return redirect(f"{reverse('ward-hours', args=[record.staff.ward.slug])}?month={record.day}")
    return redirect("staff-hours", record.staff_id)


@require_safe
def my_hours(request: HttpRequest) -> HttpResponse:
    places = places_of(require_nurse(user_of(request)))
    if len(places) == 1:
        return redirect("staff-hours", places[0].pk)
    choices = [(reverse("staff-hours", args=[staff.pk]), staff.ward.name) for staff in places]
    return render(request, "nurse/wards.html", {"title": _("Hours"), "choices": choices})


@form_page
def staff_hours(request: HttpRequest, number: int) -> HttpResponse:
    staff = own_or_managed_staff(request, number)
    form = ReportForm(posted_data(request), {"day": staff.ward.today()})
    if form.is_valid():
        with refusal_on(form):
            recording.report_overtime(
                form.record_for(staff), unpaid_minutes=form.cleaned_data["unpaid_minutes"] or 0, by=user_of(request)
            )
            messages.success(request, _("Your report is with your manager. You will get a notice of her answer."))
            return redirect(request.path)
    hers = staff.time_records.filter(day__gte=staff.ward.today() - _LISTED_BACK).exclude(
        state=TimeRecord.State.WITHDRAWN
    )
    context = {"form": form, "records": _listed(hers.reverse()), "balances": named_balances([staff])}
    return render(request, "hours/mine.html", context | staff_page_context(request, staff))
