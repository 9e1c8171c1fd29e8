"""What every new ward begins with."""

from datetime import date

from django.utils.translation import gettext as _

from wards.measures import Measure
from wards.models import AbsenceKind, Rule, Ward
from wards.priorities import SHIFT_MINUTES, WEIGHTS, Priority

# How far one roster may go to even each out.
_STEPS = {Measure.NIGHTS: 2, Measure.WEEKENDS: 2, Measure.HOLIDAYS: 1, Measure.HOURS: 8, Measure.WISHES: 2}


def add_absence_kinds(ward: Ward) -> None:
    # Translators: the code of annual leave in the month grid.
    ward.absence_kinds.get_or_create(code=_("AL"), defaults={"name": _("Annual leave")})
    # Translators: the code of a training day in the month grid.
    ward.absence_kinds.get_or_create(code=_("TR"), defaults={"name": _("Training"), "minutes": SHIFT_MINUTES})
    sickness_kind(ward)


def sickness_kind(ward: Ward) -> AbsenceKind:
    marked = ward.absence_kinds.filter(is_sickness=True, retired=False).first()
    new = {"name": _("Sick leave"), "is_private": True, "is_sickness": True}
    # Translators: the code of sick leave.
    return marked or ward.absence_kinds.get_or_create(code=_("SICK"), defaults=new)[0]


def add_fairness_rules(ward: Ward, since: date | None = None) -> None:
    normal, high = WEIGHTS[Priority.NORMAL], WEIGHTS[Priority.HIGH]
    Rule.objects.bulk_create(
        [
            *(
                Rule(ward=ward, kind="fair", parameters={"measure": measure, "step": step}, weight=normal, since=since)
                for measure, step in _STEPS.items()
            ),
            Rule(ward=ward, kind="peaks", weight=high, since=since),
        ]
    )
