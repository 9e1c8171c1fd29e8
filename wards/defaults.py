"""What every new ward begins with."""

from datetime import date, time
from typing import NamedTuple

from django.utils.translation import gettext as _

from wards.measures import Measure
from wards.models import AbsenceKind, Rule, Ward
from wards.parameters import HoursKeys
from wards.priorities import SHIFT_MINUTES, WEIGHTS, Priority
from wards.rule_kinds.fairness import FAIR, PAYBACK, PEAKS, FairParameters


class _FairnessDefault(NamedTuple):
    """How far one roster may go to even a measure out, and how much that matters."""

    measure: Measure
    step: int
    priority: Priority


# Nurses compare nights and weekends most.
_FAIRNESS = (
    _FairnessDefault(Measure.NIGHTS, step=2, priority=Priority.HIGH),
    _FairnessDefault(Measure.WEEKENDS, step=2, priority=Priority.HIGH),
    _FairnessDefault(Measure.HOLIDAYS, step=1, priority=Priority.NORMAL),
    _FairnessDefault(Measure.HOURS, step=8, priority=Priority.NORMAL),
    _FairnessDefault(Measure.WISHES, step=2, priority=Priority.NORMAL),
)
_PAYBACK_HOURS = 16

# The times of a duty, until the ward gives its own.
DUTY_START = time(9)
DUTY_END = time(17)


def add_absence_kinds(ward: Ward) -> None:
    """Give the ward annual leave, training, time off in lieu and sick leave, unless it has their codes already."""
    # Translators: the code of annual leave in the month grid.
    ward.absence_kinds.get_or_create(code=_("AL"), defaults={"name": _("Annual leave")})
    training = {"name": _("Training"), "minutes": SHIFT_MINUTES, "duty_start": DUTY_START, "duty_end": DUTY_END}
    # Translators: the code of a training day in the month grid.
    ward.absence_kinds.get_or_create(code=_("TR"), defaults=training)
    in_lieu = {"name": _("Time off in lieu"), "minutes": SHIFT_MINUTES, "uses_time_owed": True}
    # Translators: the code of a day off that is taken from time owed, in the month grid.
    ward.absence_kinds.get_or_create(code=_("TO"), defaults=in_lieu)
    sickness_kind(ward)


def sickness_kind(ward: Ward) -> AbsenceKind:
    """Return the kind of absence that a sick call is recorded as, and store one if the ward has none."""
    marked_as_sickness = ward.absence_kinds.filter(is_sickness=True, retired=False).first()
    if marked_as_sickness:
        return marked_as_sickness
    sick_leave = {"name": _("Sick leave"), "is_private": True, "is_sickness": True}
    # Translators: the code of sick leave.
    kind, _is_new = ward.absence_kinds.get_or_create(code=_("SICK"), defaults=sick_leave)
    return kind


def add_fairness_rules(ward: Ward, since: date | None = None) -> None:
    """Store the rules that even out the year, take turns at peak days and pay back time owed."""
    rules = []
    for default in _FAIRNESS:
        parameters = FairParameters(measure=default.measure, step=default.step)
        weight = WEIGHTS[default.priority]
        rules.append(Rule(ward=ward, kind=FAIR.key, parameters=parameters, weight=weight, since=since))
    high = WEIGHTS[Priority.HIGH]
    rules.append(Rule(ward=ward, kind=PEAKS.key, weight=high, since=since))
    payback = HoursKeys(hours=_PAYBACK_HOURS)
    rules.append(Rule(ward=ward, kind=PAYBACK.key, parameters=payback, weight=high, since=since))
    Rule.objects.bulk_create(rules)
