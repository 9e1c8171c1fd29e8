"""The status page, the chores and the daily backup. end_to_end/test_strain.py has the health check."""

import os
from datetime import timedelta
from uuid import uuid4
from zipfile import is_zipfile

import pytest
from django.utils import timezone

from roster.keeping.daily_backups import back_up_if_due, daily_backups
from roster.models import JobReport, Run, Upload
from roster.models.runs import Queue
from roster.planning.runs.queueing import request_run
from roster.planning.runs.recovery import show_life
from roster.site import chores
from roster.site.databases import pool_size
from roster.site.status import status_parts
from tests.records import MONDAY, as_user, make_ward, manager_of, text_of
from wards.access import CONSOLE

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture(autouse=True)
def folder(settings, tmp_path):
    settings.WARDROSTER_BACKUP_FOLDER = tmp_path / "backups"
    return settings.WARDROSTER_BACKUP_FOLDER


def part(key):
    return next(each for each in status_parts() if each.key == key)


def start_workers(*queues):
    show_life({uuid4(): queue for queue in queues}, server="")


def test_page_has_every_part(admin_client):
    parts = admin_client.get("/status/").context["parts"]
    assert [each.key for each in parts] == ["database", "disk", "workers", "queues", "mail", "push", "backup"]


def test_queue_without_a_worker_is_named():
    start_workers(Queue.RUNS, Queue.MAIL)
    assert part("workers").troubles == ["No worker is running for: Repairs."]


def test_home_warns_the_administrator_alone(admin_client):
    manager = as_user(manager_of(make_ward()))
    assert "The server needs attention: " in text_of(admin_client.get("/"))
    assert "The server needs attention" not in text_of(manager.get("/"))


@pytest.mark.parametrize(("minutes", "lines"), [(29, "facts"), (31, "troubles")])
def test_queue_shows_the_age_of_its_oldest_run(minutes, lines):
    for slug in "ab":
        ward = make_ward(slug=slug)
        run = request_run(ward, ward.period_of(MONDAY), by=CONSOLE)
    Run.objects.filter(pk=run.pk).update(requested_at=timezone.now() - timedelta(minutes=minutes))
    line = f"Rosters and “why not” questions: Waiting: 2. The oldest has waited {minutes}\xa0minutes."
    assert line in getattr(part("queues"), lines)


def test_chore_that_fails_skips_no_other_and_is_shown_until_it_works(monkeypatch):
    def broken():
        raise ValueError("Private words")

    start_workers(*Queue)
    make_ward().uploads.create(content=b"", uploaded_at=timezone.now() - timedelta(days=2))
    with monkeypatch.context() as patched:
        patched.setattr(chores, "CHORES", [broken, *chores.CHORES])
        chores.do_chores()
    assert not Upload.objects.exists()
    assert part("workers").troubles == ["These chores failed: broken: ValueError"]
    chores.do_chores()
    assert part("workers").troubles == []


def test_no_number_of_web_processes_takes_the_connections_that_the_workers_need(settings):
    totals = []
    for settings.WARDROSTER_WEB_PROCESSES in range(1, 37):
        totals.append(settings.WARDROSTER_WEB_PROCESSES * pool_size(threads=8))
    assert max(totals) == 36


def old_backups(folder, *days):
    folder.mkdir()
    for day in days:
        (folder / f"daily-{day}.zip").touch()


def kept_days():
    return [path.stem.removeprefix("daily-") for path in daily_backups()]


@pytest.mark.django_db(transaction=True)
class TestDailyBackup:
    """A backup reads in a transaction of its own."""

    @pytest.fixture
    def today(self):
        make_ward()
        return f"{timezone.now():%Y-%m-%d}"

    def test_is_taken_once_a_day(self, today):
        back_up_if_due()
        (backup,) = daily_backups()
        first_file = backup.stat().st_ino
        back_up_if_due()
        assert (is_zipfile(backup), backup.stat().st_ino, kept_days()) == (True, first_file, [today])

    def test_keeps_the_stated_number_and_other_files(self, today, folder, settings):
        settings.WARDROSTER_BACKUPS_KEPT = 3
        old_backups(folder, "2020-01-01", "2020-01-02", "2020-01-03", "mine")
        back_up_if_due()
        assert kept_days() == ["2020-01-02", "2020-01-03", today]
        assert (folder / "daily-mine.zip").exists()

    def test_is_kept_though_the_clock_was_put_back(self, today, folder, settings):
        settings.WARDROSTER_BACKUPS_KEPT = 1
        old_backups(folder, "2999-01-01")
        back_up_if_due()
        assert kept_days() == [today]

    def test_of_an_empty_database_pushes_out_no_good_one(self, folder, settings):
        settings.WARDROSTER_BACKUPS_KEPT = 1
        old_backups(folder, "2020-01-01")
        back_up_if_due()
        assert kept_days() == ["2020-01-01"]

    def test_can_be_turned_off(self, today, settings):
        settings.WARDROSTER_BACKUPS_KEPT = 0
        back_up_if_due()
        assert kept_days() == []

    def test_that_fails_is_shown_and_tried_again_later(self, today, folder):
        folder.touch()
        back_up_if_due()
        assert "File exists" in part("backup").troubles[0]
        folder.unlink()
        JobReport.objects.update(at=timezone.now() - timedelta(minutes=16))
        back_up_if_due()
        assert (kept_days(), part("backup").troubles) == ([today], [])


def test_backup_that_is_overdue_is_trouble(folder):
    old_backups(folder, "2020-01-01")
    two_days_ago = (timezone.now() - timedelta(days=2)).timestamp()
    os.utime(daily_backups()[0], (two_days_ago, two_days_ago))
    assert part("backup").troubles[0].startswith("The last one was taken 2\xa0days ago")
