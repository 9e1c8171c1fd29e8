"""Turn plain data into a Problem, or into one plain message that names the place at fault."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from solver.problem import limits
from solver.problem.definition import Problem, Shift
from solver.problem.errors import InputError, quoted
from solver.problem.errors import gettext_noop as _
from solver.problem.fields import Label, Zone
from solver.problem.rules import KINDS, AnyRule, BaseRule

Parsed = TypeVar("Parsed")

_PROBLEM = TypeAdapter(Problem)
_ZONE: TypeAdapter[str] = TypeAdapter(Zone)
_LABEL: TypeAdapter[str] = TypeAdapter(Label)
_SHIFT = TypeAdapter(Shift)
_RULE: TypeAdapter[AnyRule] = TypeAdapter(AnyRule)

_OBJECT = _("This must be an object, in { }.")
_MESSAGES = {
    "missing": _("This key is missing."),
    "extra_forbidden": _("This key is unknown here."),
    "union_tag_not_found": _('The rule has no "kind".'),
    "union_tag_invalid": _("%(tag)s is not a kind of rule. The kinds are %(kinds)s."),
    "literal_error": _("%(value)s is not one of %(expected)s."),
    "string_type": _("This must be text, in quotes."),
    "bool_type": _("This must be true or false, without quotes."),
    "tuple_type": _("This must be a list, in [ ]."),
    "model_type": _OBJECT,
    "model_attributes_type": _OBJECT,
    "int_from_float": _("%(value)s is not a whole number."),
    "greater_than_equal": _("%(value)s is below the least allowed, %(ge)s."),
    "less_than_equal": _("%(value)s is beyond the limit of %(le)s."),
    "too_short": _("This may not be empty."),
    "too_long": _("The list is longer than the limit of %(max_length)s."),
    "string_too_long": _("The text is longer than the limit of %(max_length)s characters."),
}


def parse_problem(data: object) -> Problem:
    """A problem from the contents of a ward file. Raises InputError."""
    problem = _validate(_PROBLEM, data)
    _check_nurses(problem)
    _check_rules(problem)
    return problem


def parse_zone(name: str) -> str:
    return _validate(_ZONE, name)


def parse_label(label: str) -> str:
    return _validate(_LABEL, label)


def parse_shift(data: object) -> Shift:
    return _validate(_SHIFT, data)


def parse_rule(data: object, codes: Collection[str]) -> AnyRule:
    """One rule, checked against the ward's codes but not against its nurses."""
    rule = _validate(_RULE, data)
    _check_codes(rule, codes, "")
    return rule


def problem_data(problem: Problem) -> dict[str, Any]:
    """The contents of the problem's ward file."""
    return problem.model_dump(mode="json", by_alias=True, exclude_defaults=True)


