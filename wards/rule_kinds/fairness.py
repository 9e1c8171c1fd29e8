"""The kinds that even things out from one roster to the next. Planning works out the numbers of them all."""

from typing import TypedDict

from django.utils.translation import gettext_lazy as _

from wards.measures import Measure
from wards.parameters import HoursKeys, NoKeys
from wards.priorities import Priority
from wards.rule_kinds.common import HOURS_SLOT
from wards.rule_kinds.record import FollowsNurse, PlanningMeaning, RuleKind, Section
from wards.rule_kinds.sentence import Sentence
from wards.slots.choices import ChoiceSlot
from wards.slots.numbers import NumberSlot

_LARGEST_STEP = 100
# Turns in charge are evened out as they are handed out, with no rule of this kind.
_MEASURES_ON_OFFER = [measure for measure in Measure if measure != Measure.CHARGE]


class FairParameters(TypedDict):
    """What is evened out over the year, and how fast."""

    # The value of a `Measure`.
    measure: str
    # How much of a nurse's balance one roster may make up for.
    step: int


FAIR = RuleKind(
    key="fair",
    heading=_("Fair over the year"),
    sentence=Sentence(
        template=_("even out %(measure)s over the year, by up to %(step)s in each roster"),
        slots={
            "measure": ChoiceSlot(
                "measure", _("What to even out"), {measure.value: measure.label for measure in _MEASURES_ON_OFFER}
            ),
            "step": NumberSlot("step", _("Largest step"), most=_LARGEST_STEP),
        },
    ),
    parameter_shape=FairParameters,
    example={"measure": Measure.NIGHTS, "step": 2},
    code_parameters=(),
    meaning=PlanningMeaning(),
    follows_nurse=FollowsNurse.NEVER,
    section=Section.FAIRNESS,
    priority=Priority.NORMAL,
    may_be_must=False,
    is_private=False,
)


PAYBACK = RuleKind(
    key="payback",
    heading=_("Time owed"),
    help=_(
        "A nurse who is owed time is planned for fewer hours, and one who owes time for more. "
        "You then confirm it under Hours."
    ),
    sentence=Sentence(
        template=_("pay back time owed, by up to %(hours)s hours in each roster"),
        slots={"hours": HOURS_SLOT},
    ),
    parameter_shape=HoursKeys,
    example={"hours": 16},
    code_parameters=(),
    meaning=PlanningMeaning(),
    follows_nurse=FollowsNurse.NEVER,
    section=Section.FAIRNESS,
    priority=Priority.HIGH,
    may_be_must=False,
    is_private=False,
)


PEAKS = RuleKind(
    key="peaks",
    heading=_("Peak days"),
    help=_("Name the peak days on the Holidays page."),
    sentence=Sentence(template=_("peak days go to those who did not work them last year")),
    parameter_shape=NoKeys,
    example={},
    code_parameters=(),
    meaning=PlanningMeaning(),
    follows_nurse=FollowsNurse.NEVER,
    section=Section.FAIRNESS,
    priority=Priority.HIGH,
    may_be_must=False,
    is_private=False,
)
