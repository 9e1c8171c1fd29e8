"""Turn pydantic's report of bad input into one plain message, with the place at fault."""

from collections.abc import Sequence
from typing import Any

from pydantic_core import ErrorDetails

from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _
from solver.problem.rules import KINDS

LIST_TOO_LONG = _("The list is longer than the limit of %(max_length)s.")
_NOT_AN_OBJECT = _("This must be an object, in { }.")
# By the type that pydantic gives an error.
_MESSAGES = {
    "missing": _("This key is missing."),
    "extra_forbidden": _("This key is unknown here."),
    "union_tag_not_found": _('The rule has no "kind".'),
    "union_tag_invalid": _("%(tag)s is not a kind of rule. The kinds are %(kinds)s."),
    "literal_error": _("%(value)s is not one of %(expected)s."),
    "string_type": _("This must be text, in quotes."),
    "bool_type": _("This must be true or false, without quotes."),
    "tuple_type": _("This must be a list, in [ ]."),
    "model_type": _NOT_AN_OBJECT,
    "model_attributes_type": _NOT_AN_OBJECT,
    "int_from_float": _("%(value)s is not a whole number."),
    "greater_than_equal": _("%(value)s is below the least allowed, %(ge)s."),
    "less_than_equal": _("%(value)s is beyond the limit of %(le)s."),
    "too_short": _("This may not be empty."),
    "too_long": LIST_TOO_LONG,
    "string_too_long": _("The text is longer than the limit of %(max_length)s characters."),
}


def input_error_from(errors: Sequence[ErrorDetails], data: object) -> InputError:
    """Return the most useful of the errors that pydantic found in `data`, in plain words."""
    error = _most_useful_error(errors)
    return _in_plain_words(error).at(place_in(data, error["loc"]))


def named_place(path: str, name: object) -> str:
    """Return a path such as `rules[3].min`, followed by the name of the rule, nurse or shift, if it has one."""
    return f"{path} ({quote(name)})" if name else path


def _most_useful_error(errors: Sequence[ErrorDetails]) -> ErrorDetails:
    """Return the first error, unless the same object has an unknown key.

    A misspelt key also shows as a missing one, and the misspelling is the more useful to hear of.
    """
    first_object = errors[0]["loc"][:-1]
    for error in errors:
        if error["type"] == "extra_forbidden" and error["loc"][:-1] == first_object:
            return error
    return errors[0]


def _in_plain_words(error: ErrorDetails) -> InputError:
    values = dict(error.get("ctx", {}))
    cause = values.get("error")
    if isinstance(cause, InputError):
        # One of this package's own checks raised it.
        return cause

    template = _MESSAGES.get(error["type"])
    if template is None:
        return InputError(_("%(value)s cannot be used: %(cause)s."), value=quote(error["input"]), cause=error["msg"])
    values["tag"] = quote(values.get("tag"))
    values["kinds"] = ", ".join(KINDS)
    if "%(value)s" in template:
        values["value"] = quote(error["input"])
    return InputError(template, **values)


def place_in(data: Any, location: Sequence[str | int]) -> str:
    """Follow pydantic's keys and indexes down into the data, and return the place that they lead to."""
    path = ""
    name = None
    for step in location:
        if isinstance(step, int):
            path += f"[{step}]"
            data = data[step] if isinstance(data, list | tuple) else None
            if name is None:
                name = _name_of(data)
        elif isinstance(data, dict) and data.get("kind") == step:
            # pydantic adds a rule's kind to the path, and that is no key of the file.
            continue
        else:
            key = quote(step).removeprefix('"').removesuffix('"')
            path += f".{key}"
            data = data.get(step) if isinstance(data, dict) else None
    return named_place(path.removeprefix("."), name)


def _name_of(entry: object) -> object:
    """Return what a rule, nurse or shift is called in data that is not validated yet, if anything."""
    if not isinstance(entry, dict):
        return None
    return entry.get("name") or entry.get("id") or entry.get("code")
