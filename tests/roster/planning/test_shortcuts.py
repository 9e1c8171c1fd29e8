"""What keeps a large ward's grid quick. Each shortcut is held equal to the whole computation."""

import gc
import re
from datetime import timedelta
from random import Random
from weakref import ref

import pytest

from roster.days.reading import days_of, nurses_of
from roster.days.stored import read_cells
from roster.models import Assignment
from roster.planning.drafts.labelled_row import LabelledRow, Relabelling
from roster.planning.drafts.labels import with_labels
from roster.planning.grid.table import Grid
from roster.planning.problem.building import build_problem
from roster.planning.snapshot.contents import Contents, published_contents, working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.verdict.judging import judge
from solver.vocabulary import OFF
from tests.law import test_second_checker as random_records
from tests.records import add_leave, add_rule, edit, make_ward, march, nurse, publish_edits, put_published, send

pytestmark = pytest.mark.usefixtures("database")

MONTH = "/wards/w/2027-03-01/"


@pytest.fixture
def hospital(set_today):
    """Two published months under Taiwan's law, with loans, absences and corrected labels, in the second one."""
    random = Random(0)
    hospital = random_records.new_hospital("taiwan-standard", seed=0, nurses=3, rosters=2)
    hospital.add_own_shifts()
    random_records.plan_rotations(hospital, random)
    hospital.publish_planned()
    random_records.relabel_days(hospital, random)
    random_records.lend_floaters(hospital, random)
    random_records.add_absences(hospital, random)
    set_today(hospital.periods[1].start + timedelta(12))
    return hospital


def with_random_codes(snapshot, random, count):
    """Return the published cells, with that many of them drawn afresh."""
    cells = dict(snapshot.published_in_period.cells)
    keys = [(staff.nurse_id, day) for staff in snapshot.team.members for day in snapshot.dates]
    return cells | {key: random.choice([OFF, "D", "E", "N"]) for key in random.sample(keys, count)}


def without_preferences(parts):
    """Return the parts of the page that an edit's answer replaces, without the tokens that differ each time."""
    return re.sub(r'name="(csrfmiddlewaretoken|form_key)" value="[^"]+"', "", parts.partition('id="preferences"')[0])


def test_answer_to_an_edit_says_what_the_whole_month_does(hospital, admin_client):
    random = Random(0)
    roster = hospital.ward.rosters.get(start=hospital.periods[1].start)
    address = f"{roster.get_absolute_url()}cells/"
    whole = admin_client.get(f"{address}?whole").json()
    for _edit in range(5):
        person = random.choice(whole["nurses"])
        day = random.choice(roster.period.dates)
        seen = Snapshot(roster.ward, roster.period).standing_in(working_contents(roster)).cells
        codes = {str(key[0]): code for key, code in seen.items() if key[1] == day}
        edits = [{"nurse": person, "day": day, "what": "code", "value": random.choice("DENX"), "seen": codes[person]}]
        answer = admin_client.post(f"{address}?revision={whole['revision']}", edits, "application/json").json()
        whole = admin_client.get(f"{address}?whole").json()
        assert answer["rows"] == {person: whole["rows"][person]}
        assert answer["cover"] == whole["cover"]
        assert without_preferences(answer["parts"]) == without_preferences(whole["parts"])


def test_days_read_in_three_stretches_are_those_read_at_once(hospital):
    for period in hospital.periods:
        snapshot = Snapshot(hospital.ward, period)
        first, last = snapshot.measured_dates
        assert first < snapshot.surroundings.start
        at_once = days_of(nurses_of(hospital.ward), first, last)
        for person in snapshot.team.by_nurse:
            assert list(snapshot.measured_days.of(person).items()) == list(at_once.of(person).items())


def test_labels_are_those_of_asking_about_every_day(hospital, monkeypatch):
    random = Random(0)
    snapshot = Snapshot(hospital.ward, hospital.periods[1])
    cases = [(Contents(with_random_codes(snapshot, random, 20)), how) for how in Relabelling for _case in range(10)]
    labelled = [with_labels(snapshot, contents, how) for contents, how in cases]
    monkeypatch.setattr(LabelledRow, "_days_that_may_be_settled", lambda row: row._days)
    monkeypatch.setattr(LabelledRow, "days_ever_labelled", lambda row: row._days)
    assert labelled == [with_labels(snapshot, contents, how) for contents, how in cases]


