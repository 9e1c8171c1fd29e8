import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from roster.models import Run, Wish
from tests.records import add_leave, generate, make_ward, march, put_draft, put_published, text_of
from tests.samples import EXAMPLES
from wards.models import Ward

pytestmark = pytest.mark.usefixtures("database")

MONTH = "/wards/w/2027-03-01/"


def test_grid_shows_cells_cover_totals_and_broken_rules(admin_client):
    rules = [
        {"kind": "cover", "name": "Night cover", "of": ["N"], "min": 1, "on": ["tue"]},
        {"kind": "run", "name": "Two in a row", "max": 2},
    ]
    ward = make_ward(*rules, nurses=[{"id": "A", "name": "Ann"}, {"id": "B", "name": "Bea"}])
    add_leave(ward, march(4), number="B")
    Wish.objects.create(staff=ward.staff.first(), day=march(1))
    put_draft(ward, A="DDD..E.", B="ND.....")
    page = admin_client.get(MONTH)
    for expected in (
        "Ann D D D · · E · 3 1 0 3 1 32",
        "Bea N D · AL · · · 1 0 1 4 0 24",
        "D 1 2 1 0 0 0 0 E 0 0 0 0 0 1 0 N 1 0 0 0 0 0 0",
        "Two in a row: Ann, Mon 1 Mar to Wed 3 Mar (1 day too many).",
        "Night cover: Tue 2 Mar (1 nurse short).",
        "Wishes met: 0 of 1",
    ):
        assert expected in text_of(page)
    assert len(re.findall(r'<td[^>]* class="[^"]*broken', page.text)) == 4
    assert not re.search("QUBO|energy|weight", text_of(page))


def test_private_leave_and_notes_stay_off_the_grid(admin_client):
    ward = make_ward()
    add_leave(ward, march(2), code="SICK", name="Sickness", is_private=True, note="migraine")
    page = admin_client.get(MONTH).text
    assert 'title="Leave">◇<' in page
    assert not re.search("SICK|Sickness|migraine", page)


def test_users_text_stays_text(admin_client):
    evil = "<script>alert(1)</script>"
    ward = make_ward({"kind": "run", "name": evil, "max": 0}, name=evil, nurses=[{"id": "A", "name": evil}])
    put_published(ward, A="D......", reason=evil)
    for address in ("/", MONTH, Run.objects.get().get_absolute_url()):
        page = admin_client.get(address).text
        assert evil not in page
        assert "&lt;script&gt;alert(1)" in page


def test_page_says_when_no_worker_is_running_and_the_run_can_be_cancelled(admin_client):
    make_ward()
    assert "No worker is running" in admin_client.post(MONTH + "generate/", follow=True).text
    page = admin_client.post(reverse("cancel-run", args=[Run.objects.get().pk]), follow=True)
    assert "The run is cancelled" in page.text
    assert "There is no roster yet" in page.text


def test_second_press_of_publish_makes_no_second_version(admin_client):
    roster = put_draft(make_ward(), A="D......")
    for _ in range(2):
        admin_client.post(MONTH + "publish/", {"revision": roster.revision})
    assert roster.versions.count() == 1


def test_earlier_version_can_be_read_and_downloaded(admin_client):
    ward = make_ward()
    put_published(ward, A="D......"), put_published(ward, A="N......")
    assert "Version 1, since replaced" in admin_client.get(MONTH + "versions/1/").text
    assert admin_client.get(MONTH + "versions/1/roster.csv").text.splitlines()[1] == "A,D" + ",OFF" * 6


def test_runs_page_shows_size_stages_plot_and_says_when_it_took_groups(admin_client, monkeypatch):
    monkeypatch.setattr("solver.search.qubo.pieces.PIECE_TERMS", 10)
    run = generate(make_ward({"kind": "cover", "min": 1}, nurses="AB"))
    page = admin_client.get(run.get_absolute_url())
    assert "Variables for cells, in the whole model 84" in text_of(page)
    assert re.search(r"Compiled annealer Moves: [\d,]+\. Threads: \d+\. \d\.\d\d yes 0", text_of(page))
    assert "took a group of nurses at a time" in page.text
    assert '<polyline class="legal"' in page.text
    assert admin_client.get(reverse("run-ward-file", args=[run.pk])).text == run.ward_file


def test_ward_whose_records_are_incomplete_says_what_is_missing(admin_client):
    Ward.objects.create(name="New", slug="new", timezone="UTC")
    assert "New has no shift types yet." in admin_client.get("/wards/new/", follow=True).text


def test_month_that_is_no_month_is_answered(admin_client):
    make_ward()
    assert "is not a month" in admin_client.get("/wards/w/?month=soon", follow=True).text
    assert admin_client.get("/wards/w/2027-13/").status_code == 404


def test_administrator_loads_a_ward_file(admin_client, tmp_path):
    (tmp_path / "bad.json").write_text('{"days": 7}')
    with (tmp_path / "bad.json").open("rb") as bad, (EXAMPLES / "rotating-24.json").open("rb") as good:
        refused = admin_client.post("/load-ward/", {"problem": bad, "slug": "kept"})
        assert "start: This key is missing." in refused.text
        assert 'value="kept"' in refused.text
        assert admin_client.post("/load-ward/", {"problem": good, "slug": "r"}).url == "/wards/r/2027-03/"


def test_queries_do_not_grow_with_the_nurses(admin_client):
    counts = []
    for slug, nurses in (("few", "AB"), ("many", "ABCDEFGHIJKL")):
        rules = [{"kind": "count", "nurses": [number], "max": 3} for number in nurses]
        ward = make_ward(*rules, slug=slug, nurses=[{"id": number, "groups": ["g"]} for number in nurses])
        put_draft(ward, march(8), **dict.fromkeys(nurses, "DDDD..."))
        with CaptureQueriesContext(connection) as queries:
            assert "Rules are broken" in admin_client.get(f"/wards/{slug}/2027-03-08/").text
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_new_draft_of_a_published_month_shows_how_much_would_change(admin_client):
    ward = make_ward(nurses="AB")
    put_published(ward, A="DDD....", B="NN....."), put_draft(ward, A="DED...D", B="NN.....")
    page = admin_client.get(MONTH).text
    assert "Days changed: 2. Nurses affected: 1." in page
    assert re.findall(r'changed" title="Published: (\w+)">(\w+)<', page) == [("D", "E"), ("OFF", "D")]


def test_nurse_on_leave_is_not_counted_as_cover(admin_client):
    ward = make_ward()
    put_published(ward, A="DD.....")
    add_leave(ward, march(2))
    assert "D 1 0 0 0 0 0 0 E" in text_of(admin_client.get(MONTH))
