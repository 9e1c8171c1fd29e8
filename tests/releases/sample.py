"""Fill an empty installation with a little of everything, as a release's fixture. The people are made up.

WARDROSTER_DATA=EMPTY_FOLDER python manage.py shell -c "import tests.releases.sample"
"""

from datetime import date, datetime
from unittest.mock import patch

from django.core.management import call_command

from roster.absences.leave import enter_leave
from roster.api.tokens import make_token
from roster.feeds.actions import feed_of, ward_feed_of
from roster.hospital.lending import ask_for_loan
from roster.hours.booking import set_allowance
from roster.hours.payroll import close_period
from roster.sheets.importing.uploads import receive_upload
from roster.swaps.actions import answer_swap, decide_swap, offer_swap
from roster.swaps.open_shifts import post_open_shift
from roster.swaps.options import digest_of, options_for
from roster.wishes.actions import make_standing_wish, make_wish
from roster.wishes.windows import open_window
from tests.records import MONDAY, account_for, make_ward, manager_of, march, put_draft, put_published, record, staff
from wards.access import CONSOLE
from wards.models import Ward

call_command("migrate", verbosity=0)
shifts = [
    {"code": "D", "name": "白班", "start": "08:00", "end": "16:00"},
    {"code": "N", "start": "21:00", "end": "07:00", "minutes": 570},
]
ward = make_ward(
    {"kind": "rest", "hours": 11}, nurses=[{"id": "A", "name": "王堃", "groups": ["senior"]}, "B"], shifts=shifts
)
other = make_ward(slug="other", nurses="X")
manager, users = manager_of(ward), {number: account_for(ward, number) for number in "AB"}
annual = ward.absence_kinds.get(code="AL")

with patch.object(Ward, "now", lambda ward: datetime(2027, 2, 15, 12, tzinfo=ward.zone)):
    open_window(ward, ward.period_of(MONDAY), deadline=date(2027, 2, 20), allowance=3, stars=1, by=manager)
    make_wish(staff(ward), march(1), by=manager), make_standing_wish(staff(ward), 6, "N", avoid=True, by=manager)
    set_allowance(staff(ward), annual, 6000, date(2027, 1, 1), 600, by=manager)
    enter_leave(staff(ward), annual, march(6), march(9), note="Private", by=manager)
    put_published(ward, A="DD.....", B="..NN..."), put_published(other, X=".......")
    option = options_for(staff(ward), march(2))[0]
    swap = offer_swap(
        staff(ward), option.colleague, option.exchange.days, seen=digest_of(option.exchange), by=users["A"]
    )
    answer_swap(swap, accept=True, by=users["B"]), decide_swap(swap, approve=True, by=manager)
    post_open_shift(ward, march(4), ward.shift_types.first(), by=manager)
    ask_for_loan(staff(ward, "B"), other.shift_types.first(), march(7), by=CONSOLE)
    put_draft(ward, march(8), A="...D...", B="N......")
with patch.object(Ward, "now", lambda ward: datetime(2027, 3, 9, 12, tzinfo=ward.zone)):
    record(ward, "late", march(1), end="17:30", is_banked=True)
    close_period(ward, MONDAY, march(7), by=manager)
    record(ward, "extra", march(4), "09:00", "10:00", is_correction=True)
receive_upload(ward, "staff", "staff.csv", "姓名\n陳碁".encode("cp950"), by=manager)
make_token("Payroll", by=manager), ward_feed_of(manager, ward), feed_of(users["A"])
