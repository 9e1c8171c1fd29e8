"""The cover table."""

from datetime import date

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from roster.setup.cover_table import CoverTable, set_cover
from roster.setup.forms.cover import CoverForm
from roster.setup.guide import guide_context, is_guided, onward
from roster.setup.views.rules import listed_rules
from roster.web.forms import form_page, posted_data
from roster.web.lookups import managed_ward
from wards.access import user_of
from wards.fields import DayField
from wards.models import Ward
from wards.priorities import Priority


def _table(request: HttpRequest, ward: Ward) -> CoverTable:
    try:
        day = DayField(required=False).clean(request.GET.get("from"))
    except ValidationError as error:
        messages.error(request, error.messages[0])
        day = None
    group = next((each for each in ward.groups.all() if str(each.pk) == request.GET.get("group")), None)
    priority = request.GET.get("priority", "")
    return CoverTable(
        ward, group, priority if priority in Priority.values else Priority.MUST, day or _first_open_day(ward)
    )


def _first_open_day(ward: Ward) -> date:
    """A change should not make what is published wrong, unless the manager asks for that."""
    last = ward.rosters.filter(versions__is_history=False).last()
    return max(last.period.day_after, ward.today()) if last else ward.today()


@form_page
def cover(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    table = _table(request, ward)
    form = CoverForm(posted_data(request), table)
    if form.is_valid():
        set_cover(table, form.rows, by=user_of(request))
        messages.success(request, _("The cover is saved."))
        return onward(ward, "cover") if is_guided(ward) and not table.group else redirect(request.get_full_path())
    shown = [rule.pk for shift_type in form.shift_types for rule in table.rules(shift_type.code)]
    others = (
        ward.rules.filter(kind__in=["cover", "charge"], active=True).exclude(pk__in=shown).exclude(until__lt=table.day)
    )
    context = {
        "form": form,
        "table": table,
        "groups": ward.groups.filter(retired=False),
        "priorities": Priority.choices,
        "others": listed_rules(ward, others),
    }
    return render(request, "setup/cover.html", context | guide_context(ward, "cover"))
