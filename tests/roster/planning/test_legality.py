"""The grid, swaps, stand-ins, repair and a nurse's other wards all judge a change alike."""

from random import Random

import pytest

from roster.absences.repairs import repaired_cells
from roster.absences.stand_ins import find_stand_ins
from roster.models import Run
from roster.planning.drafts.editing import Edit, edit_cells
from roster.planning.drafts.saving import discard_draft
from roster.planning.problem.building import build_problem, check_cells
from roster.planning.problem.variants import with_cells_pinned
from roster.planning.publishing.exchanges import Exchange
from roster.planning.publishing.legality import Legality
from roster.planning.rule_ids import PIN_RULE, rule_id_of
from roster.planning.runs.repair import Gap, RosterToRepair, request_repair
from roster.planning.snapshot.period import Snapshot
from roster.planning.tasks import execute_run
from solver.toolkit import find_repair
from tests.records import MONDAY, add_leave, add_rule, float_into, make_ward, march, nurse, put_published
from tests.samples import codes
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")

TWO_IN_A_ROW = {"kind": "run", "name": "Two in a row", "max": 2}
MUSTS = [
    TWO_IN_A_ROW,
    {"kind": "run", "name": "No lone shift", "min": 2},
    {"kind": "rest", "name": "Rest", "hours": 11},
    {"kind": "cover", "name": "One on days", "of": ["D"], "min": 1, "max": 1},
    {"kind": "count", "name": "Three in five", "max": 3, "rolling": 5},
    {"kind": "count", "name": "Five or six", "min": 5, "max": 6},
    {"kind": "sequence", "name": "No day after a night", "pattern": [["N"], ["D"]]},
    {"kind": "break", "name": "A long break", "hours": 40, "rolling": 5},
    {"kind": "weekends", "name": "No weekend", "max": 0},
]


def changes_to(ward, before, after, number="A", start=1):
    cells = enumerate(zip(codes(before), codes(after), strict=True), start)
    return {(nurse(ward, number).pk, march(day)): new for day, (old, new) in cells if old != new}


def lies_within(miss, old):
    """Whether someone who reads the grid would take `miss` for the `old` breach, or for what is left of it."""
    if (miss.name, miss.short) != (old.name, old.short) or miss.amount > old.amount:
        return False
    if miss.kind != "cover" and miss.nurses != old.nurses:
        return False
    if miss.kind == "run" and not miss.short:
        return old.first <= miss.first and miss.last <= old.last
    return (miss.first, miss.last) == (old.first, old.last)


def grid_allows(roster, changes):
    """Whether typing the change shows no breach that is new or larger. The grid says which two days lack rest, and not
    between which shifts, so too little rest that stays on its days with another shift is None."""
    ward, snapshot = roster.ward, Snapshot(roster.ward, roster.period)
    published, problem = snapshot.published.cells, build_problem(snapshot)
    edits = [Edit(*key, "code", code, published[key]) for key, code in changes.items()]
    edited = edit_cells(ward, roster.period, edits, by=CONSOLE)
    discard_draft(edited.roster, revision=edited.roster.revision, by=CONSOLE)
    before, after = (check_cells(snapshot, problem, cells).broken for cells in (published, edited.contents.cells))
    if not all(any(lies_within(miss, old) for old in before) for miss in after):
        return False
    rests = [miss for miss in after if miss.kind == "rest"]
    ends = {(nurse(ward, miss.nurses[0]).pk, day) for miss in rests for day in (miss.first, miss.last)}
    return None if ends & changes.keys() else True


def swaps_allow(roster, changes):
    legality = Legality.for_days(roster.ward, sorted(day for _nurse, day in changes))
    return Exchange.from_changes(legality.cells, changes).is_possible(legality)


def stand_ins_allow(roster, changes):
    """Whether the one changed cell's nurse is offered as a stand-in for its shift."""
    ((nurse_id, day), code), to_repair = next(iter(changes.items())), RosterToRepair.read(roster)
    opening = find_stand_ins(to_repair, to_repair.standing_cells, Legality([to_repair]), Gap(day, code), [])
    return nurse_id in [stand_in.staff.nurse_id for stand_in in opening.able]


def repair_can_be_published(roster, changes):
    to_repair = RosterToRepair.read(roster)
    rows = to_repair.snapshot.solver_roster({**to_repair.standing_cells, **changes})
    result = {str(nurse(roster.ward, number).pk): row for number, row in rows.items()}
    try:
        repaired_cells(to_repair, [], Run(roster=roster, version=to_repair.version, state="done", result=result))
    except RefusedError:
        return False
    return True


def repair_can_make(roster, changes):
    """Whether the solver, asked for just this change, makes it."""
    to_repair = RosterToRepair.read(roster)
    snapshot, wanted = to_repair.snapshot, {**to_repair.standing_cells, **changes}
    problem = with_cells_pinned(snapshot, to_repair.problem, wanted, "Wanted")
    repair = find_repair(
        problem,
        snapshot.solver_roster(to_repair.standing_cells),
        mend=lambda miss: rule_id_of(problem, miss) == PIN_RULE,
        seconds=60,
    )
    assert repair.is_fewest
    return snapshot.cells_of(repair.roster) == wanted


