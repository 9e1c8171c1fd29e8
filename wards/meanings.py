"""What each kind of a ward's rule asks of the solver, in the ward file's kinds.

The kinds that mean `nothing` here depend on leave, cover or the fairness record, so planning works them out.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import time, timedelta
from typing import Any

from solver.toolkit import parse_rule
from solver.vocabulary import OFF, WEEKDAYS, AnyRule, minute_of_day
from wards.models import Rule, ShiftType
from wards.periods import Period
from wards.public_holidays import Holidays

Data = dict[str, Any]

NIGHTS, HOLIDAY = "nights", "holiday"
# Holidays further from the period than this matter only to a window that is longer still.
_NEAR_DAYS = 45


class Meanings:
    def __init__(self, shift_types: Mapping[str, ShiftType], holidays: Holidays, period: Period) -> None:
        self._shift_types, self._holidays, self._period = shift_types, holidays, period

    def of(self, rule: Rule, title: str, nurses: list[str] | None) -> list[AnyRule]:
        """`nurses` are the staff numbers that the rule names, its partner's and deputy's last. Raises InputError."""
        common = {key: getattr(rule, key) for key in ("weight", "square", "since", "until")}
        common |= {"id": rule.solver_id, "name": title[:200], "group": rule.group and rule.group.name, "nurses": nurses}
        meant = (
            _KINDS[rule.kind](self, rule.parameters)
            if rule.kind in _KINDS
            else [{**rule.parameters, "kind": rule.kind}]
        )
        resolved = (self._resolved(data) for data in meant)
        return [parse_rule(data | common, [OFF, *self._shift_types]) for data in resolved if data]

    def codes(self, selection: str | list[str]) -> list[str]:
        if selection == NIGHTS:
            return [code for code, shift_type in self._shift_types.items() if shift_type.is_night]
        if isinstance(selection, str):
            return [OFF] if selection == "off" else list(self._shift_types)
        return selection

    def _resolved(self, data: Data) -> Data | None:
        """In a ward file's words. None if it is about no shift at all, as a rule on nights is in a ward with none."""

        def selection(value: Any) -> Any:
            return self.codes(value) if value == NIGHTS else value

        data = {key: selection(value) if key == "of" else value for key, value in data.items()}
        if "pattern" in data:
            data["pattern"] = list(map(selection, data["pattern"]))
        if [] in (data.get("of"), *data.get("pattern", ())):
            return None
        for key in ("on", "except"):
            if HOLIDAY in data.get(key, ()):
                margin = timedelta(max(_NEAR_DAYS, data.get("rolling") or data.get("every") or 0))
                near = self._holidays.between(self._period.start - margin, self._period.end + margin)
                data[key] = [*(name for name in data[key] if name != HOLIDAY), *near]
        return data

    def _never(self, shift_types: Iterable[ShiftType], parameters: Data) -> list[Data]:
        codes = [shift_type.code for shift_type in shift_types]
        return [{"kind": "request", "of": codes, "avoid": True, **_days(parameters)}]

    def length(self, parameters: Data) -> list[Data]:
        def minutes(shift_type: ShiftType) -> int:
            return shift_type.shift.clock_minutes if parameters.get("on_duty") else shift_type.shift.worked_minutes

        return self._never(
            (each for each in self._shift_types.values() if minutes(each) > 60 * parameters["hours"]), {}
        )

    def restriction(self, parameters: Data) -> list[Data]:
        barred = [self._shift_types[code] for code in self.codes(parameters.get("of", "work"))]
        if hours := parameters.get("between"):
            first, last = (minute_of_day(time.fromisoformat(clock)) for clock in hours)
            barred = [shift_type for shift_type in barred if shift_type.minutes_between(first, last)]
        return self._never(barred, parameters)

    def one_shift(self, parameters: Data) -> list[Data]:
        kept = self.codes(parameters["of"])
        return self._never((each for code, each in self._shift_types.items() if code not in kept), {})

    def week(self, parameters: Data) -> Iterator[Data]:
        for weekday, selection in zip(WEEKDAYS, parameters["week"], strict=True):
            if selection:
                yield {"kind": "request", "of": selection, "on": [weekday], "pinned": True}

    def trainee(self, parameters: Data) -> list[Data]:
        return [{"kind": "pair", "overlap": True}]

    def charge(self, parameters: Data) -> Iterator[Data]:
        for code in self.codes(parameters.get("of", "work")):
            if not self._shift_types[code].retired:
                yield {"kind": "cover", "of": [code], "min": 1, **_days(parameters)}

    def labels(self, parameters: Data) -> list[Data]:
        regular, every, cycle = parameters["regular"], parameters["every"], parameters["cycle"]
        count = {"kind": "count", "of": "off", "from": parameters["from"]}
        in_all = {**count, "min": regular * cycle // every + parameters["rest"], "every": cycle}
        return [in_all] if every == cycle else [{**count, "min": regular, "every": every}, in_all]

    def nothing(self, parameters: Data) -> list[Data]:
        return []


def _days(parameters: Data) -> Data:
    return {key: parameters[key] for key in ("on", "except") if key in parameters}


_KINDS: dict[str, Callable[[Meanings, Data], Iterable[Data]]] = {
    "length": Meanings.length,
    "restriction": Meanings.restriction,
    "one_shift": Meanings.one_shift,
    "week": Meanings.week,
    "trainee": Meanings.trainee,
    "charge": Meanings.charge,
    "labels": Meanings.labels,
    "contract": Meanings.nothing,
    "fair": Meanings.nothing,
    "spread": Meanings.nothing,
    "payback": Meanings.nothing,
    "peaks": Meanings.nothing,
}
