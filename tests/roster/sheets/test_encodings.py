"""The choice of a file's encoding, on the pages that take a file."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from roster.planning.ward_files.forms import LoadWardForm
from roster.setup.actions.ward import create_ward
from tests.records import form_in, text_of
from tests.samples import ward_data
from tests.spreadsheets import xlsx
from wards.models import User, Ward

# The field's name is part of the released form.
FIELD = "qe8424ea5339b85a7"
DOUBTFUL = "Name\nHélène\n".encode("cp1252")


@pytest.fixture(autouse=True)
def ward(database, client):
    """It has no nurses yet, so that no name raises a question."""
    ward = Ward(name="w", timezone="Asia/Taipei")
    user = User.objects.create_superuser("manager")
    create_ward(ward, by=user)
    client.force_login(user)
    return ward


def upload(client, content):
    values = {"purpose": "staff", "file": SimpleUploadedFile("staff.csv", content)}
    return client.post("/wards/w/upload/", values, follow=True)


def post(client, page, **changes):
    return client.post(page.request["PATH_INFO"], form_in(page, "csrfmiddlewaretoken") | changes)


def choose(client, page, encoding):
    return post(client, page, **{FIELD: encoding})


def accept(client, page):
    return post(client, page, seen=page.context["outcome"].digest)


def test_doubtful_file_is_asked_about_with_its_words_in_each_encoding(client):
    page = upload(client, DOUBTFUL)
    assert page.context["outcome"] is None
    assert "Japanese (Shift JIS): H駘鈩e" in text_of(page)
    assert "Western European: Hélène" in text_of(page)


def test_file_is_imported_in_the_chosen_encoding(client, ward):
    accept(client, choose(client, upload(client, DOUBTFUL), "cp1252"))
    assert ward.staff.filter(nurse__name="Hélène").count() == 1


def test_answer_is_remembered(client, ward):
    accept(client, choose(client, upload(client, DOUBTFUL), "cp1252"))
    assert ward.sheet_answers.get(question="encoding").answer == "cp1252"


def test_sure_guess_is_not_remembered(client, ward):
    accept(client, upload(client, "Name\nHélène\n".encode()))
    assert not ward.sheet_answers.filter(question="encoding").exists()


def test_remembered_answer_settles_a_doubtful_file_in_plain_sight(client, ward):
    ward.sheet_answers.create(question="encoding", answer="cp1252")
    page = upload(client, DOUBTFUL)
    assert page.context["outcome"].rows == [["Hélène"]]
    assert 'id="encoding" open' in page.text


def test_remembered_answer_does_not_garble_utf_8(client, ward):
    ward.sheet_answers.create(question="encoding", answer="cp1252")
    assert upload(client, "Name\nHélène\n".encode()).context["outcome"].rows == [["Hélène"]]


def test_sure_guess_can_be_overruled_without_uploading_again(client):
    # These bytes of cp932 happen to be valid UTF-8.
    page = upload(client, "Name\nﾐｷ\n".encode("cp932"))
    assert page.context["outcome"].rows == [["з"]]
    assert choose(client, page, "cp932").context["outcome"].rows == [["ﾐｷ"]]


def test_choice_that_does_not_fit_is_refused_beside_the_question(client):
    page = choose(client, upload(client, DOUBTFUL), "utf-8")
    assert page.context["outcome"] is None
    assert "Line 2 is not utf-8 text." in text_of(page)


def test_choice_that_is_not_on_offer_leaves_the_question_open(client):
    assert choose(client, upload(client, DOUBTFUL), "punycode").context["interview"].encoding.is_open


def test_workbook_has_no_encoding_to_choose(client):
    assert FIELD not in upload(client, xlsx([["Name"], ["Hélène"]])).text


def test_ward_file_that_is_not_unicode_is_refused_with_the_cause():
    content = json.dumps(ward_data(name="內科"), ensure_ascii=False).encode("cp950")
    form = LoadWardForm({"slug": "new"}, {"problem": SimpleUploadedFile("ward.json", content)})
    assert "Line 1 is not UTF-8 text. Save the file as UTF-8." in form.errors["problem"][0]


def test_remembered_answer_is_said_to_be_one(client, ward):
    ward.sheet_answers.create(question="encoding", answer="cp1252")
    assert "Your last sheet’s encoding is used" in text_of(upload(client, DOUBTFUL))


def test_choice_against_a_sure_guess_stays_in_sight(client):
    page = upload(client, "Name\nHélène\n".encode())
    assert 'id="encoding" open' not in page.text
    assert 'id="encoding" open' in choose(client, page, "cp1252").text
