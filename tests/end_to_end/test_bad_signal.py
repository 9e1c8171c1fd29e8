"""Chromium on a throttled connection that drops, and the app on a phone with none."""

import json
import re
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from tests.end_to_end.bad_network import BadNetwork, throttle
from tests.end_to_end.pages import LAPTOP, PHONE, fits_sideways, follow, logged_in, press
from tests.end_to_end.running_ward import FIRST, ROSTER, set_up_ward
from tests.installation import PASSWORD, Installation, health, wait_until
from tests.push_server import Phone

# On the last day of the week, which leaves a gap to mend.
ANN_IS_SICK = """
from roster.absences.sick_calls import mark_absent
mark_absent(ward.staff.get(number="Ann"), period.end, period.end, by="console")
"""


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    product = Installation(tmp_path_factory.mktemp("signal"), WARDROSTER_PUSH_HOSTS="127.0.0.1:1").with_tables()
    product.sessions = set_up_ward(product, ANN_IS_SICK)
    with product.serve() as product.server:
        yield product


@pytest.fixture
def network(product):
    with BadNetwork(product.server.address) as network:
        yield network


@pytest.fixture
def page_of(browser, product, network):
    """Gives a throttled page, with an account's session if one is named. A script's error fails the test."""
    faults, contexts = [], []

    def page_of(username=None, viewport=PHONE):
        context = browser.new_context(base_url=network.address, viewport=viewport)
        contexts.append(context)
        if username:
            context.add_cookies([{"name": "sessionid", "value": product.sessions[username], "url": network.address}])
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        throttle(page)
        return page

    yield page_of
    for context in contexts:
        context.close()
    assert faults == []


def count(product, rows):
    ((number,),) = product.query(f"select count(*) from {rows}")
    return number


def tap_twice(page, network, button):
    """The second tap comes once the first has reached the server, and while its answer is on the way."""
    path = page.evaluate("location.pathname")
    network.delays["POST", path] = 2
    page.get_by_role("button", name=button, exact=True).evaluate(
        "button => { button.click(); setTimeout(() => button.click(), 1000) }"
    )
    wait_until(lambda: page.wait_for_timeout(50) or network.requests.count(("POST", path)) == 2)


def test_two_taps_make_one_ward(product, network, page_of):
    page = page_of("boss")
    page.goto("/new-ward/")
    page.fill("[name=name]", "Twice")
    page.select_option("[name=country]", "TW")
    page.select_option("[name=timezone]", "Asia/Taipei")
    tap_twice(page, network, page.locator("main button.primary").inner_text())
    page.wait_for_url("/wards/twice/preset/")
    assert count(product, "wards_ward where name = 'Twice'") == 1


def test_rule_whose_answer_is_lost_is_made_once_by_reloading(product, network, page_of):
    page = page_of("boss")
    page.goto("/wards/w/rules/new/?kind=run")
    page.fill("[name=amount]", "13")
    network.answers_to_lose = 1
    with page.expect_event("requestfailed"):
        page.locator("main button.primary").click(no_wait_after=True)
    wait_until(lambda: page.wait_for_timeout(50) or page.url.startswith("chrome-error:"))
    page.reload()
    expect(page).to_have_url(re.compile("/wards/w/rules/(#.*)?$"))
    assert network.requests.count(("POST", "/wards/w/rules/new/")) == 2
    assert count(product, "wards_rule where kind = 'run'") == 1


def test_reloading_shows_the_same_token(product, page_of):
    page = page_of("boss")
    page.goto("/accounts/tokens/")
    page.fill("[name=name]", "Payroll")
    press(page, "Make a token")
    token = page.locator("input[readonly]").input_value()
    page.reload()
    assert page.locator("input[readonly]").input_value() == token
    assert count(product, "roster_apitoken") == 1


def test_two_taps_make_one_account_and_log_it_in(product, network, page_of):
    manager = page_of("boss")
    manager.goto("/wards/w/team/")
    manager.locator("button[value=invite]").click()
    page = page_of()
    page.goto(manager.locator("input[readonly]").input_value())
    page.fill("[name=username]", "dee")
    page.fill("[name=password1]", PASSWORD)
    page.fill("[name=password2]", PASSWORD)
    tap_twice(page, network, "Make my account")
    expect(page.get_by_text("Your user name is dee.")).to_have_count(1)
    expect(page.locator(".user-name")).to_have_text("dee")


