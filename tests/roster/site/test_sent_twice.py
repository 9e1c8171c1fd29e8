"""A form that arrives twice. end_to_end/test_bad_signal.py has a real browser send it over a dropping connection."""

import re
from copy import deepcopy
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from roster.accounts.invitations import invite_nurse
from roster.models import ApiToken, AuditEntry, Invitation, Leave, SentForm, Upload
from roster.site.chores import do_chores
from roster.site.first_administrator import set_up_path
from tests.records import account_for, as_user, edit, form_in, make_ward, manager_of, put_draft, send, staff, text_of
from tests.samples import ROOT
from wards.access import CONSOLE
from wards.models import Rule, User, Ward

pytestmark = pytest.mark.usefixtures("database")

NEW_ACCOUNT = {"username": "ann", "password1": "a long pass phrase", "password2": "a long pass phrase"}
NEW_WARD = {"name": "7A", "country": "TW", "timezone": "Asia/Taipei"}
SENT_BEFORE = (
    "That form had been carried out before, so nothing was done this time. To do it again, open the form anew."
)


@pytest.fixture
def ward(database):
    return make_ward()


def new_browser(user=None):
    browser = Client(enforce_csrf_checks=True)
    if user:
        browser.force_login(user)
    return browser


@pytest.fixture
def browser(ward):
    return new_browser(User.objects.create_superuser("boss"))


def filled(browser, address, changes):
    return form_in(browser.get(address), next(iter(changes))) | changes


def post_and_lose_the_answer(browser, address, values):
    cookies = deepcopy(browser.cookies)
    answer = browser.post(address, values)
    browser.cookies = cookies
    return answer


def test_every_form_that_posts_has_the_tag_that_gives_its_key():
    forms = [
        (path.name, form)
        for path in (ROOT / "templates").rglob("*.html")
        for form in re.findall(r'<form[^>]* method="post".*?</form>', path.read_text(), re.DOTALL)
    ]
    assert len(forms) > 80
    # The last sends the first form's own key again.
    lacking = [name for name, form in forms if "{% csrf_token %}" not in form and "entry_form.html" not in form]
    assert lacking == ["try_again.html"]


@pytest.mark.parametrize(
    ("address", "changes", "model"),
    [
        ("/new-ward/", NEW_WARD, Ward),
        ("/wards/w/rules/new/?kind=run", {"amount": "4"}, Rule),
        ("/accounts/tokens/", {"name": "Payroll", "do": "make"}, ApiToken),
        ("/wards/w/team/", {"kind": "deputy", "do": "invite"}, Invitation),
        ("/admin/wards/user/add/", NEW_ACCOUNT, User),
    ],
    ids=["ward", "rule", "token", "invitation", "records"],
)
def test_form_sent_twice_makes_one_record_and_gets_one_answer(browser, address, changes, model):
    values = filled(browser, address, changes)
    before = model.objects.count()
    first = post_and_lose_the_answer(browser, address, values)
    second = browser.post(address, values)
    assert model.objects.count() == before + 1
    assert (second.status_code, second.get("Location"), second.text) == (
        first.status_code,
        first.get("Location"),
        first.text,
    )


def leave_form(ward):
    browser = new_browser(account_for(ward))
    dates = {"first_day": "2027-03-20", "last_day": "2027-03-20", "kind": ward.absence_kinds.get(code="AL").pk}
    return browser, filled(browser, "/me/leave/", dates)


@pytest.mark.parametrize("send_first", [post_and_lose_the_answer, Client.post], ids=["lost", "arrived"])
def test_second_sending_shows_the_success_once(ward, send_first):
    browser, values = leave_form(ward)
    send_first(browser, "/me/leave/", values)
    page = browser.post("/me/leave/", values, follow=True)
    assert [message.level_tag for message in page.context["messages"]] == ["success"]
    assert Leave.objects.count() == 1


