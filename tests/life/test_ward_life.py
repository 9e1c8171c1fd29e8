"""Two wards live through a month's end, by the real actions. After each step, all that they show must fit `model`.

For a long run, on seeds of its own:  pytest tests/life --life-minutes 30 -s
"""

import time
from collections import Counter
from datetime import date, timedelta
from datetime import time as clock_time
from itertools import count, pairwise
from unittest.mock import patch

import pytest
from django.core.cache import cache
from django.db import connection, transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import seed as seeded
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from roster.absences.leave import change_leave, end_leave, enter_leave
from roster.absences.repairs import StandInChoice, fingerprint, publish_repair, repaired_cells
from roster.absences.sick_calls import mark_absent
from roster.hospital.lending import ask_for_loan, decide_loan
from roster.hours.booking import open_balance
from roster.hours.paying_out import pay_out
from roster.hours.payroll import close_period, export_hours
from roster.hours.recording import record_time, withdraw_record
from roster.law.consents import answer_request, ask_nurses, end_consent, record_collective_consent, strike_out
from roster.models import Assignment, DraftCell, Feed, Leave, OpenShift, Roster, Swap
from roster.models.consents import Consent
from roster.models.rosters import Draft
from roster.models.time_records import TimeRecord
from roster.planning.drafts.editing import Edit, edit_cells
from roster.planning.drafts.saving import restore_version
from roster.planning.publishing.versions import publish
from roster.planning.runs.repair import RosterToRepair
from roster.setup.actions.nurses import leave_ward
from roster.setup.actions.presets import apply_preset, take_latest_edition
from roster.setup.actions.rule_changes import save_rule, switch_rule
from roster.setup.actions.shifts import save_shift_types
from roster.swaps.actions import answer_swap, decide_swap, offer_swap
from roster.swaps.open_shifts import claim_shift, post_open_shift
from roster.swaps.options import digest_of, options_for
from tests.life import readers
from tests.life.model import DAY, OFF, ZONE, Away, Law, Life, Work, at, dates
from tests.records import account_for, add_rule, as_user, balance, generate, make_ward, put_draft
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Rule, Standing, User, Ward
from wards.presets import PRESETS
from wards.presets.preset import Preset, PresetRule, PresetShift
from wards.rule_kinds.personal import REQUEST

HOMES = {"A": "w", "B": "w", "C": "w", "X": "h", "Y": "h"}
# One ward's weeks end with the month, and one of the other's lies across its end.
STARTS = {"w": [date(2027, 3, 25), date(2027, 4, 1)], "h": [date(2027, 3, 22), date(2027, 3, 29)]}
HOURS = {"D": (8, 16), "N": (22, 30)}
EDITED_HOURS = [("D", (8, 16)), ("D", (7, 19)), ("N", (22, 30)), ("N", (20, 34))]
PAY_PERIODS = [(date(2027, 3, 22), date(2027, 3, 26)), (date(2027, 3, 27), date(2027, 3, 28))]
PAY_PERIODS += [(date(2027, 3, 29), date(2027, 3, 31)), (date(2027, 4, 1), date(2027, 4, 30))]
FIRST_DAY = date(2027, 3, 1)
LAST_DAY = date(2027, 5, 31)
ALLOWANCE = 100 * 60
# Each ward has one rule of law, for one nurse. The nurse can consent to the home ward's, and the union to the host's.
UNDER_LAW = {"w": "C", "h": "Y"}


def host_preset(code, earlier=None):
    parameters = {"of": [code], "avoid": True}
    law = PresetRule(REQUEST, parameters, "Made up", group="Y", key="host-law", standing=Standing.UNION_CONSENT)
    return Preset(name="Host", summary="", shifts=HOST_SHIFTS, rules=(law,), earlier=earlier)


HOST_SHIFTS = [
    PresetShift(code=code, name=code, start=clock_time(start), end=clock_time(end % 24))
    for code, (start, end) in HOURS.items()
]
FIRST_EDITION = host_preset("N")
SECOND_EDITION = host_preset("D", earlier=FIRST_EDITION)

