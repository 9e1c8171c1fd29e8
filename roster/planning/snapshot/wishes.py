"""Read a team's wishes."""

from collections.abc import Iterable
from typing import TypeVar

from roster.models.wishes import StandingWish, Wish
from roster.planning.snapshot.team import Team

AnyWish = TypeVar("AnyWish", Wish, StandingWish)


def read_wishes(team: Team) -> tuple[Wish, ...]:
    """Read the team's wishes for dates in its period."""
    days = (team.period.start, team.period.end)
    return _of_members(team, Wish.objects.filter(staff__ward=team.ward, day__range=days))


def read_standing_wishes(team: Team) -> tuple[StandingWish, ...]:
    """Read the team's wishes for every week, oldest first."""
    return _of_members(team, StandingWish.objects.filter(staff__in=team.members).order_by("pk"))


def _of_members(team: Team, wishes: Iterable[AnyWish]) -> tuple[AnyWish, ...]:
    """Keep the wishes of the team's members, and give each its staff member, so that none has to fetch it."""
    members = {staff.pk: staff for staff in team.members}
    kept = tuple(wish for wish in wishes if wish.staff_id in members)
    for wish in kept:
        wish.staff = members[wish.staff_id]
    return kept