def test_form_sent_again_after_it_was_undone_does_not_claim_success(ward):
    browser, values = leave_form(ward)
    page = browser.post("/me/leave/", values, follow=True)
    withdrawal = re.search(r'action="([^"]*withdraw[^"]*)"', page.text)[1]
    browser.post(withdrawal, {"csrfmiddlewaretoken": values["csrfmiddlewaretoken"]}, follow=True)
    page = browser.post("/me/leave/", values, follow=True)
    assert [str(message) for message in page.context["messages"]] == [SENT_BEFORE]


def test_form_sent_again_after_someone_else_undid_it_does_not_claim_success(ward):
    browser, values = leave_form(ward)
    browser.post("/me/leave/", values, follow=True)
    decision = {"approve": False, "answer": "No"}
    as_user(manager_of(ward)).post(f"/api/v1/leave/{Leave.objects.get().pk}/decision/", decision, "application/json")
    page = browser.post("/me/leave/", values, follow=True)
    assert [str(message) for message in page.context["messages"]] == [SENT_BEFORE]


def test_form_that_met_an_expired_session_does_not_count_as_carried_out(ward):
    browser, values = leave_form(ward)
    Session.objects.all().delete()
    assert browser.post("/me/leave/", values).url.startswith("/accounts/login/")
    browser.force_login(staff(ward).nurse.user)
    browser.post("/me/leave/", values)
    assert Leave.objects.count() == 1


@pytest.mark.parametrize("send_first", [post_and_lose_the_answer, Client.post], ids=["lost", "arrived"])
def test_password_changed_twice_is_said_to_be_changed_and_logs_nobody_out(send_first):
    browser = new_browser(User.objects.create_user("ann", password="old"))
    passwords = {"old_password": "old", "new_password1": "a new pass phrase", "new_password2": "a new pass phrase"}
    values = filled(browser, "/accounts/password/", passwords)
    send_first(browser, "/accounts/password/", values)
    page = browser.post("/accounts/password/", values, follow=True)
    assert "Your password is changed. Your account You log in as ann." in text_of(page)


@pytest.mark.parametrize(("second_name", "status"), [("ann", 302), ("bea", 403)])
def test_logging_in_twice_leads_on_only_under_the_same_name(second_name, status):
    User.objects.create_user("ann", password="secret")
    browser = new_browser()
    token = form_in(browser.get("/accounts/login/"), "next")["csrfmiddlewaretoken"]
    values = {"csrfmiddlewaretoken": token, "username": "ann", "password": "secret"}
    browser.post("/accounts/login/", values)
    assert browser.post("/accounts/login/", values | {"username": second_name}).status_code == status


def test_form_with_too_many_fields_is_refused_with_the_limit(browser):
    body = "a=1&" * 100_000
    page = browser.post("/new-ward/", body, "application/x-www-form-urlencoded")
    assert (page.status_code, "more fields than the limit of 5000" in page.text) == (400, True)


def test_token_that_was_revoked_is_not_shown_again(browser):
    values = filled(browser, "/accounts/tokens/", {"name": "Payroll", "do": "make"})
    token = browser.post("/accounts/tokens/", values).context["new_token"]
    browser.post("/accounts/tokens/", values | {"revoke": ApiToken.objects.get().pk})
    page = browser.post("/accounts/tokens/", values, follow=True)
    assert (token in page.text, SENT_BEFORE in page.text, ApiToken.objects.count()) == (False, True, 0)


def test_form_that_was_changed_after_going_back_is_a_new_one(browser):
    values = filled(browser, "/new-ward/", NEW_WARD)
    browser.post("/new-ward/", values)
    browser.post("/new-ward/", values | {"name": "7B"})
    assert Ward.objects.filter(name__startswith="7").count() == 2


def test_program_that_sends_no_key_is_obeyed_each_time(browser):
    values = filled(browser, "/accounts/tokens/", {"name": "Payroll", "do": "make"})
    del values["form_key"]
    browser.post("/accounts/tokens/", values)
    browser.post("/accounts/tokens/", values)
    assert ApiToken.objects.count() == 2