@pytest.mark.parametrize(
    ("address", "button", "result"),
    [
        (f"/wards/w/{FIRST + timedelta(7)}/", "Generate", "Review and publish"),
        (ROSTER + "mend/", "Look for a repair", "Review this repair"),
    ],
    ids=["month", "mend"],
)
def test_page_that_loads_slowly_is_reloaded_once_when_its_run_ends(product, network, page_of, address, button, result):
    page = page_of("boss", LAPTOP)
    page.goto(address)
    page.get_by_role("button", name=button).first.click()
    expect(page.get_by_role("link", name=result)).to_be_visible()
    # A run this small may end before its page first loads, so it is made to seem under way again.
    last_run = "id = (select max(id) from roster_run)"
    product.query(f"update roster_run set state = 'running' where {last_run}")
    page.route("**/progress/", lambda route: route.abort())
    page.reload()
    expect(page.get_by_text("The server is not answering.")).to_be_visible()
    network.delays["GET", address] = 3.5
    loads = network.requests.count(("GET", address))
    product.query(f"update roster_run set state = 'done' where {last_run}")
    page.unroute("**/progress/")
    expect(page.get_by_role("link", name=result)).to_be_visible()
    assert network.requests.count(("GET", address)) == loads + 1
    assert network.encodings[address] == "gzip"


def test_edit_outlasts_a_lost_signal_and_a_lost_answer(product, network, page_of):
    page = page_of("boss", LAPTOP)
    page.goto(f"/wards/w/{FIRST + timedelta(14)}/")
    cell = page.locator("table.grid tbody tr").first.locator("td").first
    cell.click()
    network.is_down = True
    page.keyboard.type("E\n")
    expect(page.locator("#grid-says")).to_contain_text("Not saved yet")
    network.answers_to_lose = 1
    network.is_down = False
    expect(cell).to_have_attribute("data-code", "E")
    expect(page.locator("#grid-says")).not_to_contain_text("Not saved")
    week = FIRST + timedelta(14)
    assert count(product, f"roster_auditentry where action = 'edit_cells' and details like '%{week}%'") == 1