def test_problem_for_some_cells_alone_gives_them_the_whole_problems_verdict(set_today):
    random = Random(0)
    rows = {"A": "DD..EE.", "B": ".DD..EE", "C": "NN..DD.", "D": "..EE..N"}
    ward = make_ward(nurses=[{"id": number} for number in rows])
    put_published(ward, **rows)
    add_leave(ward, march(3), number="B")
    set_today(march(4))
    snapshot = Snapshot(ward, ward.period_of(march(1)))
    whole = build_problem(snapshot, musts_only=True)
    broken = []
    for _case in range(50):
        cells = with_random_codes(snapshot, random, 3)
        del cells[random.choice(list(cells))]
        problem = build_problem(snapshot, musts_only=True, only_for=cells)
        lines = judge(snapshot, problem, Contents(cells)).verdict.breach_lines
        assert lines == judge(snapshot, whole, Contents(cells)).verdict.breach_lines
        broken += lines
    assert any("The past stays" in line for line in broken)


def test_cells_that_are_read_are_the_assignments_in_force(hospital):
    read = read_cells(nurses_of(hospital.ward), hospital.days.first, hospital.days.last)
    found = [
        (person, day, cell.ward_id, cell.code, cell.label, cell.shift and cell.shift.span.start)
        for person, days in sorted(read.items())
        for day, cells in sorted(days.items())
        for cell in cells
    ]
    stored = Assignment.objects.current().select_related("shift_type")
    assert found == sorted(
        (cell.nurse_id, cell.day, cell.ward_id, cell.code, cell.label, cell.starts_at) for cell in stored
    )


def test_line_break_in_a_shifts_title_divides_no_cell():
    ward = make_ward()
    put_published(ward, A="D......")
    Assignment.objects.shifts().update(title='Day,\n"early"')
    days = days_of(nurses_of(ward), march(1), march(7))
    assert [shift.title for _nurse, shift in days.shifts()] == ['Day,\n"early"']


def test_first_edit_drafts_the_latest_version_with_just_that_change(admin_client):
    ward = make_ward(nurses=[{"id": "A"}, {"id": "B"}])
    add_rule(ward, "charge", weight=1)
    put_published(ward, A="DD..EE.", B=".DD..EE")
    publish_edits(ward, B="..D..EE")
    roster = ward.rosters.get()
    published = published_contents(roster)
    assert published.roles
    send(admin_client, edit(ward, "A", 7, "E", OFF))
    assert working_contents(roster) == Contents({**published.cells, (nurse(ward).pk, march(7)): "E"}, published.roles)


def test_rule_concerns_those_whom_asking_about_each_day_finds():
    random = Random(0)
    numbers = list("ABCDEFGHIJKL")

    def memberships():
        last = random.randint(1, 9)
        halves = [{"until": march(last)}, {"since": march(last + random.randint(1, 2))}]
        return [half | {"groups": random.sample(["red", "blue"], random.randint(0, 2))} for half in halves]

    ward = make_ward(nurses=[{"id": number, "member": memberships()} for number in numbers], groups=["red", "blue"])
    for _rule in range(20):
        group = random.choice([None, "red", "blue"])
        named = [] if group else random.sample(numbers, random.randint(0, 3))
        add_rule(ward, "run", *named, group=group, since=march(random.randint(1, 4)), max=3)

    snapshot = Snapshot(ward, ward.period_of(march(1)))
    for rule in snapshot.rules.own:
        found = [(staff, day) for staff, days in snapshot.rules.staff_concerned(rule) for day in days]
        assert found == [
            (staff, day)
            for staff in snapshot.team.members
            for day, terms in snapshot.team.days_of(staff).items()
            if rule.nurses is None or staff.number in rule.nurses
            if rule.stored.covers(day) and rule.group_name in (None, *terms.groups)
        ]


@pytest.mark.parametrize("address", [MONTH, f"{MONTH}cells/?whole"])
def test_grids_records_do_not_wait_for_the_garbage_collector(admin_client, monkeypatch, address):
    put_published(make_ward(), A="DD.....")
    snapshots = []

    def noting_grid(snapshot, *arguments):
        snapshots.append(ref(snapshot))
        return Grid(snapshot, *arguments)

    monkeypatch.setattr("roster.planning.views.grid_context.Grid", noting_grid)
    gc.disable()
    try:
        admin_client.get(address)
        assert [snapshot() for snapshot in snapshots] == [None]
    finally:
        gc.enable()
