"""What every new ward begins with."""

from datetime import date

from django.utils.translation import gettext as _

from wards.measures import Measure
from wards.models import AbsenceKind, Rule, Ward
from wards.priorities import SHIFT_MINUTES, WEIGHTS, Priority

# How far one roster may go to even each out, and how much that matters. Nurses compare nights and weekends most.
_FAIRNESS = {
    Measure.NIGHTS: (2, Priority.HIGH),
    Measure.WEEKENDS: (2, Priority.HIGH),
    Measure.HOLIDAYS: (1, Priority.NORMAL),
    Measure.HOURS: (8, Priority.NORMAL),
    Measure.WISHES: (2, Priority.NORMAL),
}
_PAYBACK_HOURS = 16


def add_absence_kinds(ward: Ward) -> None:
    # Translators: the code of annual leave in the month grid.
    ward.absence_kinds.get_or_create(code=_("AL"), defaults={"name": _("Annual leave")})
    # Translators: the code of a training day in the month grid.
    ward.absence_kinds.get_or_create(code=_("TR"), defaults={"name": _("Training"), "minutes": SHIFT_MINUTES})
    in_lieu = {"name": _("Time off in lieu"), "minutes": SHIFT_MINUTES, "uses_time_owed": True}
    # Translators: the code of a day off that is taken from time owed, in the month grid.
    ward.absence_kinds.get_or_create(code=_("TO"), defaults=in_lieu)
    sickness_kind(ward)


def sickness_kind(ward: Ward) -> AbsenceKind:
    marked = ward.absence_kinds.filter(is_sickness=True, retired=False).first()
    new = {"name": _("Sick leave"), "is_private": True, "is_sickness": True}
    # Translators: the code of sick leave.
    return marked or ward.absence_kinds.get_or_create(code=_("SICK"), defaults=new)[0]


def add_fairness_rules(ward: Ward, since: date | None = None) -> None:
    high = WEIGHTS[Priority.HIGH]
    Rule.objects.bulk_create(
        [
            *(
                Rule(
                    ward=ward,
                    kind="fair",
                    parameters={"measure": measure, "step": step},
                    weight=WEIGHTS[priority],
                    since=since,
                )
                for measure, (step, priority) in _FAIRNESS.items()
            ),
            Rule(ward=ward, kind="peaks", weight=high, since=since),
            Rule(ward=ward, kind="payback", parameters={"hours": _PAYBACK_HOURS}, weight=high, since=since),
        ]
    )
