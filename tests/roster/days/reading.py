"""What a nurse's page, feed and pay say, in a line each."""

import re
from collections import Counter

import vobject

from roster.feeds.nurse import calendar_of
from roster.hours.payroll import payroll_lines
from roster.models import Feed
from tests.records import MONDAY, account_for, as_user, march, nurse
from wards.access import CONSOLE

LAST_OF_MARCH = march(31)
LONG_SHIFTS = [
    {"code": "D", "start": "07:00", "end": "15:00"},
    {"code": "N", "start": "19:30", "end": "08:00", "minutes": 630},
]


def phone_of(ward, number="A"):
    return as_user(nurse(ward, number).user or account_for(ward, number))


def days_on_page(ward, number="A"):
    """The days of March under which the nurse's own page lists a shift."""
    page = phone_of(ward, number).get("/me/shifts/2027-03/").text
    listed = page.partition('id="shifts"')[2].partition("</ul>")[0]
    return [int(day) for day in re.findall(r"/me/days/2027-03-(\d\d)/", listed)]


def events_of(ward, number="A"):
    """Each event of the nurse's feed, with its times on the ward's clock. One of whole days has only its summary."""
    feed, _is_new = Feed.objects.get_or_create(nurse=nurse(ward, number))
    lines = []
    for event in vobject.readOne(calendar_of(feed).decode()).contents.get("vevent", []):
        start = event.dtstart.value
        if hasattr(start, "hour"):
            times = f"{start.astimezone(ward.zone):%d %H:%M}-{event.dtend.value.astimezone(ward.zone):%H:%M}"
            lines.append(f"{event.summary.value} {times}")
        else:
            lines.append(event.summary.value)
    return lines


def hours_of(ward, *columns, number="A", first=MONDAY, last=LAST_OF_MARCH):
    """The nurse's hours in those columns of payroll, adjustments included."""
    minutes = Counter()
    for line in payroll_lines(ward, first, last, by=CONSOLE):
        if number in (line.number, None):
            minutes.update(line.minutes)
    hours = [minutes[column] / 60 for column in columns]
    return hours if len(hours) > 1 else hours[0]
