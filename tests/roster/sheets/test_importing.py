import io
import re
from datetime import date, time

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from openpyxl import load_workbook

from roster.models import Assignment, AuditEntry, DraftCell, Leave, Notice, Run, Share, Wish
from roster.models.ledger import LedgerEntry
from roster.models.uploads import Upload
from roster.planning.tasks import execute_run
from roster.setup.actions.ward import create_ward
from tests.records import (
    MONDAY,
    add_leave,
    balance,
    form_in,
    generate,
    make_ward,
    manager_of,
    march,
    nurse,
    published_rows,
    put_draft,
    put_published,
    rows_of,
    staff,
    submit,
    text_of,
)
from tests.samples import DATA
from tests.spreadsheets import STAFF, grid, text, xlsx
from wards.models import AbsenceKind, Membership, Nurse, ShiftType, User, Ward
from wards.periods import Period

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def empty(client):
    ward = Ward(name="w", timezone="Asia/Taipei")
    user = User.objects.create_superuser("manager")
    create_ward(ward, by=user)
    client.force_login(user)
    return ward


@pytest.fixture
def ward(client):
    nurses = [{"id": "1", "name": "Ann"}, {"id": "2", "name": "Bea"}]
    ward = make_ward({"kind": "rest", "name": "Rest", "hours": 11}, nurses=nurses)
    Ward.objects.update(run_seconds=1)
    client.force_login(manager_of(ward))
    return ward


def week(*rows):
    return text([["Name", *Period(MONDAY, 7).dates], *(row.split(",") for row in rows)])


def preview(client, content, purpose, answers=None):
    """Takes each proposal, and gives the answers whose keys are words of a question."""
    page = client.post(
        "/wards/w/upload/", {"purpose": purpose, "file": SimpleUploadedFile("sheet", content)}, follow=True
    )
    for _round in range(3):
        if page.context["outcome"] is None and not page.context["fault"]:
            values = form_in(page, "csrfmiddlewaretoken")
            for question in page.context["interview"].questions:
                for words, answer in (answers or {}).items():
                    if words in question.text:
                        values[question.name], *times = answer.split(" at ")
                        if times:
                            values[question.follow_up[1].name] = times[0]
            page = client.post(page.request["PATH_INFO"], values)
    return page


def imported(client, *upload):
    page = preview(client, *upload)
    assert page.context["outcome"], text_of(page)
    values = form_in(page, "csrfmiddlewaretoken") | {"seen": page.context["outcome"].digest}
    return client.post(page.request["PATH_INFO"], values, follow=True)


def everything():
    kept = (
        Nurse,
        Membership,
        ShiftType,
        AbsenceKind,
        Assignment,
        DraftCell,
        Leave,
        Wish,
        LedgerEntry,
        Share,
        Run,
        AuditEntry,
        Notice,
    )
    return [list(model.objects.values()) for model in kept]


def test_past_roster_makes_nurses_shifts_history_and_the_fairness_record_and_only_after_its_preview(client, empty):
    content, before = (DATA / "april-title-totals.xlsx").read_bytes(), everything()
    page = text_of(preview(client, content, "past"))
    assert "5 new nurses: 王恒美, 林小芳" in page
    assert "Left out, from cell B11: “D” (it holds numbers)." in page
    assert everything() == before
    imported(client, content, "past")
    assert published_rows(empty) == {name: "".join(codes).replace("OFF", ".") for name, *codes in STAFF}
    assert [(each.code, each.start.hour) for each in empty.shift_types.all()] == [("D", 8), ("E", 16), ("N", 0)]
    assert list(Share.objects.filter(measure="nights").values_list("had", flat=True)) == [3, 8, 8, 7, 8]

    before = everything()
    assert "It holds nothing new" in text_of(imported(client, (DATA / "april-cp950.csv").read_bytes(), "past"))
    assert everything() == before


def test_cover_shifts_and_runs_are_proposed_and_hold_once_accepted(client, empty):
    page = imported(client, text(grid(staff=[*STAFF, ["Night owl", *["N", "N", "OFF"] * 10]])), "past")
    for proposal in (
        "D: 1–3 on weekdays, and 0–3 at weekends",
        "Night owl works only N",
        "At most 4 working days in a row",
        "At most 4 nights in a row",
    ):
        assert proposal in text_of(page)
    assert submit(client, "/wards/w/proposals/", {}).redirect_chain[0][0] == "/wards/w/2027-05/"
    assert {"cover", "run", "rest", "contract"} <= set(empty.rules.values_list("kind", flat=True))
    assert [each.staff.nurse.name for each in Membership.objects.filter(works_any_shift=False)] == ["Night owl"]
    assert not Share.objects.filter(measure="nights", staff__nurse__name="Night owl").exists()
    assert generate(empty, date(2027, 5, 1)).legal


