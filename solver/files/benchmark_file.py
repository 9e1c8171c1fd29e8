"""Read an instance of the Curtois-Qu benchmark (schedulingbenchmarks.org) as ward-file data."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from solver.problem.errors import InputError, quoted
from solver.problem.errors import gettext_noop as _

# The instances have no dates, and all begin on a Monday.
FIRST_DAY = date(2024, 1, 1)

Data = dict[str, Any]


def is_instance(text: str) -> bool:
    return re.search(r"^\s*SECTION_HORIZON\s*$", text, re.MULTILINE) is not None


def ward_data(text: str) -> Data:
    ward: Data = {"start": FIRST_DAY, "shifts": [], "nurses": [], "rules": []}
    section, seen = "", set()
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if line in _SECTIONS:
            section = line
            seen.add(section)
        elif line and not line.startswith("#"):
            try:
                _SECTIONS[section](ward, *(field.strip() for field in line.split(",")))
            except (KeyError, TypeError, ValueError, OverflowError):
                raise InputError(
                    _("Line %(line)s, %(text)s, is not a line of the benchmark's %(section)s."),
                    line=number,
                    text=quoted(line),
                    section=section or "format",
                ) from None
    for missing in _SECTIONS:
        if missing not in seen:
            raise InputError(_("The benchmark instance has no %(section)s."), section=missing)
    return ward


def _dates(*days: str) -> list[date]:
    return [FIRST_DAY + timedelta(int(day)) for day in days]


def _horizon(ward: Data, days: str) -> None:
    ward["days"] = int(days)


def _shift(ward: Data, code: str, minutes: str, not_after: str) -> None:
    # The instances give no clock times: which shift may follow which is listed outright.
    ward["shifts"].append({"code": code, "start": "08:00", "end": "16:00", "minutes": int(minutes)})
    if not_after:
        pattern = [[code], not_after.split("|")]
        ward["rules"].append({"kind": "sequence", "name": f"shifts barred after {code}", "pattern": pattern})


def _staff(ward: Data, nurse: str, caps: str, *numbers: str) -> None:
    most_minutes, least_minutes, longest_run, shortest_run, shortest_break, weekends = map(int, numbers)
    most_shifts = {code: int(cap) for code, cap in (entry.split("=") for entry in caps.split("|")) if int(cap)}
    ward["nurses"].append({"id": nurse, "shifts": list(most_shifts)})
    rules: list[Data] = [
        {"kind": "count", "name": "total minutes", "unit": "minutes", "min": least_minutes, "max": most_minutes},
        {"kind": "run", "name": "shifts in a row", "min": shortest_run, "max": longest_run},
        {"kind": "run", "name": "days off in a row", "of": "off", "min": shortest_break},
        {"kind": "weekends", "name": "weekends worked", "max": weekends},
        *({"kind": "count", "name": f"{code} shifts", "of": [code], "max": cap} for code, cap in most_shifts.items()),
    ]
    ward["rules"] += [{**rule, "nurses": [nurse]} for rule in rules]


def _days_off(ward: Data, nurse: str, *days: str) -> None:
    ward["rules"].append({"kind": "request", "name": "day off", "nurses": [nurse], "of": "off", "on": _dates(*days)})


def _wish(name: str, *, avoid: bool) -> Callable[..., None]:
    def add(ward: Data, nurse: str, day: str, code: str, weight: str) -> None:
        rule = {"kind": "request", "name": name, "nurses": [nurse], "of": [code], "on": _dates(day)}
        ward["rules"].append({**rule, "avoid": avoid, "weight": int(weight)})

    return add


def _cover(ward: Data, day: str, code: str, wanted: str, weight_under: str, weight_over: str) -> None:
    rule = {"kind": "cover", "of": [code], "on": _dates(day)}
    ward["rules"].append({**rule, "name": f"too few on {code}", "min": int(wanted), "weight": int(weight_under)})
    ward["rules"].append({**rule, "name": f"too many on {code}", "max": int(wanted), "weight": int(weight_over)})


_SECTIONS: dict[str, Callable[..., None]] = {
    "SECTION_HORIZON": _horizon,
    "SECTION_SHIFTS": _shift,
    "SECTION_STAFF": _staff,
    "SECTION_DAYS_OFF": _days_off,
    "SECTION_SHIFT_ON_REQUESTS": _wish("wish for a shift", avoid=False),
    "SECTION_SHIFT_OFF_REQUESTS": _wish("wish to avoid a shift", avoid=True),
    "SECTION_COVER": _cover,
}
