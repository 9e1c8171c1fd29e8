"""Read the records that days are made of, in a number of queries that does not grow with the nurses or the days."""

import json
from collections import defaultdict
from collections.abc import Collection
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Aggregate, Func, QuerySet, TextField, prefetch_related_objects
from django.db.models.functions import Cast

from roster.days.day import PublishedCell, PublishedShift
from roster.days.spans import Span, shift_span
from roster.models.assignments import Assignment
from roster.models.leave import Leave
from roster.models.time_records import TimeRecord
from wards.models import AbsenceKind, Membership, Nurse, ShiftType, StaffMember

# The ids of some nurses, or a query for those nurses.
SomeNurses = Collection[UUID] | QuerySet[Nurse]

_MOST_NURSES_REMEMBERED = 10_000
_MOST_SPANS_REMEMBERED = 2000


class Stay(NamedTuple):
    """The dates of one membership. An open end is the earliest or the latest of all dates."""

    ward_id: int
    since: date
    until: date
    is_home: bool


class _CellRow(NamedTuple):
    """An assignment's columns, without its nurse. A day off has no shift type and no instants."""

    day: str
    ward_id: int
    shift_type_id: int
    starts_at: str
    ends_at: str
    minutes: int
    unpaid_minutes: int
    title: str
    place: str
    duty: str
    label: str
    label_origin: str
    absence: str
    in_place_of_id: int | None


class _JsonText(Func):
    """Some columns as one JSON list, since converting each alone takes longer than all the rest of the work.

    Django's `JSONArray` first tries SQLite out in a transaction, and so would have a reader wait for a writer.
    """

    function = "JSON_ARRAY"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        """Return the same in PostgreSQL's words."""
        return self.as_sql(compiler, connection, template="JSON_BUILD_ARRAY(%(expressions)s)::text", **context)


class _Joined(Aggregate):
    """A group's texts, with a separator between them. Django has this for PostgreSQL alone."""

    function = "STRING_AGG"
    template = "%(function)s(%(expressions)s, '%(separator)s')"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        """Return the same under SQLite's name for it."""
        return self.as_sql(compiler, connection, function="GROUP_CONCAT", **context)


_ROW_AS_JSON = _JsonText(*_CellRow._fields)
# The ids of a group's nurses, as one text with commas.
JOINED_NURSES = _Joined(Cast("nurse", TextField()), separator=",")
# A group's rows, one on each line. JSON escapes any line break within a row.
_JOINED_ROWS = _Joined(_ROW_AS_JSON, separator="\n")


@lru_cache(maxsize=_MOST_NURSES_REMEMBERED)
def nurse_key(text: str) -> UUID:
    """Return the one UUID object for a nurse's id, which a dictionary then finds without comparing."""
    # PostgreSQL writes a UUID with hyphens, and SQLite without.
    return nurse_key(text.replace("-", "")) if "-" in text else UUID(text)


def names_of(nurses: QuerySet[Nurse]) -> dict[UUID, str]:
    """Read the nurses' names, by the same ids as their days."""
    rows = nurses.order_by().values_list(Cast("pk", TextField()), "name")
    return {nurse_key(text): name for text, name in rows}


def read_cells(nurses: SomeNurses, first: date, last: date) -> dict[UUID, dict[date, tuple[PublishedCell, ...]]]:
    """Read the nurses' cells that are in force, by nurse and day. Cells that are alike are one object."""
    in_force = Assignment.objects.current().filter(nurse__in=nurses, day__range=(first, last))
    # One result for each nurse, which is the order of the index. Grouping by anything else sorts every cell.
    results = in_force.order_by().values_list("nurse").annotate(rows=_JOINED_ROWS)
    # A shift's nurses all have the same text, so each different one is kept and parsed only once.
    different: dict[str, str] = {}
    texts_by_nurse = {}
    for nurse, joined_rows in results:
        texts = joined_rows.split("\n")
        texts_by_nurse[nurse_key(nurse.hex)] = list(map(different.setdefault, texts, texts))

    rows = {text: _row_in(text) for text in different}
    cells = _cells_of(rows.values())
    dated_cells = {text: (date.fromisoformat(row.day), (cells[row],)) for text, row in rows.items()}
    return {nurse: _by_day([dated_cells[text] for text in texts]) for nurse, texts in texts_by_nurse.items()}