def test_blank_and_unknown_codes_are_asked_about_once(client, ward):
    content = week("Ann,LD,LD,,U,U,例,D", "Bea,,E,E,,,,")
    open_questions = [
        each.text for each in preview(client, content, "past").context["interview"].questions if each.is_open
    ]
    assert open_questions == [
        "What does “LD” mean? Cells: 2, the first B2.",
        "What does “U” mean? Cells: 2, the first E2.",
        "What do the 6 blank cells mean?",
    ]
    assert "Give its start and its end" in text_of(
        preview(client, content, "past", {"LD": "new-shift at noon", "“U”": "leave:AL", "blank": "OFF"})
    )
    imported(client, content, "past", {"LD": "new-shift at 7-19:30", "“U”": "leave:AL", "blank": "OFF"})
    assert published_rows(ward) == {"Ann": "LDLD....D", "Bea": ".EE...."}
    assert (Leave.objects.get().last_day, Assignment.objects.exclude(label="").get().label) == (march(5), "regular")
    assert ward.shift_types.get(code="LD").end == time(19, 30)
    again = client.post("/wards/w/upload/", {"purpose": "past", "text": content.decode()}, follow=True)
    assert again.context["outcome"].changes == []


def test_two_nurses_with_one_name_are_asked_about_and_remembered(client, ward):
    content = week("Ann,D,D,D,D,D,D,D", "Ann,E,E,E,E,E,E,E")
    assert preview(client, content, "past").context["outcome"] is None
    first = str(staff(ward, "1").pk)
    assert "Cells A2 and A3 are both Ann." in text_of(preview(client, content, "past", {"Who": first}))
    imported(client, content, "past", {"A2": "new", "A3": first})
    assert Assignment.objects.filter(nurse=nurse(ward, "1")).first().code == "E"
    assert preview(client, content, "past").context["outcome"].changes == []


def test_day_or_month_first_and_a_formula_are_asked_about(client, ward):
    content = xlsx([["03/04/2027", "Ann", "D"], ["03/04/2027", "Bea", "=C1"]])
    imported(client, content, "wishes", {"more than one date": "dmy", "formula": "yes"})
    assert [(wish.day, wish.codes) for wish in Wish.objects.all()] == [(date(2027, 4, 3), ["D"])]
    assert dict(ward.sheet_answers.values_list("question", "answer")) == {
        "date_order": "dmy",
        "formulas_are_blank": "yes",
    }


def test_roster_made_by_hand_becomes_a_draft_with_what_it_breaks_beside_a_generated_one(client, ward):
    content = week("Ann,E,D,off,off,特,D,D", "Bea,D,D,D,D,D,off,off")
    assert "What is broken Rest: Ann, Mon 1 Mar to Tue 2 Mar" in text_of(preview(client, content, "draft"))
    imported(client, content, "draft")
    execute_run(Run.objects.get().pk)
    assert rows_of(ward.rosters.get().current_draft().cells) == {"Ann": "ED...DD", "Bea": "DDDDD.."}
    link = re.search(r'href="([^"]+)">See them side by side', client.get("/wards/w/2027-03-01/").text)[1]
    page = client.get(link.replace("&amp;", "&"))
    assert ("Other broken rules 0 1" in text_of(page), page.text.count('<table class="grid"')) == (True, 2)
    before = everything()
    imported(client, content, "draft")
    assert everything() == before


def test_wishes_and_leave_come_in_the_same_grid(client, ward):
    content = week("Ann,OFF,,×N,,AL,AL,", "Bea,,白,,,,,")
    imported(client, content, "wishes")
    assert [(wish.day.day, wish.codes, wish.avoid) for wish in Wish.objects.all()] == [
        (1, ["OFF"], False),
        (2, ["D"], False),
        (3, ["N"], True),
    ]
    assert (Leave.objects.get().first_day, Leave.objects.get().last_day) == (march(5), march(6))
    before = everything()
    imported(client, content, "wishes")
    assert everything() == before


STAFF_LIST = [
    ["Ward 7A"],
    ["員編", "姓名", "職級", "FTE", "Email", "積借休", "特休(天)", "Shoe size"],
    ["001", "Ann", "senior", "0.8", "ann@example.org", "-7.5", "10", "38"],
    ["77", "Cat", "", "", "", "2:30", "", "39"],
]


def test_staff_list_brings_numbers_groups_hours_emails_and_opening_balances(client, ward):
    answers = {"積借休": "hours"}
    assert "“Shoe size” (the column is not understood)" in text_of(preview(client, xlsx(STAFF_LIST), "staff", answers))
    imported(client, xlsx(STAFF_LIST), "staff", answers)
    terms = staff(ward, "1").membership_on(MONDAY)
    assert (terms.week_minutes, terms.groups.get().name, nurse(ward, "1").email) == (1920, "senior", "ann@example.org")
    assert [balance(ward, None, "1"), balance(ward, "AL", "1"), balance(ward, None, "77")] == [-450, 4800, 150]
    before = everything()
    imported(client, text(STAFF_LIST, ";", "cp950"), "staff")
    assert everything() == before


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [(4, "cat@", "The row of cell B4, Email: Enter a valid"), (5, "lots", "Cell F4: “lots” is not a balance.")],
)
def test_one_bad_cell_is_named_and_nothing_is_imported(client, ward, column, value, message):
    rows, before = [list(row) for row in STAFF_LIST], everything()
    rows[3][column] = value
    page = preview(client, text(rows), "staff", {"積借休": "hours"})
    assert message in text_of(page)
    client.post(page.request["PATH_INFO"], form_in(page, "csrfmiddlewaretoken") | {"seen": "anything"})
    assert everything() == before


