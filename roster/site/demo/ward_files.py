"""The demo wards as the contents of ward files, not yet validated. Every name and number here is made up.

Each ward's function takes the number of days in the period. The caller adds the keys `start` and `days`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

_WEEKEND = ["sat", "sun"]
# Dates from which weeks and fortnights are counted.
_A_MONDAY = "2024-01-01"
_A_SATURDAY = "2024-01-06"
# The minutes that are worked in each shift of the ward of long days.
_LONG_SHIFT_MINUTES = 690
_EARLY_SHIFT_MINUTES = 450


class _NameParts(NamedTuple):
    """The words that can come first in a name, and those that can come second, with spaces between them."""

    first_words: str
    second_words: str

    def full_name(self, number: int) -> str:
        """Return the name with that number. The lists differ in length, so it is long before a name comes again."""
        first_words = self.first_words.split()
        second_words = self.second_words.split()
        return f"{first_words[number % len(first_words)]} {second_words[number % len(second_words)]}"


_TAIWANESE_NAMES = _NameParts(
    "Chen Lin Huang Chang Lee Wang Wu Liu Tsai Yang Hsu Cheng Hsieh Kuo Hung Chiu Tseng",
    "Yi-chun Shu-fen Mei-ling Ya-ting Hui-wen Chia-hao Pei-shan Hsin-yi Wan-ju Chih-ming Yu-hsuan",
)
_BRITISH_NAMES = _NameParts(
    "Amara Beth Callum Divya Elena Farah Grace Hannah Idris Joy Kemi Liam Maria Niamh Omar Priya Rosa Sam",
    "Okafor Hughes Reid Nair Santos Khan Walsh Baker Evans Mensah Clarke",
)
# The paper's ward takes its names from further on, so that it shares none with the rotating ward.
_PAPER_NAMES_AFTER = 40


def _nurse(staff_number: str, name: str, *, is_senior: bool) -> dict[str, object]:
    """Return a nurse who works any shift."""
    return {"id": staff_number, "name": name, "groups": ["senior"] if is_senior else []}


def _three_shifts(*, evening_name: str, night_name: str) -> list[dict[str, str]]:
    """Return the eight-hour shifts D, E and N. Wards differ in what they call the last two."""
    return [
        {"code": "D", "name": "Day", "start": "08:00", "end": "16:00"},
        {"code": "E", "name": evening_name, "start": "16:00", "end": "00:00"},
        {"code": "N", "name": night_name, "start": "00:00", "end": "08:00"},
    ]


def _rule(kind: str, name: str, **keys: object) -> dict[str, object]:
    """Return a rule with those keys. `from_` and `except_` stand for the two keys that are Python's keywords."""
    rule: dict[str, object] = {"kind": kind, "name": name}
    for key, value in keys.items():
        rule[key.removesuffix("_")] = value
    return rule


def paper_ward(days: int) -> dict[str, Any]:
    """Return a ward of thirteen nurses in three fixed groups, under the rules of Lin, Shu, Lu and Fang."""
    nurse_groups = ["graveyard"] * 3 + ["night"] * 3 + ["day"] * 7
    shift_of_group = {"graveyard": "N", "night": "E", "day": "D"}
    nurses = [
        {
            "id": f"P{number}",
            "name": _TAIWANESE_NAMES.full_name(_PAPER_NAMES_AFTER + number),
            "groups": [group],
            "shifts": [shift_of_group[group]],
        }
        for number, group in enumerate(nurse_groups, start=1)
    ]
    return {
        "name": "The paper’s ward",
        "timezone": "Asia/Taipei",
        "shifts": _three_shifts(evening_name="Night", night_name="Graveyard"),
        "nurses": nurses,
        "rules": [
            _rule("cover", "Two on the graveyard shift", of=["N"], min=2, max=2),
            _rule("cover", "Two on the night shift", of=["E"], min=2, max=2),
            _rule("cover", "Three on the day shift", of=["D"], min=3, max=3),
            _rule("run", "Two to five shifts in a row", group="graveyard", min=2, max=5, closed=True),
            _rule("run", "Two to five shifts in a row", group="night", min=2, max=5, closed=True),
            _rule("count", "Two days off from Saturday to Friday", max=5, every=7, from_=_A_SATURDAY),
            _rule("sequence", "Graveyard shifts together", group="graveyard", pattern=["work", "work"], weight=-1),
        ],
    }


