"""What an inquiry found, in words."""

from datetime import timedelta

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.days.reading import days_of
from roster.models.wishes import Inquiry
from roster.planning.runs.why_not import WhyNot
from solver.vocabulary import OFF
from wards.models import StaffMember
from wards.periods import Period
from wards.text import join_remarks

_RECENT_WISHES = 12


def describe_answer(inquiry: Inquiry) -> list[str]:
    """Return the sentences that tell a nurse why the wish was refused, and how their wishes have fared."""
    answer = WhyNot(**(inquiry.facts or {}))
    lines = _describe_outcome(answer, is_offered=inquiry.offer is not None)
    if answer.asked > 1:
        sentence = ngettext(
            "%(asked)s nurses asked for the same on that day, and %(granted)s has it.",
            "%(asked)s nurses asked for the same on that day, and %(granted)s have it.",
            answer.granted,
        )
        lines.append(sentence % {"asked": answer.asked, "granted": answer.granted})
    were_met = _recent_wishes_met(inquiry.staff, inquiry.run.roster.period)
    if len(were_met) > 1:
        values = {"met": sum(were_met), "made": len(were_met)}
        lines.append(_("You have had %(met)s of your last %(made)s wishes.") % values)
    return lines


def _describe_outcome(answer: WhyNot, *, is_offered: bool) -> list[str]:
    obstacles = _describe_obstacles(answer)
    match answer.outcome:
        case "met":
            lines = [_("The roster has changed since, and now gives you this wish.")]
        case "rule":
            lines = [
                _("No roster gives you this wish and keeps the ward’s rules, its leave and the days that are fixed.")
            ]
            if obstacles:
                lines.append(_("Changing only your own shifts would go against: %s.") % obstacles)
        case "rivals":
            lines = [_("Within the rules, you could have it only in place of a colleague who asked for the same.")]
        case "wishes":
            lines = [_("Within the rules, you could have it only in place of another wish, yours or a colleague’s.")]
        case "cost":
            lines = [_("It could be done within the rules, but at a cost."), _describe_size(answer)]
            if obstacles:
                lines.append(_("That change goes against: %s.") % obstacles)
        case "free":
            lines = [_("It could be done without making the roster any worse."), _describe_size(answer)]
            if is_offered:
                lines.append(_("Your manager has been offered the change. Your shifts stand until she publishes it."))
        case _:
            lines = [_("No way to grant it was found in the time allowed, and no proof that there is none.")]
    return lines


def _describe_obstacles(answer: WhyNot) -> str:
    """Return the list of what stands in the wish's way, or nothing."""
    obstacles = [f"“{name}”" for name in answer.rules]
    if answer.has_personal:
        obstacles.append(_("a wish or rule that concerns a colleague"))
    if answer.has_pin:
        obstacles.append(_("a day that is pinned or has begun"))
    if answer.has_agency:
        obstacles.append(_("using agency staff last"))
    return join_remarks(obstacles)


def _describe_size(answer: WhyNot) -> str:
    if not answer.colleagues:
        return _("The smallest change that was found touches only your own shifts.")
    values = {
        "days": ngettext("%s day", "%s days", answer.days) % answer.days,
        "colleagues": ngettext("%s colleague", "%s colleagues", answer.colleagues) % answer.colleagues,
    }
    return _("The smallest change that was found alters %(days)s for %(colleagues)s.") % values


def _recent_wishes_met(staff: StaffMember, period: Period) -> list[bool]:
    """Return, for each of the nurse's last wishes for published days up to that period's end, whether it was met."""
    wishes = list(staff.wishes.filter(day__lte=period.end).reverse())
    if not wishes:
        return []
    days = days_of([staff.nurse_id], wishes[-1].day - timedelta(1), period.end)
    decided = [wish for wish in wishes if days.on(staff.nurse_id, wish.day).cell_in(staff.ward_id)]
    were_met = []
    for wish in decided[:_RECENT_WISHES]:
        shift = days.on(staff.nurse_id, wish.day).shift_in(staff.ward_id)
        shift_of_eve = days.on(staff.nurse_id, wish.day - timedelta(1)).shift_in(staff.ward_id)
        is_after_night = shift_of_eve is not None and shift_of_eve.takes_next_day
        were_met.append(wish.is_met_by(shift.code if shift else OFF, after_night=is_after_night))
    return were_met
