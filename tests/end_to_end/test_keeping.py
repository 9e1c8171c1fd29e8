"""Backups, and the data that each release left behind."""

import gzip
import json
import sqlite3
import subprocess
from contextlib import closing
from itertools import pairwise
from zipfile import ZipFile

import pytest

from tests.installation import Installation, wait_until
from tests.samples import DATA, ROOT

RELEASES = sorted(path for path in (ROOT / "tests" / "releases").iterdir() if (path / "contents.json").exists())


def contents(product):
    return json.loads(product.run("shell", "-v", 0, "-c", "import tests.releases.contents").stdout)


def installation(folder, **variables):
    folder.mkdir()
    return Installation(folder, **variables)


def from_release(folder, release):
    product = installation(folder)
    (folder / "data").mkdir()
    (folder / "data" / "wardroster.sqlite3").write_bytes(
        gzip.decompress((release / "wardroster.sqlite3.gz").read_bytes())
    )
    return product


def assert_holds(product, release):
    """A later release may have more tables."""
    found, expected = contents(product), json.loads((release / "contents.json").read_text())
    assert found.pop("counts").items() >= expected.pop("counts").items()
    assert found == expected


def test_a_release_is_kept():
    assert RELEASES


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_database_and_backup_of_each_release_open_whole(tmp_path, release):
    upgraded, restored = from_release(tmp_path / "upgraded", release), installation(tmp_path / "restored")
    upgraded.run("migrate"), restored.run("restore", release / "backup.zip")
    assert_holds(upgraded, release), assert_holds(restored, release)


def test_backup_goes_from_sqlite_to_postgresql_and_back(tmp_path, postgres):
    products = [
        from_release(tmp_path / "first", RELEASES[-1]),
        installation(tmp_path / "second", DATABASE_URL=postgres.new_database()),
        installation(tmp_path / "third"),
    ]
    products[0].run("migrate")
    for source, target in pairwise(products):
        source.run("backup", tmp_path / "backup"), target.run("restore", tmp_path / "backup")
        assert_holds(target, RELEASES[-1])
    assert (tmp_path / "backup").stat().st_mode & 0o077 == 0
    assert "holds records already" in products[1].run("restore", tmp_path / "backup", status=2).stderr
    # New records must not take the keys of restored ones.
    products[1].run("load_ward", DATA / "paper-example1-k4.json", "--slug", "new")


WRITER = """
from django.db import transaction
from wards.models import Nurse, Ward
ward = Ward.objects.first()
for number in range(10**6):
    with transaction.atomic():
        ward.staff.create(nurse=Nurse.objects.create(name="New"), number=f"n{number}").memberships.create()
"""


@pytest.mark.parametrize("on_postgres", [False, True])
def test_backup_is_consistent_while_records_are_being_written(tmp_path, request, on_postgres):
    product = Installation(
        tmp_path, DATABASE_URL=request.getfixturevalue("postgres").new_database() if on_postgres else ""
    )
    product.run("load_ward", DATA / "paper-example1-k4.json", "--slug", "w")
    with subprocess.Popen(product.command("shell", "-c", WRITER), env=product.variables) as writer:
        try:
            wait_until(lambda: product.query("select count(*) from wards_nurse")[0][0] > 100)
            product.run("backup", "backup")
            assert writer.poll() is None
        finally:
            writer.kill()
    tables = json.loads(ZipFile(tmp_path / "backup").read("manifest.json"))["tables"]
    (count,) = {tables[f"wards.{name}"]["count"] for name in ("nurse", "staffmember", "membership")}
    assert 100 < count < product.query("select count(*) from wards_nurse")[0][0]


def test_damaged_or_later_backup_is_refused_and_stores_nothing(tmp_path):
    product, whole = Installation(tmp_path), ZipFile(RELEASES[-1] / "backup.zip")
    changes = {
        "not a whole backup": ("roster.assignment.jsonl", lambda text: text.partition(b"\n")[2]),
        "from a later release": ("manifest.json", lambda text: text.replace(b"0001_initial", b"9999_later")),
    }
    for message, (part, change) in changes.items():
        with ZipFile(tmp_path / "backup", "w") as spoilt:
            for name in whole.namelist():
                spoilt.writestr(name, change(whole.read(name)) if name == part else whole.read(name))
        assert message in product.run("restore", "backup", status=2).stderr
        assert product.query("select * from wards_nurse") == []


def test_serve_copies_sqlite_before_it_migrates(tmp_path):
    product = from_release(tmp_path / "old", RELEASES[-1])
    product.run("migrate", "sessions", "zero")
    with product.serve() as server:
        assert "before it is upgraded" in server.output
    (copy,) = (tmp_path / "old" / "data").glob("before-upgrade-*.sqlite3")
    with closing(sqlite3.connect(copy)) as old:
        assert old.execute("select count(*) from wards_nurse").fetchone() == (3,)
        assert old.execute("select * from sqlite_master where name = 'django_session'").fetchall() == []