wards = st.sampled_from(sorted(STARTS))
nurses = st.sampled_from(sorted(HOMES))
weeks = st.integers(0, 1)
days = st.sampled_from(dates(date(2027, 3, 25), date(2027, 4, 5)))
lengths = st.sampled_from([0, 1, 2, 8])
rows = st.lists(st.text("DN.", min_size=7, max_size=7), min_size=3, max_size=3)
# Which of whatever there is to choose from. The draws then do not depend on what the solver found.
choices = st.integers(0, 29)
mostly = st.sampled_from([True, True, False])

# By its name, the strategy for each argument of an action.
ACTIONS = {}
accepted = Counter()


class NothingToChooseError(Exception):
    pass


def pick(candidates, choice):
    candidates = list(candidates)
    if not candidates:
        raise NothingToChooseError
    return candidates[choice % len(candidates)]


def action(**strategies):
    """A step that calls the product and then changes the model. One that is refused must have changed nothing."""

    def decorate(method):
        ACTIONS[method.__name__] = strategies
        return method

    return decorate


def after_each_action(check):
    return precondition(lambda self: self.has_acted)(invariant()(check))


class WardLife(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.life = Life(at(date(2027, 3, 24), 12), HOMES, HOURS)
        self.clock = patch.object(Ward, "now", lambda ward: self.life.now.astimezone(ZONE))
        self.clock.start()
        self.presets = patch.dict(PRESETS, host=FIRST_EDITION)
        self.presets.start()
        self.atomic = transaction.atomic()
        self.atomic.__enter__()
        connection.atomic_blocks[-1]._from_testcase = True

        self.wards = {slug: self.new_ward(slug) for slug in STARTS}
        self.staff = {name: self.wards[slug].staff.get(number=name) for name, slug in HOMES.items()}
        self.users = {name: account_for(self.wards[slug], name) for name, slug in HOMES.items()}
        self.phones = {name: as_user(user) for name, user in self.users.items()}
        self.feeds = {name: Feed.objects.get(nurse=staff.nurse) for name, staff in self.staff.items()}
        self.desk = as_user(User.objects.create_superuser("administrator"))
        for staff in self.staff.values():
            open_balance(staff, self.kind(staff.ward, "AL"), FIRST_DAY, ALLOWANCE, by=CONSOLE)

        self.laws = {slug: Law(dates(FIRST_DAY, LAST_DAY), "N") for slug in STARTS}
        self.law_id = self.new_law().pk
        self.adopt_first_edition()
        # For each ward, the days of each consent by its number.
        self.consents = {slug: {} for slug in STARTS}

        self.has_acted = True
        self.replanned = set()
        self.offers = {}
        self.closed_exports = {}
        self.seen_events = {}
        self.seen_shifts = {name: [] for name in HOMES}
        self.seen_notices = Counter()

    def teardown(self):
        transaction.set_rollback(True)
        self.atomic.__exit__(None, None, None)
        self.presets.stop()
        self.clock.stop()

    @initialize(order=st.randoms(use_true_random=True))
    def choose_order(self, order):
        self.order = order

    @rule(data=st.data())
    def act(self, data):
        # With a rule for each action, Hypothesis repeats a few of them and leaves most of the others out.
        name = self.order.choice(list(ACTIONS))
        arguments = data.draw(st.fixed_dictionaries(ACTIONS[name]), label=name)
        # The feeds are asked for more often than their throttle allows.
        cache.clear()
        self.has_acted = True
        try:
            getattr(self, name)(**arguments)
            accepted[name] += 1
        except RefusedError:
            accepted["refused"] += 1
        except NothingToChooseError:
            self.has_acted = False

    def new_ward(self, slug):
        ward = make_ward(
            {"kind": "cover", "name": "Days", "of": ["D"], "min": 1},
            slug=slug,
            start=STARTS[slug][0].isoformat(),
            timezone=ZONE.key,
            nurses=[name for name, home in HOMES.items() if home == slug],
            shifts=[{"code": "D", "start": "08:00", "end": "16:00"}, {"code": "N", "start": "22:00", "end": "06:00"}],
        )
        add_rule(ward, "banked")
        return ward

    def new_law(self):
        law = add_rule(self.wards["w"], "request", "C", of=["N"], avoid=True)
        Rule.objects.filter(pk=law.pk).update(name="Law", standing=Standing.NURSE_CONSENT, provision="law")
        return law

    def adopt_first_edition(self):
        host = self.wards["h"]
        apply_preset(host, "host", cycle_start=STARTS["h"][0], by=CONSOLE)
        self.staff["Y"].memberships.get().groups.add(host.groups.get(name="Y"))
        self.host_laws().update(name="Law")
        PRESETS["host"] = SECOND_EDITION

    def host_laws(self):
        return self.wards["h"].rules.filter(provision="host-law")

    def first_unpublished_day(self, slug):
        return max(day for ward, day in self.life.published_days if ward == slug) + DAY

    def kind(self, ward, code):
        return ward.absence_kinds.get(code=code)

    def place_of(self, nurse):
        """Read afresh, as a request would."""
        return self.wards[HOMES[nurse]].staff.get(number=nurse)

    def roster(self, slug, week):
        return pick(Roster.objects.filter(ward__slug=slug, start=STARTS[slug][week]), 0)

    def days_of_roster(self, slug, day):
        start = day - DAY * ((day - STARTS[slug][0]).days % 7)
        return dates(start, start + 6 * DAY)

    def publish_changes(self, slug, changes):
        for start in {self.days_of_roster(slug, day)[0] for _nurse, day in changes}:
            self.life.publish(slug, self.days_of_roster(slug, start), changes)

    def stored_leave(self, away):
        return Leave.objects.approved().get(
            nurse=self.staff[away.nurse].nurse, first_day=away.first, kind__code=away.kind
        )

    @initialize(home_rows=rows, host_rows=rows, later_rows=rows, has_later_weeks=mostly)
    def begin(self, home_rows, host_rows, later_rows, has_later_weeks):
        for slug, first_rows in (("w", home_rows), ("h", host_rows)):
            names = [name for name, home in HOMES.items() if home == slug]
            for week, week_rows in enumerate([first_rows, later_rows][: 1 + has_later_weeks]):
                put_draft(self.wards[slug], STARTS[slug][week], **dict(zip(names, week_rows, strict=False)))
                self.replanned.add((slug, week))
                self.publish_draft(slug, week)

    @action(hours=st.sampled_from([3, 11, 14, 24, 49]))
    def wait(self, hours):
        self.life.now = min(self.life.now + timedelta(hours=hours), at(date(2027, 4, 6), 12))

    @action(slug=wards, week=weeks, then_publish=mostly)
    def generate(self, slug, week, then_publish):
        ward = self.wards[slug]
        before = Roster.objects.filter(ward=ward, start=STARTS[slug][week]).values_list("revision", flat=True).first()
        generate(ward, STARTS[slug][week])
        if self.roster(slug, week).revision != (before or 0):
            self.replanned.add((slug, week))
        if then_publish:
            self.publish_draft(slug, week)

    @action(slug=wards, choice=choices, day=days, code=st.sampled_from(["D", "N", OFF]), then_publish=mostly)
    def edit(self, slug, choice, day, code, then_publish):
        ward = self.wards[slug]
        week = pick([week for week in (0, 1) if day in self.days_of_roster(slug, STARTS[slug][week])], 0)
        person = self.staff[pick([name for name in HOMES if self.life.is_member(slug, name, day)], choice)].nurse
        # What the grid shows is one of these, and the others are refused as out of date.
        refusals = []
        for seen in (OFF, "D", "N", ""):
            try:
                edit_cells(ward, ward.period_of(day), [Edit(person.pk, day, "code", code, seen)], by=CONSOLE)
                break
            except RefusedError as refusal:
                refusals.append(refusal)
        else:
            raise refusals[0]
        if self.roster(slug, week).current_draft() is None:
            self.replanned.discard((slug, week))
        if then_publish:
            self.publish_draft(slug, week)

    @action(choice=choices)
    def publish(self, choice):
        drafted = Draft.objects.order_by("pk").values_list("roster__ward__slug", "roster__start")
        slug, start = pick(drafted, choice)
        self.publish_draft(slug, STARTS[slug].index(start))

    def publish_draft(self, slug, week):
        roster = self.roster(slug, week)
        drafted = DraftCell.objects.filter(draft__roster=roster).values_list("nurse__name", "day", "shift_type__code")
        codes = {(name, day): code or OFF for name, day, code in drafted}
        publish(roster, revision=roster.revision, reason="Agreed", by=CONSOLE)
        is_replanned = (slug, week) in self.replanned
        self.life.publish(slug, roster.period.dates, codes, is_draft=True, is_replanned=is_replanned)
        self.replanned.discard((slug, week))

    @action(slug=wards, week=weeks, choice=choices, then_publish=mostly)
    def restore(self, slug, week, choice, then_publish):
        roster = self.roster(slug, week)
        restore_version(pick(roster.versions.all(), choice), revision=roster.revision, by=CONSOLE)
        self.replanned.add((slug, week))
        if then_publish:
            self.publish_draft(slug, week)

    @action(nurse=nurses, code=st.sampled_from(["AL", "SICK", "TR"]), day=days, length=lengths, is_correction=mostly)
    def enter_leave(self, nurse, code, day, length, is_correction):
        staff = self.place_of(nurse)
        count_before = Leave.objects.count()
        last = day + length * DAY
        enter_leave(staff, self.kind(staff.ward, code), day, last, is_correction=is_correction, by=CONSOLE)
        if Leave.objects.count() > count_before:
            self.life.approve(Away(HOMES[nurse], nurse, code, day, last))

    @action(choice=choices, code=st.sampled_from(["AL", "SICK"]), moved=st.integers(-1, 1), length=lengths)
    def change_leave(self, choice, code, moved, length):
        at_home = [away for away in self.life.away if away.ward == HOMES[away.nurse]]
        old = pick([away for away in at_home if away.kind != "TR"], choice)
        new = Away(old.ward, old.nurse, code, old.first + moved * DAY, old.first + (moved + length) * DAY)
        kind = self.kind(self.wards[old.ward], code)
        change_leave(self.stored_leave(old), kind, new.first, new.last, note="", is_correction=True, by=CONSOLE)
        if (new.kind, new.first, new.last) == (old.kind, old.first, old.last):
            return
        self.life.away.remove(old)
        if moved:
            self.life.approve(new)
        else:
            new.begins = old.begins
            self.life.add_with_value(new)

    @action(nurse=nurses, is_from_tomorrow=st.booleans(), length=st.integers(0, 2), choice=choices)
    def call_in_sick(self, nurse, is_from_tomorrow, length, choice):
        life = self.life
        first = life.today + DAY if is_from_tomorrow else life.today
        last = first + length * DAY
        staff = pick(self.staff[nurse].nurse.staff.order_by("ward"), choice)
        mark_absent(staff, first, last, by=CONSOLE)

        todays = [shift for day, shift in life.shifts_of(nurse) if day == life.today] or [life.duty(nurse, life.today)]
        is_today_done = todays[0] and todays[0].end <= life.now
        stretches = []
        for day in dates(first, last):
            if life.leave_on(nurse, day) or (day == life.today and is_today_done):
                continue
            if stretches and stretches[-1].last == day - DAY:
                stretches[-1].last = day
            else:
                stretches.append(Away(staff.ward.slug, nurse, "SICK", day, day))
        for sickness in stretches:
            under_way = [work for work in life.work_of(nurse) if work.code != "extra" and work.start <= life.now]
            if sickness.first == life.today and under_way and under_way[-1].end > at(life.today):
                sickness.begins = min(life.now, under_way[-1].end)
            life.approve(sickness)

    @action(choice=choices, days_kept=st.integers(0, 1), is_correction=mostly)
    def withdraw_leave(self, choice, days_kept, is_correction):
        away = pick(self.life.away, choice)
        back_on = away.first + days_kept * DAY
        ward = self.wards[away.ward]
        end_leave(self.stored_leave(away), ward, back_on=back_on, is_correction=is_correction, by=CONSOLE)
        if days_kept:
            away.last = away.first
        else:
            self.life.away.remove(away)

    @action(slug=wards, gap=choices, stand_in=choices, has_stand_in=mostly)
    def repair(self, slug, gap, stand_in, has_stand_in):
        life = self.life
        day, code = pick(sorted(life.gaps(slug)), gap)
        roster = Roster.objects.get(ward__slug=slug, start=self.days_of_roster(slug, day)[0])
        lost = [key for key in life.cells if key[0] == slug and key[2] in roster.period and life.is_lost(key)]
        changes = {key[1:]: OFF for key in lost}
        chosen = []
        if has_stand_in:
            free = [name for name in HOMES if HOMES[name] == slug and life.standing_code((slug, name, day)) == OFF]
            name = pick(free, stand_in)
            chosen = [StandInChoice(self.staff[name].pk, day, code)]
            changes[name, day] = code
        to_repair = RosterToRepair.read(roster)
        seen = fingerprint(to_repair, repaired_cells(to_repair, chosen, None))
        publish_repair(roster, seen=seen, choices=chosen, by=CONSOLE)
        self.publish_changes(slug, changes)

    @action(nurse=nurses, shift=choices, option=choices, is_agreed_at_once=st.booleans())
    def offer_swap(self, nurse, shift, option, is_agreed_at_once):
        slug = HOMES[nurse]
        own = [day for day, work in self.life.shifts_of(nurse) if work.ward == slug and work.start > self.life.now]
        staff = self.place_of(nurse)
        chosen = pick(options_for(staff, pick(own, shift)), option)
        swap_days = chosen.exchange.days
        swap = offer_swap(staff, chosen.colleague, swap_days, seen=digest_of(chosen.exchange), by=self.users[nurse])
        pair = (nurse, chosen.colleague.nurse.name)
        offered = {(name, day): self.life.standing_code((slug, name, day)) for name in pair for day in swap_days}
        self.offers[swap.pk] = (slug, pair, offered)
        if is_agreed_at_once:
            self.agree_to(swap)

    @action(choice=choices)
    def agree_to_swap(self, choice):
        self.agree_to(pick(Swap.objects.filter(state=Swap.State.OFFERED).order_by("pk"), choice))

    def agree_to(self, swap):
        answer_swap(swap, accept=True, by=CONSOLE)
        if swap.state == Swap.State.ACCEPTED:
            decide_swap(swap, approve=True, by=CONSOLE)
        if swap.state == Swap.State.DONE:
            slug, (one, other), offered = self.offers[swap.pk]
            partner = {one: other, other: one}
            self.publish_changes(slug, {(partner[name], day): code for (name, day), code in offered.items()})

    @action(slug=wards, day=days, code=st.sampled_from("DN"), choice=choices, is_claimed_at_once=st.booleans())
    def post_open_shift(self, slug, day, code, choice, is_claimed_at_once):
        ward = self.wards[slug]
        eligible = post_open_shift(ward, day, ward.shift_types.get(code=code), by=CONSOLE)
        if is_claimed_at_once:
            place = pick(ward.open_shifts.filter(day=day, shift_type__code=code, taken_by=None), 0)
            self.claim(place, pick(eligible, choice))

    @action(place=choices, choice=choices)
    def claim_open_shift(self, place, choice):
        open_shift = pick(OpenShift.objects.filter(taken_by=None).order_by("pk"), place)
        self.claim(open_shift, pick(open_shift.ward.staff.order_by("pk"), choice))

    def claim(self, open_shift, staff):
        name = staff.nurse.name
        slug = staff.ward.slug
        code = open_shift.shift_type.code
        claim_shift(open_shift, staff, by=self.users[name])
        self.fill(slug, name, open_shift.day, code)

    def fill(self, slug, name, day, code):
        """Whoever fills a gap takes the place of one nurse who has lost that shift, of the product's choosing."""
        life = self.life
        published = Assignment.objects.current().filter(ward__slug=slug, day=day, shift_type__code=code)
        still_published = set(published.values_list("nurse__name", flat=True))
        lost = [
            other for other in HOMES if life.is_lost((slug, other, day)) and life.cells[slug, other, day].code == code
        ]
        relieved = [other for other in lost if other not in still_published]
        assert len(relieved) <= 1
        self.publish_changes(slug, {**{(other, day): OFF for other in relieved}, (name, day): code})

    @action(slug=wards, gap=choices, choice=choices)
    def lend(self, slug, gap, choice):
        life = self.life
        day, code = pick([gap for gap, nurses_short in sorted(life.gaps(slug).items()) if nurses_short], gap)
        name = pick([name for name, home in HOMES.items() if home != slug], choice)
        loan = ask_for_loan(self.place_of(name), self.wards[slug].shift_types.get(code=code), day, by=CONSOLE)
        decide_loan(loan, agree=True, by=CONSOLE)
        if life.standing((HOMES[name], name, day)):
            self.publish_changes(HOMES[name], {(name, day): OFF})
        life.lent.add((slug, name, day))
        self.fill(slug, name, day, code)

    @action(
        nurse=nurses,
        days_ago=st.sampled_from([1, 2, 0]),
        hour=st.sampled_from([6, 10, 19, 23]),
        is_banked=mostly,
        is_correction=mostly,
    )
    def work_overtime(self, nurse, days_ago, hour, is_banked, is_correction):
        day = self.life.today - days_ago * DAY
        work = Work(HOMES[nurse], "extra", at(day, hour), at(day, hour) + timedelta(hours=2))
        record = TimeRecord(
            staff=self.place_of(nurse), kind="extra", starts_at=work.start, ends_at=work.end, is_banked=is_banked
        )
        count_before = TimeRecord.objects.count()
        record_time(record, is_correction=is_correction, by=CONSOLE)
        if TimeRecord.objects.count() > count_before:
            self.life.overtime.append((nurse, work, is_banked))

    @action(choice=choices, is_correction=mostly)
    def withdraw_overtime(self, choice, is_correction):
        overtime = pick(self.life.overtime, choice)
        nurse, work, _is_banked = overtime
        record = TimeRecord.objects.approved().get(staff=self.staff[nurse], kind="extra", starts_at=work.start)
        withdraw_record(record, is_correction=is_correction, by=CONSOLE)
        assert (nurse, work) not in self.life.paid_out
        self.life.overtime.remove(overtime)

    @action(nurse=nurses, day=days, hour=st.sampled_from([6, 17, 21]), is_on_site=st.booleans(), is_correction=mostly)
    def be_on_call(self, nurse, day, hour, is_on_site, is_correction):
        time_on_call = Work(HOMES[nurse], "on_call", at(day, hour), at(day, hour + 5))
        times = {"starts_at": time_on_call.start, "ends_at": time_on_call.end}
        record = TimeRecord(staff=self.place_of(nurse), kind="on_call", is_on_site=is_on_site, **times)
        count_before = TimeRecord.objects.count()
        record_time(record, is_correction=is_correction, by=CONSOLE)
        if TimeRecord.objects.count() > count_before:
            self.life.on_call.append((nurse, time_on_call))

    @action(choice=choices, is_correction=mostly)
    def withdraw_on_call(self, choice, is_correction):
        nurse, time_on_call = pick(self.life.on_call, choice)
        records = TimeRecord.objects.approved().filter(staff=self.staff[nurse], kind="on_call")
        withdraw_record(records.get(starts_at=time_on_call.start), is_correction=is_correction, by=CONSOLE)
        self.life.on_call.remove((nurse, time_on_call))

    @action(choice=choices)
    def pay_out(self, choice):
        nurse = pick([nurse for nurse in HOMES if self.life.banked(nurse)], choice)
        owed = self.life.time_owed(nurse)
        assert pay_out(self.place_of(nurse), date.max, by=CONSOLE) == owed
        self.life.paid_out |= {(nurse, work) for work in self.life.banked(nurse)}

    @action(day=st.one_of(st.none(), days), is_edit=st.booleans())
    def change_law(self, day, is_edit):
        law = self.laws["w"]
        stored = Rule.objects.get(pk=self.law_id)
        code = {"D": "N", "N": "D"}[law.code] if is_edit else law.code
        is_on = law.is_on if is_edit else not law.is_on
        change = {"changed_from": day, "reason": "Agreed", "by": CONSOLE}
        if is_edit:
            stored.parameters["of"] = [code]
            save_rule(stored, stored.nurses.all(), **change)
        else:
            switch_rule(stored, on=is_on, **change)
        law.change(day or self.first_unpublished_day("w"), code=code, is_on=is_on)

    @action(day=st.one_of(st.none(), days))
    def take_edition(self, day):
        take_latest_edition(self.wards["h"], day, by=CONSOLE)
        self.host_laws().update(name="Law")
        self.laws["h"].change(day or self.first_unpublished_day("h"), code="D", is_on=True)

    @action(day=days, length=lengths, agrees=mostly)
    def ask_for_consent(self, day, length, agrees):
        last = day + length * DAY
        if ask_nurses(Rule.objects.get(pk=self.law_id), [self.place_of("C")], day, last, note="", by=CONSOLE):
            request = Consent.objects.last()
            answer_request(request, agrees=agrees, by=self.users["C"])
            self.consents["w"][request.pk] = dates(day, last) if agrees else []

    @action(day=days, length=lengths)
    def record_unions_consent(self, day, length):
        last = day + length * DAY
        count_before = Consent.objects.count()
        record_collective_consent(self.host_laws().last(), Consent.Giver.UNION, day, last, note="Minutes", by=CONSOLE)
        if Consent.objects.count() > count_before:
            self.consents["h"][Consent.objects.latest("pk").pk] = dates(day, last)

    def given_consent(self, choice):
        given = [(slug, number) for slug in STARTS for number, days in self.consents[slug].items() if days]
        slug, number = pick(given, choice)
        return self.consents[slug], Consent.objects.get(pk=number)

    @action(choice=choices)
    def withdraw_consent(self, choice):
        days_by_number, consent = self.given_consent(choice)
        end_consent(consent, by=self.users["C"] if consent.nurse else CONSOLE)
        days_by_number[consent.pk] = [day for day in days_by_number[consent.pk] if day <= self.life.today]

    @action(choice=choices)
    def strike_out_consent(self, choice):
        days_by_number, consent = self.given_consent(choice)
        strike_out(consent, reason="The wrong minutes", by=CONSOLE)
        assert consent.nurse is None, "A nurse's own answer cannot be struck out."
        days_by_number[consent.pk] = []

    @action(nurse=st.sampled_from("AX"), day=st.one_of(days, st.just(LAST_DAY)))
    def set_last_day(self, nurse, day):
        leave_ward(self.place_of(nurse), day, by=CONSOLE)
        self.life.last_days[nurse] = day

    @action(slug=wards, edited=st.sampled_from(EDITED_HOURS))
    def edit_shift_type(self, slug, edited):
        code, (start, end) = edited
        shift_type = self.wards[slug].shift_types.get(code=code)
        shift_type.start = clock_time(start)
        shift_type.end = clock_time(end % 24)
        save_shift_types(self.wards[slug], [shift_type], by=CONSOLE)
        self.life.hours[slug, code] = (start, end)

    @action(slug=wards, choice=choices)
    def close_period(self, slug, choice):
        ward = self.wards[slug]
        first, last = pick([period for period in PAY_PERIODS if period[1] < self.life.today], choice)
        close_period(ward, first, last, by=CONSOLE)
        self.closed_exports.setdefault((slug, first, last), export_hours(ward, first, last, as_xlsx=False, by=CONSOLE))

    @after_each_action
    def nobody_works_twice_at_once(self):
        for nurse in HOMES:
            assert not [pair for pair in pairwise(self.life.work_of(nurse)) if pair[1].start < pair[0].end]
            assert max(Counter(day for day, _shift in self.life.shifts_of(nurse)).values(), default=1) == 1

    @after_each_action
    def pages_list_the_shifts_that_stand(self):
        for nurse, phone in self.phones.items():
            expected = [
                (day, shift.code, *(f"{instant.astimezone(ZONE):%H:%M}" for instant in (shift.start, shift.end)))
                for day, shift in self.life.shifts_of(nurse)
            ]
            shown = [shift for month in ("2027-03", "2027-04") for shift in readers.shifts_on_page(phone, month)]
            assert shown == expected, nurse

    @after_each_action
    def feeds_hold_all_work_and_leave(self):
        for nurse, feed in self.feeds.items():
            events = readers.events_in_feed(self.desk, feed)
            if self.life.has_left(nurse):
                assert events is None
                continue
            expected = [(work.start, work.end) for work in [*self.life.work_of(nurse), *self.life.on_call_of(nurse)]]
            expected += [(away.first, away.last + DAY) for away in self.life.leave_in_calendar(nurse)]
            assert Counter(event[:2] for event in events.values()) == Counter(expected), nurse
            for uid, event in events.items():
                earlier = self.seen_events.get(uid, event)
                assert event[2] >= earlier[2] + (event[:2] != earlier[:2]), "A calendar would ignore the change."
            self.seen_events |= events

    @after_each_action
    def nurses_are_told_of_each_change_to_come(self):
        for nurse, staff in self.staff.items():
            shifts = self.life.shifts_of(nurse)
            changed = {pair for pair in {*shifts} ^ {*self.seen_shifts[nurse]} if pair[1].end > self.life.now}
            notices = list(staff.nurse.notices.values_list())
            assert not changed or notices != self.seen_notices[nurse], nurse
            self.seen_shifts[nurse] = shifts
            self.seen_notices[nurse] = notices

    @after_each_action
    def payroll_pays_what_was_worked(self):
        for slug, ward in self.wards.items():
            for first, last in PAY_PERIODS:
                if (slug, first, last) in self.closed_exports:
                    export = export_hours(ward, first, last, as_xlsx=False, by=CONSOLE)
                    assert export == self.closed_exports[slug, first, last]
                else:
                    paid = readers.payroll_of(ward, first, last, with_adjustments=False)
                    assert paid == self.life.payroll(slug, first, last), (slug, first)

    @after_each_action
    def ledger_holds_leave_and_banked_time(self):
        for nurse, slug in HOMES.items():
            assert balance(self.wards[slug], "AL", nurse) == ALLOWANCE - self.life.annual_leave_taken(nurse), nurse
            assert (balance(self.wards[slug], None, nurse) or 0) == self.life.time_owed(nurse), nurse

    @after_each_action
    def gaps_are_the_same_everywhere(self):
        for slug, ward in self.wards.items():
            assert readers.gaps_at_home(self.desk, ward) == self.life.gaps(slug), slug
            assert readers.stored_gaps(ward) == self.life.gaps(slug), slug

    @after_each_action
    def overview_names_those_who_are_on_today(self):
        expected = {
            (shift.ward, shift.code, nurse)
            for nurse in HOMES
            for day, shift in self.life.shifts_of(nurse)
            if day == self.life.now.astimezone(ZONE).date()
        }
        assert readers.on_today_in_overview(self.desk) == expected

    @after_each_action
    def api_gives_the_shifts_and_with_adjustments_all_hours(self):
        for slug, ward in self.wards.items():
            expected = {
                (nurse, day, shift.code, shift.start, shift.end)
                for nurse in HOMES
                for day, shift in self.life.shifts_of(nurse)
                if shift.ward == slug
            }
            assert readers.shifts_in_api(self.desk, ward) == expected, slug
            hours = readers.hours_in_api(self.desk, ward, FIRST_DAY, LAST_DAY)
            assert hours == self.life.payroll(slug, FIRST_DAY, LAST_DAY), slug

    @after_each_action
    def verdict_judges_each_day_by_its_own_law_and_consent(self):
        for slug, law in self.laws.items():
            law.consented_days = {day for days in self.consents[slug].values() for day in days}
            for roster in readers.published_rosters(self.wards[slug]):
                codes = {day: self.life.standing_code((slug, UNDER_LAW[slug], day)) for day in roster.period.dates}
                assert readers.law_in_api(self.desk, roster) == law.verdict(codes), (slug, roster.start)

    @after_each_action
    def waiting_swaps_still_make_sense(self):
        for swap in Swap.objects.filter(state=Swap.State.OFFERED, expires_at__gt=self.life.now):
            slug, _pair, offered = self.offers[swap.pk]
            assert offered == {key: self.life.standing_code((slug, *key)) for key in offered}


def live(seed, lives, steps):
    options = settings(
        max_examples=lives,
        stateful_step_count=steps,
        # A step takes too long to shrink. The report lists the steps as they were taken.
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        deadline=None,
        database=None,
    )
    run_state_machine_as_test(seeded(seed)(WardLife), settings=options)


@pytest.mark.parametrize("seed", range(2))
def test_every_reader_tells_the_same_story(db, seed):
    accepted.clear()
    live(seed, lives=6, steps=25)
    assert accepted.total() - accepted["refused"] >= 20


def test_long_life(db, request):
    minutes = request.config.getoption("--life-minutes")
    if not minutes:
        pytest.skip("It runs with --life-minutes.")
    deadline = time.monotonic() + 60 * minutes
    for seed in count(request.config.getoption("--life-seed")):
        print(f"Seed {seed}, after {accepted.total()} steps", flush=True)
        live(seed, lives=6, steps=70)
        if time.monotonic() > deadline:
            break
    print(dict(accepted))
    assert ACTIONS.keys() <= accepted.keys()
