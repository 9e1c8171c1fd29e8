"""Write and read surface.json, which has one line for each entry so that it can be reviewed.

Much is the same for every kind of rule. Entries that differ only in their kind share a line, as in
`rules[kind=count|cover].weight`, and are parted again when the file is read.
"""

import json
import re
from collections import defaultdict

_KINDS = re.compile(r"(?<=\[kind=)[\w|]+")


def format_surface(surface):
    """Return the surface as JSON text."""
    parts = []
    for part_name, entries in surface.items():
        shared_entries = _join_kinds(entries)
        lines = [f"  {json.dumps(name)}: {json.dumps(shared_entries[name])}" for name in sorted(shared_entries)]
        parts.append(f" {json.dumps(part_name)}: {{\n" + ",\n".join(lines) + "\n }")
    return "{\n" + ",\n".join(parts) + "\n}"


def parse_surface(text):
    """Return the surface that `format_surface` wrote."""
    return {part_name: _split_kinds(entries) for part_name, entries in json.loads(text).items()}


def _join_kinds(entries):
    """Return the entries, with one in place of all that have the same facts and differ only in their kind."""
    joined = {}
    kinds_by_line = defaultdict(list)
    for name, facts in entries.items():
        kind = _KINDS.search(name)
        if kind:
            kinds_by_line[name[: kind.start()], name[kind.end() :], json.dumps(facts)].append(kind[0])
        else:
            joined[name] = facts
    for (before_kind, after_kind, facts_text), kinds in kinds_by_line.items():
        joined[before_kind + "|".join(sorted(kinds)) + after_kind] = json.loads(facts_text)
    return joined


def _split_kinds(entries):
    """Return the entries, with one for each kind."""
    split = {}
    for name, facts in entries.items():
        kinds = _KINDS.search(name)
        if kinds:
            for kind in kinds[0].split("|"):
                split[_KINDS.sub(kind, name, count=1)] = facts
        else:
            split[name] = facts
    return split
