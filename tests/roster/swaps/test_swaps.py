from contextlib import suppress
from datetime import date
from functools import partial
from random import Random

import pytest

from roster.models import AuditEntry, OpenShift, Swap, Version
from roster.site.chores import do_chores
from roster.swaps.actions import answer_swap, decide_swap, offer_swap
from roster.swaps.open_shifts import claim_shift, post_open_shift
from roster.swaps.options import digest_of, options_for
from solver import check, parse_problem
from tests.records import (
    account_for,
    add_leave,
    add_rule,
    as_user,
    make_ward,
    manager_of,
    march,
    notices_of,
    nurse,
    published_rows,
    put_draft,
    put_published,
    rows_of,
    staff,
    submit,
    text_of,
)
from tests.samples import codes, ward_data
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Nurse, Ward

pytestmark = pytest.mark.usefixtures("database")

REST = {"kind": "rest", "name": "Rest", "hours": 11}


def swapping_ward(*rules, slug="w", **rows):
    ward = make_ward(*rules, nurses=list(rows), slug=slug)
    put_published(ward, **rows)
    for number in rows:
        account_for(ward, number)
    return ward


def options(ward, day, days=1):
    return {
        (each.kind, each.colleague.number, *(when.day for when in each.exchange.days)): each
        for each in options_for(staff(ward), march(day), days)
    }


def offer(ward, *key, days=1):
    option = options(ward, key[2], days)[key]
    return offer_swap(
        staff(ward), option.colleague, option.exchange.days, seen=digest_of(option.exchange), by=nurse(ward).user
    )


def accept(swap):
    answer_swap(swap, accept=True, by=swap.colleague.nurse.user)
    return swap.state


def test_only_swaps_that_are_legal_for_both_are_offered():
    ward = swapping_ward(REST, A=".DD....", B="E......", C=".N...D.", D=".E.....")
    # B would go from an evening into a day, and so would A if she took D's evening.
    assert set(options(ward, 2)) == {("same", "C", 2), ("return", "B", 1, 2)}
    assert set(options(ward, 3)) == {("give", "B", 3), ("give", "C", 3), ("return", "C", 3, 6)}


def test_rules_hold_across_the_end_of_a_roster():
    ward = swapping_ward(REST, A="......E", B=".......", C=".......")
    put_published(ward, march(8), A=".......", B="D......", C=".E.....")
    assert set(options(ward, 7)) == {("give", "C", 7), ("return", "B", 7, 8), ("return", "C", 7, 9)}
    swap = offer(ward, "return", "B", 7, 8)
    accept(swap), decide_swap(swap, approve=True, by=CONSOLE)
    assert published_rows(ward) == {"A": ".......D......", "B": "......E.......", "C": "........E....."}
    assert [version.number for version in Version.objects.filter(cause="swap")] == [2, 2]


def test_float_nurse_is_held_to_her_other_wards_shifts_and_rules():
    ward = swapping_ward(A="D.D.E..", B=".......")
    other = make_ward(REST, slug="other")
    other.staff.create(nurse=nurse(ward, "B"), number="B").memberships.create(kind="float")
    put_published(other, A=".......", B="N....D.")
    assert [set(options(ward, day)) for day in (1, 3, 5)] == [set(), {("give", "B", 3)}, set()]


def test_block_of_days_can_be_exchanged_where_no_single_day_can():
    ward = swapping_ward(REST, {"kind": "cover", "of": ["E"], "max": 1}, A=".EEE...", B=".DDD...")
    assert options(ward, 3) == {}
    swap = offer(ward, "same", "B", 2, 3, 4, days=3)
    Ward.objects.update(approves_swaps=False)
    assert accept(Swap.objects.get(pk=swap.pk)) == "done"
    assert published_rows(ward) == {"A": ".DDD...", "B": ".EEE..."}


def test_colleague_accepts_then_the_manager_approves_and_each_is_told_exactly():
    ward = swapping_ward(A="D......", B="E......")
    manager, (option,) = manager_of(ward), options(ward, 1).values()
    asker, colleague = (as_user(nurse(ward, number).user) for number in "AB")
    for _tap in range(2):
        asker.post("/me/wards/w/swap/2027-03-01/", {"option": option.key})
    swap = Swap.objects.get()
    assert asker.post(f"/swaps/{swap.pk}/answer/", {"accept": ""}).status_code == 403
    colleague.post(f"/swaps/{swap.pk}/answer/", {"accept": ""})
    assert published_rows(ward) == {"A": "D......", "B": "E......"}
    for _tap in range(2):
        as_user(manager).post(f"/wards/w/swaps/{swap.pk}/decide/", {"approve": ""})
    assert published_rows(ward) == {"A": "E......", "B": "D......"}
    assert Version.objects.count() == 2
    assert AuditEntry.objects.get(action="swap_done").user == manager
    assert notices_of(nurse(ward, "B"))[1:] == [
        "A asks you for a swap on Mon 1 Mar",
        "Your shifts in 1 Mar 2027 to 7 Mar 2027 have changed | Mon 1 Mar: E 16:00–00:00 → D 08:00–16:00",
        "Your swap with A on Mon 1 Mar: Done",
    ]


@pytest.mark.parametrize(
    "change",
    [
        lambda ward: put_published(ward, A="D......", B="N......"),
        lambda ward: add_leave(ward, march(1), number="B"),
        lambda ward: add_rule(ward, "restriction", "A", of=["E"]),
    ],
)
def test_swap_is_checked_again_at_the_moment_of_commit(change):
    ward = swapping_ward(A="D......", B="E......")
    swap = offer(ward, "same", "B", 1)
    accept(swap), change(ward)
    before = published_rows(ward)
    decide_swap(swap, approve=True, by=CONSOLE)
    assert (swap.state, published_rows(ward)) == ("lapsed", before)
    assert "Lapsed" in notices_of(nurse(ward))[-1]


