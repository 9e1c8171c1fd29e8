import re
from datetime import date, time

import pytest
from django.utils import timezone

from roster.absences.leave import end_leave
from roster.absences.sick_calls import mark_absent
from roster.models import Leave, Mail, Notice, Version
from roster.notices.mail import send_due_mail
from tests.records import (
    account_for,
    as_user,
    form_in,
    make_ward,
    manager_of,
    march,
    notices_of,
    nurse,
    put_draft,
    put_published,
    staff,
    text_of,
)
from wards.access import CONSOLE
from wards.models import Nurse, User

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward():
    ward = make_ward(nurses="ABC", name="7A")
    for number in "ABC":
        Nurse.objects.filter(name=number).update(email=f"{number.lower()}@example.org")
    return ward


def change(ward):
    put_published(ward, A="DD.....", B="E......", C="N......")
    put_draft(ward, A="NNNNN..", B="E......", C="N......")
    put_published(ward, A="E.D....", B=".......", C="N......")


def test_each_is_told_exactly_which_of_her_shifts_changed_and_of_no_draft(ward):
    change(ward)
    published = "The roster for 1 Mar 2027 to 7 Mar 2027 is published"
    assert notices_of(nurse(ward, "C")) == [published]
    assert notices_of(nurse(ward))[1].split(" | ")[1:] == [
        "Mon 1 Mar: D 08:00–16:00 → E 16:00–00:00",
        "Tue 2 Mar: D 08:00–16:00 → no shift",
        "Wed 3 Mar: no shift → D 08:00–16:00",
    ]


def test_new_times_for_her_shift_are_a_change_too(ward):
    put_published(ward, A="D......", B=".......", C=".......")
    ward.shift_types.filter(code="D").update(start=time(7))
    put_published(ward, A="D......", B=".......", C=".......")
    assert notices_of(nurse(ward))[1].endswith("D 08:00–16:00 → D 07:00–16:00")


def test_manager_sees_who_has_not_acknowledged_and_copies_the_change_as_text(ward):
    change(ward)
    hers, manager = as_user(account_for(ward)), as_user(manager_of(ward))
    assert "2 nurses have not seen a change" in text_of(manager.get("/"))
    mine, other = (Notice.objects.unacknowledged().get(nurse__name=number) for number in "AB")
    assert "I have seen this" in hers.get("/me/").text
    assert hers.post(f"/notices/{other.pk}/acknowledge/").status_code == 403
    hers.post(f"/notices/{mine.pk}/acknowledge/")
    assert "I have seen this" not in hers.get("/me/").text
    page = text_of(manager.get("/wards/w/2027-03-01/told/"))
    assert "→ D 08:00–16:00 Seen B (no account) Mon 1 Mar: E 16:00–00:00 → no shift Not seen yet" in page
    assert "7A: the roster for 1 Mar 2027 to 7 Mar 2027 has changed (version 2). A, Mon 1 Mar: D 08:00" in page
    manager.post(f"/notices/{other.pk}/acknowledge/")
    assert "not seen a change" not in text_of(manager.get("/"))


def test_publishing_goes_through_while_the_mail_server_is_down_and_its_mail_follows(ward, mail_server):
    User.objects.filter(pk=account_for(ward, "C").pk).update(wants_mail=False)
    change(ward)
    send_due_mail()
    assert (Version.objects.count(), Mail.objects.count()) == (2, 4)
    mail_server.start()
    Mail.objects.update(due_at=timezone.now())
    send_due_mail()
    assert sorted(each["To"] for each in mail_server.messages) == ["a@example.org"] * 2 + ["b@example.org"] * 2
    last = next(each for each in reversed(mail_server.messages) if each["To"] == "b@example.org")
    assert last["Subject"] == "7A: Your shifts in 1 Mar 2027 to 7 Mar 2027 have changed"
    assert "Mon 1 Mar: E 16:00–00:00 → no shift" in last.get_content()


def test_opening_the_notices_marks_them_read(ward):
    change(ward)
    hers = as_user(account_for(ward))
    assert "Notices 2 " in text_of(hers.get("/me/"))
    page = hers.get("/notices/")
    assert text_of(page).count("New ") == 2
    # The page's script sends this form.
    hers.post(re.search(r'action="([^"]+)" data-send-at-once', page.text)[1])
    assert "Notices 2 " not in text_of(hers.get("/me/"))


def test_manager_sees_in_each_roster_who_has_not_acknowledged_shifts_lost_or_back(ward, set_today):
    set_today(date(2027, 2, 27))
    for start in (march(1), march(8)):
        put_published(ward, start, A="D.....D", B=".......", C=".......")
    mark_absent(staff(ward), march(7), march(8), by=CONSOLE)
    manager = as_user(manager_of(ward))
    assert "Mon 8 Mar: D 08:00–16:00 → no shift Not seen yet" in text_of(manager.get("/wards/w/2027-03-08/told/"))
    manager.post(f"/notices/{Notice.objects.unacknowledged().get().pk}/acknowledge/")
    end_leave(Leave.objects.get(), ward, by=CONSOLE)
    assert text_of(manager.get("/")).count("1 nurse has not seen a change") == 2
    page = manager.get("/wards/w/2027-03-08/told/")
    assert "Mon 8 Mar: no shift → D 08:00–16:00 Not seen yet" in text_of(page)
    acknowledging = f"/notices/{Notice.objects.unacknowledged().get().pk}/acknowledge/"
    assert manager.post(acknowledging, form_in(page, "period") | {"page": "told"}).url == "/wards/w/2027-03-08/told/"
    assert "not seen a change" not in text_of(manager.get("/"))
