"""The demo wards as ward-file data. Every name and number here is made up."""

from collections.abc import Callable
from typing import Any

Data = dict[str, Any]

_WEEKEND = ["sat", "sun"]
_A_MONDAY, _A_SATURDAY = "2024-01-01", "2024-01-06"
_TAIWANESE = (
    "Chen Lin Huang Chang Lee Wang Wu Liu Tsai Yang Hsu Cheng Hsieh Kuo Hung Chiu Tseng",
    "Yi-chun Shu-fen Mei-ling Ya-ting Hui-wen Chia-hao Pei-shan Hsin-yi Wan-ju Chih-ming Yu-hsuan",
)
_BRITISH = (
    "Amara Beth Callum Divya Elena Farah Grace Hannah Idris Joy Kemi Liam Maria Niamh Omar Priya Rosa Sam",
    "Okafor Hughes Reid Nair Santos Khan Walsh Baker Evans Mensah Clarke",
)


def _name(parts: tuple[str, str], number: int) -> str:
    return " ".join(words[number % len(words)] for words in map(str.split, parts))


def _three_shifts(evening: str, night: str) -> list[Data]:
    return [
        {"code": "D", "name": "Day", "start": "08:00", "end": "16:00"},
        {"code": "E", "name": evening, "start": "16:00", "end": "00:00"},
        {"code": "N", "name": night, "start": "00:00", "end": "08:00"},
    ]


def _rule(kind: str, name: str, **keys: Any) -> Data:
    return {"kind": kind, "name": name, **{key.removesuffix("_"): value for key, value in keys.items()}}


def paper_ward(days: int) -> Data:
    """Thirteen nurses in three fixed groups, under the rules of Lin, Shu, Lu and Fang."""
    groups = [("graveyard", "N")] * 3 + [("night", "E")] * 3 + [("day", "D")] * 7
    return {
        "name": "The paper’s ward",
        "timezone": "Asia/Taipei",
        "shifts": _three_shifts("Night", "Graveyard"),
        "nurses": [
            {"id": f"P{number}", "name": _name(_TAIWANESE, 40 + number), "groups": [group], "shifts": [code]}
            for number, (group, code) in enumerate(groups, 1)
        ],
        "rules": [
            _rule("cover", "Two on the graveyard shift", of=["N"], min=2, max=2),
            _rule("cover", "Two on the night shift", of=["E"], min=2, max=2),
            _rule("cover", "Three on the day shift", of=["D"], min=3, max=3),
            *(
                _rule("run", "Two to five shifts in a row", group=group, min=2, max=5, closed=True)
                for group in ("graveyard", "night")
            ),
            _rule("count", "Two days off from Saturday to Friday", max=5, every=7, from_=_A_SATURDAY),
            _rule("sequence", "Graveyard shifts together", group="graveyard", pattern=["work", "work"], weight=-1),
        ],
    }


def rotating_ward(days: int) -> Data:
    shifts, nights = round(days * 0.66), round(days * 0.16)
    return {
        "name": "7A Medical",
        "timezone": "Asia/Taipei",
        "shifts": _three_shifts("Evening", "Night"),
        "nurses": [
            {"id": f"M{number + 1:02}", "name": _name(_TAIWANESE, number), "groups": [] if number % 3 else ["senior"]}
            for number in range(20)
        ],
        "rules": [
            _rule("cover", "Day cover on weekdays", of=["D"], min=6, max=7, except_=_WEEKEND),
            _rule("cover", "Day cover at weekends", of=["D"], min=4, max=5, on=_WEEKEND),
            _rule("cover", "Evening cover", of=["E"], min=4, max=5),
            _rule("cover", "Night cover", of=["N"], min=3, max=4),
            *(_rule("cover", f"A senior on {code}", of=[code], group="senior", min=1) for code in "DEN"),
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


def long_day_ward(days: int) -> Data:
    contract = days * 450 * 5 // 7
    return {
        "name": "Rowan Ward",
        "timezone": "Europe/London",
        "shifts": [
            {"code": "LD", "name": "Long day", "start": "07:30", "end": "20:00", "minutes": 690},
            {"code": "EA", "name": "Early", "start": "07:30", "end": "15:30", "minutes": 450},
            {"code": "LN", "name": "Long night", "start": "19:30", "end": "08:00", "minutes": 690},
        ],
        "nurses": [
            {"id": f"R{number + 1:02}", "name": _name(_BRITISH, number), "groups": [] if number % 5 > 1 else ["senior"]}
            for number in range(18)
        ],
        "rules": [
            _rule("cover", "Long days", of=["LD"], min=4, max=5),
            _rule("cover", "Nights", of=["LN"], min=3, max=3),
            _rule("cover", "An early on weekdays", of=["EA"], min=1, except_=_WEEKEND, weight=15),
            _rule("cover", "Two earlies at most", of=["EA"], max=2),
            *(_rule("cover", f"A senior on {code}", of=[code], group="senior", min=1) for code in ("LD", "LN")),
            _rule("count", "Contracted hours", unit="minutes", min=contract - 690, max=contract + 690),
            _rule("count", "60 hours in any 7 days at most", unit="minutes", max=3600, rolling=7),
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


# By short name. The demo's nurse is the first of the first.
WARDS: dict[str, Callable[[int], Data]] = {"7a": rotating_ward, "rowan": long_day_ward, "paper": paper_ward}
