"""What an inquiry found, in words."""

from datetime import timedelta

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import Assignment, Inquiry
from roster.planning.runs.why_not import WhyNot
from solver.vocabulary import OFF
from wards.models import StaffMember
from wards.periods import Period
from wards.text import join_remarks

_LAST_WISHES = 12


def reasons(inquiry: Inquiry) -> list[str]:
    facts = WhyNot(**(inquiry.facts or {}))
    lines = _outcome(facts, is_offered=inquiry.offer is not None)
    if facts.asked > 1:
        counts = ngettext(
            "%(asked)s nurses asked for the same on that day, and %(granted)s has it.",
            "%(asked)s nurses asked for the same on that day, and %(granted)s have it.",
            facts.granted,
        )
        lines.append(counts % {"asked": facts.asked, "granted": facts.granted})
    met, made = _record(inquiry.staff, inquiry.run.roster.period)
    if made > 1:
        lines.append(_("You have had %(met)s of your last %(made)s wishes.") % {"met": met, "made": made})
    return lines


def _outcome(facts: WhyNot, *, is_offered: bool) -> list[str]:
    named = [f"“{name}”" for name in facts.rules]
    named += [_("a wish or rule that concerns a colleague")] * facts.has_personal
    named += [_("a day that is pinned or has begun")] * facts.has_pin
    named += [_("using agency staff last")] * facts.has_agency
    match facts.outcome:
        case "met":
            return [_("The roster has changed since, and now gives you this wish.")]
        case "rule":
            lines = [
                _("No roster gives you this wish and keeps the ward’s rules, its leave and the days that are fixed.")
            ]
            return lines + [_("Changing only your own shifts would go against: %s.") % join_remarks(named)] * bool(
                named
            )
        case "rivals":
            return [_("Within the rules, you could have it only in place of a colleague who asked for the same.")]
        case "wishes":
            return [_("Within the rules, you could have it only in place of another wish, yours or a colleague’s.")]
        case "cost":
            against = [_("That change goes against: %s.") % join_remarks(named)] * bool(named)
            return [_("It could be done within the rules, but at a cost."), _size(facts), *against]
        case "free":
            offered = [_("Your manager has been offered the change. Your shifts stand until she publishes it.")]
            return [_("It could be done without making the roster any worse."), _size(facts), *offered * is_offered]
    return [_("No way to grant it was found in the time allowed, and no proof that there is none.")]


def _size(facts: WhyNot) -> str:
    if not facts.colleagues:
        return _("The smallest change that was found touches only your own shifts.")
    days = ngettext("%s day", "%s days", facts.days) % facts.days
    colleagues = ngettext("%s colleague", "%s colleagues", facts.colleagues) % facts.colleagues
    return _("The smallest change that was found alters %(days)s for %(colleagues)s.") % {
        "days": days,
        "colleagues": colleagues,
    }


def _record(staff: StaffMember, period: Period) -> tuple[int, int]:
    """How many of her last wishes, up to that period's end, the published rosters meet; and of how many."""
    cells = Assignment.objects.current().filter(ward=staff.ward, nurse=staff.nurse)
    wishes = list(staff.wishes.filter(day__lte=period.end, day__in=cells.values("day")).reverse()[:_LAST_WISHES])
    days = {wish.day - timedelta(back) for wish in wishes for back in (0, 1)}
    shifts = {cell.day: cell.shift_type for cell in cells.shifts().filter(day__in=days).select_related("shift_type")}
    met = 0
    for wish in wishes:
        shift, eve = shifts.get(wish.day), shifts.get(wish.day - timedelta(1))
        met += wish.is_met_by(shift.code if shift else OFF, after_night=bool(eve and eve.takes_next_day))
    return met, len(wishes)
