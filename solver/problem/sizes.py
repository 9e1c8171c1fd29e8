"""Refuse a ward file's oversized lists and objects by their length alone, before anything in them is looked at."""

from collections.abc import Mapping, Sequence, Sized
from typing import Any

from solver.problem import limits
from solver.problem.definition import NurseEntry, Problem
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.problem.fields import Record
from solver.problem.messages import LIST_TOO_LONG, place_in
from solver.problem.rules import RULE_CLASSES


def _list_limits(*record_classes: type[Record]) -> dict[str, int]:
    """Return the most items of each list that those records limit, by its key."""
    most_items = {}
    for record_class in record_classes:
        for key, field in record_class.model_fields.items():
            for constraint in field.metadata:
                if hasattr(constraint, "max_length") and field.annotation is not str:
                    most_items[key] = constraint.max_length
    return most_items


# For the ward; for its shifts, nurses and rules; and for the objects inside those.
_LIMITS_BY_DEPTH: tuple[Mapping[str, int], ...] = (_list_limits(Problem), _list_limits(NurseEntry, *RULE_CLASSES), {})


def check_sizes(data: object) -> None:
    """Refuse a list that is past its limit, and an object with too many keys. Any other fault is left for parsing."""
    if isinstance(data, dict):
        _check_object(data, (), depth=0, ward=data)


def check_key_count(keys: Sized) -> None:
    """Refuse an object with so many keys that reporting each unknown one would be real work."""
    if len(keys) > limits.KEYS:
        raise InputError(_("An object has more keys than the limit of %(limit)s."), limit=limits.KEYS)


def refuse_long_list(key: str, items: Sized) -> None:
    """Refuse the ward's "shifts", "nurses" or "rules" if they are more than their limit."""
    most_items = _LIMITS_BY_DEPTH[0][key]
    if len(items) > most_items:
        raise InputError(LIST_TOO_LONG, place=key, max_length=most_items)


def _check_object(entry: dict[str, Any], location: Sequence[str | int], *, depth: int, ward: object) -> None:
    try:
        check_key_count(entry)
    except InputError as error:
        raise error.at(place_in(ward, location)) from None
    for key, most_items in _LIMITS_BY_DEPTH[depth].items():
        items = entry.get(key)
        if items is None or not isinstance(items, list | tuple):
            continue
        if len(items) > most_items:
            raise InputError(LIST_TOO_LONG, place=place_in(ward, (*location, key)), max_length=most_items)
        for index, item in enumerate(items):
            if isinstance(item, dict):
                _check_object(item, (*location, key, index), depth=depth + 1, ward=ward)