def test_refused_form_may_be_sent_again_once_its_cause_is_gone(browser, monkeypatch):
    values = filled(browser, "/accounts/tokens/", {"name": "Payroll", "do": "make"})
    with monkeypatch.context() as patched:
        patched.setattr("roster.api.tokens.MOST_TOKENS", 0)
        assert "Revoke one first" in text_of(browser.post("/accounts/tokens/", values))
    browser.post("/accounts/tokens/", values)
    assert ApiToken.objects.count() == 1


def test_upload_is_known_by_its_content(browser):
    values = filled(browser, "/wards/w/upload/", {"purpose": "staff"})
    for content in (b"Name\nAnn", b"Name\nAnn", b"Name\nBea"):
        browser.post("/wards/w/upload/", values | {"file": SimpleUploadedFile("staff.csv", content)})
    assert sorted(bytes(upload.content) for upload in Upload.objects.all()) == [b"Name\nAnn", b"Name\nBea"]


def invitation_path(ward):
    return invite_nurse(staff(ward), site="", by_mail=False, by=CONSOLE).address


@pytest.mark.parametrize("send_first", [post_and_lose_the_answer, Client.post], ids=["lost", "arrived"])
@pytest.mark.parametrize("link_for", [invitation_path, lambda _ward: set_up_path()], ids=["invitation", "set-up"])
def test_account_made_twice_is_one_and_is_logged_in(ward, send_first, link_for):
    browser, link = new_browser(), link_for(ward)
    values = filled(browser, link, NEW_ACCOUNT)
    send_first(browser, link, values)
    page = browser.post(link, values, follow=True)
    assert (page.status_code, page.context["user"]) == (200, User.objects.get())
    assert browser.post("/accounts/logout/", form_in(page, "csrfmiddlewaretoken")).status_code == 302


def test_form_that_logged_someone_in_does_not_do_so_after_logging_out(ward):
    browser, link = new_browser(), invitation_path(ward)
    values = filled(browser, link, NEW_ACCOUNT)
    cookies = deepcopy(browser.cookies)
    page = browser.post(link, values, follow=True)
    browser.post("/accounts/logout/", form_in(page, "csrfmiddlewaretoken"))
    browser.cookies = cookies
    assert browser.post(link, values, follow=True).context["user"].is_anonymous


def test_another_browser_is_not_given_the_answer(browser):
    values = filled(browser, "/accounts/tokens/", {"name": "Payroll", "do": "make"})
    token = browser.post("/accounts/tokens/", values).context["new_token"]
    page = new_browser().post("/accounts/tokens/", values, follow=True)
    assert token not in page.text
    assert ApiToken.objects.count() == 1


def test_stored_answer_does_not_give_the_token_away(browser):
    values = filled(browser, "/accounts/tokens/", {"name": "Payroll", "do": "make"})
    token = browser.post("/accounts/tokens/", values).context["new_token"]
    assert token.encode() not in bytes(SentForm.objects.get().answer)


def test_form_without_its_csrf_token_is_neither_done_nor_remembered(browser):
    values = filled(browser, "/new-ward/", NEW_WARD) | {"csrfmiddlewaretoken": "x" * 64}
    assert browser.post("/new-ward/", values).status_code == 403
    assert not SentForm.objects.exists()


def test_forms_are_forgotten_after_a_week(browser):
    browser.post("/new-ward/", filled(browser, "/new-ward/", NEW_WARD))
    do_chores()
    assert SentForm.objects.update(sent_at=timezone.now() - timedelta(days=7, minutes=1)) == 1
    do_chores()
    assert not SentForm.objects.exists()


def test_edit_of_the_grid_sent_twice_is_made_once_and_not_refused(ward, admin_client):
    put_draft(ward, A="D......")
    answers = [send(admin_client, edit(ward, "A", 1, "n", seen="D")) for _sending in range(2)]
    assert [answer.get("refusal") for answer in answers] == [None, None]
    assert AuditEntry.objects.filter(action="edit_cells").count() == 1
