"""A ward of ordinary size under each preset, for some rosters in a row: the verdict on each, and how long it takes.

python -m benchmarks.presets [PRESET...] [--rosters N] [--weeks N] [--seed N]
"""

from argparse import ArgumentParser
from datetime import date
from statistics import median
from typing import NamedTuple

import benchmarks.application  # noqa: F401
from benchmarks.months import add_requests, generate_and_publish
from benchmarks.timing import print_table, seconds_of
from roster.planning.snapshot.period import Snapshot
from roster.planning.verdict.judging import verdict_as_published
from roster.setup.actions.nurses import Newcomer, add_nurses
from roster.setup.actions.presets import apply_preset
from roster.setup.actions.ward import create_ward
from wards.access import CONSOLE
from wards.models import Ward
from wards.rule_kinds.cover import COVER

FIRST_DAY = date(2030, 4, 1)
_RUN_SECONDS = 10
_TIMINGS = 9


class _OrdinaryWard(NamedTuple):
    """Where a ward is, how many nurses it has, and the least that each shift needs."""

    country: str
    timezone: str
    nurses: int
    cover: dict[str, int]


_TAIWANESE = _OrdinaryWard("TW", "Asia/Taipei", 22, {"D": 6, "E": 4, "N": 3})
_WARDS = {
    "taiwan-standard": _TAIWANESE,
    "taiwan-two-week": _TAIWANESE,
    "taiwan-four-week": _TAIWANESE,
    "eu": _OrdinaryWard("DE", "Europe/Berlin", 22, {"E": 6, "L": 4, "N": 3}),
    "uk-long-days": _OrdinaryWard("GB", "Europe/London", 26, {"LD": 6, "N": 4}),
    "japan": _OrdinaryWard("JP", "Asia/Tokyo", 26, {"D": 7, "E": 3, "N": 2}),
}


def set_up(preset: str, weeks: int | None = None, nurses: int | None = None) -> Ward:
    """Make the preset's ward. With `nurses`, it has that many, and its cover in proportion."""
    ordinary = _WARDS[preset]
    nurses = nurses or ordinary.nurses
    ward = Ward(name=preset, country=ordinary.country, timezone=ordinary.timezone)
    if weeks:
        ward.cycle_days = 7 * weeks
        ward.cycle_start = FIRST_DAY
    create_ward(ward, by=CONSOLE)
    apply_preset(ward, preset, cycle_start=FIRST_DAY, by=CONSOLE)
    add_nurses(ward, [Newcomer(f"Nurse {number}") for number in range(nurses)], by=CONSOLE)
    for code, least in ordinary.cover.items():
        ward.rules.create(kind=COVER.key, parameters={"of": [code], "min": least * nurses // ordinary.nurses})
    return ward


def _row(preset: str, rosters: int, weeks: int | None, seed: int) -> list[str]:
    """Publish the rosters, each with leave and wishes, and return the table's row."""
    ward = set_up(preset, weeks)
    period = ward.period_of(FIRST_DAY)
    verdicts = []
    first_legal = []
    for number in range(rosters):
        add_requests(ward, period, month_number=number, seed=seed)
        run = generate_and_publish(ward, period, _RUN_SECONDS)
        first_legal.append(min(point["seconds"] for point in run.trace if point["legal"]))
        verdicts.append(verdict_as_published(Snapshot(ward, period)))
        last_period = period
        period = ward.period_of(period.day_after)
    kept = sum(verdict.outcome == "kept" for verdict in verdicts)
    judging = median(seconds_of(lambda: verdict_as_published(Snapshot(ward, last_period))) for _ in range(_TIMINGS))
    # Any other breach would have stopped the publishing.
    asked = sum(len(verdict.breaches) for verdict in verdicts)
    nurses = _WARDS[preset].nurses
    return [
        preset,
        str(nurses),
        f"{kept} of {rosters}",
        str(asked),
        f"{max(first_legal):.1f}",
        f"{1000 * judging:.0f}",
    ]


def main() -> None:
    """Print a row for each preset."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", default=list(_WARDS), metavar="PRESET")
    parser.add_argument("--rosters", type=int, default=3)
    parser.add_argument("--weeks", type=int, help="the length of a roster; by default, a calendar month")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows = [_row(preset, options.rosters, options.weeks, options.seed) for preset in options.presets]
    print_table(["Preset", "Nurses", "Kept", "Consents asked for", "First legal, s", "Verdict, ms"], rows)


if __name__ == "__main__":
    main()
