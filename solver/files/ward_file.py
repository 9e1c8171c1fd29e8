"""Read and write a ward file."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic_core import from_json

from solver.files import benchmark_file
from solver.files.text import (
    UNICODE_ENCODINGS,
    check_value_count,
    guess_encoding,
    read_bytes,
    require_text_file,
    text_to_parse,
)
from solver.problem import limits
from solver.problem.definition import Problem
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _
from solver.problem.names import check_names, substitute_names
from solver.problem.parsing import parse_problem, problem_data
from solver.problem.sizes import check_key_count, check_sizes

_KEYS_WITH_A_LINE_PER_ITEM = ("shifts", "nurses", "rules")
# So much of a file that holds too much is parsed, to name the list at fault.
_SAMPLED_CHARACTERS = 1_000_000


def read_problem(path: str | PathLike[str], *, encoding: str | None = None) -> Problem:
    """Read a problem from a file.

    Args:
        path: A ward file, or an instance of the Curtois-Qu benchmark.
        encoding: The file's encoding, by any name that Python knows, such as "cp950". Without it, the file must be in
            UTF-8, UTF-16 or UTF-32.

    Raises:
        InputError: The file cannot be read or is not valid. The message names the file, the place and the cause.
    """
    try:
        return load_problem(read_bytes(Path(path)), encoding=encoding)
    except InputError as error:
        raise error.at(str(path)) from None


def load_problem(content: bytes, *, encoding: str | None = None) -> Problem:
    """Return the problem that a file's bytes hold. This is `read_problem` for a file that is not on disk."""
    problem = _parse_file(content, encoding)
    check_names(problem)
    return problem


def read_stored_problem(path: Path, *, encoding: str | None = None) -> Problem:
    """Read a problem as `read_problem` does, but take any name that an earlier release may have stored with a run."""
    try:
        return _parse_file(read_bytes(path), encoding)
    except InputError as error:
        raise error.at(str(path)) from None


def _parse_file(content: bytes, encoding: str | None) -> Problem:
    require_text_file(content)
    text = text_to_parse(content, encoding or _unicode_encoding(content))
    if benchmark_file.is_instance(text):
        return parse_problem(benchmark_file.ward_data(text))
    _refuse_too_much_json(text)
    return parse_problem(_parse_json(text))


def format_problem(problem: Problem) -> str:
    """Return the text of a ward file, with a line for each shift, nurse and rule.

    Args:
        problem: The problem to write. Saved as UTF-8, the text reads back as an equal problem. A name that a file
            may not hold is written without its control characters, or as U+FFFD if it is blank.
    """
    data = problem_data(problem)
    if substitutes := substitute_names(problem):
        data = _with_substitutes(data, substitutes)
    entries = []
    for key, value in data.items():
        if key in _KEYS_WITH_A_LINE_PER_ITEM and value:
            lines = ",\n".join("  " + json.dumps(item, ensure_ascii=False) for item in value)
            entries.append(f' "{key}": [\n{lines}\n ]')
        else:
            entries.append(f' "{key}": {json.dumps(value, ensure_ascii=False)}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _with_substitutes(value: Any, substitutes: Mapping[str, str]) -> Any:
    """Return a ward file's data with those names replaced, wherever they stand."""
    if isinstance(value, dict):
        return {key: _with_substitutes(item, substitutes) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_substitutes(item, substitutes) for item in value]
    return substitutes.get(value, value)


def _unicode_encoding(content: bytes) -> str:
    """Return the encoding to read a ward file in when none is given.

    JSON is Unicode, so any other file is taken for faulty UTF-8. A wrong choice among the Unicode encodings cannot
    pass unseen, since the text would not parse.
    """
    encodings = guess_encoding(content).encodings
    if encodings and encodings[0] in UNICODE_ENCODINGS:
        return encodings[0]
    return "UTF-8"


def _refuse_too_much_json(text: str) -> None:
    """Refuse JSON that holds too many values, objects or keys, without parsing it all."""
    try:
        check_value_count(text, marks=",[{")
        if text.count("{") > limits.OBJECTS:
            raise InputError(_("The file has more objects than the limit of %(limit)s."), limit=limits.OBJECTS)
        if text.count(":") > limits.KEYS_IN_ALL:
            raise InputError(_("The file has more keys than the limit of %(limit)s."), limit=limits.KEYS_IN_ALL)
    except InputError:
        # A list that is past its own limit is the more useful to hear of.
        check_sizes(_beginning_of(text))
        raise


def _beginning_of(text: str) -> object:
    """Return the data at the beginning of some JSON, or None if that is not valid."""
    try:
        return from_json(text[:_SAMPLED_CHARACTERS].encode(), allow_partial=True)
    except ValueError:
        return None


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_refuse_repeated_keys)
    except json.JSONDecodeError as error:
        raise InputError(
            _("This is not valid JSON at line %(line)s, column %(column)s: %(cause)s."),
            line=error.lineno,
            column=error.colno,
            cause=error.msg.removesuffix(" at").removesuffix(" starting"),
        ) from None
    except InputError:
        # It is a ValueError too, and must keep its own message.
        raise
    except (RecursionError, ValueError):
        raise InputError(_("The JSON is nested too deeply, or holds a number that is too long.")) from None


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object's pairs as a dict, and refuse a key that is given twice.

    JSON readers keep the last of two equal keys, which would lose the first in silence.
    """
    check_key_count(pairs)
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            name = found.get("name") or found.get("id") or found.get("code")
            place = quote(name) if name else ""
            raise InputError(_("The key %(key)s is given twice."), place=place, key=quote(key))
        found[key] = value
    return found
