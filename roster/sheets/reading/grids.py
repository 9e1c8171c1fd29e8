"""A row for each nurse and a column for each day. A grid on its side is turned first."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.sheets.reading.codes import DAYS_OFF, is_number, is_total_or_note, is_usual, match_key
from roster.sheets.reading.dates import ORDERS, months_in, read_heading, weekdays_of
from roster.sheets.reading.found import Person, SheetRoster, left_out
from roster.sheets.reading.labels import Labels, find_labels
from roster.sheets.reading.months import Clues, Heading, dates_for, follows
from roster.sheets.reading.questions import Given
from roster.sheets.reading.tables import Table
from roster.sheets.reading.unpacking import NO_VALUE
from wards.errors import RefusedError

# Fewer plain numbers than this could follow one another by chance.
_LEAST_DAY_NUMBERS, _LEAST_DATES = 7, 2
# Other columns, such as a week's total, can stand between two days.
_WIDEST_GAP = 4
_LONGEST_CODE, _LONGEST_RARE_CODE = 16, 4
_MOST_BLOCKS, _TITLE_ROWS = 60, 12


@dataclass
class Block:
    """A row of days, and the rows below it until the next."""

    header: int
    columns: list[int]
    rows: list[int] = field(default_factory=list)


def _day_columns(cells: dict[int, str], least: int) -> list[int]:
    """The longest run of days in a row. Whole dates may come in any order."""
    readings = {column: days for column, text in cells.items() if (days := read_heading(text)[0])}
    whole = [column for column, days in readings.items() if any(day.whole for day in days.values())]
    best = whole if len(whole) >= least and 2 * len(whole) >= len(readings) else []
    for order in ORDERS if len(readings) >= _LEAST_DATES else ():
        run: list[int] = []
        for column in (column for column, days in readings.items() if order in days):
            if run and not (
                column - run[-1] <= _WIDEST_GAP and follows(readings[run[-1]][order], readings[column][order])
            ):
                # A number between two days, such as a week's, does not end the run.
                following = (readings.get(later, {}).get(order) for later in range(column + 1, run[-1] + _WIDEST_GAP))
                if len(run) >= least and any(day and follows(readings[run[-1]][order], day) for day in following):
                    continue
                run = []
            run.append(column)
            if len(run) > len(best) and len(run) >= (_LEAST_DATES if readings[run[0]][order].month else least):
                best = run
    return best


def _blocks(table: Table) -> list[Block]:
    blocks: list[Block] = []
    for row, cells in table.rows.items():
        columns = _day_columns(cells, _LEAST_DAY_NUMBERS) or _last_days(table, blocks, cells)
        # A row of day numbers can stand beside a row of dates, and a title can hold a first and a last date.
        if columns and blocks and not _holds_codes(table, blocks[-1]):
            previous = blocks.pop()
            blocks.append(
                previous
                if len(previous.columns) >= len(columns) and _is_dated(table, previous)
                else Block(row, columns)
            )
        elif columns and (not blocks or len(set(columns) & set(blocks[-1].columns)) * 2 > len(columns)):
            blocks.append(Block(row, columns))
        elif blocks:
            blocks[-1].rows.append(row)
        if len(blocks) > _MOST_BLOCKS:
            return []
    return blocks


def _last_days(table: Table, blocks: list[Block], cells: dict[int, str]) -> list[int]:
    """The short week that ends a month laid out in weeks."""
    if not blocks or len(blocks[-1].columns) != _LEAST_DAY_NUMBERS:
        return []
    above = blocks[-1]
    columns, last = [column for column in above.columns if column in cells], table.at(above.header, above.columns[-1])
    days = [read_heading(text)[0].get("dmy") for text in (last, *map(cells.__getitem__, columns))]
    return columns if all(one and other and follows(one, other) for one, other in pairwise(days)) else []


def _holds_codes(table: Table, block: Block) -> bool:
    return any(
        table.at(row, column) and not _is_weekdays(table, block, row) for row in block.rows for column in block.columns
    )


def _is_dated(table: Table, block: Block) -> bool:
    return any(day.month for day in read_heading(table.at(block.header, block.columns[0]))[0].values())


def _is_weekdays(table: Table, block: Block, row: int) -> bool:
    days = [weekdays_of(text) for column in block.columns if (text := table.at(row, column))]
    in_order = sum(any((day + 1) % 7 in later for day in earlier) for earlier, later in pairwise(days))
    return len(days) >= 2 and 4 * in_order >= 3 * (len(days) - 1)


class GridLayout:
    """Finding the days and the nurses needs no month, so sheets can be compared before any question is asked."""

    def __init__(self, table: Table, known_names: Collection[str]) -> None:
        self.table, self._known, self._notes = table, known_names, list[str]()
        self._blocks, self._doubtful = _blocks(table), list[Person]()
        self._staff: list[list[tuple[int, Person]]] = [[] for _block in self._blocks]
        self._values = {
            row: [
                text
                for column in block.columns
                if (text := table.shown_at(row, column))
                and (column in table.rows[row] or (row - 1, column) not in table.covered)
            ]
            for block in self._blocks
            for row in block.rows
            if not _is_weekdays(table, block, row)
        }
        worded = {row: values for row, values in self._values.items() if not all(map(is_number, values))}
        self.has_words = bool(worded)
        uses = Counter(key for values in (worded or self._values).values() for key in set(map(match_key, set(values))))
        self._shared = {
            key
            for key, rows in uses.items()
            if (rows > 1 or is_usual(key)) and len(key) <= _LONGEST_CODE and key != NO_VALUE
        }
        if self._blocks and (labels := self._find_labels()):
            self._sort_rows(labels)

    @property
    def size(self) -> float:
        """How well it explains the table."""
        return sum(
            len(self._values[row]) * (0.3 if is_number(person.name) else 1)
            for staff in self._staff
            for row, person in staff
        )

    def _find_labels(self) -> Labels | None:
        first = self._blocks[0]
        rows = [
            row
            for row, values in self._values.items()
            if values and not (self.has_words and all(map(is_number, values)))
        ]
        above = [row for row in self.table.rows if first.header - 3 <= row < min(rows, default=0)]
        beside = sorted({column for row in rows for column in self.table.rows[row]} - set(first.columns))
        before = [column for column in beside if column < first.columns[0]]
        return find_labels(self.table, before, above[::-1], rows) or find_labels(self.table, beside, above[::-1], rows)

    def _sort_rows(self, labels: Labels) -> None:
        for block, staff in zip(self._blocks, self._staff, strict=True):
            people = {row: self._person(labels, row) for row in block.rows if row in self._values}
            faults = {
                row: self._why_no_nurse(person, self._values[row], len(block.columns)) for row, person in people.items()
            }
            certain = [row for row, fault in faults.items() if not fault]
            for row, person in people.items():
                values = self._values[row]
                is_named = bool(person.name) and not (
                    is_total_or_note(person.name) or is_usual(person.name) or match_key(person.name) in self._shared
                )
                has_rare_codes = any(not is_number(text) for text in values) and max(map(len, values)) <= _LONGEST_CODE
                is_among_them = bool(certain) and certain[0] < row < certain[-1]
                is_listed = match_key(person.name) in self._known or (
                    not values and self._is_listed(row, person, certain)
                )
                if not faults[row] or (is_named and (is_listed or (is_among_them and has_rare_codes))):
                    staff.append((row, person))
                elif person.name or values:
                    self._notes.append(left_out(person.cell, person.name or " ".join(values), faults[row]))
                    if is_named and all(map(is_number, values)) and certain and row <= certain[-1] + 1:
                        self._doubtful.append(person)
        if (
            labels.rival is not None
            and (first := next((row for staff in self._staff for row, _person in staff), None)) is not None
        ):
            self._notes.append(
                left_out(
                    self.table.cell_name(first, labels.rival),
                    self.table.at(first, labels.rival),
                    _("if this column has the names, head it “Name”"),
                )
            )

    def _person(self, labels: Labels, row: int) -> Person:
        """A name that is merged over two rows of shifts, such as planned and worked, is the name of both."""
        values = self._values[row]
        return labels.person(
            self.table,
            row,
            merged=bool(values) and all(match_key(text) in self._shared and not is_number(text) for text in values),
        )

    def _why_no_nurse(self, person: Person, values: list[str], days: int) -> str:
        keys = list(map(match_key, values))
        if not person.name:
            return _("it has no name")
        if not values:
            return _("it has no days")
        is_code = match_key(person.name) in self._shared
        if all(map(is_number, values)):
            is_staff = all(key in self._shared for key in keys) and not (
                is_code or is_usual(person.name) or is_total_or_note(person.name)
            )
            is_staff &= not self.has_words or set(keys) != {"0"}
            return (
                ""
                if is_staff or (set(values) == {NO_VALUE} and not is_code and not is_total_or_note(person.name))
                else _("it holds numbers")
            )
        shared = sum(key in self._shared for key in keys)
        short = sum(key in self._shared or (len(key) <= _LONGEST_RARE_CODE and not key.endswith(":")) for key in keys)
        is_dense = 3 * len(values) > days
        is_staff = (is_dense and len(set(keys)) <= max(2, len(keys) // 2) and max(map(len, keys)) <= _LONGEST_CODE) or (
            shared > 0 and 2 * short > len(keys)
        )
        is_legend = (
            (is_code or is_usual(person.name)) and not is_dense and (shared < len(keys) or len(keys) < 3)
        ) or any(re.match(r"\S+ ?=", text) for text in (person.name, *values) if text[0] != "=")
        return "" if is_staff and not is_legend and not is_total_or_note(person.name) else _("it is a note")

    def _is_listed(self, row: int, person: Person, certain: list[int]) -> bool:
        """Whether a row with a name and no days is a nurse's, and not a heading or a footnote."""
        if person.number:
            return True
        beside = [set(self.table.rows[each]) for each in certain]
        days = {column for block in self._blocks for column in block.columns}
        return len(own := set(self.table.rows[row])) > 1 and any(own == others - days for others in beside)

    def titles(self, block: Block | None = None) -> str:
        block = block or self._blocks[0]
        staff_rows = [row for staff in self._staff for row, _person in staff]
        top = max((row for row in staff_rows if row < block.header), default=-1)
        first = min((row for row in staff_rows if row > block.header), default=block.header + 1)
        cells = [
            (row, column, text)
            for row, line in self.table.rows.items()
            if top < row < first
            for column, text in line.items()
        ]
        if self.table.is_turned:
            cells += [
                (row, column, text)
                for row, line in self.table.rows.items()
                for column, text in line.items()
                if column < block.columns[0] - 1 and row >= first
            ]
            cells.sort(key=lambda cell: cell[1::-1])
        skipped = {
            row
            for row, _column, _text in cells
            if row == block.header
            or _is_weekdays(self.table, block, row)
            or (row in self._values and row > block.header)
        }
        return " ".join(
            [text for row, column, text in cells if row not in skipped or column not in block.columns][
                -_TITLE_ROWS * 10 :
            ]
        )

    def read(self, file_name: str, given: Given) -> SheetRoster:
        people: dict[tuple[str, str, int], Person] = {}
        dates: list[date | None] = []
        every_date: set[date] = set()
        above: Block | None = None
        notes = list(self._notes)
        for block, staff in zip(self._blocks, self._staff, strict=True):
            if not staff:
                continue
            self._refuse_stray_days(block, [row for row, _person in staff])
            is_repeat = (
                above
                and self._texts(above) == self._texts(block)
                and months_in(self.titles(block)) in ([], months_in(self.titles(above)))
            )
            if not is_repeat:
                clues = Clues(
                    [self.titles(block), self.table.name, file_name],
                    given,
                    max(every_date) + timedelta(1) if every_date else None,
                )
                dates, seen, above = dates_for(self._headings(block), clues), Counter[tuple[str, str]](), block
                self._refuse_repeated_days(block, dates, every_date)
                every_date |= set(filter(None, dates))
            for row, person in staff:
                seen[identity := (match_key(person.name), person.number)] += 1
                people.setdefault((*identity, seen[identity]), person).days |= self._days(block, row, dates)
        return SheetRoster(self.table.name, sorted(every_date), list(people.values()), notes, self._doubtful)

    def _texts(self, block: Block) -> list[str]:
        return [self.table.at(block.header, column) for column in block.columns]

    def _headings(self, block: Block) -> list[Heading]:
        near = (row for row in self.table.rows if abs(row - block.header) <= 2 and row != block.header)
        below = next((row for row in near if _is_weekdays(self.table, block, row)), -1)
        return [
            Heading(
                self.table.cell_name(block.header, column),
                text,
                read_heading(text)[1] or weekdays_of(self.table.at(below, column)),
            )
            for column, text in zip(block.columns, self._texts(block), strict=True)
        ]

    def _days(self, block: Block, row: int, dates: list[date | None]) -> dict[date, tuple[str, str]]:
        days = {}
        for column, day in zip(block.columns, dates, strict=True):
            text, cell = self.table.shown_at(row, column), self.table.cell_name(row, column)
            if text and day:
                days[day] = (text, cell)
            elif text and text != NO_VALUE and match_key(text) not in DAYS_OFF:
                raise RefusedError(
                    _("Cell %(cell)s holds “%(text)s”, under a day that its month does not have.")
                    % {"cell": cell, "text": text}
                )
        return days

    def _refuse_repeated_days(self, block: Block, dates: list[date | None], earlier: set[date]) -> None:
        for place, (column, day) in enumerate(zip(block.columns, dates, strict=True)):
            if day and (day in earlier or day in dates[:place]):
                raise RefusedError(
                    _("Cell %(cell)s: %(day)s is there twice.")
                    % {"cell": self.table.cell_name(block.header, column), "day": date_format(day)}
                )

    def _refuse_stray_days(self, block: Block, rows: list[int]) -> None:
        """A column of codes whose heading breaks the run of days would otherwise be lost unseen."""
        between = [column for column in range(block.columns[0], block.columns[-1]) if column not in block.columns]
        if 2 * sum(any(self.table.at(row, column) for row in block.rows) for column in between) > len(block.columns):
            raise RefusedError(
                _(
                    "Cell %s: each day has more than one column, such as a start and an end. Give each day one, "
                    "with a code."
                )
                % self.table.cell_name(block.header, block.columns[0])
            )
        for column in sorted(set(range(max(0, block.columns[0] - 1), block.columns[-1] + 2)) - set(block.columns)):
            texts = [text for row in rows if (text := self.table.at(row, column))]
            heading = self.table.at(block.header, column)
            is_codes = texts and all(match_key(text) in self._shared and not is_number(text) for text in texts)
            is_beside = column < block.columns[0] or column > block.columns[-1]
            if is_codes and (
                not is_beside
                or re.search("[0-9]", heading)
                or heading == NO_VALUE
                or (not heading and column > block.columns[-1])
            ):
                values = {"cell": self.table.cell_name(block.header, column), "text": heading.replace(NO_VALUE, "=")}
                raise RefusedError(
                    _("Cell %(cell)s: “%(text)s” does not follow on from the days beside it, yet has shifts.") % values
                )
