"""What a sender is told when the database fails. end_to_end/ has databases that really do."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.utils import timezone

from roster.api.tokens import make_token, store_days_of_use
from roster.models import ApiToken
from roster.web.database_trouble import trouble_behind
from tests.records import form_in, make_ward, text_of

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def unreachable():
    """Gives a block in which every query fails, as on a connection that is lost."""

    def fail(*query):
        raise OperationalError("connection is closed")

    return lambda: connection.execute_wrapper(fail)


def test_form_is_kept_with_every_value_and_its_own_token(admin_client, unreachable):
    values = {"csrfmiddlewaretoken": ["sent"], "form_key": ["k"], "days": ["1", "2"], "note": ['"A"\r\n<b>']}
    with unreachable():
        page = admin_client.post("/new-ward/", values)
    assert (page.status_code, page["Retry-After"], form_in(page, "note")) == (503, "5", values)
    assert "The database does not answer. If that goes on, tell an administrator." in text_of(page)


def test_password_is_asked_for_again_and_not_put_in_the_page(client, unreachable):
    with unreachable():
        page = client.post("/accounts/login/", {"username": "ann", "password": "hunter2"})
    assert form_in(page, "username") == {"username": ["ann"], "password": [""]}


def test_file_is_asked_for_again(admin_client, unreachable):
    make_ward()
    with unreachable():
        page = admin_client.post("/wards/w/upload/", {"purpose": "staff", "file": SimpleUploadedFile("s.csv", b"A")})
    assert 'type="file" name="file"' in page.text


def test_api_says_so_in_its_own_shape(client, admin_user, unreachable):
    headers = {"Authorization": f"Bearer {make_token('t', by=admin_user)}"}
    with unreachable():
        response = client.get("/api/v1/wards/", headers=headers)
    fault = {"code": "unavailable", "message": "The database does not answer.", "details": {}}
    assert (response.status_code, response.json()) == (503, {"error": fault})


def test_faulty_query_is_no_reason_to_try_again():
    with pytest.raises(Exception, match="no_such_table") as fault, connection.cursor() as cursor:
        cursor.execute("SELECT * FROM no_such_table")
    assert trouble_behind(fault.value) is None


def test_day_of_a_tokens_use_is_stored_apart_from_the_request(client, admin_user):
    token = make_token("t", by=admin_user)
    ApiToken.objects.update(last_used_on=date(2020, 1, 1))
    client.get("/api/v1/wards/", headers={"Authorization": f"Bearer {token}"})
    store_days_of_use()
    assert ApiToken.objects.get().last_used_on == timezone.localdate()
