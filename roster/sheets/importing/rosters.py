"""Import a grid: as the worked past, as a draft, or as wishes and leave."""

from collections import Counter
from dataclasses import replace
from datetime import date
from functools import cache

from django.db import IntegrityError, transaction
from django.db.models import prefetch_related_objects
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.absences.leave import approved, leave_on, tell_of
from roster.models import Leave, Roster, Version
from roster.models.audit import account_of
from roster.models.uploads import Upload
from roster.notices.wording import short_date
from roster.planning.drafts.labels import LABEL_MARKS
from roster.planning.drafts.saving import lock_roster, replace_draft, roster_for
from roster.planning.fairness.shares import store_shares
from roster.planning.problem.building import build_problem, check_cells
from roster.planning.problem.chances import Chances
from roster.planning.problem.past import begun_cells
from roster.planning.publishing.assignments import store_version
from roster.planning.publishing.locks import lock_nurses
from roster.planning.publishing.published import published_rosters
from roster.planning.runs.queueing import request_run
from roster.planning.snapshot.contents import Contents, differing_cells, published_contents, working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from roster.sheets.importing.asking import Interview, asking_about_the_file
from roster.sheets.importing.meanings import Meaning, Vocabulary
from roster.sheets.importing.outcome import Outcome
from roster.sheets.importing.people import Matching, checked_newcomer
from roster.sheets.reading.codes import match_key
from roster.sheets.reading.rosters import read_roster_sheet
from roster.wishes.actions import make_wish
from solver.vocabulary import OFF
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import StaffMember, Ward
from wards.periods import Period, stretches

Days = dict[StaffMember, dict[date, Meaning]]


def import_grid(upload: Upload, interview: Interview, by: Actor) -> Outcome:
    ward, purpose = upload.ward, Upload.Purpose(upload.purpose)
    known = {match_key(name) for name in ward.staff.values_list("nurse__name", flat=True)}
    reading = asking_about_the_file(
        interview, lambda given: read_roster_sheet(bytes(upload.content), upload.name, given, known)
    )
    for person in reading.found.doubtful:
        text = _("Is “%(name)s”, in cell %(cell)s, a nurse? The row has no shift codes.") % {
            "name": person.name,
            "cell": person.cell,
        }
        if (
            interview.ask(f"row:{match_key(person.name)}", text, {"no": _("no"), "yes": _("yes")}, proposal="no").value
            == "yes"
        ):
            known.add(match_key(person.name))
    if any(match_key(person.name) in known for person in reading.found.doubtful):
        reading = read_roster_sheet(bytes(upload.content), upload.name, interview.given, known)
    period = Counter(map(ward.period_of, reading.found.dates)).most_common(1)[0][0]
    if purpose == Upload.Purpose.DRAFT:
        reading = replace(reading, found=reading.found.within(period))
    found = reading.found
    vocabulary = Vocabulary(interview, reading, for_wishes=purpose == Upload.Purpose.WISHES)
    matching = Matching(interview, found.people, expects_new=purpose == Upload.Purpose.PAST)
    interview.require_answers()

    since = found.dates[0] if purpose != Upload.Purpose.PAST and ward.rosters.exists() else None
    for roster in ward.rosters.filter(start__range=(ward.period_of(found.dates[0]).start, found.dates[-1])):
        lock_roster(roster)
    lock_nurses(ward)
    meanings, made = vocabulary.settle(by)
    matched, added = matching.settle(
        lambda each: checked_newcomer(each.cell, name=each.name, number=each.number, groups=each.groups), since, by
    )
    meaning_of = cache(lambda text: meanings[match_key(text)])
    days = {
        staff: {day: meaning for day in found.dates if (meaning := meaning_of(person.days.get(day, ("", ""))[0]))}
        for staff, person in matched
    }
    outcome = Outcome(
        made + added, list(found.notes), headings=[_("Nurse"), *(date_format(day, _("j/n")) for day in found.dates)]
    )
    outcome.rows = [[staff.nurse.name, *(_shown(hers.get(day)) for day in found.dates)] for staff, hers in days.items()]
    outcome.notes.insert(
        0,
        _("The sheet runs from %(first)s to %(last)s.")
        % {"first": date_format(found.dates[0]), "last": date_format(found.dates[-1])},
    )
    outcome.address = reverse("month", args=[ward.slug, period.key])
    if purpose != Upload.Purpose.PAST:
        _drop_days_outside_the_ward(days, outcome)
    _store_leave(days, outcome, by)
    if purpose == Upload.Purpose.PAST:
        _store_past(ward, found.dates, days, outcome, by)
    elif purpose == Upload.Purpose.DRAFT:
        _store_draft(ward, period, days, outcome, by)
    else:
        _store_wishes(days, outcome, by)
    return outcome


def _shown(meaning: Meaning | None) -> str:
    if meaning is None:
        return ""
    return (
        meaning.leave.code
        if meaning.leave
        else LABEL_MARKS.get(meaning.label, "·")
        if meaning.code == OFF
        else "×" * meaning.avoid + meaning.code
    )


