"""What a ward's imported past suggests: its cover, who works which shifts, and the runs that it keeps to."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property, partial
from itertools import chain, pairwise
from math import ceil, inf
from uuid import UUID

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from roster.models import Assignment
from roster.planning.snapshot.contents import read_contents
from roster.setup.actions.nurses import change_terms
from roster.setup.actions.rules import save_rule
from roster.setup.cover_table import CoverTable, Need, Row, set_cover
from roster.sheets.importing.rosters import count_toward_fairness
from solver.vocabulary import WEEKDAYS
from wards.access import Actor, require_manager
from wards.models import Membership, Rule, ShiftType, StaffMember, Ward
from wards.parameters import HOLIDAY, NIGHTS
from wards.periods import Period, is_weekend, stretches
from wards.priorities import WEIGHTS, Priority
from wards.public_holidays import Holidays
from wards.sentences import title_of
from wards.words import Words

_LOOKED_BACK = timedelta(days=92)
# With fewer shifts than this, it could be chance that she worked only one kind.
_ENOUGH_SHIFTS = 8
# In hours.
_USUAL_REST, _WIDEST_LEEWAY = 11, 12


@dataclass(frozen=True)
class Proposal:
    key: str
    text: str
    is_ticked: bool
    accept: Callable[[Actor], object]


class Proposals:
    def __init__(self, ward: Ward) -> None:
        self._ward = ward
        past = Assignment.objects.current().filter(ward=ward, added_in__is_history=True)
        self.last: date | None = past.aggregate(last=Max("day"))["last"]
        self._cells = read_contents(past.filter(day__gt=self.last - _LOOKED_BACK)).cells if self.last else {}
        self._shift_types = {each.code: each for each in ward.shift_types.filter(retired=False)}
        self._days = sorted({day for _nurse, day in self._cells})

    @property
    def next_period(self) -> Period:
        return self._ward.period_of((self.last or self._ward.today()) + timedelta(1))

    @cached_property
    def sections(self) -> dict[str, list[Proposal]]:
        sections = {
            _("Cover"): self._cover(),
            _("Who works which shifts"): self._shifts(),
            _("Days in a row"): self._runs(),
            _("Hours and rest"): self._hours_and_rest(),
        }
        return {title: proposals for title, made in sections.items() if self._days and (proposals := list(made))}

    def _cover(self) -> Iterator[Proposal]:
        """From the fewest to the most that it had."""
        ward, on_duty = self._ward, Counter((day, code) for (_nurse, day), code in self._cells.items())
        holidays = Holidays(ward).between(self._days[0], self._days[-1])
        quiet = [day for day in self._days if is_weekend(day) or day in holidays]
        working = [day for day in self._days if day not in quiet]
        last = ward.rosters.filter(versions__is_history=False).last()
        table = CoverTable(
            ward, None, Priority.MUST, max(self.next_period.start, last.period.day_after if last else date.min)
        )
        for code, shift_type in self._shift_types.items():
            counts = [[on_duty[day, code] for day in days or self._days] for days in (working, quiet)]
            weekday, weekend = ((min(each), max(each)) for each in counts)
            row: Row = dict(zip(WEEKDAYS, [Need(*weekday)] * 5 + [Need(*weekend)] * 2, strict=True))
            row |= {HOLIDAY: Need(*weekend)} if weekend != weekday and ward.country else {}
            if row != table.row(code):
                text = _("%(shift)s: %(weekday)s on weekdays, and %(weekend)s at weekends and on holidays")
                values = {
                    "shift": " ".join(dict.fromkeys([code, shift_type.title])),
                    "weekday": _range(*weekday),
                    "weekend": _range(*weekend),
                }
                yield Proposal(
                    f"cover-{shift_type.pk}", text % values, not table.row(code), partial(_set_cover, table, code, row)
                )

    def _shifts(self) -> Iterator[Proposal]:
        worked: dict[UUID, Counter[str]] = defaultdict(Counter)
        for (nurse, _day), code in self._cells.items():
            worked[nurse][code] += code in self._shift_types
        in_use = {code for counts in worked.values() for code in +counts}
        for staff in self._ward.staff.select_related("nurse").prefetch_related("memberships__groups"):
            hers, terms = +worked[staff.nurse_id], staff.memberships.all()
            if hers and hers.keys() < in_use and len(terms) == 1 and terms[0].works_any_shift:
                shift_types = [each for code, each in self._shift_types.items() if code in hers]
                text = _("%(nurse)s works only %(shifts)s") % {
                    "nurse": staff.nurse,
                    "shifts": ", ".join(each.code for each in shift_types),
                }
                is_plain = len(hers) == 1 and hers.total() >= _ENOUGH_SHIFTS
                yield Proposal(
                    f"shifts-{staff.pk}", text, is_plain, partial(_limit_shifts, staff, terms[0], shift_types)
                )

    def _runs(self) -> Iterator[Proposal]:
        nights = {code for code, each in self._shift_types.items() if each.is_night}
        musts = self._ward.rules.filter(kind="run", weight=None, active=True, group=None, nurses=None, until=None)
        for selection, codes in (("work", set(self._shift_types)), (NIGHTS, nights)):
            days = defaultdict(list)
            for nurse, day in (key for key, code in self._cells.items() if code in codes):
                days[nurse].append(day)
            longest = max(
                ((last - first).days + 1 for hers in days.values() for first, last in stretches(hers)), default=0
            )
            limit = min(
                (rule.parameters.get("max") or inf for rule in musts if rule.parameters.get("of", "work") == selection),
                default=inf,
            )
            if 0 < longest < limit:
                rule = Rule(
                    ward=self._ward,
                    kind="run",
                    parameters={"of": selection, "max": longest},
                    source=gettext_noop("The ward’s own past rosters"),
                )
                words = (
                    ngettext("At most %s night in a row", "At most %s nights in a row", longest)
                    if selection == NIGHTS
                    else ngettext("At most %s working day in a row", "At most %s working days in a row", longest)
                )
                yield Proposal(f"run-{selection}", words % longest, True, partial(_save_rule, rule))

    def _hours_and_rest(self) -> Iterator[Proposal]:
        """For a ward that took no preset. Without these, a run would share the work out anyhow."""
        ward, kinds = self._ward, set(self._ward.rules.values_list("kind", flat=True))
        worked = ((nurse, day, self._shift_types.get(code)) for (nurse, day), code in self._cells.items())
        spans = sorted((nurse, *shift_type.instants(day)) for nurse, day, shift_type in worked if shift_type)
        rests = [(other[1] - one[2]) // timedelta(hours=1) for one, other in pairwise(spans) if one[0] == other[0]]
        longest = max((each.shift.worked_minutes for each in self._shift_types.values()), default=0)
        rules = [
            Rule(
                ward=ward,
                kind="contract",
                parameters={"hours": min(_WIDEST_LEEWAY, ceil(longest / 60))},
                weight=WEIGHTS[Priority.HIGH],
            ),
            Rule(
                ward=ward, kind="rest", parameters={"hours": min([_USUAL_REST, *(rest for rest in rests if rest > 0)])}
            ),
            Rule(ward=ward, kind="spread", weight=WEIGHTS[Priority.LOW]),
        ]
        for rule in (rule for rule in rules if rule.kind not in kinds):
            text = title_of(rule, Words(ward), [])
            yield Proposal(rule.kind, text, True, partial(_save_rule, rule))


def _range(least: int, most: int) -> str:
    return str(least) if least == most else f"{least}–{most}"


def _set_cover(table: CoverTable, code: str, row: Row, by: Actor) -> None:
    set_cover(replace(table), {code: row}, by=by)


def _limit_shifts(staff: StaffMember, terms: Membership, shift_types: list[ShiftType], by: Actor) -> None:
    change_terms(
        staff,
        since=None,
        kind=terms.kind,
        week_minutes=terms.week_minutes,
        groups=list(terms.groups.all()),
        shift_types=shift_types,
        by=by,
    )


def _save_rule(rule: Rule, by: Actor) -> None:
    save_rule(rule, [], by=by)


@transaction.atomic
def accept_proposals(ward: Ward, keys: Collection[str], *, by: Actor) -> None:
    require_manager(by, ward)
    for proposal in chain.from_iterable(Proposals(ward).sections.values()):
        if proposal.key in keys:
            proposal.accept(by)
    # A nurse's part of the nights depends on the shifts that she works.
    for roster in ward.rosters.filter(shares__isnull=False).exclude(versions__is_history=False).distinct():
        count_toward_fairness(roster)
