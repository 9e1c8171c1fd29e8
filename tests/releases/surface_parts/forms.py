"""The names of the fields and buttons that the pages' forms send, read from the pages themselves.

Links are followed from each person's first page, so a form may move to another page. A form that the sample's records
never bring up is not seen.
"""

import re
from collections import defaultdict, deque
from dataclasses import dataclass, field
from datetime import UTC, datetime
from html.parser import HTMLParser
from urllib.parse import parse_qs, urljoin, urlsplit

from django.test import Client
from django.urls import Resolver404, resolve
from surface_parts.sample_site import WARD, clock_at, logged_in, records, sample_site

# The admin's forms are Django's, the API's page only tries the API, and a rule's form is that of a new rule.
_SKIPPED_ROUTES = re.compile("admin:.*|api|rule")


@dataclass
class _Form:
    """One form of a page."""

    method: str
    action: str
    fields: set[str] = field(default_factory=set)
    required_fields: set[str] = field(default_factory=set)
    # The values of its `do` buttons, which tell apart the forms that share an address.
    jobs: set[str] = field(default_factory=set)


class _Page(HTMLParser):
    """A page's links and forms, and the values of the options in each of its lists."""

    def __init__(self, address, html):
        super().__init__()
        self.links = []
        self.forms = []
        self.options = defaultdict(list)
        self._address = address
        self._open_form = None
        self._open_list = None
        self.feed(html)

    def handle_starttag(self, tag, attribute_pairs):
        attributes = dict(attribute_pairs)
        if tag == "a" and attributes.get("href"):
            self.links.append(urljoin(self._address, attributes["href"]))
        elif tag == "form":
            action = urljoin(self._address, attributes.get("action", ""))
            self._open_form = _Form(attributes.get("method", "get").upper(), action)
            self.forms.append(self._open_form)
        elif tag == "option":
            self.options[self._open_list].append(attributes.get("value"))
        elif tag in ("button", "input", "select", "textarea") and self._open_form and attributes.get("name"):
            self._open_list = attributes["name"]
            self._add_field(attributes)

    def handle_endtag(self, tag):
        if tag == "form":
            self._open_form = None

    def _add_field(self, attributes):
        if attributes["name"] == "do":
            self._open_form.jobs.add(attributes["value"])
        elif attributes["name"] != "csrfmiddlewaretoken":
            name = _without_numbers(attributes["name"])
            self._open_form.fields.add(name)
            if "required" in attributes:
                self._open_form.required_fields.add(name)


def _without_numbers(field_name):
    """Return one name for a field that is repeated for each row, nurse or date, such as "rows-#-code"."""
    return re.sub(r"(?<![^-])\d+(?![^-])", "#", field_name)


def read_forms():
    """Return an entry for each form, named by its method, its route and its job."""
    with sample_site():
        pages = list(_open_pages())
    fields = defaultdict(set)
    required_fields = defaultdict(set)
    for page in pages:
        for form in page.forms:
            for name in _entry_names(form):
                fields[name] |= form.fields
                required_fields[name] |= form.required_fields
    return {name: {"fields": sorted(fields[name]), "needs": sorted(required_fields[name])} for name in fields}


def _entry_names(form):
    """Return one name for each of the form's jobs. The form for a new rule is one for each kind."""
    name = f"{form.method} {_route_name(form.action)}"
    for kind in parse_qs(urlsplit(form.action).query).get("kind", ()):
        name += f" kind={kind}"
    return [f"{name} do={job}" for job in form.jobs] or [name]


def _open_pages():
    """Yield the pages of a stranger, a nurse and a manager who is also an administrator."""
    records("wards.User").filter(username="manager").update(is_superuser=True)
    manager = logged_in("manager")
    nurse = logged_in("w-A")
    staff_member = records("wards.StaffMember").get(ward__slug="w", number="A")
    _make_requests(nurse, staff_member)
    yield from _pages_behind_forms(manager)

    invitation = manager.post(WARD + "team/", {"do": "invite", "kind": "deputy"})
    invitation_link = re.search(r"/join/[-\w]+/", invitation.text)[0]
    yield from _follow_links(Client(), ["/", invitation_link])
    yield from _follow_links(nurse, ["/", f"/staff/{staff_member.pk}/wishes/on/2027-03-01/"])
    draft = WARD + "2027-03-08/"
    published = WARD + "2027-03-01/"
    yield from _follow_links(manager, [draft, published, published + "mend/review/", WARD + "settings/", "/"])


def _make_requests(nurse, staff_member):
    """Ask for leave, a swap and overtime, since only a request that waits brings up the form that answers it."""
    annual_leave = records("wards.AbsenceKind").get(ward__slug="w", code="AL")
    nurse.post("/me/leave/", {"kind": annual_leave.pk, "first_day": "2027-04-01"})

    swap_page = "/me" + WARD + "swap/2027-03-01/"
    first_option = re.search(r'name="option" value="([^"]+)"', nurse.get(swap_page).text)[1]
    nurse.post(swap_page, {"option": first_option})

    # Overtime is reported afterwards, and the sample's hours are closed up to 7 March.
    with clock_at(datetime(2027, 3, 12, tzinfo=UTC)):
        overtime = {"kind": "extra", "day": "2027-03-10", "start": "09:00", "end": "10:00", "overtime": "paid"}
        logged_in("w-A").post(f"/staff/{staff_member.pk}/hours/", overtime)


def _pages_behind_forms(manager):
    """Yield the pages that a form leads to, and no link."""
    yield _page_of(manager.post(WARD + "nurses/add/", {"do": "read", "text": "A new nurse"}))
    yield _page_of(
        manager.post(WARD + "upload/", {"purpose": "staff", "text": "Name\tStaff number\nA\tA"}, follow=True)
    )
    for kind in _page_of(manager.get(WARD + "rules/")).options["kind"]:
        yield _page_of(manager.get(WARD + "rules/new/", {"kind": kind}))


def _page_of(response):
    return _Page(response.wsgi_request.get_full_path(), response.text)


def _follow_links(client, first_addresses):
    """Yield the first pages, and one page of each other route that links lead to from there."""
    waiting = deque(first_addresses)
    routes_seen = {_route_name(address) for address in first_addresses}
    while waiting:
        response = client.get(waiting.popleft(), follow=True)
        if response.status_code != 200 or not response["Content-Type"].startswith("text/html"):
            continue
        page = _page_of(response)
        yield page
        for link in page.links:
            route_name = _route_name(link)
            if route_name and route_name not in routes_seen and not _SKIPPED_ROUTES.fullmatch(route_name):
                routes_seen.add(route_name)
                waiting.append(link)


def _route_name(address):
    """Return the name of the address's route, or None if it is not one of this site's."""
    parts = urlsplit(address)
    if parts.netloc:
        return None
    try:
        return resolve(parts.path).view_name
    except Resolver404:
        return None