def _drop_days_outside_the_ward(days: Days, outcome: Outcome) -> None:
    prefetch_related_objects(list(days), "memberships")
    for staff, hers in days.items():
        outside = {day: hers.pop(day) for day in list(hers) if not staff.membership_on(day)}
        if lost := [day for day, meaning in outside.items() if meaning != Meaning()]:
            outcome.notes.append(
                _("Left out, since %(nurse)s is not in the ward then: %(days)s.")
                % {"nurse": staff.nurse, "days": Voice().dates(lost)}
            )


def _store_leave(days: Days, outcome: Outcome, by: Actor) -> None:
    """Days on which she has leave already keep it."""
    count = 0
    for staff, hers in days.items():
        away = {day: meaning.leave for day, meaning in hers.items() if meaning.leave and staff.membership_on(day)}
        if not away:
            continue
        first, last = min(away), max(away)
        taken = {day for leave in leave_on(staff.nurse, first, last) for day in leave.days_between(first, last)}
        for kind in dict.fromkeys(away.values()):
            for first_day, last_day in stretches(
                day for day, each in away.items() if each == kind and day not in taken
            ):
                leave = approved(Leave(nurse=staff.nurse, kind=kind, first_day=first_day, last_day=last_day), by)
                count += (last_day - first_day).days + 1
                if last_day >= staff.ward.today():
                    tell_of(leave, staff.ward, "leave_approved")
    outcome.changes += [ngettext("%s day of leave is entered.", "%s days of leave are entered.", count) % count] * bool(
        count
    )


def _sheet_in(period: Period, days: Days) -> Contents:
    own = {
        (staff.nurse_id, day): meaning for staff, hers in days.items() for day, meaning in hers.items() if day in period
    }
    return Contents(
        {key: meaning.code for key, meaning in own.items()},
        {},
        {key: each.label for key, each in own.items() if each.label},
    )


def _store_past(ward: Ward, dates: list[date], days: Days, outcome: Outcome, by: Actor) -> None:
    shift_types = {each.code: each for each in ward.shift_types.all()}
    for period in ward.periods_over(dates[0], dates[-1]):
        roster, sheet = roster_for(ward, period), _sheet_in(period, days)
        stored = published_contents(roster)
        if sheet.cells.items() <= stored.cells.items():
            continue
        if published_rosters(ward, period.start, period.end):
            outcome.notes.append(_("%s was published here, so the sheet’s days in it are left out.") % period)
            continue
        merged = Contents({**stored.cells, **sheet.cells}, {}, {**stored.labels, **sheet.labels})
        try:
            with transaction.atomic():
                store_version(Version(roster=roster, published_by=account_of(by), is_history=True), merged, shift_types)
        except IntegrityError:
            raise RefusedError(
                _("A nurse of this sheet has a shift in another ward on one of her days here.")
            ) from None
        count_toward_fairness(roster)
        shifts = sum(code != OFF for code in sheet.cells.values())
        outcome.changes.append(
            _("%(period)s: %(shifts)s shifts are stored as worked.") % {"period": period, "shifts": shifts}
        )
    if dates[0] > ward.today():
        outcome.notes.append(_("These days are still to come. Nurses will see them, and no rule is checked."))
    outcome.address = reverse("proposals", args=[ward.slug])


def count_toward_fairness(roster: Roster) -> None:
    """A few days at a sheet's edge say too little about their month."""
    sheet = published_contents(roster)
    if 2 * len({day for _nurse, day in sheet.cells}) > roster.days:
        snapshot = Snapshot(roster.ward, roster.period)
        store_shares(roster, Chances(snapshot, build_problem(snapshot)), sheet)


def _store_draft(ward: Ward, period: Period, days: Days, outcome: Outcome, by: Actor) -> None:
    roster, snapshot = roster_for(ward, period), Snapshot(ward, period)
    before, begun, read = working_contents(roster), begun_cells(snapshot), _sheet_in(period, days).cells
    cells = {**read, **begun}
    if differing_cells(read, {key: cells[key] for key in read}):
        outcome.notes.append(_("Published shifts that have begun stay as they are."))
    problem = build_problem(snapshot)
    outcome.broken = [
        describe_miss(problem, miss, Voice(snapshot.team.names))
        for miss in check_cells(snapshot, problem, cells).broken
    ]
    if differing_cells(before.cells, cells):
        replaced = _("It replaces the draft of %s.") if roster.current_draft() else _("It becomes the draft of %s.")
        outcome.changes += [replaced % period, _("A roster is generated too, to compare it with.")]
        replace_draft(roster, snapshot, before, before.with_cells(cells))
        request_run(ward, period, by=by, is_for_comparing=True)


def _store_wishes(days: Days, outcome: Outcome, by: Actor) -> None:
    made = 0
    for staff, hers in days.items():
        had = set(staff.wishes.values_list("pk", flat=True))
        for day, meaning in ((day, meaning) for day, meaning in hers.items() if not meaning.leave):
            try:
                made += make_wish(staff, day, meaning.code, avoid=meaning.avoid, by=by).pk not in had
            except RefusedError as refusal:
                outcome.notes.append(
                    _("Left out: %(nurse)s, %(day)s. %(why)s")
                    % {"nurse": staff.nurse, "day": short_date(day), "why": refusal}
                )
    outcome.changes += [ngettext("%s wish is entered.", "%s wishes are entered.", made) % made] * bool(made)
