"""The guided path from a new ward to its first roster. It shows until the ward has one."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from wards.models import Ward

# By the name of each step's page.
_STEPS = {
    "ward-settings": _("Ward"),
    "preset": _("Rules to start from"),
    "shifts": _("Shifts"),
    "add-nurses": _("Nurses"),
    "cover": _("Cover"),
}


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    address: str


def steps(ward: Ward) -> list[Step]:
    first = ward.period_of(ward.period_of(ward.today()).day_after)
    pages = [Step(name, str(title), reverse(name, args=[ward.slug])) for name, title in _STEPS.items()]
    return [*pages, Step("month", str(_("First roster")), reverse("month", args=[ward.slug, first.key]))]


def is_guided(ward: Ward) -> bool:
    return not ward.rosters.exists()


def guide_context(ward: Ward, page: str) -> dict[str, Any]:
    return {"ward": ward, "steps": steps(ward) if is_guided(ward) else [], "step": page}


def onward(ward: Ward, page: str, *, otherwise: str = "") -> HttpResponse:
    """To the step after this page; or once the ward is set up, back to the page."""
    if not is_guided(ward):
        return redirect(otherwise or page, ward.slug)
    return redirect(steps(ward)[list(_STEPS).index(page) + 1].address)


def next_step(ward: Ward) -> Step | None:
    """The first that is not done."""
    if not is_guided(ward):
        return None
    is_done = {
        "preset": bool(ward.preset) or ward.shift_types.exists(),
        "shifts": ward.shift_types.exists(),
        "add-nurses": ward.staff.exists(),
        "cover": ward.rules.filter(kind="cover").exists(),
        "month": False,
    }
    return next(step for step in steps(ward) if not is_done.get(step.name, True))
