"""Read and write a ward file."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from solver.files import benchmark_file
from solver.files.text import decode, read_bytes
from solver.problem.definition import Problem
from solver.problem.errors import InputError, quoted
from solver.problem.errors import gettext_noop as _
from solver.problem.parsing import parse_problem, problem_data


def read_problem(path: str | PathLike[str]) -> Problem:
    """A problem from a ward file or a Curtois-Qu benchmark instance. Raises InputError."""
    try:
        return load_problem(read_bytes(Path(path)))
    except InputError as error:
        raise error.at(str(path)) from None


def load_problem(content: bytes) -> Problem:
    text = decode(content)
    return parse_problem(benchmark_file.ward_data(text) if benchmark_file.is_instance(text) else _json(text))


def format_problem(problem: Problem) -> str:
    """The ward file's text, with a line for each shift, nurse and rule."""
    entries = []
    for key, value in problem_data(problem).items():
        if key in ("shifts", "nurses", "rules") and value:
            lines = ",\n".join("  " + json.dumps(item, ensure_ascii=False) for item in value)
            entries.append(f' "{key}": [\n{lines}\n ]')
        else:
            entries.append(f' "{key}": {json.dumps(value, ensure_ascii=False)}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            _("This is not valid JSON at line %(line)s, column %(column)s: %(cause)s."),
            line=error.lineno,
            column=error.colno,
            cause=error.msg.removesuffix(" at").removesuffix(" starting"),
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(_("The JSON is nested too deeply, or holds a number that is too long.")) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys, which would lose the first in silence."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            name = found.get("name") or found.get("id") or found.get("code")
            raise InputError(_("The key %(key)s is given twice."), place=quoted(name) if name else "", key=quoted(key))
        found[key] = value
    return found