def test_locked_database_is_still_read_and_a_form_is_kept_for_another_try(product, page_of):
    page = page_of("Bea")
    page.goto("/me/leave/")
    day = str(FIRST + timedelta(40))
    page.fill("[name=first_day]", day)
    page.fill("[name=last_day]", day)
    page.fill("[name=note]", 'A "wedding" <b>')
    with closing(sqlite3.connect(product.folder / "data" / "wardroster.sqlite3", timeout=60)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        reads = [page.request.get(path).status for path in ("/me/swaps/", "/me/", "/notices/", "/me/calendar/")]
        assert reads == [200] * 4
        page.locator("main button.primary").click(timeout=90_000)
        expect(page.get_by_role("alert")).to_contain_text("The database is busy.")
        expect(page.locator("main li")).to_have_text([day, day, 'A "wedding" <b>'])
        assert wait_until(lambda: health(product.server).get("cause")) == "The database is busy."
        status = page_of("boss").request.get("/status/").text()
        assert ("The database is busy." in status, "No worker is running" in status) == (True, False)
    press(page, "Try again")
    expect(page.locator(".notice.success")).to_be_visible()
    assert product.query("select note from roster_leave where state = 'asked'") == [('A "wedding" <b>',)]


def has_offline_copy(page):
    return page.evaluate("async () => Boolean(await caches.match('/me/offline/'))")


def test_next_shifts_are_read_offline_until_logging_out(network, page_of):
    page = logged_in(page_of(), "Ann")
    page.wait_for_url("/me/")
    wait_until(lambda: has_offline_copy(page))
    network.is_down = True
    page.goto("/")
    expect(page.get_by_role("status")).to_have_text(re.compile(r"This copy was fetched on \w+ \d+ \w+, \d\d:\d\d"))
    expect(page.locator("#shifts li")).to_have_count(6)
    expect(page.locator("#shifts li").first).to_contain_text(f"{FIRST:%a} {FIRST.day} {FIRST:%b} 08:00–16:00")
    assert fits_sideways(page)
    assert page.locator(".card").evaluate("card => getComputedStyle(card).borderRadius") == "8px"

    network.is_down = False
    follow(page, "Try again")
    press(page, "Log out")
    expect(page.get_by_role("heading", name="Log in")).to_be_visible()
    assert not has_offline_copy(page)


def test_copy_is_cleared_when_another_account_comes_without_a_log_out(product, network, page_of):
    page = page_of("Ann")
    page.goto("/me/")
    wait_until(lambda: has_offline_copy(page))
    page.context.add_cookies([{"name": "sessionid", "value": product.sessions["boss"], "url": network.address}])
    page.goto("/")
    wait_until(lambda: not has_offline_copy(page))


def test_browser_can_install_the_app(page_of):
    page = page_of("Ann")
    page.goto("/me/")
    found = page.context.new_cdp_session(page).send("Page.getAppManifest")
    manifest = json.loads(found["data"])
    assert (found["errors"], manifest["display"], manifest["start_url"]) == ([], "standalone", "/")
    width_of = "async source => (await createImageBitmap(await (await fetch(source)).blob())).width"
    assert {page.evaluate(width_of, icon["src"]) for icon in manifest["icons"]} == {192, 512}


def test_opening_the_notices_marks_them_read(product, page_of):
    page = page_of("Bea")
    page.goto("/notices/")
    expect(page.get_by_role("button", name="Mark as read")).to_be_hidden()
    unread = "roster_notice join wards_nurse on nurse_id = wards_nurse.id where name = 'Bea' and not is_read"
    wait_until(lambda: page.wait_for_timeout(50) or count(product, unread) == 0)


# A real subscription would be made at the push service of the browser's maker.
FAKE_PUSH_MANAGER = """
Object.defineProperty(Notification, "permission", { value: "default" });
Notification.requestPermission = async () => "granted";
const subscription = { toJSON: () => (%s), unsubscribe: async () => localStorage.removeItem("subscribed") };
PushManager.prototype.subscribe = async ({ applicationServerKey }) => {
  localStorage.setItem("subscribed", applicationServerKey);
  return subscription;
};
PushManager.prototype.getSubscription = async () => (localStorage.getItem("subscribed") ? subscription : null);
"""


def test_switch_subscribes_with_the_servers_key_and_unsubscribes(product, page_of):
    form = Phone("https://127.0.0.1:1").form()
    page = page_of("Ann")
    page.add_init_script(FAKE_PUSH_MANAGER % json.dumps({"endpoint": form.pop("endpoint"), "keys": form}))
    page.goto("/me/")
    follow(page, "Get a notification when your shifts change")
    press(page, "Turn on in this browser")
    expect(page.get_by_text("Notifications are on in this browser.")).to_be_visible()
    assert [(page.evaluate("localStorage.subscribed"),)] == product.query("select public from roster_pushkey")
    page.reload()
    press(page, "Turn off in this browser")
    expect(page.get_by_role("button", name="Turn on in this browser")).to_be_visible()
    assert count(product, "roster_pushsubscription") == 0


def test_push_becomes_a_notification(network, page_of):
    page = page_of("Ann")
    page.context.grant_permissions(["notifications"])
    page.goto("/me/")
    wait_until(lambda: has_offline_copy(page))
    (worker,) = page.context.service_workers
    worker.evaluate("self.shown = []; registration.showNotification = async (title, { body }) => shown.push(body); 0")
    tools, registrations = page.context.new_cdp_session(page), []
    tools.on("ServiceWorker.workerRegistrationUpdated", lambda event: registrations.extend(event["registrations"]))
    tools.send("ServiceWorker.enable")
    wait_until(lambda: page.wait_for_timeout(50) or registrations)
    copies = network.requests.count(("GET", "/me/offline/"))
    push = {"topic": "shifts", "text": "Your shifts have changed", "address": "/notices/"}
    target = {"origin": network.address, "registrationId": registrations[0]["registrationId"]}
    tools.send("ServiceWorker.deliverPushMessage", target | {"data": json.dumps(push)})
    assert wait_until(lambda: worker.evaluate("shown")) == ["Your shifts have changed"]
    wait_until(lambda: network.requests.count(("GET", "/me/offline/")) > copies)
