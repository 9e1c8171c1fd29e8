"""Put a notice's facts into words, in the active language. No notice says why anyone is away."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from roster.models.notices import SHIFTS_BACK, SHIFTS_CHANGED, SHIFTS_LOST, Notice
from roster.models.rosters import Label, Version
from roster.models.swaps import Swap
from roster.models.time_records import TimeRecord
from roster.notices.facts import NoticeFacts, ShiftChangeFacts, ShiftFacts, facts_of
from roster.notices.push.topics import Topic
from wards.models import Ward


@dataclass(frozen=True)
class NoticeText:
    """A notice in words, as a page or an email shows it."""

    title: str
    # The details under the title: each changed shift, or what was written with a decision.
    lines: list[str]
    # The path of the page that the notice leads to.
    address: str


class _NoticeKind(NamedTuple):
    """How one kind of notice reads, and where it leads."""

    # Its placeholders are keys of `NoticeFacts`, or "period" and "days", which are made from those.
    title: str | Promise
    # The name of a route.
    page: str
    # What a push says of it.
    topic: Topic = Topic.NEWS


_KINDS = {
    # Rosters
    "published": _NoticeKind(gettext_lazy("The roster for %(period)s is published"), "my-month", Topic.ROSTER),
    SHIFTS_CHANGED: _NoticeKind(gettext_lazy("Your shifts in %(period)s have changed"), "my-month", Topic.SHIFTS),
    SHIFTS_LOST: _NoticeKind(gettext_lazy("You are taken off these shifts"), "my-month", Topic.SHIFTS),
    SHIFTS_BACK: _NoticeKind(gettext_lazy("You are back on these shifts"), "my-month", Topic.SHIFTS),
    "nurse_lost": _NoticeKind(gettext_lazy("%(who)s can no longer work these shifts"), "home"),
    "nurse_back": _NoticeKind(gettext_lazy("%(who)s is back on these shifts"), "home"),
    "label_corrected": _NoticeKind(gettext_lazy("The labels of your days off in %(period)s are corrected"), "my-month"),
    # Wishes
    "window_open": _NoticeKind(gettext_lazy("Wishes for %(period)s are open until %(deadline)s"), "my-wishes"),
    "window_closing": _NoticeKind(gettext_lazy("Wishes for %(period)s close on %(deadline)s"), "my-wishes"),
    "answered": _NoticeKind(gettext_lazy("There is an answer about your wish for %(day)s"), "inquiry", Topic.DECISION),
    "free_wish": _NoticeKind(
        gettext_lazy("A wish of %(who)s for %(day)s can be granted at no cost"), "ward-wishes", Topic.REQUEST
    ),
    # Leave
    "leave_asked": _NoticeKind(gettext_lazy("%(who)s asks for leave: %(days)s"), "leave", Topic.REQUEST),
    "leave_approved": _NoticeKind(gettext_lazy("Your leave is approved: %(days)s"), "my-leave", Topic.DECISION),
    "leave_declined": _NoticeKind(gettext_lazy("Your leave is declined: %(days)s"), "my-leave", Topic.DECISION),
    "leave_ended": _NoticeKind(gettext_lazy("Your leave is withdrawn: %(days)s"), "my-leave", Topic.DECISION),
    "leave_changed": _NoticeKind(
        gettext_lazy("Your leave is changed. It is now: %(days)s"), "my-leave", Topic.DECISION
    ),
    "cancellation_asked": _NoticeKind(gettext_lazy("%(who)s asks to cancel leave: %(days)s"), "leave", Topic.REQUEST),
    "cancellation_declined": _NoticeKind(
        gettext_lazy("Your leave is not cancelled: %(days)s"), "my-leave", Topic.DECISION
    ),
    # Duties
    "duty_asked": _NoticeKind(gettext_lazy("%(who)s asks for a duty: %(days)s, %(times)s"), "leave", Topic.REQUEST),
    "duty_approved": _NoticeKind(gettext_lazy("You have a duty: %(days)s, %(times)s"), "my-leave", Topic.DECISION),
    "duty_declined": _NoticeKind(gettext_lazy("Your duty is declined: %(days)s"), "my-leave", Topic.DECISION),
    "duty_ended": _NoticeKind(gettext_lazy("Your duty is withdrawn: %(days)s"), "my-leave", Topic.DECISION),
    "duty_changed": _NoticeKind(
        gettext_lazy("Your duty is changed. It is now: %(days)s, %(times)s"), "my-leave", Topic.DECISION
    ),
    # Swaps and open shifts
    "swap_offered": _NoticeKind(gettext_lazy("%(who)s asks you for a swap on %(day)s"), "my-swaps", Topic.SWAP),
    "swap_accepted": _NoticeKind(
        gettext_lazy("%(who)s and %(other)s have agreed a swap on %(day)s"), "ward-swaps", Topic.REQUEST
    ),
    "swap_moved": _NoticeKind(gettext_lazy("Your swap with %(who)s on %(day)s: %(state)s"), "my-swaps", Topic.DECISION),
    "open_shift": _NoticeKind(
        gettext_lazy("An open shift that you could take: %(shift)s on %(day)s"), "my-swaps", Topic.OPEN_SHIFT
    ),
    "open_shift_ended": _NoticeKind(gettext_lazy("An open shift is no longer on offer: %(shift)s on %(day)s"), "home"),
    "claimed": _NoticeKind(gettext_lazy("%(who)s has taken the open shift: %(shift)s on %(day)s"), "ward-swaps"),
    # Loans between wards
    "loan_asked": _NoticeKind(
        gettext_lazy("%(place)s asks to borrow %(who)s: %(shift)s on %(day)s"), "loans", Topic.REQUEST
    ),
    "loan_agreed": _NoticeKind(
        gettext_lazy("%(who)s will come to %(place)s: %(shift)s on %(day)s"), "home", Topic.DECISION
    ),
    "loan_declined": _NoticeKind(
        gettext_lazy("%(who)s cannot be lent to %(place)s: %(shift)s on %(day)s"), "home", Topic.DECISION
    ),
    # Consent, and rules that have lost their nurse
    "consent_asked": _NoticeKind(gettext_lazy("You are asked for your consent"), "my-consents", Topic.REQUEST),
    "consent_recorded": _NoticeKind(gettext_lazy("A manager has changed the record of your consent"), "my-consents"),
    "consent_given": _NoticeKind(gettext_lazy("%(who)s consents"), "consents"),
    "consent_refused": _NoticeKind(
        gettext_lazy("%(who)s does not consent. Check the rosters from %(day)s"), "consents"
    ),
    "consent_ends": _NoticeKind(
        gettext_lazy("%(who)s withdraws a consent. Check the rosters after %(day)s"), "consents"
    ),
    "preceptor_leaves": _NoticeKind(gettext_lazy("Your preceptor %(who)s leaves the ward after %(day)s"), "my-shifts"),
    "trainee_alone": _NoticeKind(gettext_lazy("%(who)s has no preceptor after %(day)s"), "rules"),
    # Hours and balances
    "overtime_reported": _NoticeKind(gettext_lazy("%(who)s reports overtime on %(day)s"), "ward-hours", Topic.REQUEST),
    "time_recorded": _NoticeKind(
        gettext_lazy("Your hours on %(day)s are recorded: %(what)s, %(times)s"), "my-hours", Topic.DECISION
    ),
    "time_declined": _NoticeKind(gettext_lazy("Your overtime on %(day)s is declined"), "my-hours", Topic.DECISION),
    "time_withdrawn": _NoticeKind(gettext_lazy("A record of your hours on %(day)s is withdrawn"), "my-hours"),
    "balance_changed": _NoticeKind(gettext_lazy("An entry was made in your balances for %(day)s"), "my-hours"),
}
# The address of each of these pages names the ward.
_MANAGERS_PAGES = ("ward-wishes", "leave", "ward-swaps", "ward-hours", "loans", "consents", "rules")


def short_date(day: date | str) -> str:
    """Return a date, or an ISO date, as its weekday, day and month in the active language."""
    # Translators: a date in Django's format, such as "Mon 1 Mar".
    return date_format(date.fromisoformat(str(day)), _("D j M"))


def clock_times(ward: Ward, start: datetime, end: datetime) -> str:
    """Return two instants as a range of hours and minutes on the ward's clock."""
    local_start = start.astimezone(ward.zone)
    local_end = end.astimezone(ward.zone)
    return f"{local_start:%H:%M}–{local_end:%H:%M}"


