"""Pushes, from the action to a phone that decrypts them."""

from datetime import timedelta

import pytest
from django.utils import timezone

from roster.absences.requests import ask_for_leave
from roster.models import Push, PushSubscription
from roster.notices.push.keys import make_push_key
from roster.notices.push.sending import send_due_pushes
from roster.notices.push.subscriptions import MOST_SUBSCRIPTIONS
from roster.notices.retrying import retry_now
from roster.site import environment
from roster.swaps.actions import offer_swap
from roster.swaps.open_shifts import post_open_shift
from roster.swaps.options import digest_of, options_for
from tests.push_server import Phone, PushServer, verified_sender
from tests.records import (
    account_for,
    as_user,
    make_ward,
    manager_of,
    march,
    publish_edits,
    put_published,
    staff,
    text_of,
)
from wards.access import CONSOLE
from wards.models import User

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture(scope="module")
def running_service(tmp_path_factory):
    with PushServer(tmp_path_factory.mktemp("push")) as server:
        yield server


@pytest.fixture
def service(running_service, settings, monkeypatch):
    running_service.status, running_service.requests = 201, []
    settings.WARDROSTER_PUSH_HOSTS = [running_service.host]
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(running_service.certificate))
    return running_service


@pytest.fixture
def ward(database):
    ward = make_ward(name="Secret Ward", nurses="AB")
    put_published(ward, A="D......", B="..E....")
    return ward


@pytest.fixture
def browser(ward):
    return as_user(account_for(ward))


@pytest.fixture
def phone(service, browser):
    """Nurse A's."""
    return subscribed(browser, service.new_phone())


def subscribed(client, phone):
    assert client.post("/accounts/push/", phone.form()).json() == {}
    return phone


def change_shift(ward):
    publish_edits(ward, reason="Secret reason", A="N")
    send_due_pushes()


def test_changed_shift_reaches_the_phone_with_nothing_private(ward, phone):
    change_shift(ward)
    assert phone.messages == [{"topic": "shifts", "text": "Your shifts have changed", "address": "/notices/"}]


def test_swap_offer_reaches_the_phone(ward, phone):
    colleague = staff(ward, "B")
    option = options_for(colleague, march(3))[0]
    offer_swap(colleague, staff(ward), option.exchange.days, seen=digest_of(option.exchange), by=account_for(ward, "B"))
    send_due_pushes()
    assert phone.lines == ["You are offered a swap"]


def test_open_shift_reaches_the_phone(ward, phone):
    post_open_shift(ward, march(6), ward.shift_types.first(), by=CONSOLE)
    send_due_pushes()
    assert phone.lines == ["There is an open shift that you could take"]


def test_request_reaches_the_manager_and_its_decision_the_nurse(ward, service, phone):
    manager = as_user(manager_of(ward))
    managers_phone = subscribed(manager, service.new_phone())
    annual = ward.absence_kinds.get(code="AL")
    leave = ask_for_leave(staff(ward), annual, march(20), march(20), by=staff(ward).nurse.user)
    decision = {"approve": False, "answer": "Secret reason"}
    manager.post(f"/api/v1/leave/{leave.pk}/decision/", decision, "application/json")
    send_due_pushes()
    assert managers_phone.lines == ["Something waits for your answer"]
    assert phone.lines == ["There is a decision for you to read"]


def test_push_is_in_its_readers_language(ward, phone):
    User.objects.update(language="zh-hant")
    change_shift(ward)
    assert phone.lines == ["您的班有異動"]


@pytest.mark.parametrize(
    ("site", "contact"), [("", "https://localhost"), ("https://roster.example.org:8443", "https://roster.example.org")]
)
def test_push_is_signed_with_the_key_that_the_page_gives(ward, service, browser, phone, settings, site, contact):
    settings.WARDROSTER_URL = site
    change_shift(ward)
    key, claims = verified_sender(service.requests[0]["Authorization"])
    assert f'data-key="{key}"' in browser.get("/accounts/").text
    assert (claims["aud"], claims["sub"]) == (service.address, contact)


def test_key_is_made_once():
    assert make_push_key().private == make_push_key().private


@pytest.mark.parametrize("status", [403, 429, 500])
def test_push_that_the_service_refuses_is_kept_with_the_cause(ward, service, phone, admin_client, status):
    service.status = status
    change_shift(ward)
    assert f"The push service refuses. ({service.host}: {status})" in text_of(admin_client.get("/status/"))
    service.status = 201
    retry_now(by=CONSOLE)
    send_due_pushes()
    assert phone.lines == ["Your shifts have changed"]


def test_untrusted_service_is_sent_nothing(ward, service, phone, monkeypatch):
    monkeypatch.delenv("REQUESTS_CA_BUNDLE")
    change_shift(ward)
    assert (service.requests, Push.objects.get().detail) == ([], f"{service.host}: SSLError")