def _by_day(dated_cells: list[tuple[date, tuple[PublishedCell]]]) -> dict[date, tuple[PublishedCell, ...]]:
    """Return one nurse's cells by day. Those of a day that several wards have published are in the wards' order."""
    days: dict[date, tuple[PublishedCell, ...]] = dict(dated_cells)
    if len(days) == len(dated_cells):
        return days
    days = {}
    for day, (cell,) in sorted(dated_cells, key=lambda dated: dated[1][0].ward_id):
        days[day] = (*days.get(day, ()), cell)
    return days


def _row_in(text: str) -> _CellRow:
    return _CellRow._make(json.loads(text))


def _cells_of(rows: Collection[_CellRow]) -> dict[_CellRow, PublishedCell]:
    """Return the cell that each row stands for."""
    given_up_ids = {row.in_place_of_id for row in rows if row.in_place_of_id}
    given_up = {}
    if given_up_ids:
        given_up_rows = Assignment.objects.filter(pk__in=given_up_ids).values_list("pk", _ROW_AS_JSON)
        given_up = {pk: _row_in(text) for pk, text in given_up_rows}
    shift_type_ids = {row.shift_type_id for row in (*rows, *given_up.values()) if row.shift_type_id}
    shift_types = ShiftType.objects.select_related("ward").in_bulk(shift_type_ids)

    def shift_of(row: _CellRow) -> PublishedShift:
        shift_type = shift_types[row.shift_type_id]
        return PublishedShift(
            day=date.fromisoformat(row.day),
            ward_id=shift_type.ward_id,
            code=shift_type.code,
            shift_type=shift_type,
            span=_span_in(row.starts_at, row.ends_at, row.unpaid_minutes),
            usual_minutes=row.minutes,
            title=row.title,
            place=row.place,
            role=row.duty,
        )

    return {
        row: PublishedCell(
            ward_id=row.ward_id,
            shift=shift_of(row) if row.shift_type_id else None,
            label=row.label,
            label_origin=row.label_origin,
            absence=row.absence,
            in_place_of=shift_of(given_up[row.in_place_of_id]) if row.in_place_of_id else None,
        )
        for row in rows
    }


@lru_cache(maxsize=_MOST_SPANS_REMEMBERED)
def _span_in(start: str, end: str, unpaid_minutes: int) -> Span:
    return shift_span(_instant_in(start), _instant_in(end), unpaid_minutes)


def _instant_in(text: str) -> datetime:
    """Return an instant as the database writes it: in UTC, which PostgreSQL says and SQLite does not."""
    instant = datetime.fromisoformat(text)
    return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)


def read_stays(nurses: SomeNurses) -> dict[UUID, list[Stay]]:
    """Read each nurse's memberships of every ward, at all times."""
    memberships = Membership.objects.filter(staff__nurse__in=nurses).order_by()
    rows = memberships.values_list(Cast("staff__nurse", TextField()), "staff__ward", "since", "until", "kind")
    stays = defaultdict(list)
    for nurse, ward_id, since, until, kind in rows:
        stay = Stay(ward_id, since or date.min, until or date.max, is_home=kind == Membership.Kind.HOME)
        stays[nurse_key(nurse)].append(stay)
    return stays


def read_leave(nurses: SomeNurses, first: date, last: date) -> list[Leave]:
    """Read the nurses' approved leave and duties that have a day from `first` to `last`, each with its kind."""
    leave = list(Leave.objects.approved().with_days_between(first, last).filter(nurse__in=nurses))
    kinds = AbsenceKind.objects.select_related("ward").in_bulk({entry.kind_id for entry in leave})
    for entry in leave:
        entry.kind = kinds[entry.kind_id]
    return leave


def read_records(nurses: SomeNurses, first: date, last: date) -> dict[UUID, dict[date, list[TimeRecord]]]:
    """Read the nurses' approved time records by nurse and day, each with its staff member and ward."""
    approved = TimeRecord.objects.approved().filter(staff__nurse__in=nurses, day__range=(first, last))
    records = list(approved)
    if not records:
        return {}
    prefetch_related_objects(records, "absence_kind")
    staff_by_id = StaffMember.objects.select_related("ward").in_bulk({record.staff_id for record in records})
    by_nurse: dict[UUID, dict[date, list[TimeRecord]]] = defaultdict(dict)
    for record in records:
        record.staff = staff_by_id[record.staff_id]
        by_nurse[nurse_key(record.staff.nurse_id.hex)].setdefault(record.day, []).append(record)
    return by_nurse