def describe_times(ward: Ward, start: datetime, end: datetime) -> str:
    """Return a stretch of time as the day on which it starts and its times, both on the ward's clock."""
    day = start.astimezone(ward.zone).date()
    return f"{short_date(day)} {clock_times(ward, start, end)}"


def topic_of(notice: Notice) -> Topic:
    """Return the topic of the push that announces the notice."""
    return _KINDS[notice.kind].topic


def describe_notice(notice: Notice) -> NoticeText:
    """Return the title, lines and link of a stored notice, in the active language."""
    kind = _KINDS[notice.kind]
    facts = facts_of(notice)
    return NoticeText(
        title=str(kind.title) % _title_values(facts, notice.ward),
        lines=_detail_lines(facts),
        address=_page_address(kind.page, facts, notice.ward),
    )


def _title_values(facts: NoticeFacts, ward: Ward) -> dict[str, object]:
    """Return the values for a title's placeholders: the facts, with their dates and codes put into words."""
    values: dict[str, object] = dict(facts)
    if "day" in facts:
        values["day"] = short_date(facts["day"])
    if "deadline" in facts:
        values["deadline"] = short_date(facts["deadline"])
    if "start" in facts:
        values["period"] = ward.period_of(date.fromisoformat(facts["start"]))
    if "first" in facts:
        values["days"] = _describe_days(facts["first"], facts["last"])
    if "what" in facts:
        values["what"] = TimeRecord.Kind(facts["what"]).label
    if "state" in facts:
        values["state"] = Swap.State(facts["state"]).label
    return values