def _validate(adapter: TypeAdapter[Parsed], data: object) -> Parsed:
    try:
        return adapter.validate_python(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    # A misspelt key also shows as a missing one, and the misspelling is the more useful to hear of.
    beside_first = (error for error in errors if error["loc"][:-1] == errors[0]["loc"][:-1])
    error = next((error for error in beside_first if error["type"] == "extra_forbidden"), errors[0])
    raise _plain(error).at(_place(data, error["loc"]))


def _plain(error: ErrorDetails) -> InputError:
    context = dict(error.get("ctx", {}))
    if isinstance(cause := context.get("error"), InputError):
        return cause
    if error["type"] not in _MESSAGES:
        return InputError(_("%(value)s cannot be used: %(cause)s."), value=quoted(error["input"]), cause=error["msg"])
    context.update(tag=quoted(context.get("tag")), kinds=", ".join(KINDS))
    if "%(value)s" in _MESSAGES[error["type"]]:
        context["value"] = quoted(error["input"])
    return InputError(_MESSAGES[error["type"]], **context)


def _place(data: Any, location: Sequence[str | int]) -> str:
    """A path such as `rules[3].min`, followed by the name of the rule, nurse or shift it lies in."""
    path, name = "", None
    for step in location:
        if isinstance(step, int):
            path += f"[{step}]"
            data = data[step] if isinstance(data, list | tuple) else None
            if isinstance(data, dict) and name is None:
                name = data.get("name") or data.get("id") or data.get("code")
        elif not (isinstance(data, dict) and data.get("kind") == step):  # pydantic adds a rule's kind to the path.
            path += "." + quoted(step)[1:-1]
            data = data.get(step) if isinstance(data, dict) else None
    return _named(path.removeprefix("."), name)


def _named(path: str, name: object) -> str:
    return f"{path} ({quoted(name)})" if name else path


def _check_nurses(problem: Problem) -> None:
    _refuse_repeats(problem.codes, "shifts")
    _refuse_repeats((nurse.id for nurse in problem.nurses), "nurses")
    for index, nurse in enumerate(problem.nurses):
        for key, codes in (("shifts", nurse.shifts or ()), ("history", nurse.history), ("future", nurse.future)):
            _require_codes(codes, problem.codes, _named(f"nurses[{index}].{key}", nurse.id))
        _refuse_repeats((away.on for away in nurse.away), _named(f"nurses[{index}].away", nurse.id))
        _refuse_repeats((each.on for each in nurse.actual), _named(f"nurses[{index}].actual", nurse.id))
        _require_codes([each.code for each in nurse.actual], problem.codes, _named(f"nurses[{index}].actual", nurse.id))
        if nurse.future and problem.lookahead:
            raise InputError(
                _('The days after the period are given in "future", so "lookahead" cannot plan them.'),
                place=_named(f"nurses[{index}].future", nurse.id),
            )


def _check_rules(problem: Problem) -> None:
    ids = {nurse.id for nurse in problem.nurses}
    group_sizes = Counter(group for nurse in problem.nurses for group in nurse.all_groups)
    groups = {*group_sizes, *problem.groups}
    checks = 0
    for index, rule in enumerate(problem.rules):
        place = _named(f"rules[{index}]", rule.name)
        _check_codes(rule, problem.codes, place)
        if rule.group is not None:
            _require([rule.group], groups, _("There is no group %(value)s.%(hint)s"), place)
        _require(
            (*(rule.nurses or ()), *(exemption.nurse for exemption in rule.exempt)),
            ids,
            _("There is no nurse %(value)s.%(hint)s"),
            place,
        )
        _refuse_repeats(rule.nurses or (), place)
        nurses = group_sizes[rule.group] if rule.group is not None else len(rule.nurses or ids)
        checks += nurses * rule.checks(problem.days)
        if checks > limits.CHECKS:
            raise InputError(
                _("With this rule, the nurses and days need more than the limit of %(limit)s checks."),
                place=place,
                limit=limits.CHECKS,
            )


def _check_codes(rule: BaseRule, codes: Collection[str], place: str) -> None:
    for selection in rule.selections():
        if not isinstance(selection, str):
            _require_codes(selection, codes, place)


def _require_codes(used: Iterable[str], codes: Collection[str], place: str) -> None:
    _require(used, codes, _("There is no shift with the code %(value)s.%(hint)s"), place)


def _require(used: Iterable[str], known: Collection[str], template: str, place: str) -> None:
    for value in used:
        if value not in known:
            by_folded = {name.casefold(): name for name in sorted(known)}
            near = get_close_matches(value.casefold(), by_folded, n=1, cutoff=0.8)
            hint = f" ({quoted(by_folded[near[0]])}?)" if near else ""
            raise InputError(template, place=place, value=quoted(value), hint=hint)


def _refuse_repeats(values: Iterable[object], place: str) -> None:
    for value, times in Counter(values).items():
        if times > 1:
            raise InputError(_("%(value)s is listed more than once."), place=place, value=quoted(value))
