"""`read_sheet`, on one roster in many forms. It needs no database."""

import io
import re
from datetime import date, timedelta
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from django.core.management import CommandError, call_command
from openpyxl import load_workbook

from tests.samples import DATA
from tests.spreadsheets import APRIL, EXPECTED, STAFF, grid, listing, ods, saved, text, turned, xls, xlsx


@pytest.fixture
def read(tmp_path):
    def read(content, *flags):
        (tmp_path / "sheet").write_bytes(content)
        printed, read.warnings = io.StringIO(), io.StringIO()
        call_command("read_sheet", tmp_path / "sheet", *flags, stdout=printed, stderr=read.warnings)
        read.warnings = read.warnings.getvalue()
        return printed.getvalue()

    return read


def numbered(title="April 2027", staff=STAFF):
    return [[title], *grid(lambda day: day.day, staff)]


def changed(rows, row, column, value):
    rows[row][column] = value
    return rows


@pytest.mark.parametrize(
    "name", ["april-title-totals.xlsx", "april-cp950.csv", "april-semicolons.csv", "april-one-row-per-day.csv"]
)
def test_sample_reads_as_expected(read, name):
    assert read((DATA / name).read_bytes()) == EXPECTED


SPELLINGS = [
    *(
        "{:%Y/%-m/%-d}",
        "{:%d.%m.%Y}",
        "{:%m/%d/%Y}",
        "{:%-d/%-m/%y}",
        "{:%y-%m-%d}",
        "{:%Y%m%d}",
        "{:%d-%b-%y}",
        "{:%d%b%Y}",
    ),
    *(
        "{:%A, %B %-d, %Y}",
        "{:%a %d/%m/%Y}",
        "{:%Y-%m-%d 00:00:00}",
        "{:%Y-%m-%dT00:00:00Z}",
        "{:%-m/%-d/%Y 12:00:00 AM}",
    ),
    *(
        "{:%Y年%-m月%-d日}",
        "{:116/%m/%d}",
        "{:116%m%d}",
        "{:民國116年%-m月%-d日}",
        "{:令和9年%-m月%-d日}",
        "{:R9.%-m.%-d}",
    ),
]


@pytest.mark.parametrize("spell", [*(form.format for form in SPELLINGS), lambda day: day.toordinal() - 693594])
def test_spelling_of_dates_changes_nothing_in_any_layout(read, spell):
    assert [read(text(rows)) for rows in (grid(spell), turned(grid(spell)), listing(spell))] == [EXPECTED] * 3


@pytest.mark.parametrize(
    "spelling",
    ["{:%-d}", "{:%d}", "{:%-d日}", "{:%a %-d}", "{:%-m/%-d}", "{:%d/%m}", "{:%-d-%b}", "{:%-m月%-d日}", "{:%-d\n%a}"],
)
def test_days_without_a_year_take_it_from_the_title(read, spelling):
    rows = grid(spelling.format)
    assert [read(text([["Ward 7, April 2027"], [], *each])) for each in (rows, turned(rows))] == [EXPECTED] * 2


@pytest.mark.parametrize(
    "title",
    [
        *(
            "116年4月",
            "民國116年四月班表",
            "2027年04月",
            "令和9年4月 勤務表",
            "2027-04",
            "116.04",
            "04/2027",
            "APR-27",
            "11604",
        ),
        *(
            "ＡＰＲＩＬ ２０２７",
            "GRAFIK | MIESIĄC KWIECIEŃ | ROK 2027 | LICZBA GODZ 184",
            "Printed 25/03/2027. April 2027",
        ),
        *("Head nurse: May Chen. April 2027", "1 April 2027 to 30 April 2027"),
        *("Ward 12 April 2027", "116年4月 5A病房班表", "2027年4月 3階病棟"),
    ],
)
def test_month_is_read_from_the_title(read, title):
    assert read(text(numbered(title))) == EXPECTED


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_separator_and_encoding_change_nothing(read, separator, encoding):
    assert read(text(numbered("116年4月, 7A; 班表"), separator, encoding)) == EXPECTED