def _describe_days(first: str, last: str) -> str:
    """Return two ISO dates as a range in words, or as one date if they are the same."""
    if first == last:
        return short_date(first)
    return _("%(first)s to %(last)s") % {"first": short_date(first), "last": short_date(last)}


def _detail_lines(facts: NoticeFacts) -> list[str]:
    """Return a line for each changed shift, and one for what was written with a decision."""
    lines = [_describe_change(change) for change in facts.get("changes", [])]
    for day, label in facts.get("labels", []):
        name = Label(label).label if label else _("No label")
        lines.append(f"{short_date(day)}: {name}")
    if facts.get("answer"):
        lines.append(facts["answer"])
    return lines


def _page_address(page: str, facts: NoticeFacts, ward: Ward) -> str:
    """Return the path of the page that a notice leads to. A notice of changes opens the month of the first one."""
    if page in _MANAGERS_PAGES:
        return reverse(page, args=[ward.slug])
    if page == "inquiry":
        return reverse(page, args=[facts["inquiry"]])
    if page == "my-month":
        first_day = facts["changes"][0]["day"] if "changes" in facts else facts["start"]
        month = first_day[: len("YYYY-MM")]
        return reverse(page, args=[month])
    return reverse(page)


def _describe_change(change: ShiftChangeFacts) -> str:
    """Return a changed day as one line: its date, the old shift, an arrow and the new shift."""
    before = _describe_shift(change["before"])
    after = _describe_shift(change["after"])
    return f"{short_date(change['day'])}: {before} → {after}"


def _describe_shift(shift: ShiftFacts | None) -> str:
    if shift is None:
        return _("no shift")
    parts = [shift["title"], shift["times"]]
    if shift["next_day"]:
        parts.append(_("(next day)"))
    if shift["in_charge"]:
        parts.append(_("(in charge)"))
    return " ".join(parts)


def text_for_chat_group(version: Version, change_notices: list[Notice]) -> str:
    """Return a message about a version, for the manager to paste into the ward's chat group.

    It lists every change in the version's notices of changed shifts. Without any, it says that the roster is published.
    """
    values = {"ward": version.roster.ward, "period": version.roster.period, "number": version.number}
    if not change_notices:
        return _("%(ward)s: the roster for %(period)s is published (version %(number)s).") % values
    lines = [_("%(ward)s: the roster for %(period)s has changed (version %(number)s).") % values]
    for notice in change_notices:
        for change in facts_of(notice)["changes"]:
            lines.append(f"{notice.nurse}, {_describe_change(change)}")
    return "\n".join(lines)
