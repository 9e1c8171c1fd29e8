"""The guided path from a new ward to its first roster. It shows until the ward has one."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from wards.models import Ward
from wards.rule_kinds.cover import COVER

# The steps before the first roster, by the name of each one's route.
_TITLES_BY_PAGE = {
    "ward-settings": _("Ward"),
    "preset": _("Rules to start from"),
    "shifts": _("Shifts"),
    "add-nurses": _("Nurses"),
    "cover": _("Cover"),
}


@dataclass(frozen=True)
class GuideStep:
    """One page on the path."""

    # The name of the page's route.
    name: str
    title: str
    address: str


def _steps(ward: Ward) -> list[GuideStep]:
    """Return the whole path, which ends at the period after today's."""
    steps = [GuideStep(page, str(title), reverse(page, args=[ward.slug])) for page, title in _TITLES_BY_PAGE.items()]
    present_period = ward.period_of(ward.today())
    next_period = ward.period_of(present_period.day_after)
    steps.append(GuideStep("month", str(_("First roster")), reverse("month", args=[ward.slug, next_period.key])))
    return steps


def is_guided(ward: Ward) -> bool:
    """Return whether the ward is still on the path, which it is until it has a roster."""
    return not ward.rosters.exists()


def guide_context(ward: Ward, page: str) -> dict[str, object]:
    """Return what a template needs to show the path, with `page` as the present step."""
    return {"ward": ward, "steps": _steps(ward) if is_guided(ward) else [], "step": page}


def redirect_to_next_step(ward: Ward, page: str, *, otherwise: str = "") -> HttpResponse:
    """Redirect to the step after `page`. Once the ward is set up, redirect to `otherwise`, or back to `page`."""
    if not is_guided(ward):
        return redirect(otherwise or page, ward.slug)
    position = list(_TITLES_BY_PAGE).index(page)
    return redirect(_steps(ward)[position + 1].address)


def next_step(ward: Ward) -> GuideStep | None:
    """Return the first step that is not done, or None if the ward is set up."""
    if not is_guided(ward):
        return None
    is_done = {
        "ward-settings": True,
        "preset": bool(ward.preset) or ward.shift_types.exists(),
        "shifts": ward.shift_types.exists(),
        "add-nurses": ward.staff.exists(),
        "cover": ward.rules.filter(kind=COVER.key).exists(),
        "month": False,
    }
    return next(step for step in _steps(ward) if not is_done[step.name])
