import gzip

import pytest

from roster.feeds.actions import feed_of
from tests.records import account_for, as_user, make_ward, put_published

pytestmark = pytest.mark.usefixtures("database")

GZIP = {"Accept-Encoding": "gzip, br"}


@pytest.fixture
def ward(database):
    ward = make_ward()
    put_published(ward, A="DDDD...")
    return ward


@pytest.mark.parametrize(
    "address", ["/wards/w/2027-03-01/", "/wards/w/2027-03-01/cells/?whole", "/static/wardroster.css"]
)
def test_page_is_compressed(ward, admin_client, address):
    response = admin_client.get(address, headers=GZIP)
    assert len(gzip.decompress(response.getvalue())) > 1000


def test_length_of_a_compressed_page_varies_by_more_than_its_tokens_do(ward, admin_client):
    lengths = [len(admin_client.get("/accounts/", headers=GZIP).content) for _request in range(20)]
    assert max(lengths) - min(lengths) > 30


@pytest.mark.parametrize("site", ["cross-site", "same-site"])
def test_page_that_another_site_asks_for_is_not_compressed(ward, admin_client, site):
    assert "Content-Encoding" not in admin_client.get("/", headers=GZIP | {"Sec-Fetch-Site": site})


def test_page_with_a_secret_is_not_compressed(ward, admin_client):
    nurse = as_user(account_for(ward))
    pages = [
        nurse.get("/me/calendar/", headers=GZIP),
        admin_client.get("/wards/w/calendar/", headers=GZIP),
        admin_client.post("/accounts/tokens/", {"name": "t", "do": "make"}, headers=GZIP),
        admin_client.post("/wards/w/team/", {"kind": "deputy", "do": "invite"}, headers=GZIP),
    ]
    assert [(page.status_code, page.get("Content-Encoding")) for page in pages] == [(200, None)] * 4


def test_feed_keeps_its_strong_etag(ward, client):
    token = feed_of(account_for(ward)).token
    assert client.get(f"/feeds/{token}.ics", headers=GZIP)["ETag"].startswith('"')
