"""Label days off as Taiwan's law counts them, so that each cycle has its 例假 and 休息日, and each holiday its day.

A 例假 (regular day off) may not be worked. A 休息日 (rest day) and a holiday may, at a higher rate of pay.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import TypeVar

from roster.models.rosters import Draft, Label, Version
from roster.planning.drafts.labelled_row import LabelledRow, Quota, Relabelling
from roster.planning.problem.floating import guests_with_homes
from roster.planning.problem.regular_days import can_regular_day_be_short
from roster.planning.problem.working_days import WorkingDays
from roster.planning.snapshot.contents import CellKey, Cells, Contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from wards.models import StaffMember
from wards.periods import Period, dates_from
from wards.rule_kinds.time_off import LABELS

_Key = TypeVar("_Key")

# What the grid shows for each label.
LABEL_MARKS: dict[str, str] = {Label.REGULAR: "例", Label.REST: "息", Label.HOLIDAY: "國"}


def relabelling_of(draft: Draft) -> Relabelling:
    """Return how a draft is labelled: afresh, unless it is just the published roster with edits by hand."""
    return Relabelling.AFRESH if draft.is_replanned else Relabelling.CALL_IN


def relabelling_after(cause: str) -> Relabelling:
    """Return how a roster is labelled after a change to a few cells, which has that `Version.Cause`."""
    is_nurses_wish = cause in (Version.Cause.SWAP, Version.Cause.WISH)
    return Relabelling.TRADE if is_nurses_wish else Relabelling.CALL_IN


def with_labels(snapshot: Snapshot, contents: Contents, how: Relabelling) -> Contents:
    """Return the contents with their labels. Days that have come keep the labels that they were published with."""
    published = snapshot.published
    if not published.labels and not snapshot.rules.of_kind(LABELS):
        return replace(contents, labels={}, label_origins={})

    cells = snapshot.standing_in(contents).cells
    kept = [key for key in published.labels.keys() | published.label_origins.keys() if key in cells]
    kept = [key for key in kept if _stays_without_a_rule(snapshot, cells, key, how)]
    labels = {key: published.labels[key] for key in kept if key in published.labels}
    origins = {key: published.label_origins[key] for key in kept if key in published.label_origins}

    working_days = WorkingDays(snapshot, Contents(cells)) if can_regular_day_be_short(snapshot) else None
    quotas = {rule.stored.pk: _quotas(snapshot.period, rule) for rule in snapshot.rules.of_kind(LABELS)}
    labelled_already: dict[int, dict[date, str]] = defaultdict(dict)
    for rule, staff, days in _rows_to_label(snapshot, cells):
        given = labelled_already[staff.pk]
        row = LabelledRow(snapshot, staff, cells, days, how, given)
        row.give_all(quotas[rule.stored.pk], working_days.of(staff) if working_days else None)
        for day in row.days_ever_labelled():
            key = (staff.nurse_id, day)
            _set_or_remove(labels, key, row.labels.get(day, ""))
            _set_or_remove(given, day, row.labels.get(day, ""))
            _set_or_remove(origins, key, row.origin_on(day))
    return replace(contents, labels=labels, label_origins=origins)


def fixed_regular_days(snapshot: Snapshot, cells: Cells) -> Iterator[tuple[StaffMember, date]]:
    """Yield each published 例假 to come that has no other day off to move to, and so may not be worked."""
    for rule, staff, days in _rows_to_label(snapshot, cells):
        row = LabelledRow(snapshot, staff, cells, days, Relabelling.CALL_IN, {})
        for quota in _quotas(snapshot.period, rule):
            if quota.label == Label.REGULAR:
                for day in row.fixed_regular_days(quota.block):
                    yield staff, day


def _stays_without_a_rule(snapshot: Snapshot, cells: Cells, key: CellKey, how: Relabelling) -> bool:
    """Return whether a published label stays where no rule gives labels, as in an imported roster."""
    _nurse, day = key
    is_unchanged = cells[key] == snapshot.published.cells[key]
    return day <= snapshot.today or (is_unchanged and how != Relabelling.AFRESH)


def _set_or_remove(values: dict[_Key, str], key: _Key, value: str) -> None:
    if value:
        values[key] = value
    else:
        values.pop(key, None)


def _rows_to_label(snapshot: Snapshot, cells: Cells) -> Iterator[tuple[RuleInForce, StaffMember, list[date]]]:
    """Yield each rule of labels with each nurse whom it is for, and their days. A guest's are labelled at home."""
    rules = snapshot.rules.of_kind(LABELS)
    guests = guests_with_homes(snapshot) if rules else []
    for rule in rules:
        for staff, terms_by_day in snapshot.rules.staff_concerned(rule):
            nurse = staff.nurse_id
            days = [day for day, terms in terms_by_day.items() if (nurse, day) in cells and not terms.is_agency]
            if days and staff not in guests:
                yield rule, staff, sorted(days)


def _quotas(period: Period, rule: RuleInForce) -> list[Quota]:
    """Return what the rule gives each block that touches the period: first the 例假, and then the 休息日."""
    parameters = LABELS.parameters_of(rule.stored)
    counted_from = date.fromisoformat(parameters["from"])
    regular_blocks = blocks_touching(period, parameters["every"], counted_from)
    cycles = blocks_touching(period, parameters["cycle"], counted_from)
    regular_in_cycle = parameters["regular"] * parameters["cycle"] // parameters["every"]
    in_cycle = regular_in_cycle + parameters["rest"]

    def cycle_of(block: list[date]) -> list[date]:
        return next(cycle for cycle in cycles if block[0] in cycle)

    return [
        *(Quota(Label.REGULAR, parameters["regular"], block, cycle_of(block), in_cycle) for block in regular_blocks),
        *(Quota(Label.REST, parameters["rest"], cycle, cycle, in_cycle) for cycle in cycles),
    ]


def blocks_touching(period: Period, length: int, counted_from: date) -> list[list[date]]:
    """Return the blocks of that many days which touch the period. One of all such blocks begins on `counted_from`."""
    days_into_block = (period.start - counted_from).days % length
    start = period.start - timedelta(days_into_block)
    blocks = []
    while start <= period.end:
        blocks.append(dates_from(start, start + timedelta(length - 1)))
        start += timedelta(length)
    return blocks
