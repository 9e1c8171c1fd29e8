"""Turn plain data into a Problem, or into one plain message that names the place at fault."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from solver.problem.definition import Problem, Shift
from solver.problem.fields import Label, Zone
from solver.problem.messages import input_error_from
from solver.problem.references import check_references, check_rule_codes
from solver.problem.rules import AnyRule
from solver.problem.sizes import check_sizes

Parsed = TypeVar("Parsed")

_PROBLEM = TypeAdapter(Problem)
_ZONE: TypeAdapter[str] = TypeAdapter(Zone)
_LABEL: TypeAdapter[str] = TypeAdapter(Label)
_SHIFT = TypeAdapter(Shift)
_RULE: TypeAdapter[AnyRule] = TypeAdapter(AnyRule)


def parse_problem(data: object) -> Problem:
    """Return the problem that the contents of a ward file describe.

    Args:
        data: The contents as `json.loads` gives them: a dict with the keys of docs/ward-file.md. It is not changed.

    Raises:
        InputError: A key is unknown or missing, a value cannot be used, something names a shift, nurse or group that
            is not there, or the problem is beyond a limit. The error tells of one fault, and where it is.
    """
    check_sizes(data)
    problem = _validate(_PROBLEM, data)
    check_references(problem)
    return problem


def parse_zone(name: str) -> str:
    """Return the name if it is a time zone's. Raises InputError otherwise."""
    return _validate(_ZONE, name)


def parse_label(label: str) -> str:
    """Return the label if it can be an id or a group in a ward file. Raises InputError otherwise."""
    return _validate(_LABEL, label)


def parse_shift(data: object) -> Shift:
    """Return the shift that one entry of a ward file's `shifts` describes. Raises InputError."""
    return _validate(_SHIFT, data)


def parse_rule(data: object, codes: Collection[str]) -> AnyRule:
    """Return the rule that one entry of a ward file's `rules` describes. Raises InputError.

    The rule is checked against the ward's `codes`, but not against its nurses or groups.
    """
    rule = _validate(_RULE, data)
    check_rule_codes(rule, codes, place="")
    return rule


def problem_data(problem: Problem) -> dict[str, Any]:
    """Return the contents of the problem's ward file, without the keys that have their default."""
    return problem.model_dump(mode="json", by_alias=True, exclude_defaults=True)


@contextmanager
def as_input_errors() -> Iterator[None]:
    """Raise InputError, as parsing does, where the block makes a nurse or a rule with a value that it cannot hold."""
    try:
        yield
    except ValidationError as failure:
        raise input_error_from(failure.errors(include_url=False), data=None) from None


def _validate(adapter: TypeAdapter[Parsed], data: object) -> Parsed:
    try:
        return adapter.validate_python(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    # Raised outside the handler, so that a traceback does not bring pydantic's long report with it.
    raise input_error_from(errors, data)
