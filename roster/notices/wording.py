"""A notice's facts in words. No notice says why anyone is away."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from roster.models import Notice, Swap, Version
from roster.models.hours import TimeRecord
from wards.models import Ward

Facts = dict[str, Any]


@dataclass(frozen=True)
class Words:
    title: str
    lines: list[str]
    address: str


# The title of each kind, and the name of the page that it leads to.
_KINDS = {
    "window_open": (gettext_lazy("Wishes for %(period)s are open until %(deadline)s"), "my-wishes"),
    "window_closing": (gettext_lazy("Wishes for %(period)s close on %(deadline)s"), "my-wishes"),
    "published": (gettext_lazy("The roster for %(period)s is published"), "my-month"),
    "changed": (gettext_lazy("Your shifts in %(period)s have changed"), "my-month"),
    "answered": (gettext_lazy("There is an answer about your wish for %(day)s"), "inquiry"),
    "free_wish": (gettext_lazy("A wish of %(who)s for %(day)s can be granted at no cost"), "ward-wishes"),
    "leave_asked": (gettext_lazy("%(who)s asks for leave: %(days)s"), "leave"),
    "leave_approved": (gettext_lazy("Your leave is approved: %(days)s"), "my-leave"),
    "leave_declined": (gettext_lazy("Your leave is declined: %(days)s"), "my-leave"),
    "leave_ended": (gettext_lazy("Your leave is withdrawn: %(days)s"), "my-leave"),
    "swap_offered": (gettext_lazy("%(who)s asks you for a swap on %(day)s"), "my-swaps"),
    "swap_accepted": (gettext_lazy("%(who)s and %(other)s have agreed a swap on %(day)s"), "ward-swaps"),
    "swap_moved": (gettext_lazy("Your swap with %(who)s on %(day)s: %(state)s"), "my-swaps"),
    "open_shift": (gettext_lazy("An open shift that you could take: %(shift)s on %(day)s"), "my-swaps"),
    "claimed": (gettext_lazy("%(who)s has taken the open shift: %(shift)s on %(day)s"), "ward-swaps"),
    "loan_asked": (gettext_lazy("%(place)s asks to borrow %(who)s: %(shift)s on %(day)s"), "loans"),
    "loan_agreed": (gettext_lazy("%(who)s will come to %(place)s: %(shift)s on %(day)s"), "home"),
    "loan_declined": (gettext_lazy("%(who)s cannot be lent to %(place)s: %(shift)s on %(day)s"), "home"),
    "overtime_reported": (gettext_lazy("%(who)s reports overtime on %(day)s"), "ward-hours"),
    "time_recorded": (gettext_lazy("Your hours on %(day)s are recorded: %(what)s, %(times)s"), "my-hours"),
    "time_declined": (gettext_lazy("Your overtime on %(day)s is declined"), "my-hours"),
    "time_withdrawn": (gettext_lazy("A record of your hours on %(day)s is withdrawn"), "my-hours"),
    "balance_changed": (gettext_lazy("An entry was made in your balances for %(day)s"), "my-hours"),
}
_MANAGERS_PAGES = ("ward-wishes", "leave", "ward-swaps", "ward-hours", "loans")


def short_date(day: date | str) -> str:
    # Translators: a date in Django's format, such as "Mon 1 Mar".
    return date_format(date.fromisoformat(str(day)), _("D j M"))


def times_of(ward: Ward, start: datetime, end: datetime) -> str:
    first, last = start.astimezone(ward.zone), end.astimezone(ward.zone)
    return f"{short_date(first.date())} {first:%H:%M}–{last:%H:%M}"


def worded(notice: Notice) -> Words:
    facts, (title, page) = notice.facts, _KINDS[notice.kind]
    values = facts | {key: short_date(facts[key]) for key in ("day", "deadline", "first", "last") if key in facts}
    arguments = [notice.ward.slug] if page in _MANAGERS_PAGES else [facts["inquiry"]] if page == "inquiry" else []
    if "start" in facts:
        values["period"] = notice.ward.period_of(date.fromisoformat(facts["start"]))
        first_day = facts["changes"][0]["day"] if "changes" in facts else facts["start"]
        arguments = [first_day[:7]] if page == "my-month" else arguments
    if "first" in facts:
        values["days"] = values["first"] if facts["first"] == facts["last"] else _("%(first)s to %(last)s") % values
    if "what" in facts:
        values["what"] = TimeRecord.Kind(facts["what"]).label
    if "state" in facts:
        values["state"] = Swap.State(facts["state"]).label
    lines = [*map(describe_change, facts.get("changes", ())), *filter(None, [facts.get("answer")])]
    return Words(title % values, lines, reverse(page, args=arguments))


def describe_change(change: Facts) -> str:
    return f"{short_date(change['day'])}: {_shift(change['before'])} → {_shift(change['after'])}"


def _shift(shift: Facts | None) -> str:
    if shift is None:
        return _("no shift")
    remarks = [_("(next day)")] * shift["next_day"] + [_("(in charge)")] * shift["in_charge"]
    return " ".join([shift["title"], shift["times"], *remarks])


def text_for_group(version: Version, notices: list[Notice]) -> str:
    """For the ward's chat group."""
    values = {"ward": version.roster.ward, "period": version.roster.period, "number": version.number}
    changed = [notice for notice in notices if notice.kind == "changed"]
    if not changed:
        return _("%(ward)s: the roster for %(period)s is published (version %(number)s).") % values
    lines = [f"{notice.nurse}, {describe_change(change)}" for notice in changed for change in notice.facts["changes"]]
    return "\n".join([_("%(ward)s: the roster for %(period)s has changed (version %(number)s).") % values, *lines])
