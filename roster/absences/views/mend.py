"""Mend a published roster: choose stand-ins or take the repair, review it, and publish."""

from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from roster.absences.attention import rosters_to_mend
from roster.absences.repairs import Choice, fingerprint, mended_cells, publish_repair
from roster.absences.stand_ins import gaps_in, opening_for
from roster.models import Roster, Run, Worker
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.versions import as_published
from roster.planning.runs.queueing import sweep_runs
from roster.planning.runs.repair import RosterToRepair, request_repair
from roster.planning.snapshot.contents import Cells, Contents
from roster.planning.wording.changes import changes_by_nurse
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from roster.web.forms import form_page, posted_data, showing_refusal
from roster.web.lookups import roster_or_404, ward_for_deputy
from wards.access import user_of
from wards.errors import RefusedError

# Each takes a trial for every nurse. The later ones show once these are settled.
_MOST_GAPS = 12


def _roster(request: HttpRequest, slug: str, key: str) -> Roster:
    return roster_or_404(ward_for_deputy(request, slug), key)


def _last_repair(roster: Roster) -> Run | None:
    return Run.objects.repairs().filter(version=roster.latest_version(), roster=roster).defer("ward_file").last()


def _plan(request: HttpRequest, roster: Roster) -> tuple[list[Choice], Run | None]:
    """What has been chosen so far is in the address, so that nothing is stored until it is published."""
    choices = [Choice.read(text) for text in dict.fromkeys(request.GET.getlist("take"))]
    number = request.GET.get("repair", "")
    run = (
        Run.objects.repairs().filter(roster=roster, pk=number).first()
        if number.isdecimal() and len(number) < 10
        else None
    )
    if number and run is None:
        raise RefusedError(_("That choice cannot be read. Choose again."))
    return choices, run


def _outcome(mending: RosterToRepair, cells: Cells) -> dict[str, Any]:
    snapshot = mending.snapshot
    before = snapshot.published
    after = as_published(snapshot, before.with_cells(cells))
    voice = Voice(snapshot.team.names)
    left = [miss for miss in mending.broken(cells) if mending.is_to_mend(miss) or mending.codes_short(miss)]
    return {
        "affected": changes_by_nurse(snapshot, before, after),
        "left": [describe_miss(mending.problem, miss, voice) for miss in left],
        "cells": len(mending.changes_in(cells)),
    }


def _repair(mending: RosterToRepair) -> dict[str, Any]:
    run = _last_repair(mending.roster)
    if run is None or run.state != Run.State.DONE:
        return {"run": run, "has_worker": Worker.objects.alive().exists()}
    try:
        cells = mended_cells(mending, [], run)
    except RefusedError:
        return {}
    outcome = _outcome(mending, cells)
    absent = {nurse for nurse, _day in mending.vacated_cells} - {nurse for nurse, _day in mending.changes_in(cells)}
    outcome["affected"] = {nurse: changes for nurse, changes in outcome["affected"].items() if nurse.pk not in absent}
    return {"run": run, "repair": outcome}


@require_safe
def mend(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    roster = _roster(request, slug, key)
    with showing_refusal(request):
        mending = RosterToRepair.read(roster)
        choices = _plan(request, roster)[0]
        cells = mended_cells(mending, choices, None)
        gaps, trials = gaps_in(mending, cells), Legality([mending], cells)
        staff = {each.pk: each for each in mending.snapshot.team.members}
        context = {
            "ward": roster.ward,
            "period": roster.period,
            "vacated": changes_by_nurse(
                mending.snapshot, Contents(mending.published_cells), Contents(mending.standing_cells)
            ),
            "openings": [opening_for(mending, cells, trials, *gap) for gap in islice(gaps.items(), _MOST_GAPS)],
            "too_close": mending.describe_lost_rest(),
            "later_gaps": max(0, len(gaps) - _MOST_GAPS),
            "query": _query(choices),
            "chosen": [
                (
                    each,
                    staff[each.staff],
                    mending.snapshot.shift_types[each.code].title,
                    _query([other for other in choices if other != each]),
                )
                for each in choices
            ],
            **({} if choices else _repair(mending)),
        }
        return render(request, "absences/mend.html", context)
    return redirect("mend", slug, key) if request.GET else redirect("home")


def _query(choices: list[Choice]) -> str:
    return urlencode({"take": [str(choice) for choice in choices]}, doseq=True)


@require_POST
def look_for_repair(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    with showing_refusal(request):
        request_repair(_roster(request, slug, key), by=user_of(request))
    return redirect("mend", slug, key)


@require_safe
def repair_progress(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    roster = _roster(request, slug, key)
    sweep_runs()
    run = _last_repair(roster)
    return HttpResponse(status=204) if run and run.is_active else HttpResponseClientRefresh()


@form_page
def review(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    roster = _roster(request, slug, key)
    with showing_refusal(request):
        choices, run = _plan(request, roster)
        if posted_data(request) is not None:
            version = publish_repair(
                roster, seen=request.POST.get("seen", ""), choices=choices, run=run, by=user_of(request)
            )
            messages.success(
                request, _("Version %(number)s is published. Nurses can see it now.") % {"number": version.number}
            )
            return _after_publishing(request, roster)
        mending = RosterToRepair.read(roster)
        cells = mended_cells(mending, choices, run)
        context = {
            "ward": roster.ward,
            "period": roster.period,
            "seen": fingerprint(mending, cells),
            "query": _query(choices),
        }
        return render(request, "absences/review.html", context | _outcome(mending, cells))
    return redirect("mend", slug, key)


def _after_publishing(request: HttpRequest, roster: Roster) -> HttpResponse:
    """An absence can run on into the next roster, whose repair has to begin from this one's."""
    for later in rosters_to_mend(roster.ward):
        if later.start > roster.start:
            request_repair(later, by=user_of(request))
            return redirect("mend", roster.ward.slug, later.period.key)
    return redirect("told", roster.ward.slug, roster.period.key)
