"""The kinds that tie one nurse's shifts to another's."""

from collections.abc import Mapping
from typing import NotRequired

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from solver import Miss
from solver.vocabulary import PairRule
from wards.models import Rule, ShiftType
from wards.parameters import ON_AND_EXCEPT, DayKeys, NoKeys
from wards.priorities import Priority
from wards.rule_kinds.common import DAY_SLOTS, EXCEPT_CLAUSE, ON_CLAUSE, no_part
from wards.rule_kinds.record import BY_PRIORITY, DerivedMeaning, FollowsNurse, MeantRule, RuleKind, SolverMeaning
from wards.rule_kinds.sentence import Sentence
from wards.slots.base import SlotError
from wards.slots.choices import ChoiceSlot, TickSlot


class PairParameters(DayKeys):
    """The days on which a nurse works only with their partner or the deputy. The rule itself holds the three."""

    # Whether the nurse never works with the partner instead.
    apart: NotRequired[bool]
    # Whether any shift that shares most of the nurse's hours counts as the same one.
    overlap: NotRequired[bool]


def _check_deputy(rule: Rule) -> None:
    """Refuse a deputy for nurses who are kept apart."""
    if rule.deputy and PAIR.parameters_of(rule).get("apart"):
        raise SlotError("deputy", gettext("Keeping her apart from a third nurse takes a rule of its own."))


def _word_pair_miss(rule: PairRule, miss: Miss) -> str:
    return gettext("on the same shift") if rule.apart else gettext("not on the same shift")


PAIR: RuleKind[PairParameters] = RuleKind(
    key="pair",
    heading=_("Together, or apart"),
    sentence=Sentence(
        template=_("%(nurse)s %(apart)s %(partner)s"),
        clauses=(_("or with %(deputy)s"), ON_CLAUSE, EXCEPT_CLAUSE, "%(overlap)s"),
        slots={
            "apart": ChoiceSlot(
                "apart", _("Together or apart"), {False: _("works only with"), True: _("never works with")}
            ),
            "overlap": TickSlot("overlap", _("counting any shift that shares most of her hours")),
            **DAY_SLOTS,
        },
    ),
    parameter_shape=PairParameters,
    example={"apart": True},
    code_parameters=(),
    day_parameters=ON_AND_EXCEPT,
    check=_check_deputy,
    meaning=SolverMeaning(
        word_miss=_word_pair_miss,
        protective_part=no_part,
        excuses_real_times=False,
        is_upset_by_absence=True,
    ),
    follows_nurse=FollowsNurse.NEVER,
    section=BY_PRIORITY,
    priority=Priority.NORMAL,
    may_be_must=True,
    is_personal=True,
    is_private=False,
)


def _only_with_preceptor(parameters: NoKeys, shift_types: Mapping[str, ShiftType]) -> list[MeantRule]:
    """Keep the trainee with their preceptor or the deputy. It is planning that leaves a trainee out of cover."""
    return [MeantRule(PAIR, {"overlap": True})]


TRAINEE = RuleKind(
    key="trainee",
    heading=_("A trainee"),
    sentence=Sentence(
        template=_("%(nurse)s follows %(partner)s, and does not count toward cover"),
        clauses=(_("%(deputy)s may stand in as her preceptor"),),
        unnamed_nurse=_("a trainee"),
        unnamed_partner=_("her preceptor"),
    ),
    parameter_shape=NoKeys,
    example={},
    code_parameters=(),
    meaning=DerivedMeaning(_only_with_preceptor),
    follows_nurse=FollowsNurse.NEVER,
    section=BY_PRIORITY,
    may_be_must=True,
    is_personal=True,
    is_private=False,
)