def rotating_ward(days: int) -> dict[str, Any]:
    """Return a Taiwanese ward of twenty nurses who rotate through three shifts. Every third nurse is a senior."""
    # What the cover below comes to for each nurse: a shift on about two days in three, and a night on one in six.
    shifts = round(days * 0.66)
    nights = round(days * 0.16)
    nurses = [
        _nurse(f"M{index + 1:02}", _TAIWANESE_NAMES.full_name(index), is_senior=index % 3 == 0) for index in range(20)
    ]
    return {
        "name": "7A Medical",
        "timezone": "Asia/Taipei",
        "shifts": _three_shifts(evening_name="Evening", night_name="Night"),
        "nurses": nurses,
        "rules": [
            _rule("cover", "Day cover on weekdays", of=["D"], min=6, max=7, except_=_WEEKEND),
            _rule("cover", "Day cover at weekends", of=["D"], min=4, max=5, on=_WEEKEND),
            _rule("cover", "Evening cover", of=["E"], min=4, max=5),
            _rule("cover", "Night cover", of=["N"], min=3, max=4),
            _rule("cover", "A senior on D", of=["D"], group="senior", min=1),
            _rule("cover", "A senior on E", of=["E"], group="senior", min=1),
            _rule("cover", "A senior on N", of=["N"], group="senior", min=1),
            _rule("rest", "11 hours between shifts", hours=11),
            _rule("run", "Five days in a row at most", max=5),
            _rule("run", "Four nights in a row at most", of=["N"], max=4),
            _rule("count", "Four days off in two weeks", of="off", min=4, every=14, from_=_A_MONDAY),
            _rule("sequence", "No night, day off, day", pattern=[["N"], "off", ["D"]]),
            _rule("count", "Fair share of shifts", min=shifts - 1, max=shifts, weight=10, square=True),
            _rule("count", "Fair share of nights", of=["N"], min=nights - 1, max=nights, weight=5, square=True),
            _rule("run", "No lone shift", min=2, weight=15),
            _rule("run", "No lone night", of=["N"], min=2, weight=15),
            _rule("run", "Days off in pairs", of="off", min=2, weight=4),
            _rule("weekends", "A free weekend", max=3, weight=15),
            _rule("sequence", "No change of shift without a day off", pattern=[["D", "N"], ["E"]], weight=2),
            _rule("sequence", "No change of shift without a day off", pattern=[["N"], ["D"]], weight=2),
        ],
    }


def long_day_ward(days: int) -> dict[str, Any]:
    """Return an English ward of eighteen nurses who work long days and nights. Two in every five are seniors."""
    # A full-time week is as long as five earlies. A nurse may be one long shift under or over in the period.
    contracted_minutes = days * _EARLY_SHIFT_MINUTES * 5 // 7
    least_minutes = contracted_minutes - _LONG_SHIFT_MINUTES
    most_minutes = contracted_minutes + _LONG_SHIFT_MINUTES
    nurses = [
        _nurse(f"R{index + 1:02}", _BRITISH_NAMES.full_name(index), is_senior=index % 5 < 2) for index in range(18)
    ]
    return {
        "name": "Rowan Ward",
        "timezone": "Europe/London",
        "shifts": [
            {"code": "LD", "name": "Long day", "start": "07:30", "end": "20:00", "minutes": _LONG_SHIFT_MINUTES},
            {"code": "EA", "name": "Early", "start": "07:30", "end": "15:30", "minutes": _EARLY_SHIFT_MINUTES},
            {"code": "LN", "name": "Long night", "start": "19:30", "end": "08:00", "minutes": _LONG_SHIFT_MINUTES},
        ],
        "nurses": nurses,
        "rules": [
            _rule("cover", "Long days", of=["LD"], min=4, max=5),
            _rule("cover", "Nights", of=["LN"], min=3, max=3),
            _rule("cover", "An early on weekdays", of=["EA"], min=1, except_=_WEEKEND, weight=15),
            _rule("cover", "Two earlies at most", of=["EA"], max=2),
            _rule("cover", "A senior on LD", of=["LD"], group="senior", min=1),
            _rule("cover", "A senior on LN", of=["LN"], group="senior", min=1),
            _rule("count", "Contracted hours", unit="minutes", min=least_minutes, max=most_minutes),
            _rule("count", "60 hours in any 7 days at most", unit="minutes", max=60 * 60, rolling=7),
            _rule("rest", "11 hours between shifts", hours=11),
            _rule("run", "Three long days in a row at most", of=["LD"], max=3),
            _rule("run", "Four shifts in a row at most", max=4),
            _rule("sequence", "Two days clear after nights", pattern=[["LN"], "off", ["LD", "EA"]]),
            _rule("count", "Fair share of nights", of=["LN"], min=4, max=6, weight=5, square=True),
            _rule("run", "No lone night", of=["LN"], min=2, weight=15),
            _rule("run", "Days off in pairs", of="off", min=2, weight=4),
            _rule("weekends", "Two weekends at most", max=2, weight=10),
        ],
    }


# By short name. The account "nurse" belongs to the first nurse of the first ward.
WARDS: dict[str, Callable[[int], dict[str, Any]]] = {"7a": rotating_ward, "rowan": long_day_ward, "paper": paper_ward}
