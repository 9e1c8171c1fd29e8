"""What the commands give to other programs: exit statuses, the keys of their JSON, and the columns of their files."""

import csv
import io
import json
from contextlib import redirect_stdout

from django.core.management import CommandError, call_command

_JSON_TYPES = {
    bool: "boolean",
    int: "number",
    float: "number",
    str: "string",
    list: "list",
    dict: "object",
    type(None): "null",
}
# docs/commands.md says that the stages may change, and promises no more of a fix than its text and its kind.
_KEPT_KEYS = {"stages": ("name", "seconds", "legal", "cost"), "fixes": ("text", "kind")}


def read_outputs(folder):
    """Run the commands on tiny wards, with their files in the folder, and return an entry for each thing given."""
    possible_ward = _write_ward_file(folder / "possible.json", nurses_needed=1)
    impossible_ward = _write_ward_file(folder / "impossible.json", nurses_needed=3)
    roster = folder / "roster.csv"
    budget = ["--moves", "10000", "--threads", "1"]
    runs = {
        "solve, legal": ["solve", possible_ward, "--output", roster, *budget],
        "score, legal": ["score", possible_ward, roster],
        "solve, impossible": ["solve", impossible_ward, "--output", roster, *budget],
        "score, broken": ["score", impossible_ward, roster],
        "score, bad input": ["score", folder / "missing.json", roster],
    }
    entries = {}
    for name, arguments in runs.items():
        status, printed = _run(*arguments, "--json")
        entries[name] = {"status": status, "keys": sorted(set(_typed_keys(json.loads(printed or "{}"))))}
    entries["the roster file"] = {"header": ",".join(_header_of(roster))}

    qubo = folder / "qubo.json"
    _run("export_qubo", possible_ward, "--output", qubo)
    variables = json.loads(qubo.read_text(encoding="utf-8"))["variable_labels"]
    entries["the QUBO"] = {"variables of cells": sorted(name for name in variables if name.startswith("x["))}

    hours = folder / "hours.csv"
    _run("export_hours", "w", "2027-03-01", "2027-03-07", "--output", hours)
    for position, column in enumerate(_header_of(hours)):
        # The ward's kinds of leave come last, however many columns stand before them.
        is_kind_of_leave = column.startswith("leave:")
        entries[f"the payroll file > {column}"] = {} if is_kind_of_leave else {"position": position}
    return entries


def _write_ward_file(path, nurses_needed):
    """Write a ward of two nurses and one day. Any shift misses its soft rule, so that there are costs to list."""
    ward = {
        "start": "2027-03-01",
        "days": 1,
        "shifts": [{"code": "D", "start": "08:00", "end": "16:00"}],
        "nurses": [{"id": "A"}, {"id": "B"}],
        "rules": [{"kind": "cover", "min": nurses_needed}, {"kind": "count", "max": 0, "weight": 1}],
    }
    path.write_text(json.dumps(ward), encoding="utf-8")
    return path


def _run(*arguments):
    """Return the command's exit status, and what it printed."""
    status = 0
    with redirect_stdout(io.StringIO()) as printed:
        try:
            call_command(*map(str, arguments))
        except SystemExit as stop:
            status = stop.code
        except CommandError as refusal:
            status = refusal.returncode
    return status, printed.getvalue()


def _typed_keys(printed_object):
    """Yield each key with the type of its value, and so for the objects in its lists: "costs[].rule: string"."""
    for key, value in printed_object.items():
        yield f"{key}: {_JSON_TYPES[type(value)]}"
        if not isinstance(value, list):
            continue
        for item in value:
            for item_key in _KEPT_KEYS.get(key, item):
                if item_key in item:
                    yield f"{key}[].{item_key}: {_JSON_TYPES[type(item[item_key])]}"


def _header_of(path):
    return next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
