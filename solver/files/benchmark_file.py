"""Read an instance of the Curtois-Qu benchmark (schedulingbenchmarks.org) as ward-file data.

Each section has a function that adds one of its lines to the data. The line's fields are that function's arguments.
"""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Any

from solver.files.text import check_line_count, check_value_count
from solver.problem import limits
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _
from solver.problem.messages import LIST_TOO_LONG
from solver.problem.sizes import refuse_long_list

# The instances have no dates, and all begin on a Monday.
FIRST_DAY = date(2024, 1, 1)


def is_instance(text: str) -> bool:
    """Return whether the text is in the benchmark's format, and so is not JSON."""
    # Not \s, which would search on from every one of a million empty lines to the last.
    return "SECTION_HORIZON" in text and re.search(r"(?m)^[^\S\n]*+SECTION_HORIZON[^\S\n]*+$", text) is not None


def ward_data(text: str) -> dict[str, Any]:
    """Return what an equivalent ward file would hold. It is not validated yet: `parse_problem` does that."""
    check_line_count(text)
    check_value_count(text, marks=",|")
    ward: dict[str, Any] = {"start": FIRST_DAY, "shifts": [], "nurses": [], "rules": []}
    section = ""
    seen_sections = set()
    for number, raw_line in enumerate(text.split("\n"), 1):
        line = raw_line.strip()
        if line in _SECTIONS:
            section = line
            seen_sections.add(section)
        elif line and not line.startswith("#"):
            _add_line(ward, section, line, number)
            for key in ("shifts", "nurses", "rules"):
                refuse_long_list(key, ward[key])
    for section in _SECTIONS:
        if section not in seen_sections:
            raise InputError(_("The benchmark instance has no %(section)s."), section=section)
    return ward


def _add_line(ward: dict[str, Any], section: str, line: str, number: int) -> None:
    # Bars stand between shifts, each of which may make a rule.
    if line.count("|") >= limits.SHIFTS:
        raise InputError(LIST_TOO_LONG, place=quote(line), max_length=limits.SHIFTS)
    fields = [field.strip() for field in line.split(",")]
    try:
        _SECTIONS[section](ward, *fields)
    except (KeyError, TypeError, ValueError, OverflowError):
        # In that order: no section has begun, too many or too few fields, not a number, a day beyond the calendar.
        raise InputError(
            _("Line %(line)s, %(text)s, is not a line of the benchmark's %(section)s."),
            line=number,
            text=quote(line),
            section=section or "format",
        ) from None


def _dates(*day_numbers: str) -> list[date]:
    return [FIRST_DAY + timedelta(int(number)) for number in day_numbers]


def _set_horizon(ward: dict[str, Any], days: str) -> None:
    ward["days"] = int(days)


def _add_shift(ward: dict[str, Any], code: str, minutes: str, barred_after: str) -> None:
    # The instances give no clock times: which shift may follow which is listed outright.
    ward["shifts"].append({"code": code, "start": "08:00", "end": "16:00", "minutes": int(minutes)})
    if barred_after:
        pattern = [[code], barred_after.split("|")]
        ward["rules"].append({"kind": "sequence", "name": f"shifts barred after {code}", "pattern": pattern})


def _add_nurse(ward: dict[str, Any], nurse: str, caps: str, *numbers: str) -> None:
    most_minutes, least_minutes, longest_run, shortest_run, shortest_break, weekends = map(int, numbers)
    most_shifts = _read_caps(caps)
    ward["nurses"].append({"id": nurse, "shifts": list(most_shifts)})
    rules: list[dict[str, object]] = [
        {"kind": "count", "name": "total minutes", "unit": "minutes", "min": least_minutes, "max": most_minutes},
        {"kind": "run", "name": "shifts in a row", "min": shortest_run, "max": longest_run},
        {"kind": "run", "name": "days off in a row", "of": "off", "min": shortest_break},
        {"kind": "weekends", "name": "weekends worked", "max": weekends},
    ]
    for code, cap in most_shifts.items():
        rules.append({"kind": "count", "name": f"{code} shifts", "of": [code], "max": cap})
    ward["rules"] += [{**rule, "nurses": [nurse]} for rule in rules]


def _read_caps(caps: str) -> dict[str, int]:
    """Return how often a nurse may work each shift, from "D=14|N=0". A shift that is never allowed is left out."""
    most_shifts = {}
    for entry in caps.split("|"):
        code, cap = entry.split("=")
        if int(cap):
            most_shifts[code] = int(cap)
    return most_shifts


def _add_days_off(ward: dict[str, Any], nurse: str, *days: str) -> None:
    ward["rules"].append({"kind": "request", "name": "day off", "nurses": [nurse], "of": "off", "on": _dates(*days)})


def _add_wish(ward: dict[str, Any], nurse: str, day: str, code: str, weight: str, *, name: str, avoid: bool) -> None:
    rule = {"kind": "request", "name": name, "nurses": [nurse], "of": [code], "on": _dates(day)}
    ward["rules"].append({**rule, "avoid": avoid, "weight": int(weight)})


def _add_cover(ward: dict[str, Any], day: str, code: str, wanted: str, weight_under: str, weight_over: str) -> None:
    rule = {"kind": "cover", "of": [code], "on": _dates(day)}
    ward["rules"].append({**rule, "name": f"too few on {code}", "min": int(wanted), "weight": int(weight_under)})
    ward["rules"].append({**rule, "name": f"too many on {code}", "max": int(wanted), "weight": int(weight_over)})


_SECTIONS: dict[str, Callable[..., None]] = {
    "SECTION_HORIZON": _set_horizon,
    "SECTION_SHIFTS": _add_shift,
    "SECTION_STAFF": _add_nurse,
    "SECTION_DAYS_OFF": _add_days_off,
    "SECTION_SHIFT_ON_REQUESTS": partial(_add_wish, name="wish for a shift", avoid=False),
    "SECTION_SHIFT_OFF_REQUESTS": partial(_add_wish, name="wish to avoid a shift", avoid=True),
    "SECTION_COVER": _add_cover,
}