@pytest.mark.parametrize("separator", ",;\t|")
def test_separator_changes_nothing_in_an_encoding_that_is_given(read, separator):
    assert read(text(numbered("116年4月, 7A; 班表"), separator, "cp950"), "--encoding", "cp950") == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["髙橋 花子", "山﨑 陽子", "さくら"]),
        ("cp1252", ["Hélène", "Zoë Müller", "Renée"]),
        ("cp1252", ["Hélène", "Ann"]),
        ("cp950", ["陳碁恒", "Ann"]),
    ],
)
def test_legacy_encoding_of_a_few_names_is_offered_in_a_question(read, encoding, names):
    content = text(grid(staff=[[name, *STAFF[0][1:]] for name in names]), encoding=encoding)
    with pytest.raises(CommandError, match=rf"--encoding: .*{encoding} \([^;]*: {names[0]}"):
        read(content)
    printed = read(content, "--encoding", encoding)
    assert [line.partition(",")[0] for line in printed.splitlines()[1:]] == names


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_workbook_with_real_dates_and_merged_leave(read, save):
    rows = changed(changed(grid(lambda day: day), 1, 8, "特"), 1, 9, "")
    rows = changed(changed(rows, 1, 2, ""), 1, 3, "")
    assert read(save(rows, merged=[(1, 1, 1, 3), (1, 8, 1, 9)])) == EXPECTED
    assert "Blank" not in read.warnings


def with_edges():
    days = [date(2027, 3, 29) + timedelta(ahead) for ahead in range(35)]
    return [
        ["April 2027"],
        ["", *(day.day for day in days)],
        *([row[0], "D", "D", "D", *row[1:], "N", "N"] for row in STAFF),
    ]


def in_weeks():
    weeks = [[[row[0], *row[first : first + 7]] for row in numbered()[1:]] for first in range(1, 31, 7)]
    return [["April 2027"], *(row for week in weeks for row in (*week, []))]


def cluttered():
    rows = [["", *row] for row in numbered()]
    rows[1:] = [
        [
            *row[:9],
            "Week" if row is rows[1] else 5,
            *row[9:],
            31 if row is rows[1] else "",
            "Total" if row is rows[1] else 160,
        ]
        for row in rows[1:]
    ]
    rows.insert(2, ["", "", *(f"{day:%a}"[0] for day in APRIL[:7]), "", *(f"{day:%a}"[0] for day in APRIL[7:])])
    rows[5:5] = [["", "Juniors"], [], rows[1]]
    return [
        *rows,
        ["", "Total", *[4] * 31],
        ["", "Notes", "", "Audit"],
        [],
        ["", "D", "Day", "08:00"],
        ["", "Signed:", "", "Date:"],
    ]


