"""The list of rules, each rule's sentence, and who works one shift all month."""

from dataclasses import dataclass

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from roster.setup.actions import rules as actions
from roster.setup.forms.nurses import MonthShiftsForm
from roster.web.forms import form_page, posted_data, refusal_on
from roster.web.lookups import managed_period, managed_ward
from wards.access import user_of
from wards.models import Rule, Ward
from wards.presets import PRESETS
from wards.priorities import Priority
from wards.sentences import SENTENCES, Words, sentence_of
from wards.sentences.form import RuleForm, priority_of_rule


@dataclass(frozen=True)
class ListedRule:
    rule: Rule
    sentence: str
    priority: Priority
    is_private: bool
    has_ended: bool


def listed_rules(ward: Ward, rules: QuerySet[Rule]) -> list[ListedRule]:
    words, today = Words(ward), ward.today()
    return [
        ListedRule(
            rule,
            sentence_of(rule, words),
            priority_of_rule(rule),
            SENTENCES[rule.kind].is_private,
            not rule.overlaps(today, None),
        )
        for rule in rules.select_related("group", "partner__nurse", "deputy__nurse").prefetch_related("nurses__nurse")
    ]


@require_safe
def rules(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    sections: dict[str, list[ListedRule]] = {}
    headings = [_("Cover"), _("Hours and rest"), _("Preferences"), _("Fairness"), _("Single nurses")]
    listed = listed_rules(ward, ward.rules.all())
    for each in (each for each in listed if not each.has_ended):
        sections.setdefault(headings[_section(each.rule)], []).append(each)
    context = {
        "ward": ward,
        "sections": {heading: sections[heading] for heading in headings if heading in sections},
        "ended": [each for each in listed if each.has_ended],
        "preset": PRESETS.get(ward.preset),
        "kinds": {kind: sentence.heading for kind, sentence in SENTENCES.items()},
    }
    return render(request, "setup/rules.html", context)


def _section(rule: Rule) -> int:
    if rule.kind in ("cover", "charge", "spread"):
        return 0
    if rule.nurses.all():
        return 4
    if rule.kind in ("fair", "peaks", "payback"):
        return 3
    return 1 if rule.weight is None or rule.kind == "contract" else 2


@form_page
def new_rule(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    if request.GET.get("kind") not in SENTENCES:
        raise Http404
    return _edit(request, Rule(ward=ward, kind=request.GET["kind"]))


def _rule(request: HttpRequest, slug: str, number: int) -> Rule:
    return get_object_or_404(managed_ward(request, slug).rules, pk=number)


@form_page
def rule(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    return _edit(request, _rule(request, slug, number))


def _edit(request: HttpRequest, stored: Rule) -> HttpResponse:
    form = RuleForm(stored, posted_data(request), who=request.GET.get("who", ""))
    if form.is_valid():
        with refusal_on(form):
            actions.save_rule(form.rule, form.nurses, by=user_of(request))
            messages.success(request, _("Saved: %s.") % sentence_of(form.rule, Words(stored.ward)))
            if request.GET.get("who") and len(form.nurses) == 1:
                return redirect("nurse", stored.ward.slug, form.nurses[0].pk)
            return redirect("rules", stored.ward.slug)
    return render(request, "setup/rule.html", {"ward": stored.ward, "rule": stored, "form": form})


@require_POST
def switch_rule(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    actions.switch_rule(_rule(request, slug, number), on="on" in request.POST, by=user_of(request))
    return redirect(f"{reverse('rules', args=[slug])}#rule-{number}")


@require_POST
def delete_rule(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    deleted = _rule(request, slug, number)
    sentence = sentence_of(deleted, Words(deleted.ward))
    actions.delete_rule(deleted, by=user_of(request))
    messages.success(request, _("Deleted: %s.") % sentence)
    return redirect("rules", slug)


@form_page
def month_shifts(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    ward, period = managed_period(request, slug, key)
    source = ward.period_of(period.day_before) if "copy" in request.GET else period
    chosen = {
        staff: parameters["of"][0]
        for staff, parameters in actions.month_shifts(ward, source).values_list("nurses", "parameters")
    }
    form = MonthShiftsForm(posted_data(request), ward, period, chosen)
    if form.is_valid():
        actions.choose_month_shifts(ward, period, form.codes, by=user_of(request))
        messages.success(request, _("It is saved, and holds for the next run."))
        return redirect("month", slug, period.key)
    return render(request, "setup/month_shifts.html", {"ward": ward, "period": period, "form": form})