def random_rows(random, numbers):
    return {number: "".join(random.choices("DEN.", weights=(4, 1, 1, 5), k=10)) for number in numbers}


def random_changes(random, cells):
    """`cells` are in the order of the ward's list, so that a seed's choices do not depend on the nurses' ids."""
    keys = random.sample(list(cells), random.choice([1, 1, 2, 3]))
    return {key: random.choice([code for code in ("OFF", "D", "E", "N") if code != cells[key]]) for key in keys}


@pytest.mark.parametrize("seed", range(20))
def test_grid_swaps_stand_ins_and_repair_agree_on_every_change(seed):
    random = Random(seed)
    ward = make_ward(*random.sample(MUSTS, 2), nurses="ABC", days=10)
    rows = random_rows(random, "ABC")
    roster = put_published(ward, reason="As it was", **rows).roster
    cells = Snapshot(ward, roster.period).cells_of({number: codes(row) for number, row in rows.items()})
    verdicts = []
    for _ in range(12):
        changes = random_changes(random, cells)
        verdict = swaps_allow(roster, changes)
        assert repair_can_make(roster, changes) == verdict, changes
        assert repair_can_be_published(roster, changes) == verdict, changes
        assert grid_allows(roster, changes) in (verdict, None), changes
        if len(changes) == 1 and "OFF" not in changes.values():
            assert stand_ins_allow(roster, changes) == verdict, changes
        verdicts.append(verdict)
    assert set(verdicts) == {True, False}


JUDGES = [grid_allows, swaps_allow, repair_can_be_published, repair_can_make]


@pytest.mark.parametrize("allows", JUDGES)
@pytest.mark.parametrize(
    ("after", "is_legal"), [("DD....DDD.", False), ("DDDD..DD..", False), ("DD....DD..", True), ("DED...DD..", True)]
)
def test_breach_may_stay_or_shrink_and_may_not_move(allows, after, is_legal):
    ward = make_ward(TWO_IN_A_ROW, days=10)
    roster = put_published(ward, reason="As it was", A="DDD...DD..").roster
    assert allows(roster, changes_to(ward, "DDD...DD..", after)) == is_legal


@pytest.mark.parametrize("allows", JUDGES)
def test_shortfall_may_not_become_an_excess(allows):
    ward = make_ward({"kind": "cover", "name": "One", "min": 1, "max": 1, "on": ["mon"]}, nurses="AB")
    roster = put_published(ward, reason="Short", A=".......", B=".......").roster
    assert not allows(roster, {(nurse(ward, number).pk, MONDAY): "D" for number in "AB"})


@pytest.mark.parametrize(("after", "is_legal"), [("D.....DD..", False), ("D.....D...", True), ("DD....E...", True)])
def test_breach_may_not_move_in_a_nurses_other_ward(after, is_legal):
    home = make_ward(TWO_IN_A_ROW, slug="home", days=10)
    put_published(home, A="..D.....D.")
    host = make_ward(nurses="B", days=10)
    float_into(host, home)
    put_published(host, reason="As it was", F="DD....D...", B="..........")
    legality = Legality.for_days(host, [MONDAY])
    assert legality.judge_beyond(changes_to(home, "DD....D...", after)).legal == is_legal


@pytest.fixture
def rest_from_next_week():
    """B, who comes first in a repair, has a day shift on the next roster's first day."""
    ward = make_ward({"kind": "cover", "name": "Evenings", "of": ["E"], "min": 1, "on": ["2027-03-07"]}, nurses="ABC")
    add_rule(ward, "rest", hours=11, since=march(8))
    add_rule(ward, "request", "C", weight=3, of="off")
    roster = put_published(ward, A="......E", B=".......", C=".......").roster
    put_published(ward, march(8), A=".......", B="D......", C=".......")
    add_leave(ward, march(7))
    return roster


@pytest.mark.parametrize("allows", [swaps_allow, stand_ins_allow, repair_can_be_published])
@pytest.mark.parametrize(("number", "is_legal"), [("B", False), ("C", True)])
def test_rule_that_begins_in_the_next_roster_binds_a_change_on_its_eve(rest_from_next_week, allows, number, is_legal):
    roster = rest_from_next_week
    assert allows(roster, {(nurse(roster.ward, number).pk, march(7)): "E"}) == is_legal


def test_repair_passes_over_a_change_that_the_next_roster_refuses(rest_from_next_week):
    run = request_repair(rest_from_next_week, by=CONSOLE)
    execute_run(run.pk)
    run.refresh_from_db()
    sundays = {number: run.result[str(nurse(run.roster.ward, number).pk)][-1] for number in "ABC"}
    assert sundays == {"A": "OFF", "B": "OFF", "C": "E"}
