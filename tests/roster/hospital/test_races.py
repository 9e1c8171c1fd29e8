"""Two people in the same instant, each on a connection of her own."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from threading import Barrier

import pytest
from django.db import connection

from roster.absences.requests import ask_for_leave
from roster.models import Assignment, Leave, OpenShift, Run, Swap
from roster.planning.publishing.versions import publish
from roster.planning.runs.queueing import claim_run, request_run
from roster.swaps.actions import answer_swap, decide_swap, offer_swap
from roster.swaps.open_shifts import claim_shift, post_open_shift
from roster.swaps.options import digest_of, options_for
from tests.records import MONDAY, account_for, float_into, make_ward, march, nurse, put_draft, put_published, staff
from wards.access import CONSOLE
from wards.errors import RefusedError

IDLE = "......."


@pytest.fixture(autouse=True)
def _committing(transactional_db, set_today):
    set_today(date(2027, 2, 15))


def at_once(*actions):
    """What each was told: nothing, or its refusal."""
    start = Barrier(len(actions))

    def carry_out(action):
        try:
            connection.ensure_connection()
            start.wait()
            action()
        except RefusedError as refusal:
            return str(refusal)
        finally:
            connection.close()
        return ""

    with ThreadPoolExecutor(len(actions)) as pool:
        return sorted(pool.map(carry_out, actions))


@pytest.mark.parametrize(
    ("row", "told"), [("D......", "Working in another ward: A, Mon 1 Mar"), (".N.....", "breaks a rule")]
)
def test_two_wards_never_book_her_twice_or_without_rest(row, told):
    for attempt in range(3):
        home, host = (make_ward({"kind": "rest", "hours": 11}, slug=f"{name}{attempt}") for name in "ab")
        float_into(host, home)
        rosters = put_draft(home, A="E......"), put_draft(host, A=IDLE, F=row)
        won, lost = at_once(*(partial(publish, roster, revision=roster.revision, by=CONSOLE) for roster in rosters))
        assert (won, told in lost) == ("", True)
        assert Assignment.objects.shifts().filter(nurse=nurse(home)).count() == 1


def test_of_three_claims_one_wins_and_the_others_are_told():
    ward = make_ward(nurses="ABC")
    put_published(ward, **dict.fromkeys("ABC", IDLE))
    post_open_shift(ward, march(2), ward.shift_types.first(), by=CONSOLE)
    users = {number: account_for(ward, number) for number in "ABC"}
    told = at_once(
        *(partial(claim_shift, OpenShift.objects.get(), staff(ward, number), by=user) for number, user in users.items())
    )
    assert [words[:24] for words in told] == ["", "Someone else was quicker", "Someone else was quicker"]
    assert Assignment.objects.current().shifts().count() == 1


def test_of_two_swaps_for_one_shift_one_is_done_while_the_next_roster_is_published():
    ward = make_ward(nurses="ABC")
    put_published(ward, A="......D", B=IDLE, C=IDLE), put_published(ward, march(8), **dict.fromkeys("ABC", IDLE))
    users = {number: account_for(ward, number) for number in "ABC"}
    for option in options_for(staff(ward), march(7)):
        swap = offer_swap(
            staff(ward), option.colleague, option.exchange.days, seen=digest_of(option.exchange), by=users["A"]
        )
        answer_swap(swap, accept=True, by=users[option.colleague.number])
    later = put_draft(ward, march(8), A="...D...", B=IDLE, C=IDLE)
    deciding = (partial(decide_swap, swap, approve=True, by=CONSOLE) for swap in Swap.objects.all())
    assert at_once(*deciding, partial(publish, later, revision=later.revision, by=CONSOLE)) == [""] * 3
    assert sorted(Swap.objects.values_list("state", flat=True)) == ["done", "lapsed"]
    assert Assignment.objects.current().shifts().filter(day=march(7)).count() == 1


def test_task_that_is_delivered_to_two_workers_runs_once():
    ward = make_ward()
    run = request_run(ward, ward.period_of(MONDAY), by=CONSOLE)
    claimed = []
    at_once(*[lambda: claimed.append(claim_run(run.pk))] * 2)
    assert (claimed.count(None), Run.objects.get().attempts) == (1, 1)


def test_double_tap_makes_one_request_for_leave():
    ward = make_ward()
    user, kind = account_for(ward), ward.absence_kinds.get(code="AL")
    assert at_once(*[partial(ask_for_leave, staff(ward), kind, march(2), march(3), by=user)] * 2) == ["", ""]
    assert Leave.objects.count() == 1
