"""Read and write a ward file."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from solver.files import benchmark_file
from solver.files.text import UNICODE_ENCODINGS, guess_encoding, read_bytes, require_text_file, text_to_parse
from solver.problem.definition import Problem
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _
from solver.problem.parsing import parse_problem, problem_data

_KEYS_WITH_A_LINE_PER_ITEM = ("shifts", "nurses", "rules")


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
    require_text_file(content)
    text = text_to_parse(content, encoding or _unicode_encoding(content))
    if benchmark_file.is_instance(text):
        return parse_problem(benchmark_file.ward_data(text))
    return parse_problem(_parse_json(text))


def format_problem(problem: Problem) -> str:
    """Return the text of a ward file, with a line for each shift, nurse and rule.

    Args:
        problem: The problem to write. Saved as UTF-8, the text reads back as an equal problem.
    """
    entries = []
    for key, value in problem_data(problem).items():
        if key in _KEYS_WITH_A_LINE_PER_ITEM and value:
            lines = ",\n".join("  " + json.dumps(item, ensure_ascii=False) for item in value)
            entries.append(f' "{key}": [\n{lines}\n ]')
        else:
            entries.append(f' "{key}": {json.dumps(value, ensure_ascii=False)}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _unicode_encoding(content: bytes) -> str:
    """Return the encoding to read a ward file in when none is given.

    JSON is Unicode, so any other file is taken for faulty UTF-8. A wrong choice among the Unicode encodings cannot
    pass unseen, since the text would not parse.
    """
    encodings = guess_encoding(content).encodings
    if encodings and encodings[0] in UNICODE_ENCODINGS:
        return encodings[0]
    return "UTF-8"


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
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            name = found.get("name") or found.get("id") or found.get("code")
            place = quote(name) if name else ""
            raise InputError(_("The key %(key)s is given twice."), place=place, key=quote(key))
        found[key] = value
    return found