def test_redirect_is_not_followed(ward, service, phone):
    service.status = 307
    change_shift(ward)
    assert (len(service.requests), Push.objects.count()) == (1, 1)


@pytest.mark.parametrize("status", [404, 410])
def test_subscription_that_the_service_has_ended_is_deleted(ward, service, phone, status):
    service.status = status
    change_shift(ward)
    assert (PushSubscription.objects.count(), Push.objects.count()) == (0, 0)


def test_push_is_given_up_after_two_days(ward, service, phone):
    publish_edits(ward, A="N")
    Push.objects.update(queued_at=timezone.now() - timedelta(days=2, minutes=1))
    send_due_pushes()
    assert (service.requests, Push.objects.count()) == ([], 0)


def test_host_that_is_taken_off_the_list_is_sent_nothing(ward, service, phone, settings):
    settings.WARDROSTER_PUSH_HOSTS = []
    change_shift(ward)
    assert service.requests == []


def test_deactivated_account_is_sent_nothing(ward, phone):
    publish_edits(ward, A="N")
    User.objects.update(is_active=False)
    send_due_pushes()
    assert phone.messages == []


@pytest.mark.parametrize(
    "service_address",
    [
        "https://fcm.googleapis.com",
        "https://fcm.googleapis.com:443",
        "https://updates.push.services.mozilla.com",
        "https://web.push.apple.com",
        "https://wns2-par02p.notify.windows.com",
    ],
)
def test_known_service_is_taken(browser, service_address):
    phone = subscribed(browser, Phone(service_address))
    assert PushSubscription.objects.get().endpoint == phone.endpoint


@pytest.mark.parametrize(
    "service_address",
    [
        "",
        "http://fcm.googleapis.com",
        "https://fcm.googleapis.com:8443",
        "https://fcm.googleapis.com.example.org",
        "https://fcm.googleapis.com@example.org",
        "https://example.org\\@fcm.googleapis.com",
        "https://example.org/.push.apple.com",
        "https://example.org#.push.apple.com",
        "https://notpush.apple.com",
        "https://localhost",
        "https://fcm.googleapis.com/" + "x" * 2000,
        "https://fcm.googleapis.com/\n",
    ],
    ids=lambda address: ascii(address[:45]),
)
def test_any_other_address_is_refused(browser, service_address):
    assert browser.post("/accounts/push/", Phone(service_address).form()).status_code == 400
    assert not PushSubscription.objects.exists()


@pytest.mark.parametrize("fault", [{"p256dh": ""}, {"p256dh": "B" + "A" * 86}, {"auth": "c2hvcnQ"}, {"auth": "密"}])
def test_keys_that_cannot_encrypt_are_refused(browser, fault):
    assert "keys" in browser.post("/accounts/push/", Phone().form() | fault).json()["refusal"]


def test_subscribing_twice_gives_one_push(ward, browser, phone):
    subscribed(browser, phone)
    change_shift(ward)
    assert len(phone.messages) == 1


def test_browser_that_another_account_takes_over_gets_none_of_the_firsts_pushes(ward, phone):
    publish_edits(ward, A="N")
    subscribed(as_user(account_for(ward, "B")), phone)
    send_due_pushes()
    assert phone.messages == []


def test_oldest_subscription_makes_room(browser):
    phones = [subscribed(browser, Phone()) for _phone in range(MOST_SUBSCRIPTIONS + 1)]
    assert list(PushSubscription.objects.values_list("endpoint", flat=True)) == [each.endpoint for each in phones[1:]]


@pytest.mark.parametrize("address", ["/accounts/logout/", "/admin/logout/", "/accounts/push/off/"])
def test_turning_off_or_logging_out_ends_only_this_browsers_pushes(ward, service, browser, phone, address):
    tablet = subscribed(as_user(staff(ward).nurse.user), service.new_phone())
    browser.post(address)
    change_shift(ward)
    assert (len(phone.messages), len(tablet.messages)) == (0, 1)


def test_lost_phone_is_turned_off_from_another_browser(ward, phone):
    as_user(staff(ward).nurse.user).post("/accounts/push/off/", {"everywhere": ""})
    change_shift(ward)
    assert phone.messages == []


def test_list_of_hosts_is_read_from_the_environment(monkeypatch):
    monkeypatch.setenv("WARDROSTER_PUSH_HOSTS", "Push.example.org:443, *.example.net:8443")
    assert environment.push_hosts() == ["push.example.org", "*.example.net:8443"]


@pytest.mark.parametrize("hosts", ["*", "https://push.example.org", "push.example.org/path"])
def test_list_that_holds_no_host_is_refused_by_name(monkeypatch, hosts):
    monkeypatch.setenv("WARDROSTER_PUSH_HOSTS", hosts)
    with pytest.raises(environment.SettingError, match="WARDROSTER_PUSH_HOSTS must look like"):
        environment.push_hosts()
