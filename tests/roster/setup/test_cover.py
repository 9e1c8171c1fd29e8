import pytest

from roster.planning.ward_files.loading import load_ward
from solver import read_problem
from solver.model.openings import Openings
from tests.records import broken, form_in, make_ward, march, problem_for, put_published, submit
from tests.samples import EXAMPLES
from wards.access import CONSOLE

pytestmark = pytest.mark.usefixtures("database")

PAGE = "/wards/w/cover/"
WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def least(ward, start=None, code="D"):
    problem = problem_for(ward, start or march(1))
    cover = Openings(problem).least_cover()
    return "".join(str(cover[day, code]) for day in problem.dates)


def test_date_comes_before_holiday_and_holiday_before_weekday(admin_client):
    ward = make_ward()
    ward.holiday_changes.create(day=march(2), name="One"), ward.holiday_changes.create(day=march(3), name="Two")
    typed = {f"{day}-D": "4" for day in WEEK[:5]} | {"sat-D": "３ – ４", "sun-D": "0", "holiday-D": "2-2"}
    submit(admin_client, PAGE, {**typed, "date0": "2027-03-03", "date0-D": "5"})
    assert least(ward) == "4254430"
    assert broken(ward, A="......D")[-1] == (
        "At most 0 nurses on D on Sunday, except on holidays and 3 Mar 2027",
        march(7),
    )
    shown = form_in(admin_client.get(PAGE), "mon-D")
    assert [shown[f"{line}-D"] for line in ("mon", "sat", "sun", "holiday", "date0")] == [
        ["4"],
        ["3-4"],
        ["0"],
        ["2-2"],
        ["5"],
    ]
    assert shown["mon-E"] == shown["holiday-E"] == [""]


def test_table_shows_a_ward_files_cover_and_saving_it_unchanged_changes_nothing(admin_client):
    ward = load_ward(read_problem(EXAMPLES / "rotating-24.json"), "w", by=CONSOLE)
    rules = list(ward.rules.values())
    shown = form_in(submit(admin_client, PAGE, {"mon-D": "7-8"}), "mon-D")
    assert (shown["sat-D"], shown["sun-N"]) == (["6-7"], ["4-5"])
    assert list(ward.rules.values()) == rules
    senior = ward.groups.get(name="senior")
    assert form_in(admin_client.get(f"{PAGE}?group={senior.pk}"), "mon-D")["mon-D"] == ["1"]


def test_change_starts_after_what_is_published_and_keeps_a_later_change(admin_client):
    ward = make_ward({"kind": "cover", "of": ["D"], "min": 1})
    put_published(ward, A="DDDDDDD")
    submit(admin_client, PAGE + "?from=2027-03-15", {"mon-D": "3"})
    submit(admin_client, PAGE, {"tue-D": "2"})
    assert [least(ward, march(day)) for day in (1, 8, 15)] == ["1111111", "1211111", "3111111"]


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ({"mon-D": "a few"}, "mon-D", "Write a number, or a range such as 3-4."),
        ({"mon-D": "4-3"}, "mon-D", "The upper number is below the lower one."),
        ({"mon-D": "900"}, "mon-D", "A ward can have 500 nurses at most."),
        ({"date0-D": "2"}, "date0", "Give the date."),
        ({"date0": "2027-03-03", "date1": "2027-03-03"}, "date1", "Another row has this already."),
    ],
)
def test_bad_cell_is_named_and_nothing_is_stored(admin_client, typed, field, message):
    ward = make_ward()
    page = submit(admin_client, PAGE, {**typed, "tue-E": "2"})
    assert page.context["form"].errors == {field: [message]}
    assert form_in(page, "tue-E")["tue-E"] == ["2"]
    assert not ward.rules.filter(kind="cover").exists()
