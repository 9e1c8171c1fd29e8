"""Who can step into a gap, best first, and why each of the others cannot."""

from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from roster.models import Label
from roster.planning.publishing.legality import Judgement, Legality
from roster.planning.rule_ids import PAST_RULE, PIN_RULE, SHIFTS_RULE
from roster.planning.runs.repair import Gap, RosterToRepair
from roster.planning.snapshot.contents import Cells
from roster.planning.wording.misses import describe_miss, rule_title
from roster.planning.wording.voice import Voice
from solver import Miss
from solver.vocabulary import OFF
from wards.models import StaffMember
from wards.text import describe_minutes


@dataclass(frozen=True)
class StandIn:
    staff: StaffMember
    # For one who can: what it would mean for her. For one who cannot: why.
    remarks: list[str]


@dataclass(frozen=True)
class Opening:
    day: date
    code: str
    title: str
    # What is short. Empty if a nurse has dropped out and the cover still holds.
    lacking: list[str]
    able: list[StandIn]
    unable: list[StandIn]


def gaps_in(mending: RosterToRepair, cells: Cells) -> dict[Gap, list[Miss]]:
    """The shifts to come that are short; and those that have lost a nurse, even if they are not. Soonest first."""
    snapshot = mending.snapshot
    gaps: dict[Gap, list[Miss]] = {}
    filled = {(day, code) for (_nurse, day), code in mending.changes_in(cells).items()}
    for (_nurse, day), code in mending.vacated_cells.items():
        if mending.is_still_open(day, code) and (day, code) not in filled:
            gaps[Gap(day, code)] = []
    for miss in mending.shortfalls(cells):
        for code in mending.codes_short(miss):
            gaps.setdefault(Gap(miss.first, code), []).append(miss)
    return dict(sorted(gaps.items(), key=lambda entry: snapshot.shift_types[entry[0][1]].instants(entry[0][0])))


def opening_for(mending: RosterToRepair, cells: Cells, trials: Legality, gap: Gap, lacking: list[Miss]) -> Opening:
    snapshot, (day, code) = mending.snapshot, gap
    voice = Voice(snapshot.team.names)
    ranked, unable = [], []
    for staff in snapshot.team.members:
        key = (staff.nurse_id, day)
        if day not in snapshot.team.days_of(staff) or cells.get(key) == code:
            continue
        if not snapshot.availability.is_available(staff, day):
            unable.append(
                StandIn(
                    staff,
                    [
                        _("Away")
                        if day in snapshot.availability.leave_of(staff.nurse_id)
                        else _("Working in another ward")
                    ],
                )
            )
            continue
        effect = trials.judge({key: code})
        helps = [miss for miss in effect.eased if miss in lacking]
        if not effect.legal:
            unable.append(StandIn(staff, _reasons(mending, effect, cells.get(key, OFF), voice)))
        elif lacking and not helps:
            reason = (
                _("A trainee does not count toward cover")
                if key in snapshot.rules.trainee_cells
                else _("Does not count for “%s”") % rule_title(lacking[0])
            )
            unable.append(StandIn(staff, [reason]))
        else:
            is_agency = snapshot.team.days_of(staff)[day].is_agency
            rank = (
                -len(helps),
                is_agency,
                effect.cost,
                _minutes(mending, cells, staff) / snapshot.team.days_of(staff)[day].share,
            )
            ranked.append((rank, StandIn(staff, _remarks(mending, cells, staff, gap, lacking, helps))))
    able = [stand_in for _rank, stand_in in sorted(ranked, key=lambda entry: entry[0])]
    lines = [describe_miss(mending.problem, miss, voice) for miss in lacking]
    return Opening(day, code, snapshot.shift_types[code].title, lines, able, unable)


def _minutes(mending: RosterToRepair, cells: Cells, staff: StaffMember) -> int:
    snapshot = mending.snapshot
    worked = (snapshot.shift_types.get(cells.get((staff.nurse_id, day), OFF)) for day in snapshot.dates)
    return sum(shift_type.shift.worked_minutes for shift_type in worked if shift_type)


def _reasons(mending: RosterToRepair, effect: Judgement, code: str, voice: Voice) -> list[str]:
    # A deputy reads these, and may not know that a nurse has a restriction.
    reasons, private = (
        [],
        {SHIFTS_RULE, *(rule.stored.solver_id for rule in mending.snapshot.rules.of_kind("restriction"))},
    )
    # One place is enough for each rule.
    for miss in {miss.name: miss for miss in reversed(effect.worsened)}.values():
        rule_id = None if miss.rule is None else effect.problem.rules[miss.rule].id
        if rule_id == PIN_RULE:
            reasons.append(_("Her day is pinned"))
        elif rule_id == PAST_RULE:
            reasons.append(_("Her own shift that day has begun"))
        elif rule_id in private or miss.kind == "shifts":
            reasons.append(_("She does not work this shift then"))
        elif miss.kind == "cover" and miss.short and code != OFF:
            reasons.append(_("She is needed on %s") % mending.snapshot.shift_types[code].title)
        elif miss.first == miss.last:
            reasons.append(rule_title(miss))
        else:
            reasons.append(f"{rule_title(miss)} ({voice.stretch(miss.first, miss.last)})")
    return list(dict.fromkeys(reasons))


def _remarks(
    mending: RosterToRepair, cells: Cells, staff: StaffMember, gap: Gap, lacking: list[Miss], helps: list[Miss]
) -> list[str]:
    snapshot, (day, code) = mending.snapshot, gap
    now = cells.get((staff.nurse_id, day), OFF)
    remarks = [
        _("Off that day") if now == OFF else _("Moves from %s, which can spare her") % snapshot.shift_types[now].title
    ]
    if snapshot.team.days_of(staff)[day].is_agency:
        remarks.append(_("agency"))
    if label := snapshot.published.labels.get((staff.nurse_id, day)):
        remarks.append(str(Label(label).label))
    hers, changed = (wish for wish in snapshot.wishes if wish.staff == staff), {**cells, (staff.nurse_id, day): code}
    if any(snapshot.is_wish_met(wish, cells) and not snapshot.is_wish_met(wish, changed) for wish in hers):
        remarks.append(_("against her wish"))
    remarks.append(_("%s in this roster") % describe_minutes(_minutes(mending, cells, staff)))
    return remarks + [_("does not count for “%s”") % rule_title(miss) for miss in lacking if miss not in helps]
