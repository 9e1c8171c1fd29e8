"""A ward's calendar: an event for each shift, which names who is on."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.utils import translation
from django.utils.translation import gettext as _

from roster.feeds.ical import calendar, event, text
from roster.models import Assignment, Duty, Version
from wards.languages import language_of
from wards.models import User, Ward


def calendar_of_ward(ward: Ward, user: User) -> bytes:
    with translation.override(language_of(user)):
        return calendar(ward.name, _events(ward))


def _events(ward: Ward) -> Iterator[bytes]:
    """From the start of the roster before this one."""
    since = ward.period_of(ward.period_of(ward.today()).day_before).start
    published_at = dict(
        Version.objects.filter(roster__ward=ward, roster__start__gte=since).values_list("pk", "published_at")
    )
    teams: dict[tuple[date, int | None], list[Assignment]] = defaultdict(list)
    for shift in Assignment.objects.shifts().filter(ward=ward, day__gte=since).select_related("nurse"):
        teams[shift.day, shift.shift_type_id].append(shift)
    for (day, shift_type), history in teams.items():
        if team := sorted((each for each in history if each.replaced_in_id is None), key=lambda each: each.nurse.name):
            changes = _changing_versions(history)
            first, summary = team[0], f"{team[0].title} ({len(team)})"
            yield event(
                f"{ward.slug}-{shift_type}-{day:%Y%m%d}",
                summary,
                len(changes) - 1,
                published_at[max(changes)],
                dtstart=first.starts_at,
                dtend=first.ends_at,
                location=text(first.place),
                description="\n".join(text(_name(each)) for each in team),
                # The ward's shifts are not the manager's own, and should not make her look busy.
                transp="TRANSPARENT",
            )


def _name(shift: Assignment) -> str:
    return _("%s (in charge)") % shift.nurse.name if shift.duty == Duty.CHARGE else shift.nurse.name


def _changing_versions(history: list[Assignment]) -> list[int]:
    """Those that changed what the event shows."""
    changes: dict[int, set[object]] = defaultdict(set)
    for shift in history:
        for version in filter(None, [shift.added_in_id, shift.replaced_in_id]):
            changes[version] ^= {(shift.nurse_id, shift.duty == Duty.CHARGE, shift.starts_at, shift.ends_at)}
    return [version for version, changed in changes.items() if changed]
