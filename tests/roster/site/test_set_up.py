import pytest

from roster.site import environment
from roster.site.first_administrator import set_up_path
from wards.models import User

ACCOUNT = {"username": "root", "password1": "a long pass phrase", "password2": "a long pass phrase"}


def test_link_makes_the_first_administrator_and_then_dies(client, database):
    assert "There is no administrator yet" in client.get("/accounts/login/").text
    assert "There are no wards yet" in client.post(set_up_path(), ACCOUNT, follow=True).text
    assert client.post(set_up_path(), {**ACCOUNT, "username": "second"}).status_code == 404
    assert list(User.objects.values_list("username", "is_superuser")) == [("root", True)]


def test_nobody_becomes_administrator_without_the_link_or_with_a_weak_password(client, database):
    assert set_up_path() not in client.get("/", follow=True).text
    assert client.post("/set-up/" + "0" * 32 + "/", ACCOUNT).status_code == 404
    assert (
        "too common" in client.post(set_up_path(), {**ACCOUNT, "password1": "password", "password2": "password"}).text
    )
    assert not User.objects.exists()


def test_secret_key_is_private_and_made_once(tmp_path):
    key = environment.secret_key(tmp_path / "data")
    assert environment.secret_key(tmp_path / "data") == key != environment.secret_key(tmp_path / "other")
    assert [path.stat().st_mode & 0o077 for path in (tmp_path / "data", *(tmp_path / "data").iterdir())] == [0, 0]


@pytest.mark.parametrize(
    ("variable", "value", "read"),
    [
        ("WARDROSTER_URL", "roster.example.org", environment.public_address),
        ("WARDROSTER_URL", "https://example.org/roster", environment.public_address),
        ("WARDROSTER_THREADS", "0", lambda: environment.whole_number("WARDROSTER_THREADS", 64)),
        ("WARDROSTER_THREADS", "many", lambda: environment.whole_number("WARDROSTER_THREADS", 64)),
    ],
)
def test_bad_setting_is_refused_by_name(monkeypatch, variable, value, read):
    monkeypatch.setenv(variable, value)
    with pytest.raises(environment.SettingError, match=variable):
        read()


def test_anyone_can_change_her_own_password(client, database):
    client.force_login(User.objects.create_user("nurse", password="given"))
    new = {"old_password": "given", "new_password1": "her own phrase", "new_password2": "her own phrase"}
    assert "Your password is changed." in client.post("/accounts/password/", new, follow=True).text
    assert User.objects.get().check_password("her own phrase")
