"""Import a grid of nurses and days: as the worked past, as a draft, or as wishes and leave."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import cache

from django.db.models import prefetch_related_objects
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models.uploads import Upload
from roster.planning.drafts.labels import LABEL_MARKS
from roster.planning.drafts.saving import lock_roster
from roster.planning.publishing.locks import lock_nurses
from roster.planning.wording.voice import Voice
from roster.setup.actions.nurses import Newcomer
from roster.sheets.importing.asking import Interview, read_with_answers
from roster.sheets.importing.meanings import CellMeaning, CodeInterpreter
from roster.sheets.importing.outcome import ImportReport
from roster.sheets.importing.people import NurseMatcher, checked_newcomer
from roster.sheets.importing.storing import DaysByStaff, store_draft, store_leave, store_past, store_wishes
from roster.sheets.reading.codes import match_key
from roster.sheets.reading.found import Person
from roster.sheets.reading.rosters import RosterReading, read_roster_sheet
from solver.vocabulary import OFF
from wards.access import Actor
from wards.models import StaffMember, Ward
from wards.periods import Period

_PLAIN_DAY_OFF = CellMeaning()


def import_grid(upload: Upload, interview: Interview, by: Actor) -> ImportReport:
    """Store the sheet's days as the upload's purpose says, with its leave and any new nurses, shifts and absences.

    Nothing is stored while the interview has open questions: UnansweredError is raised first.
    """
    ward = upload.ward
    purpose = Upload.Purpose(upload.purpose)
    is_past = purpose == Upload.Purpose.PAST
    reading = _read_grid(upload, interview)
    period = _main_period(ward, reading.found.dates)
    if purpose == Upload.Purpose.DRAFT:
        reading = replace(reading, found=reading.found.within(period))
    dates = reading.found.dates
    interpreter = CodeInterpreter(interview, reading, for_wishes=purpose == Upload.Purpose.WISHES)
    matcher = NurseMatcher(interview, reading.found.people, expects_new=is_past)
    interview.require_answers()

    newcomers_since = dates[0] if not is_past and ward.rosters.exists() else None
    _lock_rosters_and_nurses(ward, dates)
    codes = interpreter.apply_answers(by)
    matched = matcher.apply_answers(_newcomer_of, newcomers_since, by)
    days = _interpret_days(matched.people, dates, codes.meanings)

    outcome = ImportReport(
        changes=codes.changes + matched.changes,
        notes=[_describe_span(dates), *reading.found.notes],
        headings=[_("Nurse"), *(date_format(day, _("j/n")) for day in dates)],
        rows=_preview_rows(days, dates),
        address=reverse("month", args=[ward.slug, period.key]),
    )
    if not is_past:
        _drop_days_outside_the_ward(days, outcome)
    store_leave(days, outcome, by)
    if is_past:
        store_past(ward, dates, days, outcome, by)
        outcome.address = reverse("proposals", args=[ward.slug])
    elif purpose == Upload.Purpose.DRAFT:
        store_draft(ward, period, days, outcome, by)
    else:
        store_wishes(days, outcome, by)
    return outcome


def _read_grid(upload: Upload, interview: Interview) -> RosterReading:
    """Read the upload's roster, and ask about each row without codes. If one is a nurse's, read it all again."""
    content = bytes(upload.content)
    known_names = {match_key(name) for name in upload.ward.staff.values_list("nurse__name", flat=True)}
    reading = read_with_answers(interview, lambda given: read_roster_sheet(content, upload.name, given, known_names))
    for person in reading.found.doubtful:
        if _ask_whether_nurse(interview, person):
            known_names.add(match_key(person.name))
    if any(match_key(person.name) in known_names for person in reading.found.doubtful):
        return read_roster_sheet(content, upload.name, interview.given, known_names)
    return reading


def _ask_whether_nurse(interview: Interview, person: Person) -> bool:
    """Ask whether a row without codes is a nurse's, and return the answer. Until there is one, it is no."""
    text = _("Is “%(name)s”, in cell %(cell)s, a nurse? The row has no shift codes.") % {
        "name": person.name,
        "cell": person.cell,
    }
    question = interview.ask(f"row:{match_key(person.name)}", text, {"no": _("no"), "yes": _("yes")}, proposal="no")
    return question.value == "yes"


def _main_period(ward: Ward, dates: list[date]) -> Period:
    """Return the ward's period that holds most of the dates."""
    day_counts = Counter(ward.period_of(day) for day in dates)
    period, _day_count = day_counts.most_common(1)[0]
    return period


def _lock_rosters_and_nurses(ward: Ward, dates: list[date]) -> None:
    """Lock each roster that the dates touch, and then the ward's nurses, until the transaction ends."""
    first_start = ward.period_of(dates[0]).start
    for roster in ward.rosters.filter(start__range=(first_start, dates[-1])):
        lock_roster(roster)
    lock_nurses(ward)


def _newcomer_of(person: Person) -> Newcomer:
    return checked_newcomer(person.cell, name=person.name, number=person.number, groups=person.groups)


def _interpret_days(
    people: Mapping[StaffMember, Person], dates: list[date], meanings: Mapping[str, CellMeaning | None]
) -> DaysByStaff:
    """Return what each staff member's cells mean, without those that are left out."""
    # A sheet has thousands of cells, and few different texts.
    key_of = cache(match_key)
    days: DaysByStaff = {}
    for staff, person in people.items():
        texts = {day: text for day, (text, _cell) in person.days.items()}
        days[staff] = {}
        for day in dates:
            meaning = meanings[key_of(texts.get(day, ""))]
            if meaning is not None:
                days[staff][day] = meaning
    return days


def _describe_span(dates: list[date]) -> str:
    values = {"first": date_format(dates[0]), "last": date_format(dates[-1])}
    return _("The sheet runs from %(first)s to %(last)s.") % values


def _preview_rows(days: DaysByStaff, dates: list[date]) -> list[list[str]]:
    """Return a row for each nurse: their name, and how each day was read."""
    rows = []
    for staff, nurse_days in days.items():
        texts = [_preview_text(nurse_days.get(day)) for day in dates]
        rows.append([staff.nurse.name, *texts])
    return rows


def _preview_text(meaning: CellMeaning | None) -> str:
    if meaning is None:
        return ""
    if meaning.leave:
        return meaning.leave.code
    if meaning.code == OFF:
        return LABEL_MARKS.get(meaning.label, "·")
    if meaning.avoid:
        return f"×{meaning.code}"
    return meaning.code


def _drop_days_outside_the_ward(days: DaysByStaff, outcome: ImportReport) -> None:
    """Remove the days on which a nurse is not in the ward, and note those that were more than a plain day off."""
    prefetch_related_objects(list(days), "memberships")
    for staff, nurse_days in days.items():
        outside = [day for day in nurse_days if not staff.membership_on(day)]
        lost = [day for day in outside if nurse_days[day] != _PLAIN_DAY_OFF]
        for day in outside:
            del nurse_days[day]
        if lost:
            outcome.notes.append(
                _("Left out, since %(nurse)s is not in the ward then: %(days)s.")
                % {"nurse": staff.nurse, "days": Voice().dates(lost)}
            )