def test_offer_whose_time_is_up_is_shown_as_ended_before_the_chores_end_it(set_today):
    ward = swapping_ward(A="D......", B="E......")
    offer(ward, "same", "B", 1)
    set_today(date(2027, 2, 19))
    page = as_user(nurse(ward).user).get("/me/swaps/")
    assert (page.context["offered"], [shown.swap.state for shown in page.context["ended"]]) == ([], ["expired"])


def test_offer_expires_after_three_days(set_today):
    ward = swapping_ward(A="D......", B="E......")
    swap = offer(ward, "same", "B", 1)
    set_today(date(2027, 2, 19))
    do_chores()
    assert notices_of(nurse(ward))[-1] == "Your swap with B on Mon 1 Mar: Ran out of time"
    assert accept(swap) == "expired"


def test_refusal_needs_a_reason_and_a_manager_answers_for_a_nurse_with_no_account():
    ward = swapping_ward(A="D......", B="E......")
    Nurse.objects.filter(name="B").update(user=None)
    swap, manager = offer(ward, "same", "B", 1), as_user(manager_of(ward))
    manager.post(f"/swaps/{swap.pk}/answer/", {"accept": ""})
    address = f"/wards/w/swaps/{swap.pk}/decide/"
    assert "Tell them why" in text_of(manager.post(address, follow=True))
    manager.post(address, {"answer": "Inspection"})
    assert notices_of(nurse(ward))[-1].endswith("Not approved | Inspection")


def test_open_draft_takes_the_swap_in():
    ward = swapping_ward(A="D......", B="E......")
    roster, swap = put_draft(ward, A="D.....N", B="E......"), offer(ward, "same", "B", 1)
    accept(swap), decide_swap(swap, approve=True, by=CONSOLE)
    assert rows_of(roster.current_draft().cells) == {"A": "E.....N", "B": "D......"}
    assert published_rows(ward)["A"] == "E......"


def test_open_shift_goes_to_the_first_eligible_nurse_and_the_second_is_told():
    ward = swapping_ward(REST, A=".......", B=".......", C="E......")
    shift = {"day": march(2), "shift_type": "D"}
    assert "2 nurses can take it" in text_of(submit(as_user(manager_of(ward)), "/wards/w/swaps/", shift))
    clients = {number: as_user(nurse(ward, number).user) for number in "CAB"}
    assert ["Take it" in client.get("/me/swaps/").text for client in clients.values()] == [False, True, True]
    address = f"/me/wards/w/open-shifts/{OpenShift.objects.get().pk}/claim/"
    pages = [text_of(client.post(address, follow=True)) for client in clients.values()]
    for page, words in zip(
        pages, ("would break a rule", "The shift is yours", "Someone else was quicker"), strict=True
    ):
        assert words in page
    clients["A"].post(address)
    assert published_rows(ward) == {"A": ".D.....", "B": ".......", "C": "E......"}
    assert (Version.objects.count(), AuditEntry.objects.filter(action="claim_shift").count()) == (2, 1)


RULES = [
    REST,
    {"kind": "run", "max": 3},
    {"kind": "count", "max": 5, "rolling": 7},
    {"kind": "cover", "of": ["D"], "min": 1, "max": 2},
    {"kind": "cover", "of": ["E"], "min": 1, "max": 2},
    {"kind": "sequence", "pattern": [["N"], "off", ["D"]]},
]
FORTNIGHT = {
    "A": "DDD...DDD...DD",
    "B": "...DDD...DDD..",
    "C": "EE..EE..EE..EE",
    "D": "..EE..EE..EE..",
    "E": "N...N...N...N.",
}


@pytest.mark.parametrize("seed", range(3))
def test_no_sequence_of_swaps_and_claims_breaks_a_hard_rule(seed):
    """Offers stay open while others commit. The judge is the fortnight as one ward file, which has no edge."""
    random, whole = Random(seed), parse_problem(ward_data(*RULES, nurses="ABCDE", days=14))
    ward = swapping_ward(*RULES, **{number: row[:7] for number, row in FORTNIGHT.items()})
    put_published(ward, march(8), **{number: row[7:] for number, row in FORTNIGHT.items()})
    everyone, shift_types, waiting = list(ward.staff.all()), list(ward.shift_types.all()), []

    def try_swap(member, day):
        for option in random.sample(found := options_for(member, day, random.choice([1, 1, 2, 3])), min(2, len(found))):
            swap = offer_swap(
                member, option.colleague, option.exchange.days, seen=digest_of(option.exchange), by=member.nurse.user
            )
            accept(swap)
            waiting.append(partial(decide_swap, swap, approve=True, by=CONSOLE))

    def try_claim(_member, day):
        for member in post_open_shift(ward, day, random.choice(shift_types), by=CONSOLE):
            waiting.append(partial(claim_shift, OpenShift.objects.filter(day=day).last(), member, by=member.nurse.user))

    for _step in range(20):
        with suppress(RefusedError):
            random.choice([try_swap, try_swap, try_claim])(random.choice(everyone), march(random.randint(4, 11)))
        with suppress(RefusedError):
            if len(waiting) > 2:
                waiting.pop(random.randrange(len(waiting)))()
        assert check(whole, {number: codes(row) for number, row in published_rows(ward).items()}).broken == []
    assert Version.objects.count() >= 5
