"""The cover table: a view of the plain cover rules, by shift and weekday, with holidays and single dates."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from django.db import transaction

from roster.models import audit
from roster.setup.actions.rules import end_rules
from solver.vocabulary import WEEKDAYS
from wards.access import Actor, require_manager
from wards.meanings import HOLIDAY
from wards.models import Group, Rule, Ward
from wards.priorities import WEIGHTS, priority_of
from wards.words import dates_among

# The least and the most nurses. None for no limit above.
Need = tuple[int, int | None]
# A shift's needs by weekday, "holiday" and ISO date. A holiday or a date that is missing is like its weekday.
Row = dict[str, Need]

ANY_NUMBER: Need = (0, None)


@dataclass
class CoverTable:
    """The rules for one shift alone that hold on `day`, for one group or everyone, at one priority."""

    ward: Ward
    group: Group | None
    priority: str
    day: date

    @cached_property
    def _at_any_time(self) -> dict[str, list[Rule]]:
        by_code = defaultdict(list)
        for rule in self.ward.rules.filter(kind="cover", active=True, group=self.group, nurses=None):
            codes = rule.parameters.get("of")
            if isinstance(codes, list) and len(codes) == 1 and priority_of(rule.weight) == self.priority:
                by_code[codes[0]].append(rule)
        return by_code

    def rules(self, code: str) -> list[Rule]:
        return [rule for rule in self._at_any_time[code] if rule.covers(self.day)]

    def later_changes(self, *codes: str) -> list[date]:
        rules = [rule for code in codes or self._at_any_time for rule in self._at_any_time[code]]
        days = {rule.since for rule in rules} | {rule.until + timedelta(1) for rule in rules if rule.until}
        return sorted(day for day in days if day and day > self.day)

    def row(self, code: str) -> Row:
        rules = self.rules(code)
        named = {name for rule in rules for key in ("on", "except") for name in rule.parameters.get(key, ())}
        row = {weekday: _need(rules, {weekday}) for weekday in WEEKDAYS}
        if HOLIDAY in named:
            row[HOLIDAY] = _need(rules, {HOLIDAY, WEEKDAYS[0]})
        for day in dates_among(named):
            if day >= self.day:
                row[str(day)] = _need(rules, {str(day), WEEKDAYS[day.weekday()]})
        return {column: need for column, need in row.items() if need != ANY_NUMBER or column not in WEEKDAYS}


def _need(rules: list[Rule], names: set[str]) -> Need:
    """What all the rules that apply to such a day leave."""
    applying = [
        rule.parameters
        for rule in rules
        if names & set(rule.parameters.get("on", names)) and not names & set(rule.parameters.get("except", ()))
    ]
    least = max((each.get("min") or 0 for each in applying), default=0)
    return least, min((each["max"] for each in applying if each.get("max") is not None), default=None)


@transaction.atomic
def set_cover(table: CoverTable, rows: Mapping[str, Row], *, by: Actor) -> None:
    """From the table's day until any change that is set for later. Earlier rosters keep the cover that they had."""
    ward = table.ward
    require_manager(by, ward)
    since = table.day if ward.rosters.filter(start__lt=table.day).exists() or table.day > ward.today() else None
    for code, row in rows.items():
        if row == table.row(code):
            continue
        old, later = table.rules(code), table.later_changes(code)
        until = later[0] - timedelta(1) if later else None
        for rule in (rule for rule in old if until and rule.overlaps(later[0], None)):
            Rule.objects.create(
                ward=ward,
                kind="cover",
                parameters=rule.parameters,
                weight=rule.weight,
                group=rule.group,
                name=rule.name,
                since=later[0],
                until=rule.until,
            )
        ranks = [rule.parameters["rank"] for rule in old if "rank" in rule.parameters]
        end_rules(ward.rules.filter(pk__in=[rule.pk for rule in old]), since)
        for parameters in _as_rules(row):
            parameters |= {"of": [code], **({"rank": max(ranks)} if ranks else {})}
            ward.rules.create(
                kind="cover",
                parameters=parameters,
                weight=WEIGHTS[table.priority],
                group=table.group,
                since=since,
                until=until,
            )
    audit("set_cover", by, ward, since=since)


def _as_rules(row: Row) -> list[dict[str, object]]:
    """A date comes before a holiday, and a holiday before its weekday."""
    dates = [str(day) for day in dates_among(row)]
    rules: list[dict[str, object]] = []
    for columns, overriding in ((WEEKDAYS, [HOLIDAY] * (HOLIDAY in row) + dates), ([HOLIDAY], dates), (dates, [])):
        by_need = defaultdict(list)
        for column in columns:
            by_need[row.get(column, ANY_NUMBER)].append(column)
        for (least, most), names in by_need.items():
            keys = {
                "min": least or None,
                "max": most,
                "on": None if names == list(WEEKDAYS) else names,
                "except": overriding or None,
            }
            if (least, most) != ANY_NUMBER:
                rules.append({key: value for key, value in keys.items() if value is not None})
    return rules
