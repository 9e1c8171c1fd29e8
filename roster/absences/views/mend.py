"""Mend a published roster: choose stand-ins or take the repair, review it, and publish.

What has been chosen so far is in the address, so that nothing is stored until it is published: a `take` for each
stand-in, and `repair` for the run whose repair is taken.
"""

from dataclasses import dataclass
from datetime import date
from http import HTTPStatus
from itertools import islice

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from roster.absences.attention import rosters_to_mend, rosters_upset_by
from roster.absences.gaps import gaps_in
from roster.absences.previews import forecast_of, preview_for_colleagues, preview_of
from roster.absences.repairs import StandInChoice, fingerprint, publish_repair, repaired_cells
from roster.absences.stand_ins import find_stand_ins
from roster.models.rosters import Roster
from roster.models.runs import Run
from roster.planning.publishing.legality import Legality
from roster.planning.runs.repair import RosterToRepair, request_repair
from roster.planning.snapshot.contents import Contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.verdict.judging import verdict_as_published
from roster.planning.wording.changes import changes_by_nurse
from roster.web.forms import form_page, posted_data, refusal_as_message
from roster.web.lookups import read_id, roster_or_404, ward_for_deputy
from wards.access import user_of
from wards.errors import RefusedError
from wards.models import StaffMember

# Each gap takes a trial for every nurse. The later ones show once these are filled.
_MOST_GAPS = 12


@dataclass(frozen=True)
class ChosenStandIn:
    """A stand-in who has been chosen, as the page lists them."""

    staff: StaffMember
    day: date
    shift_title: str
    # The address's query without this choice, for the link that takes it back.
    query_without: str


def lead_into_repair(request: HttpRequest, staff: StaffMember, first_day: date, last_day: date) -> HttpResponse | None:
    """Queue a repair of each roster that the nurse's leave or duty on those days has upset.

    Return a redirect to the page for mending the first of those rosters, or None if there is none.
    """
    rosters = []
    # The leave is stored, even if the ward's rules cannot be checked.
    with refusal_as_message(request):
        rosters = rosters_upset_by(staff, first_day, last_day)
    if not rosters:
        return None
    for roster in rosters:
        request_repair(roster, by=user_of(request))
    return redirect("mend", staff.ward.slug, rosters[0].period.key)