def test_import_is_refused_if_the_ward_changed_since_the_preview(client, ward):
    page = preview(client, week("Ann,D,D,D,D,D,D,D"), "draft")
    put_draft(ward, **{"1": "N......", "2": "......."})
    assert "changed since the preview" in text_of(
        client.post(page.request["PATH_INFO"], {"seen": page.context["outcome"].digest})
    )
    assert rows_of(ward.rosters.get().current_draft().cells)["Ann"] == "N......"


def test_what_was_published_here_is_never_overwritten_by_a_past_roster(client, ward):
    put_published(ward, **{"1": "N......", "2": "......."})
    assert "was published here" in text_of(preview(client, week("Ann,D,D,D,D,D,D,D"), "past"))


def test_unreadable_upload_gets_its_message_on_the_form(client, ward):
    page = client.post(
        "/wards/w/upload/", {"purpose": "past", "file": SimpleUploadedFile("a.xlsx", b"PK\x03\x04 broken")}
    )
    assert ("damaged or cut short" in text_of(page), Upload.objects.count()) == (True, 0)


@pytest.fixture
def published(client):
    shifts = [
        {"code": "*", "name": "=Day", "start": "08:00", "end": "16:00"},
        {"code": "O", "start": "16:00", "end": "23:30"},
    ]
    ward = make_ward(nurses=[{"id": "007", "name": "=1+1"}, {"id": "8", "name": "王堃"}], shifts=shifts, name="{=Ward}")
    add_leave(ward, march(3), number="007"), add_leave(ward, march(4), number="8", code="SICK", note="Secret")
    put_published(ward, **{"007": "**..O..", "8": "O*....."})
    client.force_login(manager_of(ward))
    return ward


def test_workbook_has_colours_panes_formulas_a_legend_and_page_set_up(client, published):
    content = client.get("/wards/w/2027-03-01/roster.xlsx").content
    book, values = (load_workbook(io.BytesIO(content), data_only=only) for only in (False, True))
    sheet = book["Roster"]
    assert [cell.value for cell in values["Roster"][4]] == [
        "007",
        "=1+1",
        "*",
        "*",
        "AL",
        "OFF",
        "O",
        "OFF",
        "OFF",
        2,
        1,
        23.5,
    ]
    assert [sheet[name].data_type for name in ("A1", "B4", "J4", "C6")] == ["s", "s", "f", "f"]
    assert (sheet.freeze_panes, sheet["C4"].fill.fgColor.rgb, sheet["F5"].value) == ("C4", "FFFDEEB3", "◇")
    assert (sheet.page_setup.orientation, sheet.page_setup.paperSize, sheet.print_title_rows) == (
        "landscape",
        9,
        "$1:$3",
    )
    assert [cell.value for cell in book["Legend"][1]] == ["*", "=Day", "08:00–16:00"]


def test_workbook_and_csv_read_back_to_the_same_roster(client, published, tmp_path):
    call_command("export_roster", "w", "2027-03-01", "--format", "xlsx", "--output", tmp_path / "r.xlsx")
    call_command("read_sheet", tmp_path / "r.xlsx", stdout=(printed := io.StringIO()))
    assert printed.getvalue().splitlines()[1:] == ["'=1+1,*,*,OFF,OFF,O,OFF,OFF", "王堃,O,*,OFF,OFF,OFF,OFF,OFF"]
    as_csv = client.get("/wards/w/2027-03-01/roster.csv").content
    assert as_csv.startswith(b"\xef\xbb\xbf")
    assert b"007,'=1+1,*" in as_csv
    for content in (as_csv, (tmp_path / "r.xlsx").read_bytes()):
        assert preview(client, content, "draft").context["outcome"].changes == []


def test_print_view_shows_its_version_and_date_and_nothing_private(client, published):
    page = text_of(client.get("/wards/w/2027-03-01/print/"))
    assert re.search(r"Version 1, \d+ \w+ \d{4}", page)
    assert not re.search("SICK|Sick leave|Secret", page)
    put_draft(published, **{"007": ".......", "8": "......."})
    assert "Draft, not published" in text_of(client.get("/wards/w/2027-03-01/print/"))


def test_row_without_codes_is_a_nurses_if_the_manager_says_so(client, ward):
    imported(
        client,
        week("Ann,D,D,D,D,D,D,D", "Cat,,,,,,,", "Bea,E,E,E,E,E,E,E"),
        "past",
        {"a nurse?": "yes", "blank": "OFF"},
    )
    assert published_rows(ward)["Cat"] == "......."