LAYOUTS = {
    "days of the months on either side": with_edges(),
    "week under week": in_weeks(),
    "weekly totals, a repeated header, a heading, notes and a legend": cluttered(),
    "ids, grades and serial numbers beside the names": [
        [*(["", "", ""] if place == 0 else [place, f"N{place:03}", "RN"]), *row]
        for place, row in enumerate(grid(corner=""))
    ],
    "job titles beside the names": [
        [job, *row]
        for job, row in zip(
            ["", "Ward Sister", "Charge Nurse", "Staff Nurse", "HCA", "Student"], grid(corner=""), strict=True
        )
    ],
    "a legend and who is on call under the grid": [
        *grid(),
        ["Doctor on call", *["Dr X"] * 30],
        ["N", "Night"],
        ["D", "Day"],
    ],
    "names on the right": [[*row[1:], row[0]] for row in grid()],
    "columns in reverse": [[row[0], *row[:0:-1]] for row in grid()],
    "full-width letters": [[cell.replace("D", "Ｄ ").replace("OFF", "ｏｆｆ") for cell in row] for row in grid()],
    "words for codes": [
        [{"D": "Day", "E": "準夜", "N": "night", "OFF": "例"}.get(cell, cell) for cell in row] for row in grid()
    ],
    "a list with more columns": [
        ["Ward", "Shift", "Hours", "Staff name", "Date"],
        *(["7A", code, 8, name, day] for day, name, code in listing()),
    ],
    "a list of worked days only": [row for row in listing() if row[2] != "OFF"],
    "a list by day number": [["April 2027"], ["Day", "Nurse", "Shift"], *listing(lambda day: day.day)],
    "on its side, with weekdays and totals": [
        ["116年4月"],
        *(
            [f"{day:%a}" if day else "", *row, 4 if day else "Total"]
            for day, row in zip([None, *APRIL], turned(grid(lambda day: day.day)), strict=True)
        ),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_changes_nothing(read, layout):
    assert read(text(LAYOUTS[layout])) == EXPECTED


def test_no_row_is_dropped_unreported(read):
    read(text([*cluttered(), ["", "", *"DDEN"]]))
    assert re.findall("cell (B[0-9]+): “([^”]+)", read.warnings) == [
        ("B6", "Juniors"),
        ("B12", "Total"),
        ("B13", "Notes"),
        ("B15", "D"),
        ("B16", "Signed:"),
        ("B17", "D D E N"),
    ]


def test_unknown_code_is_printed_as_found_and_a_blank_as_off_each_with_a_warning(read):
    printed = read(text(changed(changed(changed(grid(), 1, 1, "D/特"), 1, 2, "病E"), 1, 3, "")))
    assert printed.splitlines()[1].startswith("王恒美,D/特,病E,OFF,D")
    assert "Unknown code “D/特”, printed as found. Cells: 1, the first B2." in read.warnings
    assert "Blank cells are printed as OFF: 1 of them." in read.warnings


def test_roster_in_numbers_and_nurses_named_like_shifts(read):
    staff = [[name, *(str("DEN".find(code) + 1) for code in row[1:])] for name, row in zip("ABCFG", STAFF, strict=True)]
    assert read(text(numbered(staff=staff))).splitlines()[1].startswith("A,1,1,1,1,OFF,2")
    staff = [[name, *row[1:]] for name, row in zip("ABDEN", STAFF, strict=True)]
    assert [line[0] for line in read(text(grid(staff=staff))).splitlines()[1:]] == list("ABDEN")


def test_two_months_across_one_sheet_are_placed_by_the_weekdays(read):
    days = [date(2027, 3, 21) + timedelta(ahead) for ahead in range(31)]
    rows = [["April 2027"], ["", *(day.day for day in days)], ["", *(f"{day:%a}" for day in days)], ["Ann", *"D" * 31]]
    assert read(text(rows)).split("\n")[0] == ",".join(["nurse", *map(str, days)])


def test_sheet_is_chosen_by_month_or_name(read):
    book = xlsx(Notes=[["Nothing"]], June=numbered("June 2027", STAFF[:2]), April=numbered())
    assert read(book, "--month", "2027-04") == read(book, "--sheet", "april") == EXPECTED
    with pytest.raises(CommandError, match=r"Say which sheet to read\. --sheet: June; April"):
        read(book)


def test_month_flag_gives_what_the_sheet_does_not(read):
    assert read(text(numbered("Roster")), "--month", "2027-04") == EXPECTED
    short = text([["03/04/2027", "Ann", "D"], ["03/04/2027", "Bea", "E"]])
    assert read(short, "--date-order", "dmy") == read(short, "--month", "2027-04") == "nurse,2027-04-03\nAnn,D\nBea,E\n"


def archive(**parts):
    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as made:
        for name, content in parts.items():
            made.writestr(name, content)
    return file.getvalue()


def far_cell():
    book = load_workbook(io.BytesIO(xlsx(grid())))
    book.active["XFD1048576"] = "x"
    return saved(book)


def with_weekdays(title):
    rows = numbered(title)
    return [*rows[:2], ["", *(f"{day:%a}" for day in APRIL)], *rows[2:]]


FAULTS = {
    "does not say which month": lambda: text(numbered("Printed 25/03/2027")),
    "Cell B2: 1 Jun 2027 is a Tuesday, and the sheet gives another weekday": lambda: text(with_weekdays("June 2027")),
    "can be read as more than one date. --date-order": lambda: text(
        [["03/04/2027", "Ann", "D"], ["03/04/2027", "Bea", "E"]]
    ),
    "Cell AD3 holds “N”, under a day that its month does not have": lambda: text(
        changed(numbered("February 2027"), 2, 29, "N")
    ),
    "Cell K2: “1O” does not follow on": lambda: text(changed(numbered(), 1, 10, "1O")),
    "more than one month. --month: 2027-06 (1 Jun 2027 – 30 Jun 2027); 2027-04": lambda: xlsx(
        **{"April 2027": numbered("June 2027")}
    ),
    "each day has more than one column": lambda: text(
        [
            [row[0], *(cell for each in row[1:] for cell in ((each, "") if row[0] == "Name" else (each, each)))]
            for row in grid()
        ]
    ),
    "lists shifts, with names under the days": lambda: text(
        grid(staff=[[shift, *["Ann", "Bea"] * 15] for shift in ("Day", "Night")])
    ),
    "not in UTF-8, UTF-16, cp950": lambda: text(
        grid(staff=[[name, *STAFF[0][1:]] for name in ("Łukasz Żak", "Paweł Bąk")]), encoding="cp1250"
    ),
    "Cell C1: 1 Apr 2027 is there twice": lambda: text(changed(grid(), 0, 2, "2027-04-01")),
    "Cells C1 and C151 give 王恒美 two things on 1 Apr 2027": lambda: text([*listing(), ["2027-04-01", "王恒美", "N"]]),
    "Cell A3: “2027-04-33” is not a date": lambda: text(changed(listing(), 2, 0, "2027-04-33")),
    "Cell C2 has a formula with no stored value": lambda: xlsx(changed(grid(), 1, 2, "=B2")),
    "Cell D2 has a formula with no stored value": lambda: ods(changed(grid(), 1, 3, "=[.B2]")),
    "Cell E2 has a formula": lambda: xlsx(changed(grid(), 1, 4, "#REF!")),
    "Cell F2 has a formula": lambda: xls(changed(grid(), 1, 5, "#REF!")),
    "a quotation mark is not closed": lambda: text(grid()).replace("林".encode(), b'"'),
    "No roster was found": lambda: b"Dear all,\nthe roster follows.",
    "The file is empty": lambda: b"\xef\xbb\xbf \n",
    "damaged or cut short": lambda: xlsx(grid())[:2000],
    "file is damaged": lambda: xls(grid())[:3000],
    "protected by a password": lambda: xls(grid())[:512] + "EncryptedPackage".encode("utf-16-le"),
    "This is not a spreadsheet": lambda: b"%PDF-1.7",
    "not a spreadsheet. Use": lambda: archive(**{"word/document.xml": "<a/>"}),
    "web page or XML": lambda: b"<html><table>",
    "larger than the limit of 10 MB": lambda: b"a" * 10_000_001,
    "unpacks to more than 150 MB": lambda: archive(**{"xl/workbook.xml": b" " * 150_000_001}),
    "very far from the rest": far_cell,
    "500 nurses at most": lambda: text(grid(staff=[[f"Nurse {number}", *STAFF[0][1:]] for number in range(501)])),
}


@pytest.mark.parametrize("message", FAULTS)
def test_fault_is_named(read, message):
    with pytest.raises(CommandError, match=re.escape(message)) as refusal:
        read(FAULTS[message]())
    assert refusal.value.returncode == 2


def test_weekdays_settle_a_financial_year(read):
    assert read(text(with_weekdays("Rota 2026/27 - April"))) == EXPECTED


def test_crosses_alone_are_not_taken_for_days_off(read):
    assert (
        read(text(grid(staff=[["Ann", "X", "", "X"], ["Bea", "", "X"]]))).splitlines()[1].startswith("Ann,X,OFF,X,OFF")
    )


def test_encoding_flag_reads_an_encoding_that_is_never_guessed(read):
    content = text(grid(staff=[["Paweł Bąk", *STAFF[0][1:]]]), encoding="cp1250")
    assert read(content, "--encoding", "cp1250").splitlines()[1].startswith("Paweł Bąk,D,")