@require_safe
def mend(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Show the roster's gaps with the stand-ins for each; and, until a stand-in is chosen, the latest repair."""
    roster = _roster_for_deputy(request, slug, key)
    with refusal_as_message(request):
        to_repair = RosterToRepair.read(roster)
        choices, _run = _read_address(request, roster)
        context = _stand_ins_context(to_repair, choices)
        if not choices:
            context |= _repair_context(to_repair)
        if not any(context[part] for part in ("gaps", "vacated", "chosen", "broken_rules")):
            context["verdict"] = verdict_as_published(to_repair.snapshot)
        return render(request, "absences/mend.html", context)
    # It was refused. Start again without the choices; or if there were none, this page would only be refused again.
    if request.GET:
        return redirect("mend", slug, key)
    return redirect("home")


@require_POST
def look_for_repair(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Queue a new search for a repair, and go back to the page that will show it."""
    with refusal_as_message(request):
        request_repair(_roster_for_deputy(request, slug, key), by=user_of(request))
    return redirect("mend", slug, key)


@require_safe
def repair_progress(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Answer the page's polling: with nothing while the search goes on, and then by having the page reload."""
    roster = _roster_for_deputy(request, slug, key)
    run = _latest_repair_run(roster)
    if run and run.is_active:
        return HttpResponse(status=HTTPStatus.NO_CONTENT)
    return HttpResponseClientRefresh()


@form_page
def review_repair(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Show whom the chosen repair or stand-ins would affect, and publish the change once the form is sent."""
    roster = _roster_for_deputy(request, slug, key)
    with refusal_as_message(request):
        choices, run = _read_address(request, roster)
        if posted_data(request) is not None:
            seen = request.POST.get("seen", "")
            version = publish_repair(roster, seen=seen, choices=choices, run=run, by=user_of(request))
            messages.success(
                request, _("Version %(number)s is published. Nurses can see it now.") % {"number": version.number}
            )
            return _go_on_after_publishing(request, roster)
        to_repair = RosterToRepair.read(roster)
        cells = repaired_cells(to_repair, choices, run)
        context = {
            "ward": roster.ward,
            "period": roster.period,
            "seen": fingerprint(to_repair, cells),
            "query": _query_for(choices),
            "preview": preview_of(to_repair, cells),
            "forecast": forecast_of(to_repair, cells),
        }
        return render(request, "absences/review.html", context)
    return redirect("mend", slug, key)


def _go_on_after_publishing(request: HttpRequest, roster: Roster) -> HttpResponse:
    """Go to the next roster that needs mending; or if none does, to the list of the nurses who have to be told.

    An absence can run on into the next roster. Its repair has to begin from this one's, so it is looked for again.
    """
    for other_roster in rosters_to_mend(roster.ward):
        if other_roster.start > roster.start:
            request_repair(other_roster, by=user_of(request))
            return redirect("mend", roster.ward.slug, other_roster.period.key)
    return redirect("told", roster.ward.slug, roster.period.key)


def _stand_ins_context(to_repair: RosterToRepair, choices: list[StandInChoice]) -> dict[str, object]:
    """Return what the page shows of the vacated shifts, the stand-ins chosen so far, and the gaps that those leave."""
    snapshot = to_repair.snapshot
    cells = repaired_cells(to_repair, choices, run=None)
    gaps = gaps_in(to_repair, cells)
    legality = Legality([to_repair], made_already=cells)
    first_gaps = islice(gaps.items(), _MOST_GAPS)
    return {
        "ward": to_repair.roster.ward,
        "period": to_repair.roster.period,
        "vacated": changes_by_nurse(snapshot, Contents(to_repair.published_cells), Contents(to_repair.standing_cells)),
        "gaps": [find_stand_ins(to_repair, cells, legality, gap, shortfalls) for gap, shortfalls in first_gaps],
        "broken_rules": to_repair.describe_broken_rules(),
        "later_gaps": max(0, len(gaps) - _MOST_GAPS),
        "query": _query_for(choices),
        "chosen": _chosen_stand_ins(snapshot, choices),
    }


def _chosen_stand_ins(snapshot: Snapshot, choices: list[StandInChoice]) -> list[ChosenStandIn]:
    staff_by_id = {staff.pk: staff for staff in snapshot.team.members}
    chosen = []
    for choice in choices:
        other_choices = [other_choice for other_choice in choices if other_choice != choice]
        stand_in = ChosenStandIn(
            staff=staff_by_id[choice.staff_id],
            day=choice.day,
            shift_title=snapshot.shift_types[choice.code].title,
            query_without=_query_for(other_choices),
        )
        chosen.append(stand_in)
    return chosen


def _repair_context(to_repair: RosterToRepair) -> dict[str, object]:
    """Return what the page shows of the latest search for a repair: how far it has come, or what it found."""
    run = _latest_repair_run(to_repair.roster)
    if run is None or run.state != Run.State.DONE:
        return {"run": run}
    try:
        cells = repaired_cells(to_repair, [], run)
    except RefusedError:
        # Leave or rules have changed since it was found, so the page offers to look for another.
        return {}
    return {"run": run, "repair": preview_for_colleagues(to_repair, cells)}


def _roster_for_deputy(request: HttpRequest, slug: str, key: str) -> Roster:
    return roster_or_404(ward_for_deputy(request, slug), key)


def _latest_repair_run(roster: Roster) -> Run | None:
    """Return the latest search for a repair of the roster's present version, if there has been one."""
    return Run.objects.repairs().filter(version=roster.latest_version(), roster=roster).defer("ward_file").last()


def _read_address(request: HttpRequest, roster: Roster) -> tuple[list[StandInChoice], Run | None]:
    """Return the stand-ins that the address names, and the run whose repair it takes. Refuse what cannot be read."""
    texts_without_repeats = dict.fromkeys(request.GET.getlist("take"))
    choices = [StandInChoice.parse(text) for text in texts_without_repeats]
    run_id = request.GET.get("repair", "")
    run = _repair_run_with_id(roster, run_id) if run_id else None
    return choices, run


def _repair_run_with_id(roster: Roster, run_id: str) -> Run:
    run = Run.objects.repairs().filter(roster=roster, pk=read_id(run_id)).first()
    if run is None:
        raise RefusedError(_("That choice cannot be read. Choose again."))
    return run


def _query_for(choices: list[StandInChoice]) -> str:
    """Return the query of an address that names those stand-ins."""
    return urlencode({"take": [str(choice) for choice in choices]}, doseq=True)
