"""The checks that need the whole problem: what refers to what, what is listed twice, and how much work it all is."""

from collections import Counter
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from solver.problem import limits
from solver.problem.definition import NurseEntry, Problem
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _
from solver.problem.messages import named_place
from solver.problem.rules import BaseRule

# How alike, from 0 to 1, a known name must be to an unknown one to be offered in its place.
_HINT_LIKENESS = 0.8
# Comparing names is slow, so no hint is looked for among more than these.
_MOST_NAMES_COMPARED = 1000


def check_references(problem: Problem) -> None:
    """Refuse a problem whose parts are each valid, but do not fit together or are too much work together."""
    _refuse_repeats(problem.codes, "shifts")
    _refuse_repeats((nurse.id for nurse in problem.nurses), "nurses")
    for index, nurse in enumerate(problem.nurses):
        _check_nurse(problem, index, nurse)
    _check_rules(problem)


def check_rule_codes(rule: BaseRule, codes: Collection[str], place: str) -> None:
    """Refuse a rule that names a code which is not among the ward's `codes`."""
    for selection in rule.selections():
        if isinstance(selection, tuple):
            _refuse_unknown_codes(selection, codes, place)


def _check_nurse(problem: Problem, index: int, nurse: NurseEntry) -> None:
    def place_of(key: str) -> str:
        return named_place(f"nurses[{index}].{key}", nurse.id)

    _refuse_unknown_codes(nurse.shifts or (), problem.codes, place_of("shifts"))
    _refuse_unknown_codes(nurse.history, problem.codes, place_of("history"))
    _refuse_unknown_codes(nurse.future, problem.codes, place_of("future"))
    _refuse_repeats((away.on for away in nurse.away), place_of("away"))
    _refuse_repeats((actual.on for actual in nurse.actual), place_of("actual"))
    _refuse_unknown_codes((actual.code for actual in nurse.actual), problem.codes, place_of("actual"))
    if nurse.future and problem.lookahead:
        raise InputError(
            _('The days after the period are given in "future", so "lookahead" cannot plan them.'),
            place=place_of("future"),
        )


def _check_rules(problem: Problem) -> None:
    """Refuse the first rule that names something unknown, or that takes the work past the limit."""
    nurse_ids = {nurse.id for nurse in problem.nurses}
    group_sizes = Counter(group for nurse in problem.nurses for group in nurse.all_groups)
    groups = {*group_sizes, *problem.groups}
    checks = 0
    for index, rule in enumerate(problem.rules):
        place = named_place(f"rules[{index}]", rule.name)
        check_rule_codes(rule, problem.codes, place)
        _check_rule_nurses(rule, nurse_ids, groups, place)

        nurse_count = len(rule.nurses or nurse_ids) if rule.group is None else group_sizes[rule.group]
        checks += nurse_count * rule.checks(problem.days)
        if checks > limits.CHECKS:
            raise InputError(
                _("With this rule, the nurses and days need more than the limit of %(limit)s checks."),
                place=place,
                limit=limits.CHECKS,
            )


def _check_rule_nurses(rule: BaseRule, nurse_ids: Collection[str], groups: Collection[str], place: str) -> None:
    if rule.group is not None:
        _refuse_unknown([rule.group], groups, _("There is no group %(value)s.%(hint)s"), place)
    named_ids = rule.nurses or ()
    exempt_ids = [exemption.nurse for exemption in rule.exempt]
    _refuse_unknown([*named_ids, *exempt_ids], nurse_ids, _("There is no nurse %(value)s.%(hint)s"), place)
    _refuse_repeats(named_ids, place)


def _refuse_unknown_codes(used: Iterable[str], codes: Collection[str], place: str) -> None:
    _refuse_unknown(used, codes, _("There is no shift with the code %(value)s.%(hint)s"), place)


def _refuse_unknown(used: Iterable[str], known: Collection[str], template: str, place: str) -> None:
    for value in used:
        if value not in known:
            raise InputError(template, place=place, value=quote(value), hint=_hint_for(value, known))


def _hint_for(unknown: str, known: Collection[str]) -> str:
    """Return a guess at what was meant, such as ` ("senior"?)`, or "" if no known name comes close."""
    if len(unknown) > limits.LABEL_LENGTH or len(known) > _MOST_NAMES_COMPARED:
        return ""
    by_lower_case = {name.casefold(): name for name in sorted(known)}
    closest = get_close_matches(unknown.casefold(), by_lower_case, n=1, cutoff=_HINT_LIKENESS)
    if not closest:
        return ""
    return f" ({quote(by_lower_case[closest[0]])}?)"


def _refuse_repeats(values: Iterable[object], place: str) -> None:
    for value, times in Counter(values).items():
        if times > 1:
            raise InputError(_("%(value)s is listed more than once."), place=place, value=quote(value))
